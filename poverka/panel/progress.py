"""How far one unit has come, read from its journal as that grows."""

import json
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from poverka import phrases
from poverka.journal.events import JOURNAL
from poverka.record_format import Check, Record
from poverka.text import Language, Text, Words

_MOST_READINGS, _MOST_CURVES, _MOST_POINTS = 6, 2, 40


def _both(say: Callable[[Language], str]) -> Words:
    return {"ru": say("ru"), "en": say("en")}


def _place(check: Check) -> float | None:
    """Where a value stands: -1 on the lower limit, 1 on the upper."""
    value, low, high = check["value"], check["low"], check["high"]
    if isinstance(value, bool | str) or high is None:
        return None
    if low is None:
        return value / high if high > 0 and value >= 0 else None
    return (2 * value - low - high) / (high - low) if high > low else None


def _shown(check: Check) -> dict[str, Any]:
    def with_unit(figure: Callable[[Check, Language], str]) -> Words:
        return _both(
            lambda lang: phrases.with_unit(
                figure(check, lang), phrases.unit_name(check["unit"], lang)
            )
        )

    name = Text(**check["title"])
    if check["columns"] and not isinstance(check["value"], bool):
        first = check["columns"][0]
        value, unit = first["value"], first["unit"]
        point = Text(**value) if isinstance(value, dict) else Text.of(float(f"{value:.6g}"))
        point += Text(" " + phrases.unit_name(unit, "ru"), " " + unit) if unit else ""
        if not unit and not isinstance(value, dict):
            point = Text(**first["label"]) + " " + point
        series = [Text(**check["series"])] if check["series"] else []
        name = Text.of(f"{check['symbol']}: ") + Text.join(", ", [point, *series])
    return {
        "name": name.words(),
        "line": _both(lambda lang: phrases.check_line(check, lang)),
        "value": with_unit(phrases.check_value),
        "limit": with_unit(phrases.check_requirement),
        "place": _place(check),
        "passed": check["passed"],
        "of_unit": check["subject"] == "unit",
    }


class Progress:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._offset = 0
        self._heading: dict[str, Any] = {}
        self._operations: dict[str, dict[str, Any]] = {}
        self._clause: str | None = None
        self._latest: dict[tuple[str, str], Any] = {}
        self._curves: dict[tuple[str, str], deque[tuple[float, Any]]] = {}
        self._moved_on = False
        self._result: dict[str, Any] | None = None
        self.protocol: Path | None = None

    def conclude(self, record: Record, protocol: Path | None) -> None:
        self.protocol = protocol
        self._result = {
            "verdict": record["verdict"],
            "reasons": record["reasons"] + record["conclusions"],
            "warnings": record["warnings"],
            "protocol": protocol is not None,
            "folder": f"{self._folder.parent.name}/{self._folder.name}",
        }

    def catch_up(self) -> None:
        try:
            with (self._folder / JOURNAL).open("rb") as journal:
                journal.seek(self._offset)
                *lines, _unfinished = journal.read().split(b"\n")
        except OSError:
            return
        for line in lines:
            self._offset += len(line) + 1
            event = json.loads(line)
            self._take(event["event"], event["data"], event["seconds"])

    def _take(self, event: str, data: Any, seconds: float) -> None:
        operation = self._operations.get(self._clause or "")
        match event:
            case "start":
                self._heading = data["heading"]
                for step in data["plan"]:
                    self._operations[step["clause"]] = {
                        "clause": step["clause"],
                        "title": step["title"],
                        "status": "not_applicable" if step["not_applicable"] else "not_run",
                        "checks": [],
                    }
            case "resume":
                self._heading = data["heading"]  # another verifier may go on with it
                self._clause = None
                for clause, each in self._operations.items():
                    if clause not in data["passed"] and each["status"] != "not_applicable":
                        each.update(status="not_run", checks=[])
            case "begin" | "stop":
                self._clause = data["clause"]
                self._operations[data["clause"]]["status"] = "running"
                self._curves.clear()
                self._latest.clear()
            case "finish" if operation:
                operation["status"], self._clause = data["status"], None
            case "pause" if operation:
                operation["status"], self._clause = "paused", None
            case "check" if operation:
                operation["checks"].append(_shown(data))
                self._moved_on = True
            case "command" if data["value"] is not None:
                self._moved_on = True
            case "reading" if data["unit"] and not isinstance(data["value"], str | bool):
                self._read(data, seconds)
            case "rejected":
                self._forget(data["reading"])

    def _forget(self, number: int) -> None:
        self._latest = {key: each for key, each in self._latest.items() if each["id"] != number}
        for curve in self._curves.values():
            if curve and curve[-1][1]["id"] == number:
                curve.pop()

    def _read(self, reading: Any, seconds: float) -> None:
        key = reading["instrument"], reading["channel"]
        self._latest.pop(key, None)
        self._latest[key] = reading
        if reading["settling"]:
            if self._moved_on:
                self._curves.clear()
                self._moved_on = False
            curve = self._curves.setdefault(key, deque(maxlen=_MOST_POINTS))
            if curve and curve[-1][1]["unit"] != reading["unit"]:
                curve.clear()
            curve.append((seconds, reading))

    def _reading(self, reading: Any) -> dict[str, Any]:
        instrument = self._heading["instruments"].get(reading["instrument"], {})
        return {
            "label": reading["label"],
            "instrument": instrument.get("model") or instrument.get("name") or "",
            "value": _both(lambda lang: phrases.reading_value(reading, lang)),
        }

    def brief(self) -> dict[str, Any]:
        unit, operations = self._heading.get("unit", {}), self._operations.values()
        station = self._heading.get("provenance", {}).get("station", {})
        checks = [c for op in operations for c in op["checks"] if c["of_unit"]]
        placed = [check for check in checks if check["place"] is not None]
        return {
            "model": unit.get("model", ""),
            "serial": unit.get("serial", ""),
            "methodology": self._heading.get("methodology", ""),
            "station": Path(station.get("name", "")).stem,
            "verifier": self._heading.get("verifier"),
            "number": self._heading.get("number"),
            "simulated": self._heading.get("simulated", False),
            "out": next(
                (o["status"] for o in operations if o["status"] in ("failed", "error")), ""
            ),
            "worst": max(placed, key=lambda check: abs(check["place"]), default=None),
            "result": self._result,
        }

    def detail(self) -> dict[str, Any]:
        latest = sorted(list(self._latest)[-_MOST_READINGS:])
        curves = [curve for curve in self._curves.values() if len(curve) > 1][:_MOST_CURVES]
        return {
            "operations": [op | {"checks": list(op["checks"])} for op in self._operations.values()],
            "readings": [self._reading(self._latest[key]) for key in latest],
            "curves": [
                self._reading(curve[-1][1]) | {"points": [[t, r["value"]] for t, r in curve]}
                for curve in curves
            ],
        }
