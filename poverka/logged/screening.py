"""Rows that might read well cell by cell, yet are not measurements or have slipped sideways."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from poverka.logged.layout import Layout
from poverka.logged.sheet import Line, shortened
from poverka.logged.spelling import folded
from poverka.logged.values import choice_of
from poverka.text import Text

_TOTAL_LABEL = re.compile(
    r"(?:итог[ои]?|всего|сумма|средн(?:ее|яя|ий|ие)?|ср|ско|общий итог|(?:sub|grand )?totals?|sum"
    r"|average|avg|mean)\b|.* (?:итог|среднее|total|average)$"
    r"|(?:мин|макс|минимум|максимум|min|max|minimum|maximum|σ)\W*$",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+−]?\d[\d.,]*")
_TOTAL = Text(
    "«{text}» — итог, а не измерение; удалите строку",
    "'{text}' is a summary, not a measurement; delete the row",
)
_NOTE = Text(
    "«{text}» — не строка измерений; удалите её или перенесите выше заголовка",
    "'{text}' is not a row of measurements; delete it or move it above the header",
)
_NUMBERING = Text(
    "похоже на номера столбцов, а не на измерение; удалите строку",
    "this looks like column numbers, not a measurement; delete the row",
)
_LONG = Text("значений больше, чем заголовков", "there are more values than headings")
_SHORT = Text(
    "значений меньше, чем заголовков, и неясно, какое пропущено",
    "there are fewer values than headings, and no telling which is left out",
)
_COMMAS = Text(
    "значений больше, чем нужно: похоже, десятичная запятая разбила число надвое; "
    "сохраните файл с разделителем «;» или пишите числа с точкой",
    "there are too many values: a decimal comma seems to have cut a number in two; "
    "save the file with ';' between values, or write numbers with a point",
)


def screen(lines: list[Line], layout: Layout, delimiter: str) -> Iterator[tuple[Line, Text | None]]:
    """Each line under one header, with the reason to refuse it, if there is one."""
    shape = _Shape(lines, layout, delimiter)
    for at, line in enumerate(lines):
        neighbours = lines[max(0, at - 1) : at] + lines[at + 1 : at + 2]
        fault = line.flaw or _total(line, neighbours, layout) or _note(line, layout)
        if fault is None and at == 0 and _is_numbering(line):
            fault = _NUMBERING
        yield line, fault or (shape.fault(line) if delimiter else None)


def looks_measured(line: Line, layout: Layout) -> bool:
    """Whether a line above the header has a number wherever the data has."""
    columns = [c.index for f, c in layout.columns.items() if f.required and f.quantity]
    return len(columns) > 1 and all(_NUMBER.fullmatch(line.text(index)) for index in columns)


def _total(line: Line, neighbours: list[Line], layout: Layout) -> Text | None:
    texts = {column.index: field for field, column in layout.columns.items() if not field.quantity}
    for index in (min(line.cells), *texts):
        text = line.text(index)
        if not _TOTAL_LABEL.match(text):
            continue
        # A block may well be called "max"; then it has more than one row, or is a listed choice.
        listed = index in texts and choice_of(texts[index], text) is not None
        if not listed and all(folded(other.text(index)) != folded(text) for other in neighbours):
            return _TOTAL.format(text=shortened(text))
    return None


def _note(line: Line, layout: Layout) -> Text | None:
    first = line.cells[min(line.cells)]
    alone = len(line.cells) == 1 and sum(field.required for field in layout.columns) > 1
    if alone and first.flaw is None and not _NUMBER.fullmatch(first.text):
        return _NOTE.format(text=shortened(first.text))
    return None


def _is_numbering(line: Line) -> bool:
    texts = [cell.text for cell in line.cells.values()]
    return len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]


class _Shape:
    """In a text file, one delimiter too many or too few moves values under other headings."""

    def __init__(self, lines: list[Line], layout: Layout, delimiter: str) -> None:
        self._commas = delimiter == ","
        self._length = layout.header.length
        self._last = max(layout.header.cells)
        self._last_needed = max(
            (c.index for f, c in layout.columns.items() if f.required), default=self._last
        )
        self._last_is_filled = 2 * sum(self._last in line.cells for line in lines) >= len(lines)
        lengths = Counter(line.length for line in lines)
        self._usual = min(self._length, max(sorted(lengths), key=lengths.__getitem__, default=0))

    def fault(self, line: Line) -> Text | None:
        last = max(line.cells)
        if self._commas and _may_be_cut(line):
            # The surplus hides in a last column that is normally empty, such as one for remarks.
            spilled = line.length > self._usual and last > self._last_needed
            if last >= self._length or ((spilled or last > self._last) and _ends_in_number(line)):
                return _COMMAS
        if last >= self._length:
            return _LONG
        if line.length <= self._last and self._last_is_filled:
            return _SHORT
        return None


def _may_be_cut(line: Line) -> bool:
    texts = map(line.text, range(max(line.cells) + 1))
    return any(
        re.fullmatch(r"[-+−]?\d[\d ]*", left) and right[:1].isdigit()
        for left, right in pairwise(texts)
    )


def _ends_in_number(line: Line) -> bool:
    return _NUMBER.match(line.text(max(line.cells))) is not None
