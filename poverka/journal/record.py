"""The record, and with it the verdict, from the journal alone."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

from poverka.documents.numbering import void_line
from poverka.errors import InputError
from poverka.journal.annotations import AnnotationReader
from poverka.journal.events import JOURNAL, Event, JournalReader, stages_of
from poverka.record_format import FORMAT, Attempt, Break, Operation, Record, Verdict
from poverka.text import Text, Words

RECORD = "record.json"
#: The event with which `poverka correct` ends its copy of a journal.
CORRECTION = "correction"

_CUT_SHORT = Text("работа оборвалась", "the run was cut short")
_UNDONE = Text("Не выполнено, сделайте вручную: {what}", "Not done, do it by hand: {what}")
_STOPPED = Text("поверка остановлена раньше", "the verification had stopped")
_UNFINISHED = Text(
    "поверка остановлена до последней точки операции",
    "the verification stopped before this operation's last point",
)
_LEFT_OUT = Text("не выбрана при запуске", "left out of the selection")
_TRIAL = Text(
    "пробный запуск: выбрана только часть операций", "a trial run of only some of the operations"
)
_OFTEN_REPEATED = ("time", "title", "subject", "low", "high", "readings")


def record_of(folder: Path) -> Record:
    """Works on the journal of a run that was killed, too."""
    reader = JournalReader(folder)
    events = iter(reader)
    try:
        return _record(folder, events, reader)
    except (LookupError, TypeError, AttributeError, StopIteration):
        raise InputError(
            "{path}: журнал повреждён или изменён: в нём есть непонятная запись",
            "{path}: the journal is damaged or altered: it holds an entry that makes no sense",
            path=folder / JOURNAL,
        ) from None
    finally:
        for _ in events:  # a broken chain further on is the better reason: it names the line
            pass


def _record(folder: Path, events: Iterator[Event], reader: JournalReader) -> Record:
    start = last = next(events)
    if start["event"] != "start" or start["data"]["heading"]["format"] != FORMAT:
        raise InputError(
            "{path}: журнал записан более новой версией poverka; обновите её",
            "{path}: a newer poverka wrote this journal; update this one",
            path=folder / JOURNAL,
        )
    corrections, sittings = [], [start["data"]]
    tally = _Tally(start["data"]["plan"])
    for event in events:
        if event["event"] == CORRECTION:
            corrections.append(event)
        else:
            tally.take(last := event)
            sittings += [event["data"]] if event["event"] == "resume" else []
    verdict, reasons = tally.verdict()
    record = {
        **start["data"]["heading"],
        "verdict": verdict,
        "reasons": reasons,
        "conclusions": [text for _, text in tally.conclusions if verdict == "fit"],
        "warnings": tally.warnings(),
        "started": start["time"],
        "finished": last["time"],
        "bench_seconds": last["seconds"],
        "replaces": None,
        "breaks": tally.breaks,
        "operations": list(tally.operations.values()),
        **tally.lists,
        "journal_sha256": reader.last_line,
    }
    if swept := [c for stage in stages_of(start["data"]["plan"]) if stage[1:] for c in stage]:
        record["sweep"] = swept
    _void_trials(record, sittings)
    for correction in corrections:
        _amend(record, correction)
    return cast(Record, record)


def _void_trials(record: dict[str, Any], sittings: list[dict[str, Any]]) -> None:
    """A trial that came to a verdict all the same, by failing before any gap, keeps its number."""
    voided = [each["heading"]["number"] for each in sittings if each.get("trial")]
    if not voided:
        return
    record["number"] = number = sittings[-1]["heading"]["number"]
    if record["verdict"] != "incomplete":
        voided = [each for each in voided if each != number]
    if voided:
        record["void_numbers"] = [{"number": n, "reason": _TRIAL.words()} for n in voided]
    if number in voided:
        record["reasons"] = [*record["reasons"], void_line(number, _TRIAL.words()).words()]


def _amend(record: dict[str, Any], correction: Event) -> None:
    data = correction["data"]
    record["replaces"] = {
        "id": record["id"],
        "number": record.get("number"),
        "time": correction["time"],
        "by": data["by"],
        "reason": data["reason"],
        "amendments": [amendment["shown"] for amendment in data["amendments"]],
    }
    record["id"], record["number"] = data["id"], data["number"]
    for amendment in data["amendments"]:
        *tables, field = amendment["place"]
        table = record
        for name in tables:
            table = table[name]
        table[field] = amendment["value"]


class _Tally:
    def __init__(self, plan: list[dict[str, Any]]) -> None:
        self.operations = {step["clause"]: _planned(step) for step in plan}
        self.lists: dict[str, list[Any]] = {
            name: [] for name in ("conditions", "readings", "commands", "changes")
        }
        self.breaks: list[Break] = []
        self.conclusions: list[tuple[str | None, Words]] = []
        self._plan = plan
        self._annotations = AnnotationReader()
        self._orders: dict[str, list[int]] = {}
        self._warnings: list[Words] = []
        self._undone: dict[int, Words] = {}
        self._problems: list[Words] = []
        self._clause: str | None = None
        self._ended = False

    def take(self, event: Event) -> None:
        data, time = event["data"], event["time"]
        match event["event"]:
            case "reading" | "command" | "condition" as name:
                self.lists[f"{name}s"].append({"time": time, "clause": self._clause, **data})
            case "rejected":
                self.lists["readings"][data["reading"] - 1]["rejected"] = data["reason"]
            case "corrected":
                self.lists["readings"][data["reading"] - 1].update(
                    corrected=data["corrected"], zero=data["zero"]
                )
            case "change":
                self.lists["changes"].append({"clause": self._clause, **data, "restored": None})
            case "restored":
                change = next(c for c in self.lists["changes"] if c["found"] == data["found"])
                change["restored"] = data["reading"]
            case "begin":
                self._clause, self._orders[data["clause"]] = data["clause"], []
                self._annotations.begin()
                begun = self._current()
                begun["started"], begun["status"], begun["reason"] = (
                    time,
                    "error",
                    _CUT_SHORT.words(),
                )
            case "stop":
                self._clause = data["clause"]
                self._current().update({"status": "error", "reason": _CUT_SHORT.words()})
            case "pause":
                self._current().update({"status": "not_run", "reason": _UNFINISHED.words()})
                self._clause = None
            case "check":
                self._add_check(self._annotations.placed({"time": time, **data}))
            case "exhibit":
                self._current()["exhibits"].append(cast(Any, self._annotations.placed(data)))
            case "annotation":
                self._annotations.take(self._current(), data, time)
            case "note":
                self._current()["notes"].append(data["text"])
            case "clock":
                self._operation_at_hand()["notes"].append(data["text"])
            case "finish" | "judged" as name:
                done = self._current()
                done["finished"], done["status"], done["reason"] = (
                    time,
                    data["status"],
                    data["reason"],
                )
                self._clause = None if name == "finish" else self._clause
            case "problem":
                self._problems.append(data["text"])
            case "conclusion":
                self.conclusions.append((self._clause, data["text"]))
            case "duty":
                self._undone[data["id"]] = _UNDONE.format(what=Text(**data["what"])).words()
            case "done":
                self._undone.pop(data["duty"], None)
            case "warning" if data["duty"]:
                self._undone[data["duty"]] = data["text"]
            case "warning":
                self._warnings.append(data["text"])
            case "resume":
                self._resume(data, time)
            case "end":
                self._ended = True

    def _add_check(self, check: dict[str, Any]) -> None:
        checks, order = self._current()["checks"], check.pop("order", None)
        # Each parsed line has its own copy of what the check before it had: half of its memory.
        last: Mapping[str, Any] = checks[-1] if checks else {}
        for name in _OFTEN_REPEATED:
            # 0.0 equals −0.0, and is written otherwise.
            if name in check and (value := last.get(name)) == check[name] and value != 0:
                check[name] = value
        if check.get("columns") == last.get("columns") == []:
            check["columns"] = last["columns"]
        orders = self._orders[self._current()["clause"]]
        later = 0 if order is None else sum(earlier > order for earlier in orders)
        checks.insert(len(checks) - later, cast(Any, check))
        orders += [] if order is None else [order]

    def warnings(self) -> list[Words]:
        return [*reversed(self._undone.values()), *self._warnings]

    def _resume(self, data: dict[str, Any], time: str) -> None:
        again = [
            s for s in self._plan if not (s["not_applicable"] or s["clause"] in data["passed"])
        ]
        clauses = [c for stage in stages_of(self._plan) for c in stage if c not in data["passed"]]
        self.breaks.append(
            {
                "stopped": data["stopped"],
                "resumed": time,
                "reasons": self.verdict()[1],
                "clause": clauses[0] if clauses else None,
                "verifier": data["heading"]["verifier"],
                "provenance": data["heading"]["provenance"],
            }
        )
        for step in again:
            old = self.operations[step["clause"]]
            new = _planned(step | {"selected": step["clause"] in data["selected"]})
            attempt = {key: value for key, value in old.items() if key in Attempt.__annotations__}
            new["attempts"] = old["attempts"] + [cast(Attempt, attempt)] * bool(old["started"])
            self.operations[step["clause"]] = new
        self.conclusions = [each for each in self.conclusions if each[0] in data["passed"]]
        self._problems, self._warnings, self._clause, self._ended = [], [], None, False

    def _current(self) -> Operation:
        return self.operations[self._clause or ""]

    def _operation_at_hand(self) -> Operation:
        """The one under way; else the last that was, or the first that will be."""
        due = [op for op in self.operations.values() if op["status"] != "not_applicable"]
        begun = [op for op in due if op["started"]] or due[:1] or list(self.operations.values())
        return self._current() if self._clause else begun[-1]

    def _reasons(self, status: str) -> list[Words]:
        layout = Text("п. {clause}: {reason}", "clause {clause}: {reason}")
        return [
            layout.format(clause=op["clause"], reason=Text(**op["reason"])).words()
            for op in self.operations.values()
            if op["status"] == status and op["reason"]
        ]

    def _has_gap_before(self, clause: str) -> bool:
        """After a gap, say with no soak, a failure is not one by the methodology.

        What a sweep had yet to come to is no gap.
        """
        stage = {each: n for n, clauses in enumerate(stages_of(self._plan)) for each in clauses}
        return any(
            op["status"] == "not_run"
            and (op["reason"] == _LEFT_OUT.words() or stage[op["clause"]] < stage[clause])
            for op in list(self.operations.values())[: list(self.operations).index(clause)]
        )

    def verdict(self) -> tuple[Verdict, list[Words]]:
        statuses = {op["status"] for op in self.operations.values()}
        failed = [clause for clause, op in self.operations.items() if op["status"] == "failed"]
        if failed and not self._has_gap_before(failed[0]):
            return "unfit", self._reasons("failed")
        reasons = self._problems + self._reasons("error")
        if not reasons and not self._ended:
            reasons = [_CUT_SHORT.words()]
        if not reasons and statuses - {"not_applicable"} == {"passed"}:
            return "fit", []
        missing = [op["clause"] for op in self.operations.values() if op["status"] == "not_run"]
        partial = Text("не проведены операции: {all}", "operations not run: {all}")
        return "incomplete", reasons or [partial.format(all=", ".join(missing) or "—").words()]


def _planned(step: dict[str, Any]) -> Operation:
    waiting = _STOPPED if step["selected"] else _LEFT_OUT
    return {
        "clause": step["clause"],
        "title": step["title"],
        "test": step["test"],
        "status": "not_applicable" if step["not_applicable"] else "not_run",
        "reason": step["not_applicable"] or waiting.words(),
        "started": None,
        "finished": None,
        "checks": [],
        "exhibits": [],
        "notes": [],
        "attempts": [],
    }
