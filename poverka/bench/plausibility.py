"""Telling a measurement from a value that is none, and says nothing about the unit."""

import math
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from poverka import quantity as kinds
from poverka.driver import Channel
from poverka.lab.register import Range
from poverka.lab.station import Wired
from poverka.quantity import Quantity
from poverka.text import Text

# All figures are in the base unit of their kind. They are our own choice, and no legal limit.

# A sensor's zero may be off, so pressures may read a little below a vacuum.
_LOWEST: dict[type[Quantity], float] = {
    kinds.Temperature: math.ulp(0),
    kinds.AbsolutePressure: -5e3,
    kinds.GaugePressure: -120e3,
    kinds.Density: -10,
}
_LARGEST: dict[type[Quantity], float] = {
    kinds.Temperature: 5e3,
    kinds.TemperatureDifference: 5e3,
    kinds.AbsolutePressure: 1e10,
    kinds.GaugePressure: 1e10,
    kinds.DifferentialPressure: 1e10,
    kinds.Density: 1e5,
    kinds.Percent: 1e6,
    kinds.Current: 1e6,
    kinds.Voltage: 1e7,
    kinds.Flow: 1e9,
    kinds.Duration: 1e12,
    kinds.Frequency: 1e12,
    kinds.PulseWeight: 1e12,
    kinds.Volume: 1e13,
}
_LARGEST_OF_ANY_KIND = 1e20  # a 64-bit count still fits
# Far below the residue that arithmetic leaves of a zero.
_SMALLEST = 1e-20
# Once their signal is cut off, damping takes these through every small number.
_DAMPED = (kinds.Flow, kinds.Frequency)

# What a standard shows on an idle bench, if not zero. It passes all between that and its range.
_AT_REST: dict[type[Quantity], tuple[float, float]] = {
    kinds.Temperature: (273.15, 313.15),
    kinds.AbsolutePressure: (80e3, 110e3),
}
_OVERSHOOT = 0.25
# A bath may be left hot or cold from other work.
_BATH_KELVINS = 60
# A point at the very end of a range is read on both sides of it.
_AT_THE_END = 0.001
# A flow is not set so finely: a standard of up to 1 m³/h serves a nozzle that is nominally of 1.
_FLOW_AT_THE_END = 0.05

# By a register's type: its bits, and the number that each extreme code stands for.
_EXTREMES = {
    "int16": (16, (2**15 - 1, -(2**15))),
    "uint16": (16, (2**16 - 1,)),
    "int32": (32, (2**31 - 1, -(2**31))),
    "uint32": (32, (2**32 - 1,)),
}
# Where each byte of a float32 goes when it is read in one of the other three orders.
_OTHER_ORDERS = ((2, 3, 0, 1), (1, 0, 3, 2), (3, 2, 1, 0))
# Chance brings a grossly wrong value so near to another once in some thousands of times.
_GROSSLY_WRONG, _NEAR = 0.2, 0.02

_CODING = Text(
    "проверьте датчик, а в файле стенда — единицу, тип и порядок байтов (byte_order)",
    "check the sensor, and in the station file the unit, the type and the byte_order",
)
_ENTRY = Text("проверьте датчик и единицу", "check the sensor and the unit of measurement")
_IMPOSSIBLE = Text("это физически невозможно; ", "that is physically impossible; ")
_HUGE = Text("это несуразно много; ", "that is absurdly large; ")
_TINY = Text("это несуразно мало, но не ноль; ", "that is absurdly small, yet not zero; ")
_CODE = Text(
    "это крайний код регистра, {code}: так прибор сообщает об обрыве датчика или перегрузке. "
    "Если это настоящее значение, укажите у канала real_codes = [{code}]",
    "that is the register's extreme code {code}, which stands for a lost sensor or an overload. "
    "If it is a real value, give the channel real_codes = [{code}]",
)
_MISORDERED = Text(
    ": в другом порядке байтов это {right}, как у эталона; проверьте byte_order в файле стенда",
    ": in another order of bytes it is {right}, as the standard shows; check the byte_order in "
    "the station file",
)
_FAR_OUTSIDE = Text(
    "это далеко за диапазоном по реестру ({ranges}); ",
    "that is far outside its range in the register ({ranges}); ",
)
_OUTSIDE = Text(
    "это вне диапазона по реестру ({ranges}), где свидетельство ни за что не ручается",
    "that is outside its range in the register ({ranges}), where no certificate vouches for it",
)


@dataclass(frozen=True)
class _Bounds:
    certified: tuple[tuple[float, float], ...]
    #: All that it may pass on its way to a point.
    low: float
    high: float

    def vouch_for(self, number: float) -> bool:
        return any(low <= number <= high for low, high in self.certified)


def why_no_measurement(
    wired: Wired | None, channel: Channel[Any], value: Quantity | str, *, typed: bool = False
) -> Text | None:
    """A whole message if it is none: instrument, channel, value and likely cause.

    `wired` is None for a value that comes from no instrument of the station.
    """
    if not isinstance(value, Quantity):
        return None
    kind, number, bounds = type(value), _base(value), _bounds_of(wired, channel, value)
    advice = _ENTRY if typed else _CODING
    if wired and not typed and (code := _extreme_code(wired, channel, value)):
        cause = _CODE.format(code=code)
    elif _is_tiny(value) and kind not in _DAMPED:
        cause = _TINY + advice
    elif bounds and bounds.vouch_for(number):
        return None
    elif abs(number) > _LARGEST.get(kind, _LARGEST_OF_ANY_KIND):
        cause = _HUGE + advice
    elif number < _LOWEST.get(kind, -math.inf):
        cause = _IMPOSSIBLE + advice
    elif wired and bounds and not bounds.low <= number <= bounds.high:
        cause = _FAR_OUTSIDE.format(ranges=_listed(wired, channel)) + advice
    else:
        return None
    return _told(wired, channel, value, Text(" — не измерение: ", " is no measurement: ") + cause)


def why_no_check(wired: Wired, channel: Channel[Any], value: Quantity | str) -> Text | None:
    """For a value that may be seen on the way to a point, but on which no check may rest."""
    if not isinstance(value, Quantity):
        return None
    if _is_tiny(value):
        cause = _TINY + _CODING
    elif (bounds := _bounds_of(wired, channel, value)) and not bounds.vouch_for(_base(value)):
        cause = _OUTSIDE.format(ranges=_listed(wired, channel))
    else:
        return None
    return _told(wired, channel, value, Text.of(": ") + cause)


def why_misordered(
    wired: Wired, channel: Channel[Any], value: Quantity, references: Iterable[Quantity]
) -> Text | None:
    """For a failed check: a float in the wrong order of bytes may be of any size."""
    mapped = _mapped(wired, channel)
    if getattr(mapped, "type", None) != "float32":
        return None
    scale = getattr(mapped, "scale", 1)
    try:
        data = struct.pack(">f", value.value / scale)
    except OverflowError:
        return None
    others = [struct.unpack(">f", bytes(data[i] for i in order))[0] for order in _OTHER_ORDERS]
    for expected in (each.to(value.unit) for each in references if type(each) is type(value)):
        if math.isclose(value.value, expected, rel_tol=_GROSSLY_WRONG):
            continue
        for other in others:
            if math.isclose(other * scale, expected, rel_tol=_NEAR) and expected:
                right = type(value)(float(f"{other * scale:.6g}"), value.unit)
                return _told(wired, channel, value, _MISORDERED.format(right=right))
    return None


def _base(value: Quantity) -> float:
    return value.to(value.units[0].symbol)


def _is_tiny(value: Quantity) -> bool:
    return 0 < abs(value.value) < _SMALLEST


def _mapped(wired: Wired, channel: Channel[Any]) -> object:
    """Its table in a register map. Going by the settings covers a laboratory's own drivers too."""
    channels = getattr(wired.settings, "channels", None)
    return channels.get(channel.name) if isinstance(channels, dict) else None


def _extreme_code(wired: Wired, channel: Channel[Any], value: Quantity) -> str | None:
    mapped = _mapped(wired, channel)
    if (register_type := str(getattr(mapped, "type", ""))) not in _EXTREMES:
        return None
    (bits, extremes), scale = _EXTREMES[register_type], getattr(mapped, "scale", 1)
    counts = isinstance(value, kinds.Volume) or (isinstance(value, kinds.Number) and scale == 1)
    if counts and bits == 16:  # a short counter or checksum takes every code in its turn
        return None
    for extreme in extremes:
        code = extreme % 2**bits
        if math.isclose(value.value, extreme * scale, rel_tol=1e-12):
            return None if code in getattr(mapped, "real_codes", ()) else f"0x{code:X}"
    return None


def _bounds_of(wired: Wired | None, channel: Channel[Any], value: Quantity) -> _Bounds | None:
    ranges = tuple(span for _, span in wired.ranges(channel.name)) if wired else ()
    kind: type = channel.kind
    return _bounds(ranges, kind) if ranges else None


@lru_cache(maxsize=256)
def _bounds(ranges: tuple[Range, ...], kind: type[Quantity]) -> _Bounds:
    certified = tuple(_with_its_ends(span, kind) for span in ranges)
    passed = [*(end for ends in certified for end in ends), *_AT_REST.get(kind, (0,))]
    low, high = min(passed), max(passed)
    margin = max((high - low) * _OVERSHOOT, _BATH_KELVINS if kind is kinds.Temperature else 0)
    # A stopwatch runs on while the bench waits for a person.
    return _Bounds(certified, low - margin, math.inf if kind is kinds.Duration else high + margin)


def _with_its_ends(span: Range, kind: type[Quantity]) -> tuple[float, float]:
    low, high = span.limits(kind)
    width = _base(high) - _base(low)

    def beyond(end: Quantity) -> float:
        error = span.error_at(end)
        share = _FLOW_AT_THE_END if kind is kinds.Flow else _AT_THE_END
        return max(_base(error) if error else 0, share * min(abs(_base(end)) or width, width))

    return _base(low) - beyond(low), _base(high) + beyond(high)


def _listed(wired: Wired, channel: Channel[Any]) -> Text:
    limits = (span.limits(channel.kind) for _, span in wired.ranges(channel.name))
    return Text.join("; ", (Text.join(" … ", ends) for ends in limits))


def _told(wired: Wired | None, channel: Channel[Any], value: Quantity, ending: Text) -> Text:
    figure, unit = f"{value.value:.10g}", value.find_unit(value.unit)
    shown = Text(
        f"{figure.replace('.', ',')} {unit.ru}".rstrip(), f"{figure} {unit.symbol}".rstrip()
    )
    named = channel.label + f" ({channel.name}) = " + shown + ending
    return wired.text() + ": " + named if wired else named
