"""Section 9: the errors of pressure, temperature, conversion, dp and ambient temperature."""

from typing import cast

from instruments.channel_lists import ek270 as channels
from poverka import (
    Temperature,
    Text,
    Verification,
)
from procedures.ek270 import limits, points
from procedures.ek270.conversion import Conversion
from procedures.ek270.dp_line import DpLine
from procedures.ek270.itinerary import stops_of
from procedures.ek270.methodology import EK270
from procedures.ek270.passport import AmbientSensor, DpSensor, Ek270Passport
from procedures.ek270.pressure_line import PressureLine
from procedures.ek270.thermostat import Thermostat


@EK270.operation(
    "9.1",
    ru="Относительная погрешность измерения абсолютного давления",
    en="Relative error of absolute pressure",
    together=lambda unit: unit.pressure_range,
)
def test_pressure_error(
    verification: Verification,
    pressure_line: PressureLine,
    thermostat: Thermostat,
    passport: Ek270Passport,
) -> None:
    thermostat.send_ahead()
    pressure_line.run_up(atmosphere=pressure_line.connect())
    for stroke, point in points.strokes(passport):
        is_the_turn = stroke == points.DOWN and point == max(points.pressures(passport))
        pair = pressure_line.compare(point, limits.HOLD_AT_TOP if is_the_turn else None)
        verification.check_pair("δp", pair, formula="2", series=stroke)


@EK270.operation(
    "9.2",
    ru="Относительная погрешность измерения температуры",
    en="Relative error of temperature",
    stops=stops_of("9.2"),
)
def test_temperature_error(
    stop: Temperature, thermostat: Thermostat, verification: Verification, passport: Ek270Passport
) -> None:
    thermostat.immerse(stop, "gas")
    pair = thermostat.compare(stop, channels.TEMPERATURE, limits.TEMPERATURE_LIMIT)
    verification.check_pair(
        "δT", pair, formula="3", order=points.temperatures(passport).index(stop)
    )


@EK270.operation(
    "9.3",
    ru="Относительная погрешность приведения объёма газа к стандартным условиям",
    en="Relative error of converting the volume to standard conditions",
    together=lambda unit: unit.pressure_range,
    stops=stops_of("9.3"),
)
def test_conversion_error(
    stop: Temperature, conversion: Conversion, verification: Verification, passport: Ek270Passport
) -> None:
    conversion.connect()
    conversion.thermostat.immerse(stop, "gas")
    for number, row in enumerate(points.control_points(passport), start=1):
        if row.temperature == stop:
            pair = conversion.compare(number, row)
            verification.check_pair("δC", pair, formula="4", order=number)


@EK270.operation(
    "9.4",
    ru="Приведённая погрешность измерения разности давлений",
    en="Reduced error of differential pressure",
    unless=lambda unit: (
        None if unit.dp_sensor else Text("нет датчика разности давлений", "no dp sensor")
    ),
    together=lambda unit: cast(DpSensor, unit.dp_sensor).upper_limit,
)
def test_dp_error(verification: Verification, dp_line: DpLine) -> None:
    dp_line.zero(verification)
    dp_line.connect()
    for point in points.differences(dp_line.sensor):
        verification.check_pair("γΔp", dp_line.compare(point), formula="6")


@EK270.operation(
    "9.5",
    ru="Абсолютная погрешность измерения температуры окружающей среды",
    en="Absolute error of ambient temperature",
    unless=lambda unit: (
        None
        if unit.ambient_sensor
        else Text("нет датчика температуры окружающей среды", "no ambient temperature sensor")
    ),
    stops=stops_of("9.5"),
)
def test_ambient_temperature_error(
    stop: Temperature, thermostat: Thermostat, verification: Verification, passport: Ek270Passport
) -> None:
    thermostat.immerse(stop, "ambient")
    pair = thermostat.compare(stop, channels.AMBIENT_TEMPERATURE, limits.AMBIENT_LIMIT)
    order = points.ambient_temperatures(cast(AmbientSensor, passport.ambient_sensor)).index(stop)
    verification.check_pair("ΔT", pair, formula="7", order=order)
