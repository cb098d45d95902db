"""`allure-results/`, from the record and not from pytest, so that it agrees with the verdict."""

import hashlib
import itertools
import json
import shutil
import uuid
from collections.abc import Iterator
from datetime import date, datetime
from html import escape
from pathlib import Path
from typing import Any

from poverka.documents.allure_attachments import heading, table_csv, table_html
from poverka.documents.breaks import break_lines, notes_with_attempts
from poverka.documents.certainty import marginal_lines
from poverka.documents.contents import Chart, contents
from poverka.documents.json_pieces import json_pieces
from poverka.documents.numbering import correction_lines, protocol_number
from poverka.documents.phrases import (
    KINDS,
    MARGINAL,
    STATUSES,
    VERDICTS,
    check_line,
    is_marginal,
    listed,
    moment,
    with_unit,
)
from poverka.documents.plot import error_plots
from poverka.documents.tables import Table, Tabulator
from poverka.record_format import Check, Operation, Record, Standard, Status
from poverka.text import Language, Text

_STATUSES: dict[Status, str] = {
    "passed": "passed",
    "failed": "failed",
    "error": "broken",
    "not_applicable": "skipped",
    "not_run": "skipped",
}
_SIMULATED = Text("ИМИТАЦИЯ", "SIMULATED")
_TYPED = Text(" (введено вручную)", " (typed)")
_FORMULA = Text("Формула", "Formula")

#: A result or a step, in Allure's JSON.
_Item = dict[str, Any]


def write_allure_results(record: Record, folder: Path, language: Language) -> None:
    """Make that folder, which must be absent or empty. A reader finds it whole or not at all."""
    partial = folder.with_name(folder.name + ".part")
    shutil.rmtree(partial, ignore_errors=True)
    try:
        _Writer(record, partial, language).write()
        if folder.exists():
            folder.rmdir()
        partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def report_name(record: Record, language: Language) -> str:
    name = _unit(record) + ": " + VERDICTS[record["verdict"]]
    return (_SIMULATED + ". " + name if record["simulated"] else name)[language]


def _unit(record: Record) -> Text:
    unit = record["unit"]
    return Text("{name} {model} №\u00a0{serial}", "{name} {model} No.\u00a0{serial}").format(
        name=Text(**unit["name"]), model=unit["model"], serial=unit["serial"]
    )


def _milliseconds(time: str) -> int:
    return round(datetime.fromisoformat(time).timestamp() * 1000)


class _Writer:
    def __init__(self, record: Record, folder: Path, language: Language) -> None:
        self._record = record
        self._folder = folder
        self._language: Language = language
        self._tabulator = Tabulator(record, language)
        self._attachments = itertools.count()
        self._last_start = _milliseconds(record["started"]) - 1

    def write(self) -> None:
        record, language = self._record, self._language
        self._folder.mkdir(parents=True)
        for operation in record["operations"]:
            self._save(self._operation(operation))
        broken = any(operation["status"] == "error" for operation in record["operations"])
        if record["verdict"] == "incomplete" and not broken:
            name = VERDICTS["incomplete"].capitalised()[language]
            result = self._result("verdict", name, "broken", record["finished"], None)
            reasons = "\n".join(reason[language] for reason in record["reasons"])
            result["statusDetails"] = {"message": reasons}
            self._save(result)
        lines = (
            f"{_property(key[language])}={_property(value[language])}\n"
            for key, value in _environment(record)
        )
        (self._folder / "environment.properties").write_bytes("".join(lines).encode("ascii"))

    def _save(self, result: _Item) -> None:
        with (self._folder / f"{result['uuid']}-result.json").open("wb") as file:
            file.writelines(json_pieces({k: v for k, v in result.items() if v}, depth=1))

    def _result(
        self, key: str, name: str, status: str, started: str | None, finished: str | None
    ) -> _Item:
        record, unit = self._record, self._record["unit"]
        identity = [record["procedure"], unit["model"], unit["serial"], record["simulated"], key]
        history = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]
        # Allure orders by the start, so even an operation that never began needs its own.
        self._last_start = max(self._last_start + 1, _milliseconds(started) if started else 0)
        # No suite: the report would open with one that passed folded up.
        tags = [_SIMULATED[self._language]] if record["simulated"] else []
        return {
            "uuid": str(uuid.uuid5(uuid.NAMESPACE_OID, record["id"] + history)),
            "historyId": history,
            "testCaseId": history,
            "name": name,
            "fullName": f"{record['methodology']}: {name}",
            "status": status,
            "stage": "finished",
            "start": self._last_start,
            "stop": max(self._last_start, _milliseconds(finished) if finished else 0),
            "labels": [{"name": "tag", "value": tag} for tag in tags],
        }

    def _operation(self, operation: Operation) -> _Item:
        language, checks = self._language, operation["checks"]
        result = self._result(
            f"clause {operation['clause']}",
            f"{operation['clause']} {operation['title'][language]}",
            _STATUSES[operation["status"]],
            operation["started"],
            operation["finished"] or (checks[-1]["time"] if checks else None),
        )
        if any(map(is_marginal, checks)):
            result["labels"].append({"name": "tag", "value": MARGINAL[language]})
        if operation["reason"]:
            reason = operation["reason"][language]
            if result["status"] == "skipped":
                reason = f"{STATUSES[operation['status']].capitalised()[language]}: {reason}"
            result["statusDetails"] = {"message": reason}
        # Not `description`, which Allure reads as Markdown.
        result["descriptionHtml"] = "".join(
            f"<p>{escape(n[language])}</p>" for n in notes_with_attempts(operation)
        )
        parts = contents(operation, self._tabulator, language, self._record["unit_names"])
        if parts:
            result["steps"] = self._steps(parts, iter(checks), result["start"])
        for plot in error_plots(checks, language, self._record["unit_names"]):
            name = f"{Text('График', 'Plot')[language]} {plot['symbol']}"
            self._attach(result, name, plot["svg"], "image/svg+xml", "svg")
        for part in parts:
            if part["kind"] == "checks":
                name = f"{Text('Таблица', 'Table')[language]} {part['symbol']}".rstrip()
                self._attach_table(result, name, part)
        return result

    def _steps(
        self, parts: list[Table | Chart], checks: Iterator[Check], start: int
    ) -> Iterator[_Item]:
        """Made as they are written: there may be very many."""
        for part in parts:
            if part["kind"] == "checks":
                for row in range(len(part["passed"])):
                    step = self._step(next(checks), part, row, start)
                    start = step["stop"]
                    yield step
            else:
                yield self._exhibit(part, start)

    def _exhibit(self, part: Table | Chart, time: int) -> _Item:
        """A step, to stand among the checks. Without a status Allure would call it unknown."""
        name = part["title"]
        step = {"name": name, "status": "passed", "stage": "finished", "start": time, "stop": time}
        if part["kind"] == "chart":
            self._attach(step, name, part["svg"], "image/svg+xml", "svg")
        else:
            self._attach_table(step, name, part)
        return step

    def _step(self, check: Check, table: Table, row: int, start: int) -> _Item:
        language = self._language
        parameters = []
        for column in table["columns"]:
            if column["role"] != "title":
                cell = column["cells"][row]
                measured = cell["number"] or column["role"] == "limit"
                value = with_unit(cell["text"], column["unit"] if measured else "")
                value += _TYPED[language] if cell["typed"] else ""
                parameters.append({"name": heading(column, language), "value": value})
        if table["formula"]:
            parameters.append({"name": _FORMULA[language], "value": f"({table['formula']})"})
        line = check_line(check, language, self._record["unit_names"])
        step: _Item = {
            "name": line,
            "status": "passed",
            "stage": "finished",
            "parameters": parameters,
            "start": start,
            "stop": max(start, _milliseconds(check["time"])),
        }
        if not check["passed"]:
            step["status"] = "failed" if check["subject"] == "unit" else "broken"
            step["statusDetails"] = {"message": line}
        return step

    def _attach_table(self, owner: _Item, name: str, table: Table) -> None:
        self._attach(owner, name, table_html(table, self._language), "text/html", "html")
        # Allure would cut a Russian CSV into cells at its decimal commas.
        kind = "text/plain" if self._language == "ru" else "text/csv"
        self._attach(owner, f"{name} (CSV)", table_csv(table, self._language), kind, "csv")

    def _attach(self, owner: _Item, name: str, body: str, kind: str, extension: str) -> None:
        key = f"{self._record['id']} {next(self._attachments)}"
        source = f"{uuid.uuid5(uuid.NAMESPACE_OID, key)}-attachment.{extension}"
        (self._folder / source).write_bytes(body.encode())
        owner.setdefault("attachments", []).append({"name": name, "source": source, "type": kind})


def _environment(record: Record) -> list[tuple[Text, Text]]:
    modelled = Text("показания получены на модели", "the readings come from a model")
    dates = " — ".join
    times = (record["started"], record["finished"])
    entries = [
        (_SIMULATED, modelled if record["simulated"] else Text.of("")),
        (Text("ВНИМАНИЕ", "WARNING"), listed(record["warnings"])),
        (Text("Итог", "Verdict"), VERDICTS[record["verdict"]]),
        (Text("Заключение", "Conclusion"), listed(record["conclusions"])),
        (Text("Причины", "Reasons"), listed(record["reasons"])),
        (Text("Вблизи предела", "Marginal passes"), listed(marginal_lines(record))),
        (Text("Перерывы", "Breaks"), listed(break_lines(record))),
        (Text("Средство измерений", "Instrument"), _unit(record)),
        (Text("Владелец", "Owner"), Text(**record["unit"]["owner"])),
        (Text("Методика", "Methodology"), Text.of(record["methodology"])),
        (Text("Вид поверки", "Kind"), KINDS[record["kind"]]),
        (Text("Протокол", "Protocol"), Text.of(protocol_number(record))),
        (
            Text("Исправление", "Correction"),
            Text.join(" ", (Text(**line) for line in correction_lines(record))),
        ),
        (
            Text("Время", "Time"),
            Text(dates(moment(t, "ru") for t in times), dates(moment(t, "en") for t in times)),
        ),
        (Text("Лаборатория", "Laboratory"), Text(**record["laboratory"]["name"])),
        (Text("Поверитель", "Verifier"), Text(**record["verifier"])),
    ]
    if logged := record["provenance"].get("readings"):
        source = Text.of(f"{logged['name']}, SHA-256 {logged['sha256']}")
        entries.append((Text("Файл отсчётов", "File of readings"), source))
    for number, standard in enumerate(record["standards"], start=1):
        entries.append((Text("Средство поверки", "Standard") + f" {number}", _standard(standard)))
    return [(key, value) for key, value in entries if value.ru or value.en]


def _standard(standard: Standard) -> Text:
    text = Text(**standard["name"]) + f" {standard['model']}" + Text(" № ", " No. ")
    text += standard["serial"]
    if standard["certificate"]:
        text += Text(", свидетельство ", ", certificate ") + standard["certificate"]
    if standard["valid_until"]:
        until = date.fromisoformat(standard["valid_until"])
        text += Text(", действует до ", ", valid until ") + Text.of(until)
    return text


def _property(text: str) -> str:
    """Escaped for a Java properties file, which some read as Latin-1 and some as UTF-8."""
    units = text.encode("utf-16-be", errors="replace")
    codes = (int.from_bytes(units[at : at + 2]) for at in range(0, len(units), 2))
    return "".join(
        chr(code) if 32 < code < 127 and chr(code) not in "\\=:#!" else f"\\u{code:04x}"
        for code in codes
    )
