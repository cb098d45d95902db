"""Which sheets of a file answer to which blank, without the rows that nobody filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from poverka.logged import template_sheets
from poverka.logged.blank import Blank
from poverka.logged.headings import WHOLE, Headings
from poverka.logged.layout import lay_out
from poverka.logged.numerals import is_figure
from poverka.logged.problems import Problems
from poverka.logged.remarks import is_signature
from poverka.logged.sheet import Line, Place, Sheet
from poverka.logged.spelling import folded
from poverka.logged.tiers import with_tiers_joined
from poverka.text import Text

_NO_TABLE = Text(
    "не найдена ни одна из таблиц {names}; пустую книгу для этого паспорта создаёт "
    "poverka template",
    "none of the tables {names} is found; poverka template writes the empty workbook for this "
    "passport",
)
_UNFILLED = Text("не внесено ни одного измерения", "no measurement is filled in")
_NOT_WANTED = Text(
    "по этому паспорту такой таблицы в шаблоне нет, или изменены её заголовки, и её значения не "
    "были бы учтены; проверьте паспорт и лист",
    "by this passport the template has no such table, or its headings were changed, so its values "
    "would not count; check the passport and the sheet",
)


def filled_sheets(
    path: Path, sheets: Sequence[Sheet], blanks: Sequence[Blank], serial: str
) -> dict[str, list[Sheet]]:
    """By the blank's name. Two sheets for one blank are for the reader of its table to refuse."""
    for sheet in filter(template_sheets.is_of_a_template, sheets):
        _require_this_passport(path, sheet, blanks, serial)
    claimed = {blanks[0].name: list(sheets)} if len(blanks) == 1 else _claimed(path, sheets, blanks)
    found = {}
    for blank in (blank for blank in blanks if blank.name in claimed):
        own = [_without_empty_rows(path, sheet, blank) for sheet in claimed[blank.name]]
        left = [sheet for sheet in own if sheet]
        # A text file comes once for each delimiter, so one empty reading of it speaks for all.
        if len(left) == len(own) or (left and not left[0].delimiter):
            found[blank.name] = left
    if not found:
        raise Place(path).error(_UNFILLED)
    return found


def _require_this_passport(path: Path, sheet: Sheet, blanks: Sequence[Blank], serial: str) -> None:
    template_sheets.require_unit(path, sheet, serial)
    headings = {blank.name: Headings(blank.fields) for blank in blanks}
    if name := _claim(sheet, headings)[0]:
        template_sheets.require_no_surplus(path, sheet, headings[name])
    elif not sheet.delimiter:  # the one table of a text file is never passed over
        raise Place(path, sheet.name).error(_NOT_WANTED)


def _claim(sheet: Sheet, headings: Mapping[str, Headings]) -> tuple[str | None, tuple[int, str]]:
    """The sheet's blank, if it has one; and the nearest, with how many of its headings it has.

    A sheet goes by its headings. Its name counts where those are damaged, to say how.
    """
    rated = {
        name: max(map(own.likeness, with_tiers_joined(sheet, own).lines))
        for name, own in headings.items()
    }
    best = max(rated, key=rated.__getitem__)
    level, count = rated[best]
    by_name = {folded(name): name for name in headings}
    return best if level == WHOLE else by_name.get(folded(sheet.name)), (count, best)


def _claimed(
    path: Path, sheets: Sequence[Sheet], blanks: Sequence[Blank]
) -> dict[str, list[Sheet]]:
    headings = {blank.name: Headings(blank.fields) for blank in blanks}
    claimed: dict[str, list[Sheet]] = {}
    nearest = 0, ""
    for sheet in (sheet for sheet in sheets if sheet.lines):
        name, likest = _claim(sheet, headings)
        if name:
            claimed.setdefault(name, []).append(sheet)
        nearest = max(nearest, likest, key=lambda each: each[0])
    if not (claimed or nearest[0]):
        names = Text.join(", ", (Text(f"«{name}»", f"'{name}'") for name in headings))
        raise Place(path).error(_NO_TABLE.format(names=names))
    return claimed or {nearest[1]: list(sheets)}


def _without_empty_rows(path: Path, sheet: Sheet, blank: Blank) -> Sheet | None:
    """`None` if they are all that it has."""
    headings, given = Headings(blank.fields), blank.given
    for at, header in enumerate(sheet.lines):
        if given and headings.likeness(header)[1] > len(given):
            columns = lay_out(header, None, headings, "", Problems(Place(path))).columns
            if all(field in columns for field in given):
                numeric = {columns[field].index: field.quantity is not None for field in given}
                rows = [line for line in sheet.lines[at + 1 :] if not _is_empty(line, numeric)]
                if all(is_signature(line.words) for line in rows):
                    return None
                return replace(sheet, lines=sheet.lines[: at + 1] + rows)
    return sheet


def _is_empty(line: Line, given: dict[int, bool]) -> bool:
    return line.cells.keys() == given.keys() and all(
        is_figure(line.cells[index]) for index, numeric in given.items() if numeric
    )
