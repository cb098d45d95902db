"""Which rows under a header are measurements, and what each of the others is."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

from poverka.logged import remarks
from poverka.logged.field import Field
from poverka.logged.layout import Layout
from poverka.logged.numerals import is_figure
from poverka.logged.sheet import Column, Line, shortened
from poverka.logged.spelling import folded
from poverka.text import Text

_NUMBERING = Text("номера столбцов", "column numbers")
_SIGNATURE = Text("подпись, дата или заключение", "a signature, date or conclusion")
TEXT = Text("заголовок или пояснение", "a title or a remark")
_SUMMARY = Text("итог, а не измерение", "a summary, not a measurement")
_NAMED = Text("«{text}» — итог, а не измерение", "'{text}' is a summary, not a measurement")
_STRUCK = Text("зачёркнута, измерение отброшено", "struck through, so the measurement is rejected")
_MARKED = Text("измерение отброшено по пометке «{text}»", "rejected by the mark '{text}'")
_DELETE = Text("; удалите строку", "; delete the row")
_PARTLY_STRUCK = Text(
    "зачёркнута только часть строки; зачеркните все её значения, если измерение отброшено, или "
    "оставьте в ячейке одно верное",
    "only a part of the row is struck through; strike all its values if the measurement is "
    "rejected, or leave the one right value in the cell",
)
_STRUCK_BY_RULE = Text(
    "строку может зачёркивать условное форматирование, а оно не читается; удалите это правило и "
    "пометьте отброшенные измерения сами",
    "conditional formatting may strike this row through, and cannot be read; remove that rule and "
    "mark the rejected rows yourself",
)
_UNCLEAR = Text(
    "по пометке «{text}» неясно, учитывать ли строку; если измерение отброшено, напишите "
    "«не учитывать», иначе измените пометку",
    "the mark '{text}' leaves it unclear whether the row counts; write 'rejected' if it does "
    "not, else reword the mark",
)
_MAY_BE_SUMMARY = Text(
    "по пометке «{text}» неясно, итог это или измерение; напишите «итог» или уберите пометку",
    "'{text}' leaves it unclear whether this is a summary; write 'summary' or remove the mark",
)
_WHICH_ROWS = Text(
    "«{text}» — неясно, какие измерения отброшены; пометьте сами строки, а эту запись уберите",
    "'{text}' does not mark the rejected rows; put the mark in each of them, and remove this one",
)
_WORD = re.compile(r"[^\W\d]|_{3}")
_NUMBERS = re.compile(r"(?<![\w.,])[-+−]?\d+(?:[.,]\d+)?|(?<=,)\d+\.\d+")


@dataclass(frozen=True)
class Sorted:
    """A "fault" refuses the file. All but a "measurement" have a `reason`."""

    line: Line
    kind: Literal["measurement", "rejected", "summary", "text", "fault"]
    reason: Text = TEXT
    column: Column | None = None


def is_numbering(line: Line) -> bool:
    """1, 2, 3… under a header. The second part of a form goes 1, 21, 22…, and a form may skip."""
    texts = ["1" if cell.text == "I" else cell.text for cell in line.cells.values()]
    if len(texts) < 3 or not all(re.fullmatch(r"[0-9]{1,3}", text) for text in texts):
        return False
    steps = [int(b) - int(a) for a, b in pairwise(texts)]
    return texts[0] == "1" and min(steps) > 0 and sum(s > 1 for s in steps) <= len(steps) // 3


def remark(line: Line) -> Sorted:
    """A row of words. It must not be the only place that says which measurements do not count."""
    if remarks.speaks_of_rejection(line.words) or remarks.mark_in(line.words) == "rejected":
        return Sorted(line, "fault", _WHICH_ROWS.format(text=shortened(line.words)))
    return Sorted(line, "text", _SIGNATURE if remarks.is_signature(line.words) else TEXT)


def run_column(layout: Layout) -> int | None:
    """The column that numbers the runs, which no procedure asks for."""
    taken = {column.index for column in layout.columns.values()}
    cells = layout.header.cells.items()
    found = [i for i, cell in cells if i not in taken and remarks.numbers_runs(cell.text)]
    return max(found, key=lambda i: len(layout.header.text(i)), default=None)


class Sorter:
    """With no `by`, each row may be a check of its own: none that has figures is left out."""

    def __init__(self, lines: list[Line], layout: Layout, by: Field[Any] | None) -> None:
        self._lines, self._layout, self._by = lines, layout, by
        columns = layout.columns
        self._measured = {c.index for f, c in columns.items() if f.quantity and f != by}
        self._texts = {c.index for f, c in columns.items() if not f.quantity}
        self._run = run_column(layout)
        point = columns[by].index if by is not None and by.quantity and by in columns else None
        self._labels = {index for index in (point, self._run) if index is not None}
        self._asking = {i for i, cell in layout.header.cells.items() if remarks.asks(cell.text)}
        self._asking -= self._measured
        self._figures = [
            sum(is_figure(line.cells[i]) for i in self._measured & line.cells.keys())
            for line in lines
        ]
        self._usual = statistics.median_high([n for n in self._figures if n > 1] or [1])

    def __iter__(self) -> Iterator[Sorted]:
        words: dict[int, str] = {}
        for at, line in enumerate(self._lines):
            words = self._words(line, words)
            found = None if line.flaw else self._sort(at, line, words)
            if found and self._by is None and found.kind in ("rejected", "summary"):
                found = Sorted(line, "fault", found.reason + _DELETE, found.column)
            yield found or Sorted(line, "measurement")

    def _words(self, line: Line, above: dict[int, str]) -> dict[int, str]:
        """The cells that may say something of the row. One note may cover several rows."""
        return {
            index: above.get(index, cell.text) if remarks.is_ditto(cell.text) else cell.text
            for index, cell in (line.merged | line.cells).items()
            if cell.flaw is None and (index in self._asking or not is_figure(cell))
        }

    def _sort(self, at: int, line: Line, words: dict[int, str]) -> Sorted | None:
        if at == 0 and is_numbering(line):
            # With no more columns than that, 1, 2, 3 may as well be measured.
            return Sorted(line, "text", _NUMBERING) if self._by or len(line.cells) > 4 else None
        if self._is_aside(line):
            return remark(line) if self._by else Sorted(line, "text")
        if summary := self._summary(at, line, words):
            return summary
        if self._is_text(at, line):
            return remark(line)
        return self._rejection(line, words)

    def _is_aside(self, line: Line) -> bool:
        return len(line.cells) == 1 and line.cells.keys().isdisjoint(self._layout.header.cells)

    def _column(self, index: int) -> Column:
        return Column(index, self._layout.header.text(index))

    def _is_numbered(self, line: Line) -> bool:
        return self._run is not None and line.text(self._run)[:1].isdigit()

    def _is_text(self, at: int, line: Line) -> bool:
        """A measurement with a slip still has its number, or most of its cells."""
        first = min(line.cells)
        if not _WORD.search(line.text(first)) or line.cells[first].flaw:
            return False
        if any(line.text(index)[:1].isdigit() for index in self._labels - {first}):
            return not self._figures[at] and remarks.is_signature(line.words)
        if not self._figures[at] and remarks.is_signature(line.words):
            # Among the rows of a plain table it may be the name of one that lacks its values.
            is_below = any(self._figures) and not any(self._figures[at:])
            return self._by is not None or first not in self._texts or is_below
        if self._by is None or (is_figure(line.cells[first]) and len(line.cells) > 1):
            return False
        filled = len(self._measured & line.cells.keys() - {first})
        if first in self._texts and filled:
            return False
        if first in self._measured and self._figures[at] and self._usual < 4:
            return False
        # A whole row may have fallen into one cell.
        in_one_cell = len(_NUMBERS.findall(line.text(first)))
        crammed = in_one_cell >= max(self._usual, 3) and not remarks.is_caption(line.words)
        return 2 * self._figures[at] < self._usual and 2 * filled <= self._usual and not crammed

    def _summary(self, at: int, line: Line, words: dict[int, str]) -> Sorted | None:
        filled = self._measured & line.cells.keys()
        if self._by and filled and 2 * sum(line.cells[i].total for i in filled) > len(filled):
            return Sorted(line, "summary", _SUMMARY)
        doubt = None
        for index, text in words.items():
            if not remarks.is_summary(text, as_a_label=True) and not remarks.is_summary(
                text, as_a_label=False
            ):
                continue
            # A name that rows share is that of a block or a level of flow.
            others = self._lines[max(0, at - 1) : at] + self._lines[at + 1 : at + 2]
            shared = any(folded(other.text(index)) == folded(text) for other in others)
            unnumbered = self._run is not None and not self._is_numbered(line)
            if (shared or line.text(index) != text) and not unnumbered:
                continue
            if index in self._texts and self._by is None:
                continue
            if remarks.is_summary(text, as_a_label=False) or index in self._labels:
                return Sorted(line, "summary", _NAMED.format(text=shortened(text)))
            if self._by and not self._is_numbered(line) and not self._is_text(at, line):
                cause = _MAY_BE_SUMMARY.format(text=shortened(text))
                doubt = Sorted(line, "fault", cause, self._column(index))
        return doubt

    def _rejection(self, line: Line, words: dict[int, str]) -> Sorted | None:
        filled = self._measured & line.cells.keys()
        if filled and all(line.cells[index].struck == "whole" for index in filled):
            return Sorted(line, "rejected", _STRUCK)
        doubt = None
        for index, text in words.items():
            # A plain table's texts are for its procedure to judge.
            if index in self._texts and self._by is None:
                continue
            heading = "" if index in self._measured else self._layout.header.text(index)
            mark = remarks.mark_in(text, heading)
            # In a cell of a value, "error" or "bad" is the logger's word for a lost reading.
            if index in self._measured and not remarks.speaks_of_rejection(text):
                continue
            if mark == "rejected" and not (line.merged | line.cells)[index].struck:
                said = text if index not in self._asking else f"{heading}: {text}"
                reason = _MARKED.format(text=shortened(said))
                return Sorted(line, "rejected", reason, self._column(index))
            if mark and self._by:
                cause = _UNCLEAR.format(text=shortened(text))
                doubt = doubt or Sorted(line, "fault", cause, self._column(index))
        read = self._measured | self._texts | self._labels
        for index, cell in line.cells.items():
            if cell.struck and (index in read or is_figure(cell)):
                return Sorted(line, "fault", _PARTLY_STRUCK, self._column(index))
        if line.may_be_struck and self._by:
            return Sorted(line, "fault", _STRUCK_BY_RULE)
        return doubt
