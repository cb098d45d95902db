"""Values that carry their unit. One class per kind, so that kinds cannot be mixed unnoticed."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, ClassVar, Self, overload

from pydantic_core import core_schema

from poverka.errors import InputError
from poverka.numbers import exact, format_number, round_half_up
from poverka.text import Text

# Digit groups may be split by spaces, as in "101 325,5".
_NUMBER_AND_UNIT = re.compile(
    r"([-+]?(?:(?:\d{1,3}(?: \d{3})+|\d+)(?:[.,]\d+)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)",
    re.ASCII | re.DOTALL,
)
# Cyrillic letters that look Latin, and the marks that people leave out or type otherwise.
_LOOKALIKES = str.maketrans("АСКМР³²º˚", "ACKMP32°°", " ^.")
_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009", "--   ")

#: By symbol. Each kind of quantity adds its units as it is defined.
RUSSIAN_UNIT_NAMES: dict[str, str] = {}


@dataclass(frozen=True)
class Unit:
    """A unit of measurement: the value in the base unit is `value · scale + offset`."""

    symbol: str
    ru: str
    scale: str = "1"
    offset: str = "0"
    aliases: tuple[str, ...] = ()


class Quantity:
    """A finite number with a unit. A kind of quantity is a subclass that lists its `units`.

    `sources` are the journalled readings that the value comes from. Arithmetic passes them on,
    which is how a check finds the readings behind it.
    """

    __slots__ = ("sources", "unit", "value")
    units: ClassVar[tuple[Unit, ...]] = ()
    _by_symbol: ClassVar[dict[str, Unit]]
    _kinds: ClassVar[list[type["Quantity"]]] = []

    def __init_subclass__(cls) -> None:
        cls._by_symbol = {unit.symbol: unit for unit in cls.units}
        Quantity._kinds.append(cls)
        RUSSIAN_UNIT_NAMES.update((unit.symbol, unit.ru) for unit in cls.units)

    def __init__(self, value: float, unit: str = "", *, sources: tuple[int, ...] = ()) -> None:
        if not math.isfinite(value):
            raise InputError("«{v}» — не число", "'{v}' is not a number", v=str(value))
        self.value = float(value)
        self.unit: str = unit if unit in self._by_symbol else self.find_unit(unit).symbol
        self.sources = sources

    @classmethod
    def find_unit(cls, name: str) -> Unit:
        if name in cls._by_symbol:
            return cls._by_symbol[name]
        for unit in cls.units:
            spellings = {_plain(spelling) for spelling in (unit.symbol, unit.ru, *unit.aliases)}
            if _plain(name) in spellings:
                return unit
        known = Text.join(", ", (Text(unit.ru or "—", unit.symbol or "—") for unit in cls.units))
        if not name:
            raise InputError(
                "не указана единица; допустимы: {known}",
                "the unit is missing; use one of: {known}",
                known=known,
            )
        raise InputError(
            "единица «{name}» здесь не подходит; допустимы: {known}",
            "the unit '{name}' does not fit here; use one of: {known}",
            name=name,
            known=known,
        )

    @classmethod
    def parse(cls, text: str, default_unit: str = "") -> Self:
        """Read "2.5 MPa", "2,5 МПа" or, given a default unit, a bare number."""
        match = _NUMBER_AND_UNIT.fullmatch(text.translate(_TYPOGRAPHY).strip())
        if match is None or re.match(r"[.,]|\d(?!/)", match[2]):
            raise InputError("«{text}» — не число", "'{text}' is not a number", text=text)
        return cls(float(match[1].replace(" ", "").replace(",", ".")), match[2] or default_unit)

    @classmethod
    def calculated(cls, value: float, unit: str, *inputs: "Quantity") -> Self:
        """The result of a formula on bare numbers, which keeps the readings of its inputs."""
        sources = dict.fromkeys(number for each in inputs for number in each.sources)
        return cls(value, unit, sources=tuple(sources))

    def _in(self, unit: str) -> Decimal:
        if unit == self.unit:
            return exact(self.value)
        own, other = self._by_symbol[self.unit], self.find_unit(unit)
        if own is other:
            return exact(self.value)
        return _converted(self.value, own.scale, own.offset, other.scale, other.offset)

    def to(self, unit: str) -> float:
        """The bare number in that unit."""
        return self.value if unit == self.unit else float(self._in(unit))

    def in_unit(self, unit: str) -> Self:
        return type(self)(self.to(unit), unit, sources=self.sources)

    def rounded(self, decimals: int) -> Self:
        """Half up, for a sentence. A check takes the value as it is."""
        return self.calculated(float(round_half_up(self.value, decimals)), self.unit, self)

    def text(self) -> Text:
        unit = self._by_symbol[self.unit]
        return _printed(self.value, unit.ru, unit.symbol)

    def _base(self) -> Decimal:
        return self._in(self.units[0].symbol)

    def _same_kind(self, other: "Quantity") -> Decimal:
        if type(other) is not type(self):
            raise TypeError(f"{self!r} and {other!r} are different kinds of quantity")
        return other._base()

    def _result(self, base: Decimal, other: "Quantity") -> Self:
        sources = self.sources + other.sources
        if len(sources) > 1:
            sources = tuple(dict.fromkeys(sources))
        result = type(self)(float(base), self.units[0].symbol, sources=sources)
        return result if result.unit == self.unit else result.in_unit(self.unit)

    def __add__(self, other: Self) -> Self:
        return self._result(self._base() + self._same_kind(other), other)

    def __sub__(self, other: Self) -> Self:
        return self._result(self._base() - self._same_kind(other), other)

    def __mul__(self, factor: float) -> Self:
        return self._result(self._base() * exact(factor), self)

    def divided(self, divisor: float) -> Self:
        return self._result(self._base() / exact(divisor), self)

    def __truediv__(self, other: Self) -> float:
        return float(self._base() / self._same_kind(other))

    def __neg__(self) -> Self:
        if self.unit == self.units[0].symbol and not self.sources:
            return type(self)(-self.value, self.unit)
        return self * -1

    def __abs__(self) -> Self:
        return -self if self._base() < 0 else self

    def distance(self, other: Self) -> "Quantity":
        """How far apart two values are, as the kind that a tolerance on them has."""
        return abs(self - other)

    def _compares_bare(self, other: "Quantity") -> bool:
        """With nothing to convert, floats are in the same order as their decimal forms."""
        return type(other) is type(self) and self.unit == other.unit == self.units[0].symbol

    def __lt__(self, other: Self) -> bool:
        if self._compares_bare(other):
            return self.value < other.value
        return self._base() < self._same_kind(other)

    def __le__(self, other: Self) -> bool:
        if self._compares_bare(other):
            return self.value <= other.value
        return self._base() <= self._same_kind(other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quantity) and self._base() == self._same_kind(other)

    def __hash__(self) -> int:
        return hash((type(self), self._base()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.value!r}, {self.unit!r})"

    def __str__(self) -> str:
        return f"{self.value!r} {self.unit}".rstrip()

    @classmethod
    def _from_file(cls, value: object) -> Self:
        return value if isinstance(value, cls) else cls.parse(str(value))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls._from_file, serialization=core_schema.to_string_ser_schema()
        )


# A settling instrument's samples, its target and its tolerance are compared again at each poll.
@lru_cache(maxsize=1024)
def _converted(value: float, scale: str, offset: str, new_scale: str, new_offset: str) -> Decimal:
    base = exact(value) * Decimal(scale) + Decimal(offset)
    return (base - Decimal(new_offset)) / Decimal(new_scale)


@lru_cache(maxsize=256)
def _printed(value: float, ru: str, en: str) -> Text:
    number = format_number(value, "en")
    return Text(f"{number.replace('.', ',')} {ru}".rstrip(), f"{number} {en}".rstrip())


def _plain(name: str) -> str:
    """A unit's name without what people vary. Case goes too, but "mPa" stays apart from "MPa"."""
    if name.startswith(("mP", "мП")):
        return name
    return name.upper().translate(_LOOKALIKES)


def parse_any_kind(text: str) -> Quantity:
    """For checking and printing a value whose kind is not known yet."""
    for kind in Quantity._kinds:
        with suppress(InputError):
            return kind.parse(text)
    raise InputError(
        "«{text}» — не число с известной единицей",
        "'{text}' is not a number with a known unit",
        text=text,
    )


def russian_unit_names() -> dict[str, str]:
    return dict(RUSSIAN_UNIT_NAMES)


_CELSIUS = ("C", "℃", "оС", "oC", "град. С", "deg C")
_PRESSURE_UNITS = (
    Unit("Pa", "Па"),
    Unit("hPa", "гПа", "100"),
    Unit("kPa", "кПа", "1000"),
    Unit("MPa", "МПа", "1000000"),
    Unit("mbar", "мбар", "100"),
    Unit("bar", "бар", "100000"),
    Unit("kgf/cm²", "кгс/см²", "98066.5"),
    Unit("mmHg", "мм рт. ст.", "133.322387415"),
)


class GaugePressure(Quantity):
    """Pressure above the atmosphere. Add it to an absolute pressure to get an absolute one."""

    units = _PRESSURE_UNITS


class AbsolutePressure(Quantity):
    units = _PRESSURE_UNITS

    def __add__(self, other: Self | GaugePressure) -> Self:
        if isinstance(other, GaugePressure):
            return self._result(self._base() + other._base(), other)
        return super().__add__(other)

    def less(self, drop: "DifferentialPressure") -> Self:
        return self._result(self._base() - DifferentialPressure(0, "Pa")._same_kind(drop), drop)

    def above(self, atmosphere: Self) -> GaugePressure:
        difference = self - atmosphere
        return GaugePressure(difference.value, difference.unit, sources=difference.sources)


class DifferentialPressure(Quantity):
    """The difference between two ports."""

    units = _PRESSURE_UNITS


class TemperatureDifference(Quantity):
    units = (Unit("K", "К"), Unit("°C", "°C", aliases=_CELSIUS))


class Temperature(Quantity):
    """A point on the scale. Two of them differ by a `TemperatureDifference`."""

    units = (Unit("K", "К"), Unit("°C", "°C", offset="273.15", aliases=_CELSIUS))

    def __add__(self, other: TemperatureDifference) -> Self:  # type: ignore[override]
        return self._result(self._base() + TemperatureDifference(0, "K")._same_kind(other), other)

    @overload  # type: ignore[override]
    def __sub__(self, other: Self) -> TemperatureDifference: ...
    @overload
    def __sub__(self, other: TemperatureDifference) -> Self: ...
    def __sub__(self, other: Self | TemperatureDifference) -> Self | TemperatureDifference:
        if isinstance(other, TemperatureDifference):
            return self + -other
        difference = self._base() - self._same_kind(other)
        return TemperatureDifference(0, "K", sources=self.sources)._result(difference, other)


class Duration(Quantity):
    units = (
        Unit("s", "с", aliases=("sec", "сек")),
        Unit("ms", "мс", "0.001"),
        Unit("min", "мин", "60"),
        Unit("h", "ч", "3600", aliases=("час", "часа", "часов")),
    )


class Frequency(Quantity):
    units = (Unit("Hz", "Гц"), Unit("kHz", "кГц", "1000"))


class Voltage(Quantity):
    units = (Unit("V", "В"), Unit("mV", "мВ", "0.001"))


class Volume(Quantity):
    units = (
        Unit("m³", "м³", aliases=("куб. м", "м куб.")),
        Unit("L", "л", "0.001", aliases=("dm³", "дм³")),
    )


class Flow(Quantity):
    """Volume per unit of time."""

    units = (
        Unit("m³/h", "м³/ч", aliases=("м³/час", "куб. м/ч", "куб. м/час")),
        Unit("L/h", "л/ч", "0.001", aliases=("л/час", "дм³/ч")),
        Unit("L/min", "л/мин", "0.06", aliases=("дм³/мин",)),
        Unit("mL/min", "мл/мин", "0.00006", aliases=("см³/мин",)),
    )


class Length(Quantity):
    units = (Unit("m", "м"), Unit("mm", "мм", "0.001"))


class Area(Quantity):
    units = (Unit("m²", "м²", aliases=("кв. м",)), Unit("cm²", "см²", "0.0001"))


class Current(Quantity):
    units = (
        Unit("A", "А"),
        Unit("mA", "мА", "0.001"),
        Unit("µA", "мкА", "0.000001", aliases=("uA",)),
    )


class Density(Quantity):
    units = (Unit("kg/m³", "кг/м³"),)


class PulseWeight(Quantity):
    """Pulses per unit of volume."""

    units = (Unit("imp/m³", "имп/м³", aliases=("1/m³", "1/м³")),)


class Percent(Quantity):
    """A relative error, a relative humidity or a mole fraction."""

    units = (Unit("%", "%"),)


class Number(Quantity):
    """A count or a factor."""

    units = (Unit("", ""),)
