"""The units in an EK270's replies: how they may be spelt, and what they are worth.

Only `bar`, `{C`, `K`, `m3`, `minutes` and `hours` are recorded spellings; the rest are foreseen.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import cast

from poverka import AbsolutePressure, DifferentialPressure, Quantity


@dataclass(frozen=True)
class WireUnit:
    """A number `n` on the wire is `(n − zero) · scale` in poverka's unit `symbol`."""

    symbol: str
    scale: Fraction = Fraction(1)
    zero: int = 0

    def from_wire(self, numeral: str) -> float:
        return float((Fraction(numeral) - self.zero) * self.scale)

    def to_wire(self, value: Quantity) -> float:
        return float(Fraction(repr(value.to(self.symbol))) / self.scale + self.zero)

    @property
    def is_round(self) -> bool:
        """Whether a round number of kilopascals or degrees Celsius can be written in it."""
        return self.scale == 1 and self.symbol not in ("kgf/cm²", "mmHg")

    def measures(self, kind: type[Quantity]) -> bool:
        return any(unit.symbol == self.symbol for unit in kind.units)


#: Units that poverka lacks. The columns of water and mercury are the conventional ones.
CONVERTED = {
    "psi": WireUnit("kPa", Fraction("6.894757293168")),
    "atm": WireUnit("kPa", Fraction("101.325")),
    "mmH2O": WireUnit("kPa", Fraction("0.00980665")),
    "cmH2O": WireUnit("kPa", Fraction("0.0980665")),
    "mH2O": WireUnit("kPa", Fraction("9.80665")),
    "inH2O": WireUnit("kPa", Fraction("0.24908891")),
    "inHg": WireUnit("kPa", Fraction("3.386388640341")),
    "°F": WireUnit("°C", Fraction(5, 9), 32),
}
# Spaces and full stops do not count, so "ммртст" is also "мм рт. ст.".
_SPELLINGS = {
    "Pa": "Pa Па",
    "hPa": "hPa гПа",
    "kPa": "kPa KPa кПа КПа",
    "MPa": "MPa МПа",
    "mbar": "mbar mBar мбар мБар",
    "bar": "bar бар",
    "kgf/cm²": "kgf/cm2 kgs/cm2 kg/cm2 kp/cm2 kgf/sm2 kgs/sm2 at кгс/см2 кг/см2 ат",
    "mmHg": "mmHg Torr ммртст",
    "psi": "psi",
    "atm": "atm атм",
    "mmH2O": "mmH2O mmWC mmWS kgf/m2 ммводст ммвст кгс/м2",
    "cmH2O": "cmH2O смводст",
    "mH2O": "mH2O mWS мводст",
    "inH2O": "inH2O inWC",
    "inHg": "inHg",
    "K": "K {K °K К",
    "°C": "{C °C C {С °С",
    "°F": "{F °F F",
    "m³": "m3 м3",
    "s": "s sec second seconds с сек",
    "min": "min minute minutes мин",
    "h": "h hour hours ч час",
    "%": "% mol%",
    "kg/m³": "kg/m3 кг/м3",
    "imp/m³": "1/m3 /m3 imp/m3 1/м3 имп/м3",
}
# No channel takes a gauge pressure for an absolute one: the atmosphere is not known.
_ENDINGS: dict[type, tuple[str, ...]] = {
    AbsolutePressure: ("", "a", "abs", "а", "абс"),
    DifferentialPressure: ("", "d", "diff", "g", "диф", "изб"),
}
_ENCODINGS = ("cp1251", "cp866", "utf-8", "latin-1")
_SEVEN_BITS = bytes(range(128)) * 2


def _key(spelling: bytes) -> bytes:
    # The protocol keeps "/" for the start of a message, so a unit has "|" or ":" for it.
    return spelling.translate(bytes.maketrans(b"|:", b"//"), b" .^")


def _forms(spelling: str) -> Iterator[bytes]:
    """In each encoding, whole and as a line of seven data bits delivers it."""
    for encoding in _ENCODINGS:
        with suppress(UnicodeEncodeError):
            data = spelling.encode(encoding)
            yield _key(data)
            yield _key(data.translate(_SEVEN_BITS))


def _variants(spelling: str) -> set[str]:
    # "mPa" is another unit than "MPa".
    lower = spelling if spelling.startswith(("M", "М")) else spelling.lower()
    cases = {spelling, lower, spelling.upper(), spelling.capitalize()}
    return cases | {case.replace("2", "²").replace("3", "³") for case in cases}


def _named(name: str) -> WireUnit:
    return CONVERTED.get(name) or WireUnit(name)


@cache
def _known(kind: type) -> dict[bytes, WireUnit]:
    meanings: dict[bytes, set[WireUnit]] = defaultdict(set, {b"": {WireUnit("")}})
    for name, spellings in _SPELLINGS.items():
        if (unit := _named(name)).measures(kind):
            for spelling in spellings.split():
                for ending in _ENDINGS.get(kind, ("",)):
                    for variant in _variants(spelling + ending):
                        for form in _forms(variant):
                            meanings[form].add(unit)
    return {form: units.pop() for form, units in meanings.items() if len(units) == 1}


def unit_in(spelling: str, kind: type[Quantity], added: Mapping[str, str]) -> WireUnit | None:
    """What a reply's unit means for that kind. `spelling` has one character for each byte."""
    key = _key(spelling.encode("latin-1"))
    own = (_named(name) for text, name in added.items() if key in _forms(text))
    unit = next(own, None) or _known(cast(type, kind)).get(key)
    return unit if unit and unit.measures(kind) else None
