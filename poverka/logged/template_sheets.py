"""How a sheet shows that `poverka template` wrote it, and for which unit."""

import re
from collections.abc import Iterator
from pathlib import Path

from poverka.logged.headings import WHOLE, Headings
from poverka.logged.sheet import Column, Place, Sheet
from poverka.logged.spelling import folded
from poverka.text import Text

HOW_TO_FILL = Text(
    "Заполните жёлтые ячейки показаниями как есть: поправки эталонов вносит программа.",
    "Fill the yellow cells with the readings as shown: the program applies the corrections.",
)
_ANOTHER_UNIT = Text(
    "лист создан для № {made}, а паспорт — прибора № {serial}; возьмите книгу этого прибора, а "
    "если ошибка в этой строке, исправьте её",
    "the sheet was made for No. {made}, and the passport is of No. {serial}; take this unit's "
    "workbook, or correct this row if the slip is in it",
)
_SURPLUS = Text(
    "по этому паспорту такого столбца в шаблоне нет, и его значения не были бы учтены; проверьте "
    "паспорт и лист",
    "by this passport the template has no such column, so its values would not count; check the "
    "passport and the sheet",
)
_NUMBER = re.compile(r" ?\d+(?=,| /|$)")


def title(model: str, serial: str, methodology: str) -> str:
    return f"{model} № {serial}; {methodology}"


def is_of_a_template(sheet: Sheet) -> bool:
    notes = HOW_TO_FILL.ru, HOW_TO_FILL.en
    return any(line.text(0) in notes for line in sheet.lines)


def require_unit(path: Path, sheet: Sheet, serial: str) -> None:
    """A sheet that has lost its title names no unit."""
    first = sheet.lines[0]
    named = re.fullmatch(r".*? № (.+); .*", first.text(0)[:1000])
    if named and f" № {folded(serial)}; " not in folded(first.text(0)):
        cause = _ANOTHER_UNIT.format(made=named[1], serial=serial)
        raise Place(path, sheet.name).error(cause, first.number)


def require_no_surplus(path: Path, sheet: Sheet, headings: Headings) -> None:
    """One more sample or transducer must not pass for a column of remarks."""
    for row, column in _surplus(sheet, headings):
        raise Place(path, sheet.name).error(_SURPLUS, row, column)


def _surplus(sheet: Sheet, headings: Headings) -> Iterator[tuple[int, Column]]:
    others: dict[int, Column] = {}
    for line in sheet.lines:
        if headings.likeness(line)[0] == WHOLE:
            others = {
                index: Column(index, cell.text)
                for index, cell in line.cells.items()
                if _is_one_more(cell.text, headings)
            }
        else:
            yield from ((line.number, others[index]) for index in others.keys() & line.cells.keys())


def _is_one_more(heading: str, headings: Headings) -> bool:
    firsts = (_NUMBER.sub(number, heading) for number in ("", " 1"))
    return not headings.named(heading) and any(
        match.field.required for first in firsts for match in headings.named(first)
    )
