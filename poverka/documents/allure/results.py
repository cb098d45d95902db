"""`allure-results/`, from the record and not from pytest, so that it agrees with the verdict."""

import hashlib
import itertools
import json
import shutil
import uuid
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import TextIO

from allure_commons import model2
from allure_commons.model2 import (
    ATTACHMENT_PATTERN,
    TEST_CASE_PATTERN,
    ExecutableItem,
    Label,
    Parameter,
    StatusDetails,
    TestResult,
    TestStepResult,
)
from allure_commons.types import LabelType

from poverka.documents.allure.annotations import Placed, describe, milliseconds, nest
from poverka.documents.allure.attachments import heading, write_rows
from poverka.documents.allure.environment import properties, unit_title
from poverka.documents.allure.files import RepeatableLogger
from poverka.documents.breaks import notes_with_attempts
from poverka.documents.charts.errors import error_plots
from poverka.documents.contents import Chart, contents
from poverka.documents.tables import Cell, Table, Tabulator
from poverka.phrases import (
    MARGINAL,
    SIMULATED,
    STATUSES,
    VERDICTS,
    check_line,
    is_marginal,
    shown_status,
    with_unit,
)
from poverka.record_format import Annotations, Check, Operation, Record, Status
from poverka.text import Language, Text

_STATUSES: dict[Status, str] = {
    "passed": "passed",
    "failed": "failed",
    "error": "broken",
    "not_applicable": "skipped",
    "not_run": "skipped",
}
_TYPED = Text(" (введено вручную)", " (typed)")
_TABLE = Text("Таблица", "Table")
_FORMULA = Text("Формула", "Formula")
_UNFINISHED = Text(
    "Работа ещё идёт или оборвалась, и результаты есть не для всех приборов",
    "The work is under way or was cut short, and not every unit has its results",
)
_NO_ANNOTATIONS: Annotations = {"properties": [], "steps": [], "attachments": []}
_ENVIRONMENT = "environment.properties"


def write_allure_results(record: Record, folder: Path, language: Language) -> None:
    """Make that folder, which must be absent or empty. A reader finds it whole or not at all."""
    partial = folder.with_name(folder.name + ".part")
    shutil.rmtree(partial, ignore_errors=True)
    try:
        _Writer(record, partial, language).write()
        (partial / _ENVIRONMENT).write_bytes(properties(record, language))
        if folder.exists():
            folder.rmdir()
        partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def add_allure_results(record: Record, folder: Path, language: Language, *, first: bool) -> None:
    """To a folder that runs share, as a suite. They replace those that it had before a resume."""
    _Writer(record, folder, language, suite=report_name(record, language)).write()
    with (folder / _ENVIRONMENT).open("wb" if first else "ab") as file:
        file.write(properties(record, language, prefix=f"{record['id']}: "))


def write_unfinished(folder: Path, language: Language) -> Path:
    """A broken result that stands for those that are yet to come."""
    name = VERDICTS["incomplete"].capitalised()[language]
    details = StatusDetails(message=_UNFINISHED[language])
    result = TestResult(uuid="unfinished", name=name, status="broken", statusDetails=details)
    RepeatableLogger(folder).report_result(result)
    return folder / TEST_CASE_PATTERN.format(prefix=result.uuid)


def report_name(record: Record, language: Language) -> str:
    name = unit_title(record) + ": " + VERDICTS[record["verdict"]]
    return (SIMULATED + ". " + name if record["simulated"] else name)[language]


class _Writer:
    def __init__(self, record: Record, folder: Path, language: Language, suite: str = "") -> None:
        self._record, self._suite = record, suite
        self._folder, self._logger = folder, RepeatableLogger(folder)
        self._language: Language = language
        self._tabulator = Tabulator(record, language)
        self._attachments = itertools.count()
        self._last_start = milliseconds(record["started"]) - 1

    def write(self) -> None:
        record, language = self._record, self._language
        for operation in record["operations"]:
            self._logger.report_result(self._operation(operation))
        name = VERDICTS["incomplete"].capitalised()[language]
        result = self._result("verdict", name, "broken", record["finished"], None)
        broken = any(operation["status"] == "error" for operation in record["operations"])
        if record["verdict"] == "incomplete" and not broken:
            reasons = "\n".join(reason[language] for reason in record["reasons"])
            result.statusDetails = StatusDetails(message=reasons)
            self._logger.report_result(result)
        else:
            (self._folder / TEST_CASE_PATTERN.format(prefix=result.uuid)).unlink(missing_ok=True)

    def _result(
        self, key: str, name: str, status: str, started: str | None, finished: str | None
    ) -> TestResult:
        record, unit = self._record, self._record["unit"]
        identity = [record["procedure"], unit["model"], unit["serial"], record["simulated"], key]
        history = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]
        # Allure orders by the start, so even an operation that never began needs its own.
        self._last_start = max(self._last_start + 1, milliseconds(started) if started else 0)
        labels = [Label(LabelType.TAG, SIMULATED[self._language])] if record["simulated"] else []
        # A run alone has no suite: the report would open with one that passed folded up.
        labels += [Label(LabelType.PARENT_SUITE, self._suite)] if self._suite else []
        return TestResult(
            uuid=str(uuid.uuid5(uuid.NAMESPACE_OID, record["id"] + history)),
            historyId=history,
            testCaseId=history,
            name=name,
            fullName=f"{record['methodology']}: {name}",
            status=status,
            stage="finished",
            start=self._last_start,
            stop=max(self._last_start, milliseconds(finished) if finished else 0),
            labels=labels,
        )

    def _operation(self, operation: Operation) -> TestResult:
        language, checks = self._language, operation["checks"]
        result = self._result(
            f"clause {operation['clause']}",
            f"{operation['clause']} {operation['title'][language]}",
            # One that a sweep cut short is skipped: "broken" would tell of a bench fault.
            _STATUSES[operation["status"]],
            operation["started"],
            operation["finished"] or (checks[-1]["time"] if checks else None),
        )
        if any(map(is_marginal, checks)):
            result.labels.append(Label(LabelType.TAG, MARGINAL[language]))
        if operation["reason"]:
            reason = operation["reason"][language]
            if result.status == "skipped":
                reason = f"{STATUSES[shown_status(operation)].capitalised()[language]}: {reason}"
            result.statusDetails = StatusDetails(message=reason)
        # Not `description`, which Allure reads as Markdown.
        result.descriptionHtml = "".join(
            f"<p>{escape(n[language])}</p>" for n in notes_with_attempts(operation)
        )
        if "annotations" in operation:
            describe(result, operation, language)
        parts = contents(operation, self._tabulator, language, self._record["unit_names"])
        for plot in error_plots(checks, language, self._record["unit_names"]):
            self._attach_svg(
                result, f"{Text('График', 'Plot')[language]} {plot['symbol']}", plot["svg"]
            )
        rows = [
            self._attach_table(result, f"{_TABLE[language]} {part['symbol']}".rstrip(), part)
            for part in parts
            if part["kind"] == "checks"
        ]
        # Made as they are written, together with their tables: there may be very many.
        steps = self._steps(operation, parts, iter(rows), result.start) if parts else ()
        nest(result, operation.get("annotations", _NO_ANNOTATIONS), steps, language, self._attach)
        return result

    def _steps(
        self,
        operation: Operation,
        parts: list[Table | Chart],
        rows: Iterator[Iterator[tuple[Cell, ...]]],
        start: int,
    ) -> Iterator[Placed]:
        checks = enumerate(operation["checks"])
        exhibits = iter(sorted(operation["exhibits"], key=lambda each: each["after_checks"]))
        for part in parts:
            if part["kind"] == "checks":
                for parameters in self._parameters(part, next(rows)):
                    number, check = next(checks)
                    step = self._step(check, parameters, start)
                    start = step.stop
                    yield check.get("step"), number, step
            else:
                exhibit = next(exhibits)
                yield exhibit.get("step"), exhibit["after_checks"], self._exhibit(part, start)

    def _exhibit(self, part: Table | Chart, time: int) -> TestStepResult:
        """A step, to stand among the checks. Without a status Allure would call it unknown."""
        name = part["title"]
        step = TestStepResult(name=name, status="passed", stage="finished", start=time, stop=time)
        if part["kind"] == "chart":
            self._attach_svg(step, name, part["svg"])
        else:
            for _ in self._attach_table(step, name, part):
                pass
        return step

    def _parameters(
        self, table: Table, rows: Iterator[tuple[Cell, ...]]
    ) -> Iterator[list[Parameter]]:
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
                parameters.append(Parameter(name, value))
            if table["formula"]:
                parameters.append(Parameter(_FORMULA[language], f"({table['formula']})"))
            yield parameters

    def _step(self, check: Check, parameters: list[Parameter], start: int) -> TestStepResult:
        line = check_line(check, self._language, self._record["unit_names"])
        step = TestStepResult(
            name=line,
            status="passed",
            stage="finished",
            parameters=parameters,
            start=start,
            stop=max(start, milliseconds(check["time"])),
        )
        if not check["passed"]:
            step.status = "failed" if check["subject"] == "unit" else "broken"
            step.statusDetails = StatusDetails(message=line)
        return step

    def _attach_table(
        self, owner: ExecutableItem, name: str, table: Table
    ) -> Iterator[tuple[Cell, ...]]:
        """Its files are written as its rows are taken."""
        page = self._folder / self._source(owner, name, "text/html", "html")
        # Allure would cut a Russian CSV into cells at its decimal commas.
        kind = "text/plain" if self._language == "ru" else "text/csv"
        sheet = self._folder / self._source(owner, f"{name} (CSV)", kind, "csv")

        def rows() -> Iterator[tuple[Cell, ...]]:
            with _text_file(page) as html, _text_file(sheet) as csv:
                yield from write_rows(table, self._language, html, csv)

        return rows()

    def _attach_svg(self, owner: ExecutableItem, name: str, svg: str) -> None:
        self._attach(owner, name, "image/svg+xml", "svg", svg.encode())

    def _attach(
        self, owner: ExecutableItem, name: str, kind: str, extension: str, content: bytes
    ) -> None:
        self._logger.report_attached_data(content, self._source(owner, name, kind, extension))

    def _source(self, owner: ExecutableItem, name: str, kind: str, extension: str) -> str:
        """Lists an attachment, and returns the name that its file must have."""
        key = uuid.uuid5(uuid.NAMESPACE_OID, f"{self._record['id']} {next(self._attachments)}")
        source: str = ATTACHMENT_PATTERN.format(prefix=key, ext=extension)
        owner.attachments.append(model2.Attachment(name, source, kind))
        return source


def _text_file(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")
