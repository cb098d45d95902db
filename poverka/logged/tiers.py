"""A header in two rows, where the upper one names groups of columns."""

import re
from dataclasses import replace

from poverka.logged.headings import Headings
from poverka.logged.numerals import is_figure
from poverka.logged.sheet import Cell, Line, Sheet
from poverka.logged.units import fits, is_exact, unbracketed

_PREPOSITION = re.compile(r"(?:по|в|на|у|by|in|at)(?: the)? ", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?)(?:ijk?)?( ?[,(\[].*)?", re.DOTALL)


def with_tiers_joined(sheet: Sheet, headings: Headings) -> Sheet:
    """Two rows become one header only where that names more fields than either does alone."""
    lines: list[Line] = []
    for line in sheet.lines:
        if lines and _is_tier(line) and _is_tier(upper := lines[-1]):
            joined = _joined(upper, line, headings)
            whole, count = headings.likeness(joined)
            if whole and count > max(headings.likeness(each)[1] for each in (upper, line)):
                lines[-1] = joined
                continue
        lines.append(line)
    return replace(sheet, lines=lines)


def _is_tier(line: Line) -> bool:
    several = len(line.cells) > 1 or min(line.cells) > 0
    return several and not any(map(is_figure, line.cells.values()))


def _joined(upper: Line, lower: Line, headings: Headings) -> Line:
    cells, group = {}, ""
    for index in sorted(upper.cells.keys() | lower.cells.keys()):
        if index not in lower.cells:
            cells[index], group = upper.cells[index], ""
            continue
        # A merged cell keeps its text in its first column, in a workbook and in CSV alike.
        group = upper.text(index) or group
        texts = [*_combined(group, lower.text(index)), lower.text(index), upper.text(index)]
        rated = [(_rating(text, headings), text) for text in texts[:-1]]
        rating, best = max(rated, key=lambda pair: pair[0])
        if not any(rating):
            best = texts[-1] if any(_rating(texts[-1], headings)) else lower.text(index)
        cells[index] = Cell(best)
    return Line(lower.number, cells, max(upper.length, lower.length), upper.flaw or lower.flaw)


def _combined(group: str, heading: str) -> list[str]:
    """ "t, °C" under "по ПУ", and "ПУ" under "t, °C", both give "t ПУ, °C"."""
    if not group:
        return []
    (place, its_unit), (name, unit) = _split(group), _split(heading)
    unit = unit or its_unit
    return [f"{name} {place}{unit}", f"{place} {name}{unit}", f"{group}, {heading}"]


def _split(text: str) -> tuple[str, str]:
    start = found.end() if (found := _PREPOSITION.match(text)) else 0
    parts = _NAME_AND_UNIT.fullmatch(text, start)
    return (parts[1].strip(), parts[2] or "") if parts else (text, "")


def _rating(heading: str, headings: Headings) -> tuple[bool, ...]:
    """ "T, с" under "по ПУ" stays a time: its unit and its letter case say so."""
    ratings = [(False, False, False)]
    for match in headings.named(heading):
        kind, unit = match.field.quantity, unbracketed(match.written)
        if not unit or (kind and fits(kind, unit)):
            ratings.append((True, bool(kind and unit and is_exact(kind, unit)), match.same_case))
    return max(ratings)
