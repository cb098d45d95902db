"""Finding the sheet that has the table, and cutting it at its headers."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from poverka.logged import remarks
from poverka.logged.headings import PART, Headings
from poverka.logged.layout import Layout, is_units_row, lay_out, missing
from poverka.logged.numerals import is_figure
from poverka.logged.problems import Problems
from poverka.logged.sheet import Line, Place, Sheet
from poverka.logged.tiers import with_tiers_joined
from poverka.text import Text

_EMPTY = Text("файл пуст", "the file is empty")
_NO_HEADER = Text("не найдена строка заголовков", "no header row is found")
_TWO_SHEETS = Text(
    "таблица есть на нескольких листах (возможно, скрытых): {names}; оставьте один",
    "several sheets, perhaps hidden ones, have the table: {names}; keep one",
)


@dataclass(frozen=True)
class Section:
    """The lines from one header to the next. `title` is the line of words just above it."""

    layout: Layout
    lines: list[Line]
    title: str


def find(path: Path, sheets: list[Sheet], headings: Headings) -> tuple[Sheet, list[int]]:
    """The sheet and the positions of its headers; failing that, the line most like a header."""
    sheets = [with_tiers_joined(sheet, headings) for sheet in sheets if sheet.lines]
    rated = [(sheet, list(map(headings.likeness, sheet.lines))) for sheet in sheets]
    if not rated:
        raise Place(path).error(_EMPTY)
    sheet, likeness = max(rated, key=lambda pair: max(pair[1]))
    best, count = max(likeness)
    names = [each.name for each, own in rated if each.name and best and max(own)[0] == best]
    if len(names) > 1:
        raise Place(path).error(_TWO_SHEETS.format(names=", ".join(names)))
    if not count:
        problems = Problems(Place(path))
        for cause in (_NO_HEADER, *(missing(field) for field in headings.fields if field.required)):
            problems.add(cause)
        problems.raise_any()
    least = PART if best >= PART else 1
    starts = [at for at, (level, _) in enumerate(likeness) if level >= least]
    return sheet, starts or [likeness.index(max(likeness))]


def cut(
    sheet: Sheet, starts: list[int], headings: Headings, problems: Problems
) -> tuple[list[Line], list[Section]]:
    """The lines above the table, and its sections.

    A repeated header is read anew: pasted logs may differ in units or in order.
    """
    above = sheet.lines[: starts[0]]
    sections: list[Section] = []
    for start, end in pairwise([*starts, len(sheet.lines)]):
        header, lines = sheet.lines[start], sheet.lines[start + 1 : end]
        matches = headings.matches(header)
        units = None
        if lines and is_units_row(lines[0], matches):
            units = lines.pop(0)
        elif not sections and above and is_units_row(above[-1], matches):
            units = above.pop()
        if sections and units is None and _words(header) == _words(sections[-1].layout.header):
            layout = sections[-1].layout
        else:
            layout = lay_out(header, units, headings, sheet.delimiter, problems)
        if header.flaw is not None and sheet.delimiter:
            problems.add(header.flaw, header.number)
        title = sheet.lines[start - 1].words if start else ""
        sections.append(Section(layout, [line for line in lines if not _is_rule(line)], title))
    return above, sections


def other_tables(lines: list[Line], headings: Headings) -> int:
    """Where a form's other tables begin: at a caption over headings that are not ours."""
    for at, (caption, header) in enumerate(pairwise(lines)):
        if (
            remarks.is_caption(caption.words)
            and len(header.cells) > 2
            and not any(map(is_figure, header.cells.values()))
        ):
            tiers = [
                each
                for each in lines[at + 1 : at + 3]
                if not any(map(is_figure, each.cells.values()))
            ]
            if all(headings.likeness(each)[1] < 2 for each in tiers):
                return at
    return len(lines)


def _words(header: Line) -> dict[int, str]:
    return {index: cell.text for index, cell in header.cells.items()}


def _is_rule(line: Line) -> bool:
    return all(len(cell.text) > 2 and not cell.text.strip("-=_") for cell in line.cells.values())
