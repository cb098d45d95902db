"""Section 9: the errors of pressure, temperature, conversion, dp and ambient temperature."""

from typing import cast

from instruments.channel_lists import ek270 as channels
from poverka import (
    Text,
    Verification,
)
from procedures.ek270 import limits, points
from procedures.ek270.conversion import Conversion
from procedures.ek270.corrector import Hookup
from procedures.ek270.dp_line import DpLine
from procedures.ek270.itinerary import Itinerary
from procedures.ek270.methodology import EK270
from procedures.ek270.passport import AmbientSensor, DpSensor, Ek270Passport
from procedures.ek270.points import POINT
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
    itinerary: Itinerary,
    passport: Ek270Passport,
) -> None:
    thermostat.send_ahead(itinerary.first)
    pressure_line.run_up(atmosphere=pressure_line.connect())
    for stroke, point in points.strokes(passport):
        is_the_turn = stroke == points.DOWN and point == max(points.pressures(passport))
        pair = pressure_line.compare(point, limits.HOLD_AT_TOP if is_the_turn else None)
        verification.check_pair("δp", pair, formula="2", series=stroke)


@EK270.operation(
    "9.2",
    ru="Относительная погрешность измерения температуры",
    en="Relative error of temperature",
    together=lambda unit: tuple(points.temperatures(unit)),
)
def test_temperature_error(
    verification: Verification,
    hookup: Hookup,
    thermostat: Thermostat,
    itinerary: Itinerary,
    passport: Ek270Passport,
) -> None:
    hookup.set_others_aside()
    hookup.immerse_gas_sensor()
    for number, point in itinerary.visit("9.2", points.temperatures(passport)):
        with hookup.bench.point(point.in_unit("K").text()):
            pair = thermostat.compare(
                thermostat.at(point), channels.TEMPERATURE, limits.TEMPERATURE_LIMIT
            )
            verification.check_pair("δT", pair, formula="3", order=number)


@EK270.operation(
    "9.3",
    ru="Относительная погрешность приведения объёма газа к стандартным условиям",
    en="Relative error of converting the volume to standard conditions",
    together=lambda unit: (unit.pressure_range, *points.control_points(unit)),
)
def test_conversion_error(
    verification: Verification,
    hookup: Hookup,
    conversion: Conversion,
    itinerary: Itinerary,
    passport: Ek270Passport,
) -> None:
    conversion.enter_test_gas()
    conversion.line.connect()
    hookup.immerse_gas_sensor()
    for number, row in itinerary.visit("9.3", points.control_points(passport)):
        with hookup.bench.point(POINT + f" {number}"):
            verification.check_pair(
                "δC", conversion.compare(number, row), formula="4", order=number
            )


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
    together=lambda unit: cast(AmbientSensor, unit.ambient_sensor).lowest_temperature,
)
def test_ambient_temperature_error(
    verification: Verification,
    hookup: Hookup,
    thermostat: Thermostat,
    itinerary: Itinerary,
    passport: Ek270Passport,
) -> None:
    hookup.set_others_aside()
    hookup.immerse_ambient_sensor()
    temperatures = points.ambient_temperatures(cast(AmbientSensor, passport.ambient_sensor))
    for number, point in itinerary.visit("9.5", temperatures):
        with hookup.bench.point(point.in_unit("K").text()):
            pair = thermostat.compare(
                thermostat.at(point), channels.AMBIENT_TEMPERATURE, limits.AMBIENT_LIMIT
            )
            verification.check_pair("ΔT", pair, formula="7", order=number)
