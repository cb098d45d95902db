"""The figures of the methodology, each beside its clause."""

from typing import TypeVar

from poverka import (
    AbsolutePressure,
    DifferentialPressure,
    Duration,
    ErrorLimit,
    Frequency,
    Number,
    Percent,
    Quantity,
    Temperature,
    TemperatureDifference,
)

Q = TypeVar("Q", bound=Quantity)


def absolute(limit: Percent, base: Q) -> Q:
    """A limit in per cent of a value or a span, in the unit of that."""
    return base * limit.to("%") * 0.01


def _celsius(*values: float) -> tuple[Temperature, ...]:
    return tuple(Temperature(value, "°C") for value in values)


# Table 1. Ranges are by firmware line, the first digit of the software version.
LOWEST_PRESSURE = AbsolutePressure(0.08, "MPa")
HIGHEST_PRESSURE = {1: AbsolutePressure(7.5, "MPa"), 2: AbsolutePressure(10, "MPa")}
LOWEST_TEMPERATURES = {1: _celsius(-23), 2: _celsius(-30, -40)}
LOWEST_AMBIENT_TEMPERATURES = _celsius(-30, -40)
DP_RANGES = tuple(DifferentialPressure(top, "kPa") for top in (1.6, 2.5, 4, 6.3, 10, 16, 25, 40))
# The classes pair up: the limit for pressure, then that for the conversion of volume.
CONVERSION_LIMITS = {
    Percent(0.15, "%"): Percent(0.19, "%"),
    Percent(0.25, "%"): Percent(0.28, "%"),
    Percent(0.35, "%"): Percent(0.37, "%"),
}
TEMPERATURE_LIMIT = ErrorLimit.relative(Percent(0.1, "%"))
# No operation determines this error. It only tells an entered K that is unlikely.
ALGORITHM_LIMIT = Percent(0.05, "%")
DP_LIMIT = Percent(0.1, "%")
AMBIENT_LIMIT = ErrorLimit.absolute(TemperatureDifference(1, "K"))

# 7.1
SOAK = Duration(2, "h")

# 7.4: the burst for each mode of the input.
BURSTS = {"lf": (Number(20), Frequency(1, "Hz")), "hf": (Number(10000), Frequency(500, "Hz"))}

# 9.1, 9.4
PRESSURE_POINTS = 5
PRESSURE_TOLERANCE = 0.01
HOLD_AT_TOP = Duration(1, "min")

# 9.2, 9.3, 9.5
COLD, NORMAL, HOT = _celsius(-20, 20, 60)
TEMPERATURE_TOLERANCE = TemperatureDifference(1, "K")
HOLD = Duration(1, "min")

# 9.3, table 6
LOWEST_CONVERSION_PRESSURE = AbsolutePressure(0.1, "MPa")
FOURTH_POINT_PRESSURE = AbsolutePressure(0.7, "MPa")

# 9.4
DP_SHARES = (0.1, 0.5, 1.0)
EQUALISING, LONGEST_EQUALISING = Duration(1, "min"), Duration(2, "min")
