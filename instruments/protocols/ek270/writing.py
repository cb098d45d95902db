"""What the EK270 drivers may change, and when a written value counts as taken.

A value that the unit already holds is not written. An alarm limit in a unit such as kgf/cm², where
no numeral is exact, is reported as the value that was set while the unit shows the same numeral.
"""

from typing import Any

from instruments.channel_lists import ek270 as channels
from poverka import (
    AbsolutePressure,
    BenchError,
    Channel,
    Density,
    DifferentialPressure,
    Driver,
    Number,
    Percent,
    Quantity,
    Temperature,
    TemperatureDifference,
    Verb,
)

ALARM_LIMITS = frozenset(
    {
        channels.PRESSURE_ALARM_LOW.name,
        channels.PRESSURE_ALARM_HIGH.name,
        channels.TEMPERATURE_ALARM_LOW.name,
        channels.TEMPERATURE_ALARM_HIGH.name,
    }
)
WRITABLE = frozenset(
    {
        *ALARM_LIMITS,
        channels.INPUT_MODE.name,
        channels.DP_CORRECTION.name,
        channels.CONSTANT_K.name,
        channels.BASE_DENSITY.name,
        *channels.FRACTIONS,
    }
)
BY_OPERATOR = frozenset({*channels.CHANNELS, channels.OPEN_LOCK.name, channels.CLOSE_LOCK.name})

# A reply drops trailing zeros, so its own digits say nothing of the resolution: "1" is not 0.65.
_RESOLUTION: dict[type, Quantity] = {
    AbsolutePressure: AbsolutePressure(1, "Pa"),
    DifferentialPressure: DifferentialPressure(1, "Pa"),
    Temperature: TemperatureDifference(0.01, "K"),
    Percent: Percent(0.0001, "%"),
    Density: Density(0.0001, "kg/m³"),
    Number: Number(0.00001),
}


def require_able(driver: Driver[Any, Any], verb: Verb, name: str) -> None:
    if not driver.can(verb, name):
        raise LookupError(f"with these settings the EK270 driver cannot {verb} {name}")


def require_kind(channel: Channel[Quantity | str], value: Quantity | str) -> None:
    if type(value) is not channel.kind:
        raise TypeError(f"{channel.name} takes {channel.kind.__name__}, not {value!r}")


class ReadBack:
    """Remembers what the unit has shown: such a value is a restoration, and must return exactly."""

    def __init__(self) -> None:
        self._shown: set[tuple[str, Quantity | str]] = set()

    def note(self, name: str, value: Quantity | str) -> None:
        if name in WRITABLE:
            self._shown.add((name, value))

    def agrees(self, name: str, wanted: Quantity | str, found: Quantity | str) -> bool:
        if isinstance(wanted, str) or isinstance(found, str) or (name, wanted) in self._shown:
            return wanted == found
        return wanted.distance(found) < _RESOLUTION[type(wanted)]

    def confirm(self, name: str, wanted: Quantity | str, found: Quantity | str) -> None:
        if not self.agrees(name, wanted, found):
            channel = channels.CHANNELS[name]
            raise BenchError(
                "{label}: записано {wanted}, а корректор показывает {found}",
                "{label}: {wanted} was written, but the corrector shows {found}",
                label=channel.label,
                wanted=channel.choices.get(str(wanted), wanted),
                found=channel.choices.get(str(found), found),
            )
