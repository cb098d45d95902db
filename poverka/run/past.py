"""What a journal holds for the process that comes after it: results, whole points, open duties."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from poverka.run.journal import Event, read_journal
from poverka.run.tape import Call, Point


@dataclass
class Past:
    folder: Path | None = None
    events: Sequence[Event] = ()
    #: The clauses that need not be done again: those that passed, up to the first gap.
    passed: list[str] = field(default_factory=list)
    points: dict[str, list[Point]] = field(default_factory=dict)
    #: Of each operation's last attempt.
    calls: dict[str, list[Call]] = field(default_factory=dict)
    kept: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    #: Duties that were never done, by number, in the order in which they arose.
    duties: dict[int, dict[str, Any]] = field(default_factory=dict)
    last_duty: int = 0

    def all(self, name: str) -> list[dict[str, Any]]:
        return [event["data"] for event in self.events if event["event"] == name]

    @property
    def ended(self) -> datetime | None:
        return datetime.fromisoformat(self.events[-1]["time"]) if self.events else None


def past_of(folder: Path) -> Past:
    past, clause = Past(folder, read_journal(folder)[0]), ""
    passed: set[str] = set()
    for event in past.events:
        data = event["data"]
        match event["event"]:
            case "resume":
                passed = set(data["passed"])
            case "begin":
                clause = data["clause"]
                past.calls[clause], past.kept[clause] = [], []
            case "call":
                past.calls[clause].append(data)
            case "kept":
                past.kept[clause].append(data)
            case "point":
                calls = past.calls[clause][len(past.calls[clause]) - data["calls"] :]
                past.points.setdefault(clause, [])[data["index"] :] = [Point(data["name"], calls)]
            case "doubted":
                past.points.pop(clause, None)
            case "finish" if data["status"] == "passed":
                passed.add(clause)
            case "duty":
                past.duties[data["id"]], past.last_duty = data, data["id"]
            case "done":
                past.duties.pop(data["duty"], None)
    plan = past.events[0]["data"]["plan"]
    applicable = [step["clause"] for step in plan if not step["not_applicable"]]
    while applicable and applicable[0] in passed:
        past.passed.append(applicable.pop(0))
    # What was measured beyond a gap was measured out of order.
    past.points = {c: points for c, points in past.points.items() if c in applicable[:1]}
    return past
