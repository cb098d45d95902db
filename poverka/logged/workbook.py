"""The worksheets of an xlsx file."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from poverka.errors import InputError
from poverka.logged import limits
from poverka.logged.numerals import DATE
from poverka.logged.sheet import Cell, Line, Sheet
from poverka.logged.sheet_survey import Survey
from poverka.logged.spelling import tidy
from poverka.logged.strikes import Stretches, shared_stretches
from poverka.text import Text

_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_HIDDEN = Text(
    "строка скрыта или отфильтрована; покажите её или удалите",
    "the row is hidden or filtered out; show it or delete it",
)
_UNCALCULATED = Text(
    "формула без вычисленного значения; откройте файл в Excel и сохраните",
    "a formula with no calculated value; open the file in Excel and save it",
)
_TOTAL = Text(
    "формула подводит итог по столбцу, это не измерение; удалите строку",
    "the formula sums up its column and is no measurement; delete the row",
)
_ERROR = Text("в ячейке ошибка {text}", "the cell holds the error {text}")
_SCALED = Text(
    "формат ячейки показывает число в тысячах; задайте формат «Числовой»",
    "the cell's format shows the number in thousands; format it as Number",
)


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            # openpyxl warns of every feature that it would lose on saving.
            warnings.simplefilter("ignore")
            return _sheets(content, archive)
    except InputError:
        raise
    # A damaged file makes zipfile, expat and openpyxl raise almost anything.
    except Exception as error:
        raise InputError(
            "файл повреждён или это не книга xlsx; откройте его и сохраните как .xlsx",
            "the file is damaged or is not an xlsx workbook; open it and save it as .xlsx",
        ) from error


def _sheets(content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    # zipfile never unpacks more than the size that a member declares.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(
            "в распакованном виде книга больше {size} МБ; оставьте в ней только измерения",
            "the workbook unpacks to more than {size} MB; leave only the measurements in it",
            size=limits.UNPACKED_BYTES // limits.MEGABYTE,
        )
    stale = any(
        _NEVER_CALCULATED.search(archive.read(name))
        for name in archive.namelist()
        if name.endswith("workbook.xml")
    )
    book: Any = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    strings: dict[int, Stretches] = {}
    for name in archive.namelist():
        if name.lower().endswith("sharedstrings.xml"):
            with archive.open(name) as source:
                strings = shared_stretches(source)
    sheets, cells = [], 0
    for worksheet in book.worksheets:
        with archive.open(worksheet._worksheet_path) as source:
            survey = Survey(source, strings, stale=stale)
        cells += survey.rows * survey.columns
        limits.check_extent(survey.rows, survey.columns, cells)
        sheets.append(Sheet(_lines(worksheet, survey) if survey.rows else [], worksheet.title))
    return sheets


def _lines(worksheet: Any, survey: Survey) -> list[Line]:
    lines = {}
    # The extent is ours, since the one that a sheet declares may be too small.
    rows = worksheet.iter_rows(min_row=1, min_col=1, max_row=survey.rows, max_col=survey.columns)
    for number, row in enumerate(rows, 1):
        cells = {}
        for index, source in enumerate(row):
            if (number, index + 1) in survey.totals:
                cells[index] = Cell("=", flaw=_TOTAL, total=True)
            elif (number, index + 1) in survey.uncalculated:
                cells[index] = Cell("=", flaw=_UNCALCULATED)
            elif source.value is not None and (cell := _cell(source)).text:
                cells[index] = cell
            if index in cells:
                stretches = survey.rich.get((number, index + 1))
                cells[index] = _with_strike(cells[index], source, stretches)
        if cells:
            lines[number] = Line(number, cells, flaw=_HIDDEN if number in survey.hidden else None)
    _merge_down(lines, survey)
    _flag_struck_by_rule(lines, survey, worksheet.parent._differential_styles.styles)
    return list(lines.values())


def _with_strike(cell: Cell, source: Any, stretches: Stretches | None) -> Cell:
    try:
        by_font = bool(source.font and source.font.strike)
    except IndexError:  # some loggers write a workbook with no fonts
        by_font = False
    struck = {by_font if each is None else each for each in stretches or [None]}
    return replace(cell, struck="part" if False in struck else "whole") if True in struck else cell


def _flag_struck_by_rule(lines: dict[int, Line], survey: Survey, styles: list[Any]) -> None:
    covered = 0
    for ranges, style in survey.conditional:
        if style < len(styles) and styles[style].font and styles[style].font.strike:
            for _, top, _, bottom in map(range_boundaries, ranges.split()):
                rows = range(top or 1, min(bottom or survey.rows, survey.rows) + 1)
                covered += len(rows)
                limits.check_extent(0, 0, covered)
                for line in filter(None, map(lines.get, rows)):
                    line.may_be_struck = True


def _merge_down(lines: dict[int, Line], survey: Survey) -> None:
    covered = 0
    for reference in survey.merged:
        left, top, _, bottom = range_boundaries(reference)
        if left and top and bottom and top in lines and left - 1 in lines[top].cells:
            below = range(top + 1, min(bottom, survey.rows) + 1)
            covered += len(below)
            limits.check_extent(0, 0, covered)
            for line in filter(None, map(lines.get, below)):
                line.merged[left - 1] = lines[top].cells[left - 1]


def _cell(source: Any) -> Cell:
    value = source.value
    if source.data_type == "e":
        return Cell(str(value), flaw=_ERROR.format(text=value))
    if isinstance(value, str | bool):
        return Cell(tidy(str(value).replace("_x000D_", " ")))
    if not isinstance(value, int | float):
        return Cell(str(value), flaw=DATE.format(text=str(value)))
    shown = source.number_format.split(";")[0]
    digits = _LITERAL.sub("", shown)
    return Cell(
        repr(value).removesuffix(".0"),
        stored=float(repr(value)),
        suffix=tidy("".join(quoted + escaped for quoted, escaped in _LITERAL.findall(shown))),
        percent="%" in digits,
        flaw=_SCALED if re.search(r"[0#],+(?![0#?,])", digits) else None,
    )
