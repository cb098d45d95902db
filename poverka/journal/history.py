"""What a journal holds for the process that comes after it: results, whole points, open duties."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from poverka.journal.arguments import Call, inferred
from poverka.journal.events import Event, read_journal, stages_of
from poverka.journal.tape import Point
from poverka.journal.values import decode
from poverka.quantity import Quantity
from poverka.record_format import Source


@dataclass(frozen=True)
class Version:
    """The code by which a run was begun or resumed."""

    procedure: Source
    #: The checksum of the copy in its folder, which covers the procedure's imports too.
    source: str | None


@dataclass
class History:
    folder: Path | None = None
    events: Sequence[Event] = ()
    #: The clauses that need not be done again: those that passed, up to the first gap.
    passed: list[str] = field(default_factory=list)
    points: dict[str, list[Point]] = field(default_factory=dict)
    #: Of each operation's last attempt.
    calls: dict[str, list[Call]] = field(default_factory=dict)
    stops: dict[str, list[Quantity]] = field(default_factory=dict)
    kept: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    #: Duties that were never done, by number, in the order in which they arose.
    duties: dict[int, dict[str, Any]] = field(default_factory=dict)
    last_duty: int = 0
    versions: list[Version] = field(default_factory=list)
    #: Of each operation's last attempt.
    version_of: dict[str, Version] = field(default_factory=dict)

    def clauses_by_version(self) -> list[tuple[Version, list[str]]]:
        used = [v for i, v in enumerate(self.versions) if v not in self.versions[:i]]
        shares = [(v, [c for c, each in self.version_of.items() if each == v]) for v in used]
        return [share for share in shares if share[1]] or shares[:1]

    def all(self, name: str) -> list[dict[str, Any]]:
        return [event["data"] for event in self.events if event["event"] == name]

    @property
    def ended(self) -> datetime | None:
        return datetime.fromisoformat(self.events[-1]["time"]) if self.events else None


def history_of(folder: Path) -> History:
    history, clause = History(folder, read_journal(folder)[0]), ""
    passed: set[str] = set()
    stages = stages_of(history.events[0]["data"]["plan"])
    # Since a typed room was last read: the clauses that passed, and each one's first new point.
    is_unread = False
    late: set[str] = set()
    first_late: dict[str, int] = {}
    for name, data in _with_arguments(history):
        match name:
            case "start" | "resume":
                passed = set(data.get("passed", ()))
                procedure = data["heading"]["provenance"]["procedure"]
                history.versions.append(Version(procedure, data.get("source")))
                _forget_beyond_the_gap(history, stages, passed)
            case "begin":
                clause = data["clause"]
                history.calls[clause], history.kept[clause] = [], []
                history.version_of[clause] = history.versions[-1]
                history.stops[clause] = []
            case "stop":
                clause = data["clause"]
                history.stops[clause].append(decode(data["at"]))
            case "call":
                history.calls[clause].append(data)
            case "back" if data["calls"]:
                del history.calls[clause][-data["calls"] :]
            case "kept":
                history.kept[clause].append(data)
            case "point":
                calls = history.calls[clause][len(history.calls[clause]) - data["calls"] :]
                history.points.setdefault(clause, [])[data["index"] :] = [
                    Point(data["name"], calls)
                ]
                if is_unread:
                    first_late[clause] = min(first_late.get(clause, data["index"]), data["index"])
            case "room":
                if data["state"] == "bad":
                    passed -= late
                    for each, index in first_late.items():
                        del history.points.get(each, [])[index:]
                if not (is_unread := data["state"] == "unread"):
                    late, first_late = set(), {}
            case "doubted":
                history.points.clear()
            case "finish" if data["status"] == "passed":
                passed.add(clause)
                late |= {clause} if is_unread else set()
            case "duty":
                history.duties[data["id"]], history.last_duty = data, data["id"]
            case "done":
                history.duties.pop(data["duty"], None)
    _forget_beyond_the_gap(history, stages, passed)
    return history


def _forget_beyond_the_gap(history: History, stages: list[list[str]], passed: set[str]) -> None:
    """What was measured there was measured out of order."""
    history.passed, open_stage = [], []
    for stage in stages:
        history.passed += [clause for clause in stage if clause in passed]
        if open_stage := [clause for clause in stage if clause not in passed]:
            break
    history.points = {c: points for c, points in history.points.items() if c in open_stage}


def _with_arguments(history: History) -> Iterator[tuple[str, dict[str, Any]]]:
    """Its events. A start or resume with no `source` field wrote its calls without arguments."""
    events = history.events
    batch = next(iter(history.all("batch")), None)
    heading = events[0]["data"]["heading"]
    # What a batch shares was set as its first unit asked, which is not quite what the others did.
    follows = batch and batch["runs"][0] != heading["id"]
    own = {key for key, each in heading["instruments"].items() if each["is_unit"] or not follows}
    bare, since = False, 0.0
    commands: dict[str, dict[str, Any]] = {}
    points: deque[Point] = deque()
    played_back: deque[Call] = deque()
    for event in events:
        name, data = event["event"], event["data"]
        if name in ("start", "resume"):
            bare = "source" not in data
        elif bare and name == "begin":
            points, played_back = deque(history.points.get(data["clause"], ())), deque()
        elif bare and name == "note" and points:
            if data["text"]["en"] == f"{points[0].name}: measured before the break.":
                played_back = deque(points.popleft().calls)
        elif bare and name == "command" and data["instrument"] in own:
            commands[data["channel"]] = data
        elif bare and name == "call":
            seconds = event["seconds"] - since
            data = played_back.popleft() if played_back else inferred(data, commands, seconds)
        if name in ("begin", "call"):
            commands, since = {}, event["seconds"]
        yield name, data
