"""The certificate of verification and the notice of unfitness. Their wording is the template's."""

import re
from pathlib import Path
from typing import Any

from poverka.documents.typography import Typesetter, verbatim
from poverka.documents.validity import verified_on
from poverka.errors import InputError, refusal
from poverka.export.kept_facts import case_of
from poverka.export.room import room_spans
from poverka.export.selection import current_record, require_complete
from poverka.export.supplement import REGISTER_NUMBER, Case, Supplement, supply_key
from poverka.phrases import shown_status
from poverka.text import Language, Text, Words


def certificate_of(
    folder: Path,
    templates: Path,
    language: Language | None = None,
    number: str | None = None,
    supplement: Supplement | None = None,
) -> tuple[str, bytes]:
    """A name for the file, and the PDF. Without `number`, the one that is kept for the run."""
    record = current_record(folder)
    case = case_of(folder, record, supplement)
    language = language or record["language"]
    number = case.facts.register_number if number is None else number
    kind = "certificate" if record["verdict"] == "fit" else "notice"
    name = f"{folder.resolve().name}.{kind}{'' if number else '-draft'}.{language}.pdf"
    return name, render_certificate(case, templates, language, number)


def lacking_for_a_number(case: Case) -> list[str]:
    """The facts that a draft may leave blank, and a numbered document may not."""
    lacks = {
        "sign_cipher": not case.record["laboratory"].get("sign_cipher"),
        "type_approval": not case.record["unit"]["type_approval"],
        "interval_months": case.validity_is_unknown,
    }
    return [fact for fact, lacking in lacks.items() if lacking]


def render_certificate(
    case: Case, templates: Path, language: Language, number: str | None = None
) -> bytes:
    """From `certificate-<procedure>.typ`, or else `certificate.typ`. A draft without `number`."""
    from poverka.documents.pdf import render_pdf  # the panel must start even if typst is broken

    require_complete(case.record)
    if number is not None:
        _require_final(case, number)
    template = templates / f"certificate-{case.record['procedure']}.typ"
    if not template.is_file():
        template = templates / "certificate.typ"
    return render_pdf(case.original, template, certificate_data(case, language, number), language)


def _require_final(case: Case, number: str) -> None:
    if not re.fullmatch(REGISTER_NUMBER, number):
        raise InputError(
            "--number: «{number}» — не номер записи; нужны только цифры после последней «/»",
            "--number: '{number}' is not a record's number; give only the digits after the last /",
            number=number,
        )
    text = Text(
        "для документа с номером укажите в файле --supply: {key}",
        "for a numbered document, give this in the --supply file: {key}",
    )
    if facts := lacking_for_a_number(case):
        raise refusal([text.format(key=supply_key(case.record, fact)) for fact in facts])


def certificate_data(case: Case, language: Language, number: str | None) -> dict[str, Any]:
    """certificate.typ begins by listing its fields. Laboratories' templates depend on them."""
    record = case.record
    unit, laboratory, replaced = record["unit"], record["laboratory"], record.get("replaces")
    typeset = Typesetter(language, [*record["unit_names"], *record["unit_names"].values()])

    def words(text: Words | None) -> str:
        return typeset(text[language]) if text else ""

    def exact(value: object) -> str:
        return "" if value is None else verbatim(Text.of(value)[language])

    def clauses(*statuses: str) -> list[str]:
        return [exact(op["clause"]) for op in record["operations"] if op["status"] in statuses]

    return {
        "language": language,
        "verdict": record["verdict"],
        "kind": record["kind"],
        "simulated": record["simulated"],
        "draft": number is None,
        "register_number": exact(number),
        "date": exact(verified_on(record)),
        "iso_date": verified_on(record).isoformat(),
        "valid_until": exact(case.valid_until),
        "initial_only": unit.get("interval_months") == 0 and not case.valid_until,
        "protocol": exact(record.get("number") or record["id"]),
        "replaces": exact(replaced and (replaced["number"] or replaced["id"])),
        "methodology": typeset(record["methodology"]),
        "verifier": words(record["verifier"]),
        "sticker": exact(case.facts.sticker),
        "reduced_scope": typeset(case.facts.reduced_scope or ""),
        "laboratory": {
            "name": words(laboratory["name"]),
            "address": words(laboratory["address"]),
            "accreditation": exact(laboratory["accreditation"]),
            "sign_cipher": exact(laboratory.get("sign_cipher")),
            "head": words(laboratory.get("head")),
        },
        "unit": {
            "name": words(unit["name"]),
            "owner": words(unit["owner"]),
            **{
                key: exact(unit.get(key))
                for key in ("model", "modification", "serial", "type_approval", "year")
            },
        },
        "clauses": {
            "done": clauses("passed", "failed"),
            "not_applicable": clauses("not_applicable"),
            "not_run": clauses("not_run", "error"),
            "not_finished": [
                exact(op["clause"]) for op in record["operations"] if shown_status(op) == "error"
            ],
        },
        "conditions": [
            {"label": words(span.label), "value": typeset(span.printed(record, language))}
            for span in room_spans(record)
        ]
        or [
            {"label": label[language], "value": typeset(value)}
            for label, value in (
                (Text("температура воздуха", "air temperature"), case.facts.temperature),
                (Text("атмосферное давление", "atmospheric pressure"), case.facts.pressure),
                (Text("относительная влажность", "relative humidity"), case.facts.humidity),
            )
            if value
        ],
        "standards": [
            {
                "name": words(standard["name"]),
                "characteristics": [words(line) for line in standard["characteristics"]],
                **{
                    key: exact(standard.get(key))
                    for key in ("model", "serial", "type_approval", "standard_number")
                },
            }
            for standard in record["standards"]
        ],
        "conclusions": [words(statement) for statement in record["conclusions"]],
        "reasons": [words(reason) for reason in record["reasons"]],
    }
