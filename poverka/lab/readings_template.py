"""The empty workbook that a verifier fills in for `--readings`."""

import io
import re
import textwrap
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins

from poverka.errors import InputError
from poverka.lab.passport import Passport
from poverka.lab.procedure import Procedure
from poverka.logged import template_sheets
from poverka.logged.blank import Blank
from poverka.logged.field import Field
from poverka.quantity import Quantity
from poverka.text import LANGUAGES, Language, Text

_TO_FILL, _UNUSED = (PatternFill("solid", fgColor=colour) for colour in ("FFF9DB", "E7E7E7"))
_LINE = Side(style="thin", color="FF999999")
_BOX = Border(left=_LINE, right=_LINE, top=_LINE, bottom=_LINE)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_CENTRED = Alignment(horizontal="center")
# Widths are in characters, and heights in points.
_NARROWEST, _WIDEST, _NOTES_WIDTH, _LINE_HEIGHT = 11, 30, 130, 15
# A bold Cyrillic letter is this much wider than the digit that widths are counted in.
_LETTER, _HEADING_LINES = 1.45, 4


def file_name(procedure: Procedure[Any, Any], passport: Passport) -> str:
    return re.sub(r"[^\w.-]+", "_", f"{procedure.name}-{passport.serial}")[:100] + ".xlsx"


def workbook(
    procedure: Procedure[Any, Any], passport: Passport, options: object, language: Language
) -> bytes:
    """Headings and notes are in both languages. `language` is that of units and choices."""
    blanks = procedure.template(passport, options) if procedure.template else ()
    if not blanks:
        raise InputError(
            "у процедуры {name} нет шаблона для --readings",
            "the procedure {name} has no template for --readings",
            name=procedure.name,
        )
    book: Any = Workbook()
    book.remove(book.active)
    title = template_sheets.title(passport.model, passport.serial, procedure.methodology)
    for blank in blanks:
        _write(book.create_sheet(blank.name), blank, title, language)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write(sheet: Any, blank: Blank, title: str, language: Language) -> None:
    headings = [_heading(field, language) for field in blank.fields]
    rows = [[_value(f, row.get(f), language) for f in blank.fields] for row in blank.rows]
    widths = [_width(heading, [row[i] for row in rows]) for i, heading in enumerate(headings)]
    notes = [
        note[each] for each in LANGUAGES for note in (*blank.notes, template_sheets.HOW_TO_FILL)
    ]
    _write_notes(sheet, [title, *notes], widths)
    top = len(notes) + 3
    for column, (heading, width) in enumerate(zip(headings, widths, strict=True), 1):
        cell = _put(sheet, top, column, heading)
        cell.font, cell.alignment, cell.border = Font(bold=True), _WRAPPED, _BOX
        sheet.column_dimensions[get_column_letter(column)].width = width
    tallest = max(_lines(each, width) for each, width in zip(headings, widths, strict=True))
    sheet.row_dimensions[top].height = tallest * _LINE_HEIGHT
    for number, (row, values) in enumerate(zip(blank.rows, rows, strict=True), top + 1):
        for column, (field, value) in enumerate(zip(blank.fields, values, strict=True), 1):
            cell = _put(sheet, number, column, value)
            cell.border, cell.alignment = _BOX, _CENTRED
            if value is None:
                cell.fill = _TO_FILL if field in row else _UNUSED
            if not field.quantity:
                cell.number_format = "@"  # or Excel would make a date of "1-2"
    sheet.print_title_rows = f"{top}:{top}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_margins = PageMargins(0.4, 0.4, 0.4, 0.4, 0, 0)
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _write_notes(sheet: Any, lines: list[str], widths: list[int]) -> None:
    spanned = [*widths, *[_NARROWEST] * (_NOTES_WIDTH // _NARROWEST)]
    last = next(n for n in range(1, len(spanned) + 1) if sum(spanned[:n]) >= _NOTES_WIDTH)
    for number, line in enumerate(lines, 1):
        _put(sheet, number, 1, line).alignment = _WRAPPED
        sheet.merge_cells(start_row=number, start_column=1, end_row=number, end_column=last)
        sheet.row_dimensions[number].height = _lines(line, _NOTES_WIDTH) * _LINE_HEIGHT
    sheet["A1"].font = Font(bold=True)


def _heading(field: Field[Any], language: Language) -> str:
    if field.quantity is None or not field.channel.unit:
        return field.title
    unit = field.quantity.find_unit(field.channel.unit)
    return f"{field.title}, {Text(unit.ru, unit.symbol)[language]}"


def _value(
    field: Field[Any], value: Quantity | str | None, language: Language
) -> float | str | None:
    if isinstance(value, Quantity):
        return value.to(field.channel.unit)
    choice = field.channel.choices.get(value or "")
    return choice[language] if choice else value


def _width(heading: str, values: list[float | str | None]) -> int:
    words = [*heading.split(), *(value for value in values if isinstance(value, str))]
    longest = max(len(heading) // _HEADING_LINES, *map(len, words))
    return min(max(_NARROWEST, round(longest * _LETTER) + 2), _WIDEST)


def _lines(text: str, width: int) -> int:
    return len(textwrap.wrap(text, int(width / _LETTER)))


def _put(sheet: Any, row: int, column: int, value: float | str | None) -> Any:
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    cell.data_type = "s"
    cell.quotePrefix = value.startswith(("=", "+", "-", "@"))  # so it stays text when edited, too
    return cell
