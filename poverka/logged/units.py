"""Units as headings and cells spell them."""

import re

from poverka.errors import InputError
from poverka.quantity import (
    AbsolutePressure,
    Duration,
    GaugePressure,
    Number,
    Quantity,
    Temperature,
    TemperatureDifference,
)

_CELSIUS = re.compile(r"℃|(?:[oо0⁰]|deg\.? ?|град\.? ?|гр\.? ?)[cс]", re.IGNORECASE)
_DEGREE = re.compile("[°º˚]")
_COUNT = re.compile(r"(?:имп|импульс(?:ы|ов)?|шт|imp|pulses?|pcs)\.?", re.IGNORECASE)
_QUALIFIERS: dict[type[Quantity], re.Pattern[str]] = {
    AbsolutePressure: re.compile(r"[ ,]*\(?(?:абс|abs)\.?\)?$| ?\([aа]\)?$", re.IGNORECASE),
    GaugePressure: re.compile(r"[ ,]*\(?(?:изб|gauge)\.?\)?$| ?\(?g\)?$", re.IGNORECASE),
}


def unbracketed(written: str) -> str:
    written = written.strip()
    return written[1:-1].strip() if written[:1] + written[-1:] in ("()", "[]") else written


def unit_symbol(kind: type[Quantity], written: str) -> str:
    """The symbol of the unit, or an `InputError` if it is not one of this kind."""
    name = unbracketed(written)
    if kind in _QUALIFIERS:
        name = _QUALIFIERS[kind].sub("", name)
    elif kind in (Temperature, TemperatureDifference) and _CELSIUS.fullmatch(name):
        name = "°C"
    elif kind is Number and _COUNT.fullmatch(name):
        name = ""
    elif kind is Duration and _DEGREE.search(name):
        # Quantities ignore the degree sign, which would make "°C" the Russian "с" of seconds.
        raise InputError("«{name}» — не единица времени", "'{name}' is no unit of time", name=name)
    return kind.find_unit(name).symbol


def fits(kind: type[Quantity], written: str) -> bool:
    try:
        unit_symbol(kind, written)
    except InputError:
        return False
    return True


def is_exact(kind: type[Quantity], written: str) -> bool:
    """Whether it is a unit to the letter: "с" is exactly seconds, and only loosely °C."""
    return any(unbracketed(written) in (unit.symbol, unit.ru) for unit in kind.units)


def conflict(kind: type[Quantity], first: str, second: str) -> InputError:
    one, other = kind.find_unit(first), kind.find_unit(second)
    return InputError(
        "единицы противоречат друг другу: {one_ru} и {other_ru}",
        "the units conflict: {one} and {other}",
        one=one.symbol,
        other=other.symbol,
        one_ru=one.ru,
        other_ru=other.ru,
    )
