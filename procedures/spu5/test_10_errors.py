"""Clauses 10.2 to 10.5: temperature, time, nozzles, the budget and the conclusion."""

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import (
    BenchError,
    Duration,
    ErrorLimit,
    Instrument,
    Pair,
    Percent,
    SetPoint,
    Temperature,
    Text,
    Verification,
    stated_error,
)
from procedures.nozzle_rigs import inspection, new_flows
from procedures.nozzle_rigs.budget import check_bounds
from procedures.nozzle_rigs.calibration import (
    CHARACTERISTIC,
    NOZZLE,
    NOZZLE_UNCERTAINTY,
    Calibration,
)
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import POINT, RIG, STANDARD, pairs_of
from procedures.spu5 import budget, limits
from procedures.spu5.methodology import SPU5, Spu5Options
from procedures.spu5.passport import Spu5Passport
from procedures.spu5.sheets import TIME_SHEET, temperature_sheet

# 10.2 asks for stability and names no time.
_STEADY_FOR = Duration(1, "min")
_BATH_AT_REST = Temperature(20, "°C")
_TIME_LIMIT = ErrorLimit.relative(limits.TIME_LIMIT)


@SPU5.operation(
    "10.2",
    ru="Абсолютная погрешность каналов температуры",
    en="Absolute error of the temperature channels",
)
def test_temperature_channels(
    rig: Rig,
    bath: Instrument,
    thermometer: Instrument,
    passport: Spu5Passport,
    options: Spu5Options,
) -> None:
    transducers = channels.numbered(channels.TEMPERATURE, passport.temperature_transducers)
    limit, sheet = (
        ErrorLimit.absolute(limits.TEMPERATURE_LIMIT.in_unit("°C")),
        temperature_sheet(passport),
    )
    if sheet.name not in rig.log:
        _immerse_transducers(rig)
    for index, (point, within) in enumerate(limits.TEMPERATURE_POINTS):
        with rig.bench.point(point.text()):
            reference = SetPoint(point, bath, thermometer, bench_channels.TEMPERATURE, within)
            if sheet.name in rig.log:
                standard, *shown = rig.logged_at(sheet, index)
                pairs = pairs_of(reference, standard, shown, limit)
            else:
                bath.set_afterwards(bench_channels.TEMPERATURE, _BATH_AT_REST, until="run")
                pairs = rig.bench.compare(
                    reference,
                    rig.display,
                    *transducers,
                    limit=limit,
                    hold=_STEADY_FOR,
                    timeout=options.bath_timeout,
                    steadiness=options.steadiness,
                )
            for transducer, pair in zip(transducers, pairs, strict=True):
                rig.verification.check_pair("ΔT", pair, formula="3", series=transducer.label)


def _immerse_transducers(rig: Rig) -> None:
    refit = Text(
        "Верните преобразователи температуры в установку",
        "Put the temperature transducers back into the rig",
    )
    rig.bench.afterwards(refit, lambda: rig.operator.instruct("refit", refit))
    rig.operator.instruct(
        "immerse",
        Text(
            "Демонтируйте преобразователи температуры и погрузите их в термостат рядом с эталоном",
            "Take the temperature transducers out, and put them into the bath beside the standard",
        ),
    )


@SPU5.operation(
    "10.3",
    ru="Относительная погрешность интегрирования по времени",
    en="Relative error of integration over time",
)
def test_time_integration(rig: Rig, interval_timer: Instrument) -> None:
    is_logged = TIME_SHEET.name in rig.log
    if not is_logged:
        wiring = Text(
            "Подключите блок синхронизации к импульсному входу установки, а секундомер — к нему",
            "Connect the synchronising unit to the rig's pulse input, and the timer to that unit",
        )
        rig.operator.instruct("connect_timer", wiring)
    for index, interval in enumerate(limits.INTERVALS):
        reference, shown = (
            rig.logged_at(TIME_SHEET, index) if is_logged else _time(rig, interval_timer, interval)
        )
        columns = {POINT: interval, STANDARD: reference, RIG: shown.in_unit("s")}
        stated = stated_error(interval_timer, bench_channels.ELAPSED, reference)
        pair = Pair(_TIME_LIMIT, reference, shown, columns, [stated])
        rig.verification.check_pair("δτ", pair, formula="4")


def _time(rig: Rig, timer: Instrument, interval: Duration) -> list[Duration]:
    """By the timer, and by the rig."""

    def is_near(time: Duration) -> bool:
        return abs(time - interval) <= interval * limits.INTERVAL_TOLERANCE

    text = Text(
        "Сбросьте секундомер. Задайте блоку синхронизации интервал {t} и запустите его",
        "Reset the timer. Set the synchronising unit to {t}, and start it",
    )
    rig.operator.instruct("interval", text.format(t=interval), about=interval)
    rig.bench.wait(interval + Duration(2, "s"), Text("интервал", "the interval"))
    reference = timer.read(bench_channels.ELAPSED, plausible=is_near, twice=True).in_unit("s")
    if not is_near(reference):
        raise BenchError(
            "секундомер показал {t}, а нужен интервал {wanted}; проверьте блок синхронизации",
            "the timer shows {t}, and the interval must be {wanted}; check the synchronising unit",
            t=reference,
            wanted=interval,
        )
    shown = rig.display.read(
        channels.INTERVAL, plausible=lambda t: _TIME_LIMIT.permits(t, reference)
    )
    return [reference, shown]


@SPU5.operation("10.4.2", ru="Расходная характеристика сопел", en="Characteristic of the nozzles")
def test_nozzles(
    rig: Rig, humidity: Humidity, passport: Spu5Passport, options: Spu5Options
) -> None:
    limit = limits.NOZZLE_UNCERTAINTY[passport.modification]
    if passport.certified:
        inspection.confirm_certificates(rig, passport.certified)
    for nozzle in passport.certified:
        rig.verification.check(
            "U",
            nozzle.uncertainty,
            high=limit,
            title=NOZZLE_UNCERTAINTY + Text(" по сертификату", ", by its certificate"),
            columns={
                NOZZLE: nozzle.text(),
                CHARACTERISTIC: nozzle.flow,
                Text("Сертификат", "Certificate"): nozzle.certificate,
            },
        )
    uncertainties = [nozzle.uncertainty for nozzle in passport.certified]
    calibration = Calibration(rig, options, humidity, limits.CALIBRATOR_VACUUM, limit, "39")
    flows = {each.serial: each.flow for each in passport.certified}
    for each in passport.to_calibrate:
        flows[each.serial], uncertainty = calibration.calibrate(each)
        uncertainties.append(uncertainty)
    rig.verification.keep("nozzle_uncertainty", max(uncertainties))
    for each in passport.nozzles:
        new_flows.keep_flow(rig.verification, each, flows[each.serial])
    new_flows.show_changes(rig.verification, passport.nozzles, options.flow_digits)


@SPU5.operation(
    "10.4.1",
    ru="Доверительные границы погрешности расхода и объёма",
    en="Confidence bounds of the error of flow and volume",
    after="10.4.2",
)
def test_budget(verification: Verification, passport: Spu5Passport) -> None:
    terms = budget.flow_terms(verification.recall("nozzle_uncertainty", Percent))
    limit = limits.CONFIDENCE_BOUNDS[passport.modification]  # 10.4.3
    check_bounds(verification, terms, budget.TIMING, limit, ("30", "31"))


@SPU5.operation("10.5", ru="Подтверждение соответствия", en="Conclusion", in_room=False)
def test_conclusion(
    verification: Verification, passport: Spu5Passport, options: Spu5Options
) -> None:
    inspection.conclude_first_rank(verification)
    new_flows.show_values_to_enter(verification, passport.nozzles, options.flow_digits)
