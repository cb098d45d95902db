"""Numbers as people write them, and whether "1,234" has a decimal mark or thousands."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from poverka.errors import InputError, refusal
from poverka.logged.sheet import Cell, shortened
from poverka.text import Text

DATE = Text(
    "«{text}» — дата или время; если так переделал число Excel, "
    "задайте ячейке формат «Числовой» и введите его заново",
    "'{text}' is a date or a time; if Excel made it from a number, "
    "format the cell as Number and type it again",
)
_DASHES = str.maketrans("−–‑‒－’", "-----'")
_NUMERAL = re.compile(
    r"""(?P<sign>[-+]?)\ ?(?=[.,]?[0-9])
    (?P<whole>
        [1-9][0-9]{0,2}(?:[ '][0-9]{3})+(?![0-9])
      | [1-9][0-9]{0,2}(?:(?:,[0-9]{3})+(?=\.[0-9])|(?:\.[0-9]{3})+(?=,[0-9]))
      | [0-9]*)
    (?:(?P<mark>[.,])(?P<fraction>(?:[0-9]{3}\ )+[0-9]{1,3}(?![0-9/])|[0-9]+))?
    (?:\ ?[eEеЕ](?P<exponent>[-+]?[0-9]{1,3}))?
    \ ?(?P<unit>(?:1/|[^-+0-9.,:/'^ ]).*)?""",
    re.VERBOSE,
)
_MONTH = (
    "(?:янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек"
    "|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)
_DATE = re.compile(
    rf"\d{{1,4}}([-./])\d\d?\1\d{{1,4}}(?!\d)|\d+:\d\d|\d\d?[-. ]{_MONTH}|{_MONTH}[-. ]\d",
    re.IGNORECASE,
)
# The ways to keep Excel from converting a number: ="1.5" and '1.5.
_PROTECTED = re.compile(r"""="(.*)"|'(.*)""")
_FIGURE = re.compile(r"""(?:="|')?[-+−–]? ?[.,]?[0-9](?!.*[^\W\d]{4})""")
# A thousandfold misreading stands at least this far from its neighbours.
_OUT_OF_SCALE = 100


@dataclass(frozen=True, slots=True)
class Numeral:
    """`mark` is its decimal mark. `doubtful` says that the mark might separate thousands."""

    value: float
    unit: str = ""
    mark: str = ""
    doubtful: bool = False
    stored: bool = False


def read_numeral(cell: Cell) -> Numeral:
    if cell.stored is not None and math.isfinite(cell.stored):
        return Numeral(cell.stored, stored=True)
    text = cell.text.translate(_DASHES)
    if protected := _PROTECTED.fullmatch(text):
        text = protected[1] or protected[2] or ""
    if _DATE.match(text):
        raise refusal([DATE.format(text=shortened(cell.text))])
    if found := _NUMERAL.fullmatch(text):
        whole, fraction = found["whole"], found["fraction"] or ""
        digits = f"{re.sub('[^0-9]', '', whole) or 0}.{fraction.replace(' ', '')}"
        value = float(f"{found['sign']}{digits}e{found['exponent'] or 0}")
        doubtful = len(fraction) == 3 and len(whole) <= 3 and whole[:1] not in ("", "0")
        if math.isfinite(value):
            mark = found["mark"] or ""
            return Numeral(value, found["unit"] or "", mark, doubtful and not found["exponent"])
    raise InputError("«{text}» — не число", "'{text}' is not a number", text=shortened(cell.text))


def is_figure(cell: Cell) -> bool:
    """Whether the cell begins as a number does, and has no word in it. A date is no figure."""
    if cell.stored is not None or cell.text == "=":
        return True
    return cell.flaw is None and bool(_FIGURE.match(cell.text)) and not _DATE.match(cell.text)


def proven_marks(numerals: Iterable[Numeral]) -> set[str]:
    """The marks that some number shows to be decimal, as "0,125" or "24,1" does the comma."""
    return {numeral.mark for numeral in numerals if numeral.mark and not numeral.doubtful}


class Notation:
    """How one column writes numbers. `decimal` has the marks that the whole file takes as such."""

    def __init__(self, column: list[Numeral], decimal: set[str]) -> None:
        self._decimal = decimal
        self._proven = proven_marks(column)
        self._marks = {numeral.mark for numeral in column if numeral.mark}
        self._plain = max((abs(n.value) for n in column if not n.mark), default=0)
        self._marked = max((abs(n.value) for n in column if n.mark), default=0)
        self._stored_fractions = any(n.stored and not n.value.is_integer() for n in column)

    def check(self, numeral: Numeral, text: str) -> None:
        """Refuse a number that may be a thousand times larger or smaller than it reads."""
        if numeral.doubtful and not self._is_decimal(numeral):
            raise InputError(
                "«{text}» — дробь или тысячи? Пишите в столбце один десятичный знак и не "
                "отделяйте им тысячи; если это дробь, допишите ноль в конце",
                "is '{text}' a fraction or thousands? Use one decimal mark in the column and no "
                "thousands separator; if it is a fraction, add a zero at the end",
                text=shortened(text),
            )
        # Given a foreign decimal mark, Excel keeps "1,18" as text but makes 1183 of "1,183".
        whole = numeral.stored and numeral.value.is_integer()
        if whole and self._marked and abs(numeral.value) >= max(1000, self._marked * _OUT_OF_SCALE):
            raise InputError(
                "{text} стоит среди дробей, записанных текстом: похоже, Excel принял десятичный "
                "знак за разделитель тысяч; введите число заново",
                "{text} stands among fractions stored as text: Excel seems to have taken the "
                "decimal mark for a thousands separator; type the number again",
                text=text,
            )

    def _is_decimal(self, numeral: Numeral) -> bool:
        if len(self._marks) > 1:
            return self._proven == {numeral.mark} == self._decimal
        if self._proven:
            return True
        if self._plain >= abs(numeral.value) * _OUT_OF_SCALE:
            return False
        return self._decimal == {numeral.mark} or self._stored_fractions
