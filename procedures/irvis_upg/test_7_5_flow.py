"""Clauses 7.5.1 and 7.5.8 to 7.5.10: range, errors and repeatability of flow; and section 8."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from instruments.channel_lists import rig as channels
from poverka import (
    AbsolutePressure,
    Cells,
    DifferentialPressure,
    Flow,
    Number,
    Percent,
    Temperature,
    Text,
    Verification,
)
from poverka.metrology.nozzles import rig_flow
from poverka.metrology.statistics import mean, relative_deviation
from poverka.metrology.uncertainty import combined
from procedures.formalities import ask_for_the_mark
from procedures.irvis_upg import flowing, limits
from procedures.irvis_upg.formulas import FlowState
from procedures.irvis_upg.methodology import IRVIS_UPG, IrvisOptions
from procedures.irvis_upg.passport import IrvisPassport
from procedures.irvis_upg.sheets import repeatability_sheet
from procedures.nozzle_rigs import budget, trial
from procedures.nozzle_rigs.flow_setting import (
    BY_PASSPORT,
    FLOW,
    NOZZLES,
    Observation,
    reach,
    rule_out_other_nozzles,
)
from procedures.nozzle_rigs.passport import Nozzle, listed, total_flow
from procedures.nozzle_rigs.rig import Rig, require_in_range
from procedures.nozzle_rigs.sweep import POINT

BUDGET = Text("Бюджет погрешности при {flow}", "Budget of the error at {flow}")


def _flows(rig: Rig, options: IrvisOptions, count: int) -> list[Flow]:
    first = rig.flow()
    others = flowing.several(
        rig,
        channels.FLOW,
        count - 1,
        lambda flow: abs(flow - first) <= abs(first) * flowing.LIKELY_SPREAD,
        options.between_readings,
    )
    return [first, *others]


@dataclass(frozen=True)
class _Readings(Observation):
    shown: Sequence[Flow]


def _expected(
    nozzles: Sequence[Nozzle],
    pressure: AbsolutePressure,
    air: Temperature,
    drop: DifferentialPressure,
) -> Flow:
    """Of choked nozzles, in the measuring line. Humidity would move it by 0.5 % at most."""
    return rig_flow([total_flow(nozzles)], air, pressure, pressure.less(-abs(drop)), Number(1))


@IRVIS_UPG.operation("7.5.1", ru="Диапазон воспроизводимых расходов", en="Range of flow")
def test_range(rig: Rig, passport: IrvisPassport, options: IrvisOptions) -> None:
    def observe(nozzles: Sequence[Nozzle]) -> _Readings:
        expected = _expected(nozzles, *flowing.receiver(rig), rig.display.read(channels.DP))
        shown = _flows(rig, options, limits.READINGS)
        return _Readings(nozzles, mean(shown), expected, shown)

    flowing.use_widest_line(rig)
    for title, formula, end in zip((trial.LOWEST, trial.HIGHEST), "68", passport.ends, strict=True):
        seen = reach(rig, end, passport.nozzles, observe)
        if seen.nozzles != end.choose(passport.nozzles):  # 7.4 did not try this set
            flowing.check_throttling(rig, passport, seen.nozzles)
        columns: Cells = {BY_PASSPORT: end.flow, NOZZLES: listed(seen.nozzles)}
        rig.verification.check(
            "Q",
            seen.flow,
            low=end.low,
            high=end.high,
            title=title,
            formula=formula,
            columns={**columns, **flowing.numbered(seen.shown)},
        )


def _state(verification: Verification, passport: IrvisPassport, number: int) -> FlowState:
    """The rig at a point of 7.5.8, from what that operation kept."""
    return FlowState(
        passport,
        passport.flow_points[number][1],
        verification.recall(f"pressure {number}", AbsolutePressure),
        verification.recall(f"temperature {number}", Temperature),
        verification.recall(f"drop {number}", DifferentialPressure),
        verification.recall("drop_error", Percent),
    )


@IRVIS_UPG.operation(
    "7.5.8",
    ru="Погрешность измерения расхода при рабочих условиях",
    en="Error of flow at working conditions",
)
def test_working_error(rig: Rig, verification: Verification, passport: IrvisPassport) -> None:
    flowing.use_widest_line(rig)
    for number, (point, nozzles) in enumerate(passport.flow_points):
        with rig.bench.point(point.text()):
            rig.run(total_flow(nozzles), nozzles)
            pressure, air = flowing.receiver(rig)
            top = passport.pressure_sensor.upper_limit
            require_in_range("pressure_sensor.upper_limit", pressure, top)
            verification.keep(f"pressure {number}", pressure)
            verification.keep(f"temperature {number}", air)
            span = passport.dp_sensor.upper_limit
            drop = rig.read_in_range(channels.DP, "dp_sensor.upper_limit", span)
            verification.keep(f"drop {number}", drop.in_unit("kPa"))
            flow = rig.flow()
            flowing.require_the_point(point, nozzles, flow)
            expected = _expected(nozzles, pressure, air, drop)
            rule_out_other_nozzles(rig, Observation(nozzles, flow, expected))
            verification.keep(f"flow {number}", flow)
            state = _state(verification, passport, number)
            budget.show(verification, BUDGET.format(flow=flow), state.working_terms())
            verification.check(
                "δQ",
                combined(*state.working_terms()),
                high=passport.flow_error,
                formula="18",
                columns={
                    FLOW: flow,
                    POINT: point,
                    NOZZLES: listed(nozzles),
                    flowing.RECEIVER: pressure,
                    Text.of("t"): air,
                    Text.of("ΔP"): state.drop,
                },
            )


@IRVIS_UPG.operation(
    "7.5.9",
    ru="Погрешность измерения расхода при стандартных условиях",
    en="Error of flow at standard conditions",
    unless=lambda rig: (
        None
        if rig.standard_flow_error
        else Text("нет функции приведения", "the rig does not convert")
    ),
)
def test_standard_error(verification: Verification, passport: IrvisPassport) -> None:
    for number, (point, _) in enumerate(passport.flow_points):
        flow = verification.recall(f"flow {number}", Flow)
        state = _state(verification, passport, number)
        terms = state.standard_terms(combined(*state.working_terms()))
        budget.show(verification, BUDGET.format(flow=flow), terms)
        verification.check(
            "δQc",
            combined(*terms),
            high=cast(Percent, passport.standard_flow_error),
            formula="24",
            columns={FLOW: flow, POINT: point},
        )


@IRVIS_UPG.operation("7.5.10", ru="Повторяемость расхода", en="Repeatability of flow")
def test_repeatability(rig: Rig, passport: IrvisPassport, options: IrvisOptions) -> None:
    sheet = repeatability_sheet(passport)
    if sheet.name not in rig.log:
        flowing.use_widest_line(rig)
    for index, (point, nozzles) in enumerate(passport.flow_points):
        with rig.bench.point(point.text()):
            if sheet.name in rig.log:
                shown = rig.logged_at(sheet, index)[-limits.REPEATS :]
            else:
                rig.run(total_flow(nozzles), nozzles)
                flowing.receiver(rig)  # 5.2
                shown = _flows(rig, options, limits.REPEATS)
                flowing.require_the_point(point, nozzles, mean(shown))
            rig.verification.check(
                "S",
                relative_deviation(shown),
                high=limits.REPEATABILITY_LIMIT,
                formula="25",
                columns={
                    FLOW: mean(shown),
                    POINT: point,
                    NOZZLES: listed(nozzles),
                    Text("Наименьший", "Least"): min(shown),
                    Text("Наибольший", "Greatest"): max(shown),
                },
            )


@IRVIS_UPG.operation("8", ru="Оформление результатов поверки", en="Closing", in_room=False)
def test_closing(rig: Rig) -> None:
    rig.verification.require_all_passed()
    ask_for_the_mark(rig.operator, rig.verification)
