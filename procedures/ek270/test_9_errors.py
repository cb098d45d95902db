"""Section 9: the errors of pressure, temperature, differential pressure and ambient temperature."""

from typing import cast

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import ek270 as channels
from poverka import (
    AbsolutePressure,
    Bench,
    DifferentialPressure,
    Duration,
    Instrument,
    Operator,
    Text,
    Verification,
    Watch,
    from_limits,
    reduced_error,
    relative_error,
    share_of,
    stated_error,
)
from procedures.ek270 import limits, points
from procedures.ek270.corrector import Hookup
from procedures.ek270.dp_zero import correct_zero
from procedures.ek270.itinerary import Itinerary
from procedures.ek270.methodology import EK270, temperature_limit
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import AmbientSensor, DpSensor, Ek270Passport
from procedures.ek270.points import POINT
from procedures.ek270.pressure_line import PressureLine
from procedures.ek270.thermostat import Thermostat

STANDARD = Text("Эталон", "Standard")
CORRECTOR = Text("Корректор", "Corrector")
UP, DOWN = Text("прямой ход", "up"), Text("обратный ход", "down")


@EK270.operation(
    "9.1",
    ru="Относительная погрешность измерения абсолютного давления",
    en="Relative error of absolute pressure",
    together=lambda unit: unit.pressure_range,
)
def test_pressure_error(
    verification: Verification,
    corrector: Instrument,
    hookup: Hookup,
    pressure_line: PressureLine,
    room_pressure: Instrument,
    thermostat: Thermostat,
    itinerary: Itinerary,
    bench: Bench,
    passport: Ek270Passport,
    options: Ek270Options,
) -> None:
    limit, timeout = passport.pressure_error, options.pressure_timeout

    def measure(point: AbsolutePressure, stroke: Text, hold: Duration) -> None:
        line = pressure_line.set(point, limits.PRESSURE_TOLERANCE)
        unit = Watch(
            corrector,
            channels.PRESSURE,
            line.band,
            plausible=lambda shown, now: abs(relative_error(shown, line.estimate(now))) <= limit,
        )
        settled = bench.settle(line.watch, unit, hold=hold, timeout=timeout)
        reference, indicated = line.measured(settled, point), settled[unit].in_unit("kPa")
        error = relative_error(indicated, reference)
        hookup.rule_out_bad_connection(error, limit)
        pressure_line.rule_out_offset(error, limit, reference)
        verification.check(
            "δp",
            error,
            limit=limit,
            uncertainty=from_limits(*pressure_line.errors(reference)),
            formula="2",
            columns={POINT: point.in_unit("kPa"), STANDARD: reference, CORRECTOR: indicated},
            plot_against=POINT,
            series=stroke,
        )

    thermostat.send_ahead(itinerary.first)
    ascending = points.pressures(passport)
    if pressure_line.connect(room_pressure, hookup) > points.run_up(passport):
        below = pressure_line.set(points.run_up(passport), limits.PRESSURE_TOLERANCE)
        bench.settle(below.watch, hold=Duration(0, "s"), timeout=timeout)
    for point in ascending:
        measure(point, UP, hookup.refresh)
    top, *descending = reversed(ascending)
    measure(top, DOWN, max(limits.HOLD_AT_TOP, hookup.refresh))
    for point in descending:
        measure(point, DOWN, hookup.refresh)


@EK270.operation(
    "9.2",
    ru="Относительная погрешность измерения температуры",
    en="Relative error of temperature",
    together=lambda unit: tuple(points.temperatures(unit)),
)
def test_temperature_error(
    verification: Verification,
    corrector: Instrument,
    hookup: Hookup,
    thermostat: Thermostat,
    itinerary: Itinerary,
    bench: Bench,
    passport: Ek270Passport,
) -> None:
    limit = limits.TEMPERATURE_LIMIT
    hookup.set_others_aside()
    hookup.immerse_gas_sensor()
    for number, point in itinerary.visit("9.2", points.temperatures(passport)):
        with bench.point(point.in_unit("K").text()):
            reference, indicated = thermostat.compare(
                point, corrector, channels.TEMPERATURE, temperature_limit(point), hookup.refresh
            )
            error = relative_error(indicated, reference)
            hookup.rule_out_bad_connection(error, limit)
            verification.check(
                "δT",
                error,
                limit=limit,
                uncertainty=from_limits(share_of(thermostat.error_at(reference), reference)),
                formula="3",
                order=number,
                columns={POINT: point.in_unit("K"), STANDARD: reference, CORRECTOR: indicated},
                plot_against=POINT,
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
def test_dp_error(
    verification: Verification,
    corrector: Instrument,
    hookup: Hookup,
    dp_source: Instrument,
    dp_standard: Instrument,
    bench: Bench,
    operator: Operator,
    passport: Ek270Passport,
    options: Ek270Options,
) -> None:
    sensor = cast(DpSensor, passport.dp_sensor)
    span, limit, channel = sensor.upper_limit, limits.DP_LIMIT, bench_channels.DIFFERENTIAL_PRESSURE
    permitted = limits.absolute(limit, span)
    band = permitted * options.steadiness

    def measure(point: DifferentialPressure) -> None:
        dp_source.set(channel, point, by=dp_standard)
        within = point * limits.PRESSURE_TOLERANCE
        standard = Watch(dp_standard, channel, band, near=point, within=within)
        unit = Watch(
            corrector,
            channels.DP,
            band,
            plausible=lambda shown, now: abs(reduced_error(shown, now[standard], span)) <= limit,
        )
        settled = bench.settle(
            standard, unit, hold=hookup.refresh, timeout=options.pressure_timeout
        )
        reference, indicated = settled[standard].in_unit("kPa"), settled[unit].in_unit("kPa")
        error = reduced_error(indicated, reference, span)
        hookup.rule_out_bad_connection(error, limit)
        verification.check(
            "γΔp",
            error,
            limit=limit,
            uncertainty=from_limits(share_of(stated_error(dp_standard, channel, reference), span)),
            formula="6",
            columns={POINT: point, STANDARD: reference, CORRECTOR: indicated},
            plot_against=POINT,
        )

    dp_source.do_afterwards(bench_channels.VENT)
    dp_source.do(bench_channels.VENT)
    dp_standard.take_zero(channel)
    correct_zero(hookup, verification, permitted, band)
    hookup.set_others_aside()
    operator.instruct(
        "connect_dp",
        Text(
            "Подключите вход «плюс» датчика разности давлений к эталону ({name}); "
            "«минус» оставьте открытым",
            "Connect the dp sensor's plus port to the standard ({name}); leave the minus port open",
        ).format(name=dp_standard.named_for(channel)),
    )
    for point in points.differences(sensor):
        measure(point)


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
    corrector: Instrument,
    hookup: Hookup,
    thermostat: Thermostat,
    itinerary: Itinerary,
    bench: Bench,
    operator: Operator,
    passport: Ek270Passport,
) -> None:
    limit = limits.AMBIENT_LIMIT
    hookup.set_others_aside()
    operator.instruct(
        "immerse_ambient_sensor",
        Text(
            "Выньте из термостата датчик температуры газа и поместите рядом с эталоном датчик "
            "температуры окружающей среды",
            "Take the gas temperature sensor from the bath, and put the ambient one beside the "
            "standard",
        ),
    )
    temperatures = points.ambient_temperatures(cast(AmbientSensor, passport.ambient_sensor))
    for number, point in itinerary.visit("9.5", temperatures):
        with bench.point(point.in_unit("K").text()):
            reference, indicated = thermostat.compare(
                point, corrector, channels.AMBIENT_TEMPERATURE, limit, hookup.refresh
            )
            error = indicated - reference
            hookup.rule_out_bad_connection(error, limit)
            verification.check(
                "ΔT",
                error,
                limit=limit,
                uncertainty=from_limits(thermostat.error_at(reference)),
                formula="7",
                order=number,
                columns={POINT: point.in_unit("K"), STANDARD: reference, CORRECTOR: indicated},
                plot_against=POINT,
            )
