"""`allure-results/`, from the record and not from pytest, so that it agrees with the verdict."""

import hashlib
import itertools
import json
import shutil
import uuid
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import Any, TextIO

from poverka.documents.allure.attachments import heading, write_rows
from poverka.documents.allure.environment import properties, unit_title
from poverka.documents.breaks import notes_with_attempts
from poverka.documents.charts.errors import error_plots
from poverka.documents.contents import Chart, contents
from poverka.documents.json_pieces import json_pieces
from poverka.documents.tables import Cell, Table, Tabulator
from poverka.phrases import (
    MARGINAL,
    SIMULATED,
    STATUSES,
    VERDICTS,
    check_line,
    is_marginal,
    with_unit,
)
from poverka.record_format import Check, Operation, Record, Status
from poverka.text import Language, Text

_STATUSES: dict[Status, str] = {
    "passed": "passed",
    "failed": "failed",
    "error": "broken",
    "not_applicable": "skipped",
    "not_run": "skipped",
}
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
    name = unit_title(record) + ": " + VERDICTS[record["verdict"]]
    return (SIMULATED + ". " + name if record["simulated"] else name)[language]


@lru_cache(maxsize=1)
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
        (self._folder / "environment.properties").write_bytes(properties(record, language))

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
        tags = [SIMULATED[self._language]] if record["simulated"] else []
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
        # Made as they are written, together with their tables: there may be very many.
        rows: list[Iterator[tuple[Cell, ...]]] = []
        if parts:
            result["steps"] = self._steps(parts, iter(rows), iter(checks), result["start"])
        for plot in error_plots(checks, language, self._record["unit_names"]):
            self._attach_svg(
                result, f"{Text('График', 'Plot')[language]} {plot['symbol']}", plot["svg"]
            )
        for part in parts:
            if part["kind"] == "checks":
                name = f"{Text('Таблица', 'Table')[language]} {part['symbol']}".rstrip()
                rows.append(self._attach_table(result, name, part))
        return result

    def _steps(
        self,
        parts: list[Table | Chart],
        rows: Iterator[Iterator[tuple[Cell, ...]]],
        checks: Iterator[Check],
        start: int,
    ) -> Iterator[_Item]:
        for part in parts:
            if part["kind"] == "checks":
                for parameters in self._parameters(part, next(rows)):
                    step = self._step(next(checks), parameters, start)
                    start = step["stop"]
                    yield step
            else:
                yield self._exhibit(part, start)

    def _exhibit(self, part: Table | Chart, time: int) -> _Item:
        """A step, to stand among the checks. Without a status Allure would call it unknown."""
        name = part["title"]
        step = {"name": name, "status": "passed", "stage": "finished", "start": time, "stop": time}
        if part["kind"] == "chart":
            self._attach_svg(step, name, part["svg"])
        else:
            for _ in self._attach_table(step, name, part):
                pass
        return step

    def _parameters(self, table: Table, rows: Iterator[tuple[Cell, ...]]) -> Iterator[list[_Item]]:
        language = self._language
        shown = [
            (at, heading(column, language), column["unit"], column["role"] == "limit")
            for at, column in enumerate(table["columns"])
            if column["role"] != "title"
        ]
        for row in rows:
            parameters = []
            for at, name, unit, is_limit in shown:
                cell = row[at]
                value = with_unit(cell["text"], unit if cell["number"] or is_limit else "")
                value += _TYPED[language] if cell["typed"] else ""
                parameters.append({"name": name, "value": value})
            if table["formula"]:
                parameters.append({"name": _FORMULA[language], "value": f"({table['formula']})"})
            yield parameters

    def _step(self, check: Check, parameters: list[_Item], start: int) -> _Item:
        line = check_line(check, self._language, self._record["unit_names"])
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

    def _attach_table(self, owner: _Item, name: str, table: Table) -> Iterator[tuple[Cell, ...]]:
        """Its files are written as its rows are taken."""
        page = self._attach(owner, name, "text/html", "html")
        # Allure would cut a Russian CSV into cells at its decimal commas.
        kind = "text/plain" if self._language == "ru" else "text/csv"
        sheet = self._attach(owner, f"{name} (CSV)", kind, "csv")

        def rows() -> Iterator[tuple[Cell, ...]]:
            with _text_file(page) as html, _text_file(sheet) as csv:
                yield from write_rows(table, self._language, html, csv)

        return rows()

    def _attach_svg(self, owner: _Item, name: str, svg: str) -> None:
        self._attach(owner, name, "image/svg+xml", "svg").write_bytes(svg.encode())

    def _attach(self, owner: _Item, name: str, kind: str, extension: str) -> Path:
        key = f"{self._record['id']} {next(self._attachments)}"
        source = f"{uuid.uuid5(uuid.NAMESPACE_OID, key)}-attachment.{extension}"
        owner.setdefault("attachments", []).append({"name": name, "source": source, "type": kind})
        return self._folder / source


def _text_file(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")
