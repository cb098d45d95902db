"""Whether two files hold the same measurements, however each of them was saved.

A number is known by its significant digits, so its decimal mark and the prefix of its unit do not
count. A row is the set of its numbers, so headings and the order of columns and rows do not either.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from poverka.errors import InputError
from poverka.logged.field import Devices, Field
from poverka.logged.file import LoggedFile
from poverka.logged.row import LoggedRow
from poverka.logged.sheet import Cell
from poverka.quantity import Number, Quantity

Figures = frozenset[str]

_DIGITS = 12
_NUMBER = re.compile(r"[-+−–(\s'=\"]*([.,]?\d(?:[\d.,'’\s]*\d)?)", re.ASCII)
# A smaller whole number without a unit names a point or a run, and may be written once for many.
_LEAST_COUNT = 100
# The share of rows that may differ: a copy with a row mended, dropped or added is still a copy.
_MAY_DIFFER = 0.1
# Two good units may well show the same few round figures, but not so many rows of so fine ones.
_TELLING, _FINE_DIGITS = 10, 4


class NotedFile(LoggedFile):
    """It keeps the rows that a procedure read: those, not titles and totals, are the readings."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(path)
        self.rows: list[LoggedRow] = []

    def _read(
        self, fields: Sequence[Field[Any]], by: Field[Any] | None, devices: Devices | None
    ) -> list[LoggedRow]:
        rows = super()._read(fields, by, devices)
        # Its parts share this list. A table that is read twice counts once.
        if all(row._place != rows[0]._place for row in self.rows):
            self.rows += rows
        return rows

    def measured(self) -> list[Figures]:
        """By line of the file. For a procedure that reads the bytes by itself, every number."""
        return _figures(self.rows) or written(self)

    def measured_series(self) -> list[list[Figures]]:
        """The whole, and each sheet or named series that chance could not repeat."""
        groups: dict[tuple[str, ...], list[LoggedRow]] = defaultdict(list)
        for row in self.rows:
            groups[row._place.sheet,].append(row)
            if isinstance(name := next(iter(row._values.values())), str):
                groups[row._place.sheet, name].append(row)
        return [self.measured(), *filter(_is_telling, map(_figures, groups.values()))]


def _figures(rows: Iterable[LoggedRow]) -> list[Figures]:
    lines: dict[tuple[str, int], set[str]] = defaultdict(set)
    for row in rows:
        for field, value in row._values.items():
            if isinstance(value, Quantity) and not _is_a_label(value):
                lines[row._place.sheet, row._row_of(field)].add(_figure(value.value))
    return _filled(lines.values())


def _is_telling(rows: Sequence[Figures]) -> bool:
    fine = {figure for row in rows for figure in row if len(figure) >= _FINE_DIGITS}
    return len(rows) >= _TELLING and len(fine) >= _TELLING


def _is_a_label(value: Quantity) -> bool:
    return isinstance(value, Number) and value.value < _LEAST_COUNT and not value.value % 1


def _filled(lines: Iterable[set[str]]) -> list[Figures]:
    return [row for figures in lines if (row := frozenset(figures - {""}))]


def written(file: LoggedFile) -> list[Figures]:
    """The numbers of each line, with no procedure to say which delimiter or columns count."""
    try:
        sheets = file._sheets()
    except InputError:
        return []
    lines: dict[tuple[str, int], set[str]] = defaultdict(set)
    for sheet in sheets:
        for line in sheet.lines:
            cells = (*line.cells.values(), *line.merged.values())
            lines[sheet.name, line.number].update(map(_figure_in, cells))
    return _filled(lines.values())


def _figure_in(cell: Cell) -> str:
    if cell.stored is not None:
        return _figure(cell.stored)
    found = _NUMBER.match(" ".join(cell.text.split()))
    return _figure(float(re.sub(r"\D", "", found[1]).lstrip("0")[:20] or 0)) if found else ""


def _figure(number: float) -> str:
    """Zero has no significant digits."""
    return f"{abs(number):.{_DIGITS - 1}e}".partition("e")[0].replace(".", "").rstrip("0")


def packed(rows: Iterable[Figures]) -> str:
    return "\n".join(" ".join(sorted(row)) for row in rows)


class Likeness:
    """One file's measured rows, to be held against many files as `packed` gives their lines."""

    def __init__(self, rows: Sequence[Figures]) -> None:
        self._rows = rows
        self._width = min(map(len, rows), default=0)
        shared = Counter(figure for row in rows for figure in row)
        self._by_mark: dict[str, list[Figures]] = defaultdict(list)
        for row in rows:
            self._by_mark[min(row, key=lambda f: (shared[f], -len(f), f))].append(row)

    def is_in(self, other: str) -> bool:
        """Whether nearly all the rows of the shorter of the two files are in the longer."""
        if not (marks := self._by_mark.keys() & other.split()):
            return False
        lines = [line for each in other.split("\n") if len(line := each.split()) >= self._width]
        left, same = {mark: list(self._by_mark[mark]) for mark in marks}, 0
        for line in lines:
            for mark in marks.intersection(line):
                if row := next((row for row in left[mark] if row.issubset(line)), None):
                    left[mark].remove(row)
                    same += 1
                    break
        fewer = min(len(self._rows), len(lines))
        return same > fewer / 2 and fewer - same <= math.ceil(fewer * _MAY_DIFFER)
