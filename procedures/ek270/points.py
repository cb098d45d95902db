"""The points at which a unit is tested."""

from dataclasses import dataclass

from poverka import AbsolutePressure, DifferentialPressure, Temperature, Text
from procedures.ek270 import limits
from procedures.ek270.passport import AmbientSensor, DpSensor, Ek270Passport

POINT = Text("Точка", "Point")
UP, DOWN = Text("прямой ход", "up"), Text("обратный ход", "down")

# An end of the range is aimed at from this far inside, and held to what is left of the
# tolerance. A unit within its class (0.35 % at worst) then never reads beyond its range.
_INSET = 0.007


def pressures(passport: Ek270Passport) -> list[AbsolutePressure]:
    """9.1: evenly spread, ends included."""
    low, high = passport.pressure_range
    steps = limits.PRESSURE_POINTS - 1
    return [low + (high - low) * (step / steps) for step in range(steps + 1)]


def strokes(passport: Ek270Passport) -> list[tuple[Text, AbsolutePressure]]:
    """9.1: up through the points, and down again."""
    ascending = pressures(passport)
    return [(UP, point) for point in ascending] + [(DOWN, point) for point in ascending[::-1]]


def run_up(passport: Ek270Passport) -> AbsolutePressure:
    """9.1: where the up stroke starts if the atmosphere is not below the first point."""
    return passport.pressure_range[0] * 0.95


def temperatures(passport: Ek270Passport) -> list[Temperature]:
    """9.2."""
    coldest = limits.COLD if passport.firmware_line == 1 else passport.lowest_temperature
    return [coldest, limits.NORMAL, limits.HOT]


@dataclass(frozen=True)
class ControlPoint:
    """A row of table 6. The pressure is held at `aim`, to within the share `tolerance`."""

    pressure: AbsolutePressure
    temperature: Temperature
    aim: AbsolutePressure
    tolerance: float


def control_points(passport: Ek270Passport) -> list[ControlPoint]:
    """9.3, table 6 with its footnotes."""
    low, high = passport.pressure_range
    lowest = max(low, limits.LOWEST_CONVERSION_PRESSURE)
    rows = [(lowest, limits.HOT), ((low + high) * 0.5, limits.NORMAL), (high, limits.COLD)]
    if passport.firmware_line == 2 and low < limits.FOURTH_POINT_PRESSURE:
        rows.append((min(high, limits.FOURTH_POINT_PRESSURE), passport.lowest_temperature))
    points = []
    for pressure, temperature in rows:
        aim = min(max(pressure, low * (1 + _INSET)), high * (1 - _INSET))
        tolerance = limits.PRESSURE_TOLERANCE - (0 if aim == pressure else _INSET)
        points.append(ControlPoint(pressure, temperature, aim, tolerance))
    return points


def differences(sensor: DpSensor) -> list[DifferentialPressure]:
    """9.4."""
    return [sensor.upper_limit * share for share in limits.DP_SHARES]


def ambient_temperatures(sensor: AmbientSensor) -> list[Temperature]:
    """9.5."""
    return [sensor.lowest_temperature, limits.NORMAL, limits.HOT]
