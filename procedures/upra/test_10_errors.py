"""Section 10: the stopwatch, the nozzles, both budgets and the conclusion."""

from typing import cast

from poverka import Percent, Text, Verification
from poverka.metrology.nozzles import area_factor
from procedures.nozzle_rigs import inspection, new_flows
from procedures.nozzle_rigs.budget import check_bounds
from procedures.nozzle_rigs.calibration import CHARACTERISTIC, NOZZLE, Calibration
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.rig import Rig
from procedures.upra import budget, limits
from procedures.upra.methodology import UPRA, UpraOptions, without_overpressure, without_vacuum
from procedures.upra.passport import OverpressureLine, UpraPassport


@UPRA.operation("10.1", ru="Относительная погрешность измерений времени", en="Error of time")
def test_stopwatch(rig: Rig, passport: UpraPassport) -> None:
    rig.verification.inspect(
        "stopwatch_record",
        Text(
            "Сведения о поверке секундомера «СЧЕТ-2» есть в информационном фонде",
            "The state register has a record of the verification of the stopwatch СЧЕТ-2",
        ),
    )
    inspection.check_certificate(rig, Text("Секундомер", "Stopwatch"), passport.stopwatch)


@UPRA.operation("10.2.1", ru="Расходная характеристика сопел", en="Characteristic of the nozzles")
def test_nozzles(
    rig: Rig, humidity: Humidity, passport: UpraPassport, options: UpraOptions
) -> None:
    calibration = Calibration(
        rig, options, humidity, limits.CALIBRATOR_VACUUM, limits.NOZZLE_UNCERTAINTY, "8"
    )
    uncertainties = []
    for nozzle in passport.nozzles:
        flow, uncertainty = calibration.calibrate(nozzle)
        new_flows.keep_flow(rig.verification, nozzle, flow)
        uncertainties.append(uncertainty)
    rig.verification.keep("nozzle_uncertainty", max(uncertainties))
    new_flows.show_changes(rig.verification, passport.nozzles, options.flow_digits)


@UPRA.operation(
    "10.2.2.1",
    ru="Доверительные границы погрешности на разрежении",
    en="Confidence bounds of the error under vacuum",
    unless=without_vacuum,
)
def test_vacuum_budget(verification: Verification, passport: UpraPassport) -> None:
    nozzle = verification.recall("nozzle_uncertainty", Percent)
    terms = budget.vacuum_terms(nozzle, passport.barometer, passport.dp_sensor)
    check_bounds(verification, terms, budget.TIMING, limits.VACUUM_BOUNDS, ("33", "34"))


@UPRA.operation(
    "10.2.2.2",
    ru="Доверительные границы погрешности на избыточном давлении",
    en="Confidence bounds of the error under overpressure",
    unless=without_overpressure,
)
def test_overpressure_budget(verification: Verification, passport: UpraPassport) -> None:
    line = cast(OverpressureLine, passport.overpressure)
    pressures = line.pressure, limits.HIGHEST_OVERPRESSURE
    at = {Text("m при {p}", "m at {p}").format(p=p): p for p in pressures}
    flows = [(n, new_flows.new_flow(verification, n)) for n in passport.nozzles]
    verification.table(
        Text("Коэффициент m, формулы (36) и (37)", "The coefficient m, formulas (36) and (37)"),
        [
            {
                NOZZLE: nozzle.text(),
                Text("Номинальный расход", "Nominal flow"): nozzle.nominal,
                CHARACTERISTIC: flow,
                **{m: area_factor(flow, p, nozzle.nominal) for m, p in at.items()},
            }
            for nozzle, flow in flows
        ],
        decimals=dict.fromkeys(at, 5),
    )
    nozzle = verification.recall("nozzle_uncertainty", Percent)
    terms = budget.overpressure_terms(nozzle, passport.barometer, passport.dp_sensor, line.sensor)
    check_bounds(verification, terms, budget.TIMING, limits.OVERPRESSURE_BOUNDS, ("33", "34"))


@UPRA.operation("10.3", ru="Подтверждение соответствия", en="Conclusion", in_room=False)
def test_conclusion(
    verification: Verification, passport: UpraPassport, options: UpraOptions
) -> None:
    inspection.conclude_first_rank(verification)
    new_flows.show_values_to_enter(verification, passport.nozzles, options.flow_digits)
    verification.conclude(
        Text(
            "Установка соответствует требованиям к средствам измерений времени по приказу "
            "Росстандарта от 26.09.2022 № 2360.",
            "The rig meets the requirements for instruments of time under Rosstandart's order "
            "No. 2360 of 2022-09-26.",
        )
    )
