"""Finding the table in a file, and reading it header by header."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from poverka.logged.field import Field
from poverka.logged.headings import Headings
from poverka.logged.layout import Layout, is_units_row, lay_out, missing
from poverka.logged.problems import Problems
from poverka.logged.row import LoggedRow
from poverka.logged.screening import looks_measured, screen
from poverka.logged.sheet import Line, Place, Sheet
from poverka.logged.values import Entry, read_values
from poverka.text import Text

_EMPTY = Text("файл пуст", "the file is empty")
_NO_HEADER = Text("не найдена строка заголовков", "no header row is found")
_NO_DATA = Text("под заголовком нет строк с данными", "there are no data rows under the header")
_TWO_SHEETS = Text(
    "таблица есть на нескольких листах (возможно, скрытых): {names}; оставьте один",
    "several sheets, perhaps hidden ones, have the table: {names}; keep one",
)
_ABOVE_HEADER = Text(
    "похоже на измерение, но стоит выше заголовка (он в строке {row})",
    "this looks like a measurement but stands above the header, which is in row {row}",
)


def read_table(path: Path, sheets: list[Sheet], fields: Sequence[Field[Any]]) -> list[LoggedRow]:
    headings = Headings(fields)
    sheet, starts = _find(path, sheets, headings)
    problems = Problems(Place(path, sheet.name))
    sections = _sections(sheet, starts, headings, problems)
    # Under a wrong header every row would be reported too, to no use.
    problems.raise_any()
    first = sections[0][0]
    for line in sheet.lines[: starts[0]]:
        if looks_measured(line, first):
            problems.add(_ABOVE_HEADER.format(row=first.header.number), line.number)
    entries = []
    for layout, lines in sections:
        for line, fault in screen(lines, layout, sheet.delimiter):
            if fault is None:
                entries.append(Entry(line, layout))
            else:
                problems.add(fault, line.number)
    read_values(entries, sheet.delimiter, problems)
    problems.raise_any()
    if not entries:
        raise problems.place.error(_NO_DATA, first.header.number)
    absent = dict.fromkeys(fields)
    return [
        LoggedRow(e.line.number, {**absent, **e.values}, e.layout.columns, problems.place)
        for e in entries
    ]


def _find(path: Path, sheets: list[Sheet], headings: Headings) -> tuple[Sheet, list[int]]:
    """The sheet and the positions of its headers; failing that, the line most like a header."""
    rated = [(sheet, list(map(headings.likeness, sheet.lines))) for sheet in sheets if sheet.lines]
    if not rated:
        raise Place(path).error(_EMPTY)
    names = [sheet.name for sheet, likeness in rated if sheet.name and max(likeness)[0]]
    if len(names) > 1:
        raise Place(path).error(_TWO_SHEETS.format(names=", ".join(names)))
    sheet, likeness = max(rated, key=lambda pair: max(pair[1]))
    if not max(likeness)[1]:
        problems = Problems(Place(path))
        for cause in (_NO_HEADER, *(missing(field) for field in headings.fields if field.required)):
            problems.add(cause)
        problems.raise_any()
    starts = [at for at, (whole, _) in enumerate(likeness) if whole]
    return sheet, starts or [likeness.index(max(likeness))]


def _sections(
    sheet: Sheet, starts: list[int], headings: Headings, problems: Problems
) -> list[tuple[Layout, list[Line]]]:
    """A repeated header is read anew: pasted logs may differ in units or in order."""
    sections: list[tuple[Layout, list[Line]]] = []
    for start, end in pairwise([*starts, len(sheet.lines)]):
        header, lines = sheet.lines[start], sheet.lines[start + 1 : end]
        matches = headings.matches(header)
        units = None
        if lines and is_units_row(lines[0], matches):
            units = lines.pop(0)
        elif not sections and start and is_units_row(sheet.lines[start - 1], matches):
            units = sheet.lines[start - 1]
        if sections and units is None and _words(header) == _words(sections[-1][0].header):
            layout = sections[-1][0]
        else:
            layout = lay_out(header, units, headings, sheet.delimiter, problems)
        if header.flaw is not None and sheet.delimiter:
            problems.add(header.flaw, header.number)
        sections.append((layout, [line for line in lines if not _is_aside(line, header)]))
    return sections


def _words(header: Line) -> dict[int, str]:
    return {index: cell.text for index, cell in header.cells.items()}


def _is_aside(line: Line, header: Line) -> bool:
    """A rule of dashes, or a remark that stands under no heading."""
    texts = [cell.text for cell in line.cells.values()]
    if all(len(text) > 2 and not text.strip("-=_") for text in texts):
        return True
    return len(texts) == 1 and line.flaw is None and line.cells.keys().isdisjoint(header.cells)
