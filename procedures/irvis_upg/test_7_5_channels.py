"""Clauses 7.5.2 to 7.5.7: the rig's sensors and inputs."""

from typing import cast

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import (
    BenchError,
    Current,
    DifferentialPressure,
    Duration,
    Frequency,
    Instrument,
    Number,
    Percent,
    Text,
    from_limits,
    reduced_error,
    relative_error,
    share_of,
    stated_error,
)
from poverka.metrology.statistics import mean
from procedures.irvis_upg import limits
from procedures.irvis_upg.flowing import numbered, several
from procedures.irvis_upg.methodology import IRVIS_UPG, IrvisOptions
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.inspection import check_certificate
from procedures.nozzle_rigs.passport import Certified
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import POINT, STANDARD, STEADY_FOR, Sweep

BY_DOCUMENTS = Text("Предел погрешности по документам", "Limit of error by the documents")
THERMOHYGROMETER = Text("Термогигрометр", "Thermohygrometer")
MEAN = Text("Среднее", "Mean")


@IRVIS_UPG.operation(
    "7.5.2", ru="Погрешность измерения абсолютного давления", en="Error of absolute pressure"
)
def test_pressure_sensor(rig: Rig, passport: IrvisPassport) -> None:
    sensor = passport.pressure_sensor
    rig.verification.check("γP", sensor.error, high=passport.pressure_error, title=BY_DOCUMENTS)
    check_certificate(rig, Text("Датчик давления", "Pressure sensor"), sensor)  # 6.1


@IRVIS_UPG.operation(
    "7.5.3",
    ru="Погрешность измерения перепада давления",
    en="Error of the pressure drop",
    unless=lambda rig: (
        Text("ИРВИС-ИДД, см. 7.5.3.1", "an ИРВИС-ИДД, see 7.5.3.1")
        if rig.dp_sensor.irvis_idd
        else None
    ),
)
def test_certified_dp_sensor(rig: Rig, passport: IrvisPassport) -> None:
    sensor = passport.dp_sensor
    rig.verification.check("γΔP", sensor.error, high=limits.DP_LIMIT, title=BY_DOCUMENTS)
    check_certificate(rig, Text("Датчик перепада", "Pressure drop sensor"), cast(Certified, sensor))
    rig.verification.keep("drop_error", sensor.error)


@IRVIS_UPG.operation(
    "7.5.3.1",
    ru="Погрешность измерения перепада давления датчиком ИРВИС-ИДД",
    en="Error of the pressure drop by ИРВИС-ИДД",
    unless=lambda rig: None if rig.dp_sensor.irvis_idd else Text("нет ИРВИС-ИДД", "no ИРВИС-ИДД"),
)
def test_idd(rig: Rig, passport: IrvisPassport, options: IrvisOptions) -> None:
    top, limit = passport.dp_sensor.upper_limit, limits.DP_LIMIT
    permitted = top * limit.value * 0.01
    sweep = Sweep(rig, "dp", bench_channels.DIFFERENTIAL_PRESSURE, permitted * options.steadiness)

    def measure(point: DifferentialPressure) -> Percent:
        standard = sweep.set(point, permitted)
        reference = sweep.settle(standard, hold=STEADY_FOR)[standard].in_unit("kPa")
        shown = several(
            rig,
            channels.DP,
            limits.READINGS,
            lambda p: abs(p - reference) <= permitted,
            options.between_readings,
        )
        error = reduced_error(mean(shown), reference, top)
        rig.rule_out_bad_connection(error, limit)
        # At the zero of its range the standard may read just outside it.
        stated = sweep.error_at(reference) or sweep.error_at(point)
        rig.verification.check(
            "γΔP",
            error,
            limit=limit,
            uncertainty=from_limits(share_of(stated, top)),
            formula="10",
            columns={POINT: point, STANDARD: reference, **numbered(shown), MEAN: mean(shown)},
            decimals={MEAN: 4},
            plot_against=POINT,
        )
        return abs(error)

    sweep.connect(
        Text(
            "Подключите вход «плюс» ИРВИС-ИДД к эталону ({standard}), «минус» — к атмосфере",
            "Connect the plus port of ИРВИС-ИДД to the standard ({standard}); leave the minus open",
        )
    )
    found = [measure(top.in_unit("kPa") * share) for share in limits.DP_SHARES]
    # (21) takes the documents' figure, which must not flatter a sensor that was found worse.
    rig.verification.keep("drop_error", max(passport.dp_sensor.error, *found))


@IRVIS_UPG.operation("7.5.4", ru="Погрешность измерения температуры", en="Error of temperature")
def test_thermometer(rig: Rig, passport: IrvisPassport) -> None:
    sensor, limit = passport.thermohygrometer, limits.TEMPERATURE_LIMIT
    rig.verification.check("Δt", sensor.temperature_error, high=limit, title=BY_DOCUMENTS)
    check_certificate(rig, THERMOHYGROMETER, sensor)


@IRVIS_UPG.operation("7.5.5", ru="Погрешность измерения влажности", en="Error of humidity")
def test_hygrometer(rig: Rig, passport: IrvisPassport) -> None:
    sensor, limit = passport.thermohygrometer, limits.HUMIDITY_LIMIT
    rig.verification.check("Δψ", sensor.humidity_error, high=limit, title=BY_DOCUMENTS)
    check_certificate(rig, THERMOHYGROMETER, sensor)


def _connect(rig: Rig, source: Instrument, key: str, instruction: Text) -> None:
    source.do_afterwards(bench_channels.OUTPUT_OFF)
    source.do(bench_channels.OUTPUT_OFF)
    rig.operator.instruct(key, instruction)


@IRVIS_UPG.operation(
    "7.5.6", ru="Погрешность измерения временных интервалов", en="Error of time intervals"
)
def test_frequency(
    rig: Rig, signal_generator: Instrument, counter: Instrument, options: IrvisOptions
) -> None:
    limit = limits.FREQUENCY_LIMIT

    def measure(point: Frequency) -> None:
        def is_near(period: Duration) -> bool:
            return abs(period.to("s") * point.to("Hz") - 1) <= limits.GENERATOR_ERROR

        signal_generator.set(bench_channels.FREQUENCY, point)
        signal_generator.do(bench_channels.OUTPUT_ON)
        period = counter.read(bench_channels.PERIOD, plausible=is_near, twice=True)
        if not is_near(period):
            raise BenchError(
                "период {t} не отвечает частоте {f}",
                "a period of {t} is not that of {f}",
                t=period,
                f=point,
            )
        reference = Frequency.calculated(1 / period.to("s"), "Hz", period)  # (12)
        pulses = Number(round(reference.value * limits.COUNTING.to("s")))  # (13)
        text = Text(
            "В «Сервис» — «Измерение частоты» задайте число импульсов {n}",
            "In 'Сервис', 'Измерение частоты', set the number of pulses to {n}",
        )
        rig.operator.instruct("pulses", text.format(n=pulses), about=pulses)
        shown = several(
            rig,
            channels.FREQUENCY,
            limits.READINGS,
            lambda f: abs(relative_error(f, reference)) <= limit,
            max(limits.COUNTING * 1.1, options.between_readings),
        )
        error = relative_error(mean(shown), reference)
        rig.rule_out_bad_connection(error, limit)
        columns = {POINT: point, STANDARD: reference, **numbered(shown), MEAN: mean(shown)}
        stated = stated_error(counter, bench_channels.PERIOD, period)
        rig.verification.check(
            "δF",
            error,
            limit=limit,
            uncertainty=from_limits(share_of(stated, period)),
            formula="14",
            columns=columns,
            plot_against=POINT,
        )

    wiring = Text(
        "Подключите генератор ко входу ИРВИС-ВИ и к частотомеру",
        "Connect the generator to the input of ИРВИС-ВИ and to the counter",
    )
    _connect(rig, signal_generator, "connect_generator", wiring)
    for point in limits.FREQUENCIES:
        measure(point)


@IRVIS_UPG.operation(
    "7.5.7", ru="Погрешность измерения постоянного тока", en="Error of direct current"
)
def test_current(rig: Rig, current_source: Instrument, options: IrvisOptions) -> None:
    limit = limits.CURRENT_LIMIT

    def measure(point: Current) -> None:
        current_source.set(bench_channels.CURRENT, point)
        current_source.do(bench_channels.OUTPUT_ON)
        shown = several(
            rig,
            channels.CURRENT,
            limits.READINGS,
            lambda i: abs(relative_error(i, point)) <= limit,
            options.between_readings,
        )
        error = relative_error(mean(shown), point)
        rig.rule_out_bad_connection(error, limit)
        stated = stated_error(current_source, bench_channels.CURRENT, point)
        rig.verification.check(
            "δI",
            error,
            limit=limit,
            uncertainty=from_limits(share_of(stated, point)),
            formula="16",
            columns={POINT: point, **numbered(shown), MEAN: mean(shown)},
            decimals={MEAN: 5},
            plot_against=POINT,
        )

    wiring = Text(
        "Подключите калибратор к токовому входу; откройте «Сервис» — «Измерение тока»",
        "Connect the calibrator to the current input, and open 'Сервис', 'Измерение тока'",
    )
    _connect(rig, current_source, "connect_current", wiring)
    for point in limits.CURRENTS:
        measure(point)
