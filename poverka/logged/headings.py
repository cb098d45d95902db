"""Which fields a heading may name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from poverka.logged.field import Field
from poverka.logged.sheet import Line
from poverka.logged.spelling import cased
from poverka.logged.units import fits

_LONGEST_HEADING = 200
_BEFORE_UNIT = re.compile(r"[,(\[ _/]")
#: How much of a header a line is. A table of series may name them in titles, or be in parts.
WITHOUT_SERIES, PART, WHOLE = 1, 2, 3


@dataclass(frozen=True)
class Match:
    """`fixed` is the unit that the accepted heading implies, `written` the one that follows it."""

    field: Field[Any]
    name: str
    same_case: bool
    fixed: str
    written: str
    #: Whether the name is followed by a form's indices, as in "Tij".
    indexed: bool = False


def _names(field: Field[Any]) -> list[tuple[str, str]]:
    names = list(field.names())
    return names if field.title in dict(names) else [*names, (field.title, "")]


class Headings:
    def __init__(self, fields: Sequence[Field[Any]], by: Field[Any] | None = None) -> None:
        self.fields, self.by = fields, by
        self.required = {field for field in fields if field.required}
        self._seen: dict[str, list[Match]] = {}
        self._accepted: dict[str, list[tuple[Field[Any], str, str]]] = {}
        for field in fields:
            for name, unit in _names(field):
                entry = (field, cased(name), unit)
                self._accepted.setdefault(cased(name).casefold(), []).append(entry)

    def matches(self, line: Line) -> dict[int, list[Match]]:
        """For each column that has any, one match for each field that it may be."""
        return {i: found for i, cell in line.cells.items() if (found := self.named(cell.text))}

    def likeness(self, line: Line) -> tuple[int, int]:
        """How much of a header the line is, and how many fields it names."""
        matches = self.matches(line)
        named = {match.field for found in matches.values() for match in found}
        count = min(len(named), len(matches))
        if named >= self.required and count >= max(1, len(self.required)):
            return WHOLE, count
        if self.by is None or count < 3:
            return 0, count
        if self.by in named:
            return PART, count
        return WITHOUT_SERIES * (named >= self.required - {self.by}), count

    def named(self, heading: str) -> list[Match]:
        if len(heading) > _LONGEST_HEADING or not re.search(r"[^-+\d.,;|\s]", heading):
            return []
        if heading not in self._seen:
            best: dict[Field[Any], Match] = {}
            for match in self._candidates(heading.lstrip("# ") or heading):
                first = best.setdefault(match.field, match)
                if match.same_case and match.written == first.written:
                    best[match.field] = match
            self._seen[heading] = list(best.values())
        return self._seen[heading]

    def _candidates(self, heading: str) -> Iterator[Match]:
        """The longest name first, so that "t_meter" is not "t" in the unit "meter"."""
        cuts = [found.start() for found in _BEFORE_UNIT.finditer(heading)]
        for cut in (len(heading), *reversed(cuts)):
            name, tail = cased(heading[:cut]), heading[cut:]
            written = tail.lstrip(", _/")
            indexed = name.casefold() not in self._accepted and name.casefold().endswith("ij")
            name = name[:-2] if indexed else name
            for field, accepted, fixed in self._accepted.get(name.casefold(), ()):
                kind = field.quantity
                # After a mere space, anything but a unit makes another heading: "P atm".
                if not tail or (kind and (tail[0] in ",([" or fits(kind, written))):
                    yield Match(field, name.casefold(), name == accepted, fixed, written, indexed)
