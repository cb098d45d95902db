"""Clauses 7.5.2 to 7.5.7: the rig's sensors and inputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar, cast

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import (
    BenchError,
    Cells,
    Channel,
    Duration,
    ErrorLimit,
    Frequency,
    Instrument,
    Number,
    Pair,
    Percent,
    Quantity,
    Text,
    share_of,
    stated_error,
)
from poverka.metrology.statistics import mean
from procedures.irvis_upg import limits
from procedures.irvis_upg.flowing import numbered, several
from procedures.irvis_upg.methodology import IRVIS_UPG, IrvisOptions
from procedures.irvis_upg.passport import IrvisPassport
from procedures.irvis_upg.sheets import CURRENT_SHEET, FREQUENCY_SHEET, drop_sheet
from procedures.nozzle_rigs.inspection import check_certificate
from procedures.nozzle_rigs.passport import Certified
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import POINT, STANDARD, Sweep

BY_DOCUMENTS = Text("Предел погрешности по документам", "Limit of error by the documents")
THERMOHYGROMETER = Text("Термогигрометр", "Thermohygrometer")
MEAN = Text("Среднее", "Mean")
_SET_PULSES = Text(
    "В «Сервис» — «Измерение частоты» задайте число импульсов {n}",
    "In 'Сервис', 'Измерение частоты', set the number of pulses to {n}",
)
Q = TypeVar("Q", bound=Quantity)


@dataclass(frozen=True)
class _Standard(Generic[Q]):
    """Its value at a point, with its errors and its columns."""

    value: Q
    errors: Sequence[Quantity | None]
    columns: Cells


def _screen(
    rig: Rig, channel: Channel[Q], reference: Q, limit: ErrorLimit, interval: Duration
) -> list[Q]:
    plausible = partial(limit.permits, reference=reference)
    return several(rig, channel, limits.READINGS, plausible, interval)


def _average(standard: _Standard[Q], shown: Sequence[Q], limit: ErrorLimit) -> Pair[Q]:
    """This methodology holds the mean of several readings against the standard."""
    columns = {**standard.columns, **numbered(shown), MEAN: mean(shown)}
    return Pair(limit, standard.value, mean(shown), columns, standard.errors)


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
    top = passport.dp_sensor.upper_limit.in_unit("kPa")
    limit, found = ErrorLimit.reduced(limits.DP_LIMIT, top), [passport.dp_sensor.error]
    sweep = Sweep(rig, "dp", bench_channels.DIFFERENTIAL_PRESSURE)
    sheet = drop_sheet(passport)
    if sheet.name not in rig.log:
        sweep.connect(
            Text(
                "Подключите вход «плюс» ИРВИС-ИДД к эталону ({standard}), «минус» — к атмосфере",
                "Connect the plus port of ИРВИС-ИДД to the standard ({standard}); leave the minus "
                "open",
            )
        )
    for index, share in enumerate(limits.DP_SHARES):
        point = sweep.at(top * share, limit.at(top))
        if sheet.name in rig.log:
            reference, *shown = rig.logged_at(sheet, index)
        else:
            reference = sweep.reach(point, limit.at(top) * options.steadiness)
            shown = _screen(rig, channels.DP, reference, limit, options.between_readings)
        columns = {POINT: point.point, STANDARD: reference}
        pair = _average(_Standard(reference, point.errors(reference), columns), shown, limit)
        rig.verification.check_pair("γΔP", pair, formula="10", decimals={MEAN: 4})
        found.append(cast(Percent, abs(pair.error)))
    # (21) takes the documents' figure, which must not flatter a sensor that was found worse.
    rig.verification.keep("drop_error", max(found))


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
    wiring = Text(
        "Подключите генератор ко входу ИРВИС-ВИ и к частотомеру",
        "Connect the generator to the input of ИРВИС-ВИ and to the counter",
    )
    is_logged = FREQUENCY_SHEET.name in rig.log
    if not is_logged:
        _connect(rig, signal_generator, "connect_generator", wiring)
    limit = ErrorLimit.relative(limits.FREQUENCY_LIMIT)
    interval = max(limits.COUNTING * 1.1, options.between_readings)
    for index, point in enumerate(limits.FREQUENCIES):
        if is_logged:
            period, *shown = rig.logged_at(FREQUENCY_SHEET, index)
            standard = _counted(counter, point, period)
        else:
            signal_generator.set(bench_channels.FREQUENCY, point)
            signal_generator.do(bench_channels.OUTPUT_ON)
            standard = _counted(counter, point, _period(counter, point))
            pulses = Number(round(standard.value.to("Hz") * limits.COUNTING.to("s")))  # (13)
            rig.operator.instruct("pulses", _SET_PULSES.format(n=pulses), about=pulses)
            shown = _screen(rig, channels.FREQUENCY, standard.value, limit, interval)
        rig.verification.check_pair("δF", _average(standard, shown, limit), formula="14")


def _period(counter: Instrument, point: Frequency) -> Duration:
    def is_near(period: Duration) -> bool:
        return abs(period.to("s") * point.to("Hz") - 1) <= limits.GENERATOR_ERROR

    period = counter.read(bench_channels.PERIOD, plausible=is_near, twice=True)
    if not is_near(period):
        raise BenchError(
            "период {t} не отвечает частоте {f}",
            "a period of {t} is not that of {f}",
            t=period,
            f=point,
        )
    return period


def _counted(counter: Instrument, point: Frequency, period: Duration) -> _Standard[Frequency]:
    value = Frequency.calculated(1 / period.to("s"), "Hz", period)  # (12)
    share = share_of(stated_error(counter, bench_channels.PERIOD, period), period)
    error = share and ErrorLimit.relative(share).at(value)
    return _Standard(value, [error], {POINT: point, STANDARD: value})


@IRVIS_UPG.operation(
    "7.5.7", ru="Погрешность измерения постоянного тока", en="Error of direct current"
)
def test_current(rig: Rig, current_source: Instrument, options: IrvisOptions) -> None:
    wiring = Text(
        "Подключите калибратор к токовому входу; откройте «Сервис» — «Измерение тока»",
        "Connect the calibrator to the current input, and open 'Сервис', 'Измерение тока'",
    )
    is_logged = CURRENT_SHEET.name in rig.log
    if not is_logged:
        _connect(rig, current_source, "connect_current", wiring)
    limit = ErrorLimit.relative(limits.CURRENT_LIMIT)
    for index, point in enumerate(limits.CURRENTS):
        columns: Cells = {POINT: point}
        if is_logged:
            given, *shown = rig.logged_at(CURRENT_SHEET, index)
            columns = {POINT: point, STANDARD: given}
        else:
            current_source.set(bench_channels.CURRENT, given := point)
            current_source.do(bench_channels.OUTPUT_ON)
            shown = _screen(rig, channels.CURRENT, point, limit, options.between_readings)
        error = stated_error(current_source, bench_channels.CURRENT, point)
        pair = _average(_Standard(given, [error], columns), shown, limit)
        rig.verification.check_pair("δI", pair, formula="16", decimals={MEAN: 5})
