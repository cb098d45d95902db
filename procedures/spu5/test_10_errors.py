"""Clauses 10.2 to 10.5: temperature, time, nozzles, the budget and the conclusion."""

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import (
    BenchError,
    Duration,
    Instrument,
    Percent,
    Temperature,
    TemperatureDifference,
    Text,
    Verification,
    Watch,
    from_limits,
    relative_error,
    share_of,
    stated_error,
)
from procedures.nozzle_rigs import inspection
from procedures.nozzle_rigs.budget import check_bounds
from procedures.nozzle_rigs.calibration import (
    CHARACTERISTIC,
    NOZZLE,
    NOZZLE_UNCERTAINTY,
    Calibration,
)
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import POINT, RIG, STANDARD
from procedures.spu5 import budget, limits
from procedures.spu5.methodology import SPU5, Spu5Options
from procedures.spu5.passport import Spu5Passport

# 10.2 asks for stability and names no time.
_STEADY_FOR = Duration(1, "min")
_BATH_AT_REST = Temperature(20, "°C")
# 10.3 gives its intervals no tolerance. Beyond this share it is another interval.
_INTERVAL_TOLERANCE = 0.01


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
    limit, channel = limits.TEMPERATURE_LIMIT, bench_channels.TEMPERATURE
    band = limit * options.steadiness

    def measure(point: Temperature, within: TemperatureDifference) -> None:
        bath.set_afterwards(channel, _BATH_AT_REST, until="run")
        bath.set(channel, point)
        standard = Watch(thermometer, channel, band, near=point, within=within)
        watches = [
            Watch(rig.display, each, band, plausible=lambda t, now: abs(t - now[standard]) <= limit)
            for each in channels.numbered(channels.TEMPERATURE, passport.temperature_transducers)
        ]
        settled = rig.bench.settle(
            standard, *watches, hold=_STEADY_FOR, timeout=options.bath_timeout
        )
        reference = settled[standard].in_unit("°C")
        for watch in watches:
            shown = settled[watch].in_unit("°C")
            rig.rule_out_bad_connection(shown - reference, limit)
            rig.verification.check(
                "ΔT",
                (shown - reference).in_unit("°C"),
                limit=limit,
                uncertainty=from_limits(stated_error(thermometer, channel, reference)),
                formula="3",
                columns={POINT: point, STANDARD: reference, RIG: shown},
                plot_against=POINT,
                series=watch.channel.label,
            )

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
    for point, within in limits.TEMPERATURE_POINTS:
        with rig.bench.point(point.text()):
            measure(point, within)


@SPU5.operation(
    "10.3",
    ru="Относительная погрешность интегрирования по времени",
    en="Relative error of integration over time",
)
def test_time_integration(rig: Rig, interval_timer: Instrument) -> None:
    limit = limits.TIME_LIMIT

    def measure(interval: Duration) -> None:
        def is_near(time: Duration) -> bool:
            return abs(time - interval) <= interval * _INTERVAL_TOLERANCE

        text = Text(
            "Сбросьте секундомер. Задайте блоку синхронизации интервал {t} и запустите его",
            "Reset the timer. Set the synchronising unit to {t}, and start it",
        )
        rig.operator.instruct("interval", text.format(t=interval), about=interval)
        rig.bench.wait(interval + Duration(2, "s"), Text("интервал", "the interval"))
        reference = interval_timer.read(bench_channels.ELAPSED, plausible=is_near, twice=True)
        if not is_near(reference):
            raise BenchError(
                "секундомер показал {t}, а нужен интервал {wanted}; проверьте блок синхронизации",
                "the timer shows {t}, and the interval must be {wanted}; check the "
                "synchronising unit",
                t=reference,
                wanted=interval,
            )
        shown = rig.display.read(
            channels.INTERVAL, plausible=lambda time: abs(relative_error(time, reference)) <= limit
        )
        rig.rule_out_bad_connection(relative_error(shown, reference), limit)
        stated = stated_error(interval_timer, bench_channels.ELAPSED, reference)
        rig.verification.check(
            "δτ",
            relative_error(shown, reference),
            limit=limit,
            uncertainty=from_limits(share_of(stated, reference)),
            formula="4",
            columns={POINT: interval, STANDARD: reference.in_unit("s"), RIG: shown.in_unit("s")},
        )

    rig.operator.instruct(
        "connect_timer",
        Text(
            "Подключите блок синхронизации к импульсному входу установки, а секундомер — к нему",
            "Connect the synchronising unit to the rig's pulse input, and the timer to that unit",
        ),
    )
    for interval in limits.INTERVALS:
        measure(interval)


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
    uncertainties += [calibration.calibrate(nozzle)[1] for nozzle in passport.to_calibrate]
    rig.verification.keep("nozzle_uncertainty", max(uncertainties))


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
def test_conclusion(verification: Verification) -> None:
    inspection.conclude_first_rank(verification)
