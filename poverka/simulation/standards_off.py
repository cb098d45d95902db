"""Standards that are as wrong as their certificates let them be."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from poverka.lab.chain import Chain, chains
from poverka.lab.station import Wired
from poverka.quantity import DifferentialPressure, GaugePressure, Quantity, Temperature
from poverka.simulation.emulator import Device
from poverka.simulation.model import BenchModel, Fault
from poverka.text import Text

#: It is no fault to mend: a resumed run finds the standards as they were.
STANDARDS_OFF = Fault(
    "standards-off",
    Text("доля погрешности по реестру", "share of the error in the register"),
    0,
    10,
    default=1,
)
# Any other instrument, such as a stopwatch, shows nothing while there is nothing to show.
_OFF_AT_ZERO = (GaugePressure, DifferentialPressure, Temperature)


class OffStandard:
    """A part of a `Device` that stands for all of `true`, with the errors that the register allows.

    Each channel draws a share of its error for either end of its range, and is straight between.
    On top of that it is off by just what its certificate's corrections take away.
    """

    def __init__(self, true: Device, wired: Wired, model: BenchModel[Any]) -> None:
        self._true, self._wired, self._model = true, wired, model
        self._channels: dict[str, tuple[list[Chain], float, float]] = {}

    def __getattr__(self, name: str) -> Callable[..., Any]:
        verb, _, channel = name.partition("_")
        if verb == "read" and self._true.can("read", channel):
            return lambda: self._moved(channel, self._true.read(channel), 1)
        if verb == "set" and self._true.can("set", channel):
            # It drives until its own sensor shows the value.
            return lambda value: self._true.set(channel, self._moved(channel, value, -1))
        if verb == "do" and self._true.can("do", channel):
            return partial(self._true.do, channel)
        raise AttributeError(name)

    def _drawn(self, channel: str) -> tuple[list[Chain], float, float]:
        if channel not in self._channels:
            noise = self._model.noise(f"certificate:{self._wired.id}:{channel}")
            most = self._model.faults[STANDARDS_OFF.name]
            sensors = list(chains(self._wired.entries, channel).values())
            at_low, at_high = noise.uniform(-most, most), noise.uniform(-most, most)
            self._channels[channel] = sensors, at_low, at_high
        return self._channels[channel]

    def _moved(self, channel: str, value: Any, way: int) -> Any:
        """From the true value to the display, or with `way` −1 from the display to the truth."""
        sensors, at_low, at_high = self._drawn(channel)
        if not sensors or not isinstance(value, Quantity):
            return value
        chain = sensors[0] if len(sensors) == 1 else min(sensors, key=partial(_coarseness, value))
        offset = 0.0
        unit = value.distance(value).unit
        if (error := chain.error_near(value)) and (span := chain.range_near(value)):
            low, high = span.limits(type(value))
            place = span.nearest(value).distance(low) / high.distance(low)
            size = error.to(unit)
            offset = _shortened(size * (at_low + (at_high - at_low) * place), size)
            if not isinstance(value, _OFF_AT_ZERO):
                offset = math.copysign(min(abs(offset), abs(value.value)), offset)
        if chain.has_corrections:
            offset -= chain.corrected(value).value - value.value
        return type(value)(float(f"{value.value + way * offset:.12g}"), value.unit)


def _coarseness(value: Quantity, chain: Chain) -> tuple[bool, float]:
    """Which module is connected is not known, so the finest that covers the value is taken."""
    error = chain.error_at(value)
    stated = error or chain.error_near(value)
    return error is None, stated.to(stated.units[0].symbol) if stated else math.inf


def _shortened(offset: float, error: float) -> float:
    """To the digits that a display would have, and never further from zero."""
    digit: float = 10.0 ** (math.floor(math.log10(error)) - 2) if error else 1
    return math.trunc(offset / digit) * digit
