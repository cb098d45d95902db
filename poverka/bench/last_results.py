"""Figures of the unit's last verification, each looked up once and kept in the journal."""

import math
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Any, TypeVar

from poverka.documents.numbering import protocol_number
from poverka.documents.tables import is_number
from poverka.journal.events import Journal
from poverka.journal.history import History
from poverka.quantity import Quantity
from poverka.record_format import Check, Record
from poverka.text import Text

Q = TypeVar("Q", bound=Quantity)
_EVENT = "last_result"


class LastResults:
    """What `history` holds is not looked up again: a resume and a recheck need no archive."""

    def __init__(
        self, journal: Journal, history: History, find: Callable[[], Record | None] = lambda: None
    ) -> None:
        self._journal, self._find = journal, cache(find)
        self._known = {tuple(each["asked"]): each["found"] for each in history.all(_EVENT)}

    def get(
        self,
        clause: str,
        heading: Text,
        kind: type[Q],
        point: Text | Quantity | None,
        series: Text | None,
    ) -> tuple[Q, Text] | None:
        parts = (clause, heading, kind.__name__, point, series)
        asked = tuple("" if part is None else Text.of(part).en for part in parts)
        if asked not in self._known:
            record = self._find()
            found = record and _result(record, clause, heading, kind, point, series)
            self._journal.write(_EVENT, {"asked": asked, "found": found})
            self._known[asked] = found
        if not (found := self._known[asked]):
            return None
        return kind(found["value"], found["unit"]), Text(**found["protocol"])


def _result(
    record: Record,
    clause: str,
    heading: Text,
    kind: type[Quantity],
    point: Text | Quantity | None,
    series: Text | None,
) -> dict[str, Any] | None:
    """Of a point that was checked more than once, the last time."""
    checks = [c for op in record["operations"] if op["clause"] == clause for c in op["checks"]]
    for check in reversed(checks):
        if (check["series"] and check["series"]["en"]) != (series and series.en):
            continue
        figures: dict[str, Any] = {c["label"]["en"]: c for c in check["columns"]}
        figure = (figures | {check["symbol"]: check}).get(heading.en)
        if figure and _is_at(check, point) and _as(kind, figure) is not None:
            day = datetime.fromisoformat(record["finished"]).date()
            name = Text("протокол № {number} от {day}", "protocol No. {number} of {day}")
            return {
                "value": figure["value"],
                "unit": figure["unit"],
                "protocol": name.format(number=protocol_number(record), day=day).words(),
                "run": record["id"],
                "journal_sha256": record["journal_sha256"],
            }
    return None


def _as(kind: type[Q], figure: Any) -> Q | None:
    """None where an earlier version of the procedure had something else under that heading."""
    is_of_the_kind = is_number(figure["value"]) and figure["unit"] in kind._by_symbol
    return kind(figure["value"], figure["unit"]) if is_of_the_kind else None


def _is_at(check: Check, point: Text | Quantity | None) -> bool:
    if point is None or not check["columns"]:
        return point is None and not check["columns"]
    first = check["columns"][0]
    if isinstance(point, Text):
        return isinstance(first["value"], dict) and first["value"]["en"] == point.en
    then = _as(type(point), first)
    return then is not None and math.isclose(then.to(point.unit), point.value, abs_tol=1e-12)
