"""From the cells of the data rows to quantities and texts."""

from dataclasses import dataclass, field, replace
from typing import Any

from poverka.errors import InputError, refusal
from poverka.logged.field import Field
from poverka.logged.layout import Layout
from poverka.logged.numerals import Notation, Numeral, proven_marks, read_numeral
from poverka.logged.problems import Problems
from poverka.logged.row import NO_VALUE
from poverka.logged.sheet import Cell, Line, shortened
from poverka.logged.spelling import folded
from poverka.logged.units import conflict, unit_symbol
from poverka.numbers import exact
from poverka.quantity import Number, Percent, Quantity
from poverka.text import Text

# Excel lists with semicolons exactly where the comma is decimal.
_CUSTOMARY_MARK = {";": {","}, ",": {"."}}
_NO_UNIT = Text(
    "не указана единица; допишите её в заголовок, например «{heading}, {unit}»; допустимы: {known}",
    "the unit is missing; add it to the heading, as in '{heading} ({unit})'; use one of: {known}",
)


@dataclass
class Entry:
    """A data row, the header that it stands under, and what has been read from it."""

    line: Line
    layout: Layout
    values: dict[Field[Any], Quantity | str] = field(default_factory=dict)
    #: Texts that a row above or a title gives.
    carried: dict[Field[Any], str] = field(default_factory=dict)


_Figure = tuple[Entry, Cell, Numeral]


def read_values(entries: list[Entry], delimiter: str, problems: Problems) -> None:
    """Fill in the entries. Numbers take two passes, as a cell is judged by its whole column."""
    columns: dict[Field[Any], list[_Figure]] = {}
    for entry in entries:
        for wanted, text in entry.carried.items():
            try:
                entry.values[wanted] = _text(wanted, text)
            except InputError as error:
                problems.add(error.message, entry.line.number, entry.layout.columns.get(wanted))
        for wanted, column in entry.layout.columns.items():
            if wanted in entry.values or wanted in entry.carried:
                continue
            cell = entry.line.cells.get(column.index) or entry.line.merged.get(column.index)
            try:
                if cell is None or (cell.text in ("-", "–", "—") and not wanted.required):
                    if wanted.required:
                        raise refusal([NO_VALUE])
                elif cell.flaw is not None:
                    raise refusal([cell.flaw])
                elif (kind := wanted.quantity) is None:
                    entry.values[wanted] = _text(wanted, cell.text)
                else:
                    columns.setdefault(wanted, []).append((entry, cell, _numeral(kind, cell)))
            except InputError as error:
                problems.add(error.message, entry.line.number, column)
    marks = proven_marks(numeral for figures in columns.values() for _, _, numeral in figures)
    for wanted, figures in columns.items():
        _read_column(wanted, figures, marks or _CUSTOMARY_MARK.get(delimiter, set()), problems)


def choice_of(wanted: Field[Any], text: str) -> str | None:
    """The key of the one choice that the text names."""
    choices = wanted.channel.choices
    if text in choices:
        return text
    keys = [k for k, name in choices.items() if folded(text) in map(folded, (k, name.ru, name.en))]
    return keys[0] if len(keys) == 1 else None


def _text(wanted: Field[Any], text: str) -> str:
    if not wanted.channel.choices:
        return text
    if (key := choice_of(wanted, text)) is not None:
        return key
    raise InputError(
        "«{text}» не подходит; допустимо: {known}",
        "'{text}' does not fit; expected one of: {known}",
        text=shortened(text),
        known=Text.join(", ", (name + f" ({k})" for k, name in wanted.channel.choices.items())),
    )


def _numeral(kind: type[Quantity], cell: Cell) -> Numeral:
    """The number, with the symbol of the unit that the cell itself gives."""
    numeral = read_numeral(cell)
    if cell.percent:
        if kind is not Percent:
            raise InputError(
                "у ячейки процентный формат; задайте формат «Числовой» и проверьте значение",
                "the cell is formatted as a percentage; format it as Number and check the value",
            )
        return Numeral(float(exact(numeral.value) * 100), "%", stored=True)
    # Brackets and dashes in a number format are layout.
    written = numeral.unit or cell.suffix.strip("()-+ ")
    return replace(numeral, unit=unit_symbol(kind, shortened(written))) if written else numeral


def _read_column(
    wanted: Field[Any], figures: list[_Figure], marks: set[str], problems: Problems
) -> None:
    kind: type[Quantity] = wanted.channel.kind
    notation = Notation([numeral for _, _, numeral in figures], marks)
    default = kind.find_unit(wanted.unit or "").symbol if wanted.unit or kind is Number else None
    # Where the file gives some other unit, a bare number may as well be in that one.
    stated = {n.unit or entry.layout.units.get(wanted) or default for entry, _, n in figures}
    if stated != {default}:
        default = None
    unit_missed = False
    for entry, cell, numeral in figures:
        column, above = entry.layout.columns[wanted], entry.layout.units.get(wanted)
        unit = numeral.unit or above or default
        try:
            notation.check(numeral, cell.text)
            if unit is not None and above and unit != above:
                raise conflict(kind, above, unit)
            if unit is not None:
                entry.values[wanted] = kind(numeral.value, unit)
            elif not unit_missed:
                unit_missed = True
                raise refusal([_no_unit(wanted, column.heading)])
        except InputError as error:
            problems.add(error.message, entry.line.number, column)


def _no_unit(wanted: Field[Any], heading: str) -> Text:
    kind: type[Quantity] = wanted.channel.kind
    known = {unit.symbol: Text(unit.ru, unit.symbol) for unit in kind.units}
    example = known.get(wanted.channel.unit) or next(iter(known.values()))
    return _NO_UNIT.format(heading=heading, unit=example, known=Text.join(", ", known.values()))
