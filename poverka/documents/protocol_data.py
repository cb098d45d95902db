"""What the protocol's template is given: the record in one language, with every figure printed."""

import itertools
from datetime import date, datetime
from typing import Any, cast

from poverka.documents.appendix import listed_readings, runs
from poverka.documents.breaks import break_lines, notes_with_attempts
from poverka.documents.certainty import marginal_lines
from poverka.documents.charts.errors import error_plots
from poverka.documents.citation import cited
from poverka.documents.contents import Chart, contents
from poverka.documents.numbering import correction_lines, printed_number
from poverka.documents.tables import ABSENT, Table, Tabulator, cell
from poverka.documents.typography import Typesetter, printable, verbatim
from poverka.figures import honest_for_all, shared_decimals
from poverka.numbers import format_limits, format_number
from poverka.phrases import as_read, moment, reading_value, shown_status, unit_name
from poverka.record_format import FILE, Condition, Operation, Reading, Record, Source, Standard
from poverka.text import Language, Text, Words

Data = dict[str, Any]

# A folded run gives the number of every tenth value, so that any one can be found.
_SIGNPOSTS = 10


def protocol_data(record: Record, language: Language) -> Data:
    """protocol.typ begins by listing its fields. Laboratories' templates depend on them."""
    return _Printer(record, language).data()


def _instrument_parts(record: Record) -> dict[str, list[str]]:
    """Named as in the table of standards: by model, and by serial number where models repeat."""
    models = [standard["model"] for standard in record["standards"]]
    standards = {
        s["id"]: s["model"] if models.count(s["model"]) == 1 else f"{s['model']} ({s['serial']})"
        for s in record["standards"]
    }
    return {
        key: [record["unit"]["model"]]
        if entry["is_unit"]
        else [standards[name] for name in entry["standards"]]
        for key, entry in record["instruments"].items()
    }


def _sweep_note(record: Record, operation: Operation) -> list[Words]:
    """Under the first of the sweep's operations that was begun."""
    swept = record.get("sweep", [])
    begun = [op["clause"] for op in record["operations"] if op["clause"] in swept and op["started"]]
    if begun[:1] != [operation["clause"]]:
        return []
    text = Text(
        "Пп. {clauses} совмещены в одном проходе: на каждой уставке их точки измерены по очереди.",
        "Clauses {clauses} share one sweep: at each set point, their points are measured in turn.",
    )
    return [text.format(clauses=", ".join(swept)).words()]


class _Printer:
    def __init__(self, record: Record, language: Language) -> None:
        self._record = record
        self._language: Language = language
        self._names = record["unit_names"]
        self._typeset = Typesetter(language, [*self._names, *self._names.values()])
        self._tabulator = Tabulator(record, language)
        self._readings = {reading["id"]: reading for reading in record["readings"]}
        self._instruments = _instrument_parts(record)

    def data(self) -> Data:
        record, laboratory = self._record, self._record["laboratory"]
        finished = datetime.fromisoformat(record["finished"])
        offset = f"{finished:%z}".replace("-", "−")
        return {
            "language": self._language,
            "short": False,
            "id": printable(record["id"]),
            "number": printable(printed_number(record)[self._language]),
            "correction": [self._words(line) for line in correction_lines(record)],
            "procedure": printable(record["procedure"]),
            "title": self._words(record["title"]),
            "methodology": self._typeset(record["methodology"]),
            "kind": record["kind"],
            "simulated": record["simulated"],
            "date": Text.of(finished.date())[self._language],
            "started": moment(record["started"], self._language),
            "finished": moment(record["finished"], self._language),
            "zone": f"UTC{offset[:3]}:{offset[3:5]}",
            "verifier": self._words(record["verifier"]),
            "laboratory": {
                "name": self._words(laboratory["name"]),
                "address": self._words(laboratory["address"]),
                "accreditation": verbatim(laboratory["accreditation"] or ""),
            },
            "unit": self._unit(),
            "conditions": self._conditions(),
            "standards": [self._standard(standard) for standard in record["standards"]],
            "operations": [self._operation(operation) for operation in record["operations"]],
            "breaks": [self._words(line) for line in break_lines(record)],
            "changes": self._changes(),
            "warnings": [self._words(warning) for warning in record["warnings"]],
            "verdict": record["verdict"],
            "conclusions": [self._words(statement) for statement in record["conclusions"]],
            "reasons": [self._words(reason) for reason in record["reasons"]],
            "marginal": [self._words(line) for line in marginal_lines(record)],
            "readings": self._appendix(),
            "sources": self._sources(),
            "journal_sha256": record["journal_sha256"],
        }

    def _words(self, words: Words | None) -> str:
        return self._typeset(words[self._language]) if words else ""

    def _value(self, reading: Reading) -> str:
        return verbatim(reading_value(reading, self._language, self._names))

    def _instrument(self, key: str, module: str | None = None) -> str:
        if key == "operator":
            return ""
        if key == FILE:
            return Text("файл", "file")[self._language]
        place = self._record["instruments"][key]["standards"].index(module) if module else 0
        return verbatim(self._instruments[key][place])

    def _unit(self) -> Data:
        unit = self._record["unit"]
        return {
            "name": self._words(unit["name"]),
            "model": verbatim(unit["model"]),
            "serial": verbatim(unit["serial"]),
            "owner": self._words(unit["owner"]),
            "type_approval": verbatim(unit["type_approval"] or ""),
            "year": str(unit["year"] or ""),
            "particulars": [
                {"label": self._words(entry["label"]), "value": self._words(entry["value"])}
                for entry in unit["particulars"]
            ],
        }

    def _standard(self, standard: Standard) -> Data:
        until = standard["valid_until"]
        return {
            "name": self._words(standard["name"]),
            "model": verbatim(standard["model"]),
            "serial": verbatim(standard["serial"]),
            "type_approval": verbatim(standard["type_approval"] or ""),
            "standard_number": verbatim(standard["standard_number"] or ""),
            "characteristics": [self._words(line) for line in standard["characteristics"]],
            "certificate": verbatim(standard["certificate"] or ""),
            "valid_until": Text.of(date.fromisoformat(until))[self._language] if until else "",
        }

    def _conditions(self) -> Data:
        """A row for each time that the room was measured, and a column for each quantity."""
        rows: list[dict[tuple[object, ...], Condition]] = []
        clause = None
        for condition in self._record["conditions"]:
            key = tuple(condition[field] for field in ("channel", "unit", "low", "high"))
            if not rows or key in rows[-1] or condition["clause"] != clause:
                rows.append({})
            rows[-1][key], clause = condition, condition["clause"]
        firsts = [next(iter(row.values())) for row in rows]
        return {
            "clauses": [verbatim(first["clause"] or "") for first in firsts],
            "times": [moment(first["time"], self._language) for first in firsts],
            "passed": [all(entry["passed"] for entry in row.values()) for row in rows],
            "columns": [
                self._condition_column([row.get(key) for row in rows])
                for key in dict.fromkeys(key for row in rows for key in row)
            ],
        }

    def _condition_column(self, column: list[Condition | None]) -> Data:
        taken = [(entry["value"], entry["low"], entry["high"]) for entry in column if entry]
        decimals = honest_for_all(taken, shared_decimals([value for value, _, _ in taken]))
        first = next(filter(None, column))
        cells: list[Data] = []
        for entry in column:
            if entry:
                text = format_number(entry["value"], self._language, decimals)
                typed = self._readings[entry["reading"]]["typed"]
                cells.append(
                    {**cell(text, number=True, typed=typed), "failed": not entry["passed"]}
                )
            else:
                cells.append({**cell(ABSENT), "failed": False})
        measured = [(entry, each) for entry, each in zip(column, cells, strict=True) if entry]
        counted = [pair for pair in measured if not self._is_voided(pair[0])] or measured
        return {
            "least": min(counted, key=lambda pair: pair[0]["value"])[1],
            "greatest": max(counted, key=lambda pair: pair[0]["value"])[1],
            "voided": len(counted) < len(measured),
            "label": self._words(Text(**first["label"]).capitalised().words()),
            "unit": printable(unit_name(first["unit"], self._language, self._names)),
            "limit": format_limits(first["low"], first["high"], self._language),
            "cells": cells,
        }

    def _is_voided(self, condition: Condition) -> bool:
        """What was measured in that room was measured again after the break."""
        taken = datetime.fromisoformat(condition["time"])
        return not condition["passed"] and any(
            taken < datetime.fromisoformat(each["resumed"]) for each in self._record["breaks"]
        )

    def _operation(self, operation: Operation) -> Data:
        checks = operation["checks"]
        parts = contents(operation, self._tabulator, self._language, self._names)
        # As a note, since every template prints those.
        notes = [*_sweep_note(self._record, operation), *notes_with_attempts(operation)]
        return {
            "clause": verbatim(operation["clause"]),
            "title": self._words(operation["title"]),
            "status": shown_status(operation),
            "reason": self._words(operation["reason"]),
            "body": [self._typeset_part(part) for part in parts],
            "plots": [
                {**plot, "title": self._typeset(plot["title"]), "symbol": verbatim(plot["symbol"])}
                for plot in error_plots(checks, self._language, self._names)
            ],
            "notes": [self._words(note) for note in notes],
        }

    def _typeset_part(self, part: Table | Chart) -> Table | Chart:
        if part["kind"] == "chart":
            return {**part, "title": self._typeset(part["title"])}
        return self._typeset_table(part)

    def _typeset_table(self, table: Table) -> Table:
        table["title"] = self._typeset(table["title"])
        table["symbol"], table["formula"] = verbatim(table["symbol"]), verbatim(table["formula"])
        for column in table["columns"]:
            column["label"], column["unit"] = (
                self._typeset(column["label"]),
                verbatim(column["unit"]),
            )
            compared = column["role"] in ("value", "limit")
            typeset = verbatim if compared else self._typeset
            column["cells"] = [{**each, "text": typeset(each["text"])} for each in column["cells"]]
        return table

    def _changes(self) -> list[Data]:
        rows = []
        for change in self._record["changes"]:
            found = self._readings[change["found"]]
            restored = self._readings[change["restored"]] if change["restored"] else None
            rows.append(
                {
                    "clause": verbatim(change["clause"] or ""),
                    "instrument": self._instrument(change["instrument"]),
                    "label": self._words(Text(**found["label"]).capitalised().words()),
                    "found": cell(self._value(found), typed=found["typed"]),
                    "restored": restored and cell(self._value(restored), typed=restored["typed"]),
                }
            )
        return rows

    def _appendix(self) -> Data:
        record = self._record
        shown = listed_readings(record)
        groups = itertools.groupby(shown, lambda reading: (reading["clause"], reading["time"][:10]))
        return {
            "total": str(len(record["readings"])),
            "left_out": str(len(record["readings"]) - len(shown)),
            "assemblies": [
                [verbatim(part) for part in parts]
                for parts in self._instruments.values()
                if len(parts) > 1
            ],
            "groups": [
                {
                    "clause": verbatim(clause or ""),
                    "date": Text.of(date.fromisoformat(day))[self._language],
                    "rows": [self._readings_row(run) for run in runs(list(readings))],
                }
                for (clause, day), readings in groups
            ],
        }

    def _readings_row(self, run: list[Reading]) -> Data:
        first, last = run[0], run[-1]
        times = (f"{datetime.fromisoformat(end['time']):%H:%M:%S}" for end in (first, last))
        labels = (self._words(end["label"]) for end in (first, last))
        folded = len(run) > 1
        unit = unit_name(first["unit"], self._language, self._names)
        return {
            "id": cited([reading["id"] for reading in run], self._language),
            "time": "–".join(dict.fromkeys(times)),
            "instrument": self._instrument(first["instrument"], first["module"]),
            "label": " … ".join(dict.fromkeys(labels)) + self._correction_key(first),
            "value": "" if folded else self._with_correction(first),
            "unit": verbatim(unit) if folded else "",
            "values": self._folded(run) if folded else [],
            "typed": first["typed"],
            "rejected": self._words(first["rejected"]),
        }

    def _correction_key(self, reading: Reading) -> str:
        """In the label and the value, since every template prints those."""
        if "corrected" not in reading:
            return ""
        key = Text(" (отсчёт → с поправкой)", " (as read → corrected)")
        if zero := reading.get("zero"):
            key = Text(
                " (отсчёт → с поправкой; нуль: № {n})", " (as read → corrected; zero: No. {n})"
            )
        return self._words(key.format(n=str(zero)).words())

    def _with_correction(self, reading: Reading) -> str:
        if "corrected" not in reading:
            return self._value(reading)
        raw = as_read(cast(float, reading["value"]), self._language)
        return f"{raw} → " + self._value({**reading, "value": reading["corrected"]})

    def _folded(self, run: list[Reading]) -> list[Data]:
        values = [
            " → ".join(
                as_read(cast(float, figure), self._language)
                for figure in (reading["value"], reading.get("corrected"))
                if figure is not None
            )
            for reading in run
        ]
        return [
            {"id": str(run[at]["id"]), "text": "; ".join(values[at : at + _SIGNPOSTS])}
            for at in range(0, len(run), _SIGNPOSTS)
        ]

    def _sources(self) -> list[Data]:
        return [
            {
                "role": role,
                "name": verbatim(source["name"]),
                "version": verbatim(source["version"] or ""),
                "sha256": source["sha256"],
            }
            for role, source in cast(dict[str, Source], self._record["provenance"]).items()
        ]
