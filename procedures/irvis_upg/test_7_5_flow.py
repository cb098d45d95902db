"""Clauses 7.5.1 and 7.5.8 to 7.5.10: range, errors and repeatability of flow; and section 8."""

from typing import cast

from instruments import rig_channels as channels
from poverka import (
    AbsolutePressure,
    BenchError,
    Cells,
    DifferentialPressure,
    Flow,
    Percent,
    Temperature,
    Text,
    Verification,
)
from poverka.metrology.statistics import mean, relative_deviation
from poverka.metrology.uncertainty import combined
from procedures.formalities import ask_for_the_mark
from procedures.irvis_upg import flowing, limits
from procedures.irvis_upg.formulas import FlowState, total_flow
from procedures.irvis_upg.methodology import IRVIS_UPG, IrvisOptions
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs import budget, trial
from procedures.nozzle_rigs.passport import listed, nozzles_for
from procedures.nozzle_rigs.rig import Rig, require_in_range

# A typed flow this far from the one before it is more likely a slip than a reading.
_LIKELY_SPREAD = 0.002
# The points of flow differ by a factor of two or more. Beyond this factor it is another one.
_ANOTHER_POINT = 1.5
BUDGET = Text("Бюджет погрешности при {flow}", "Budget of the error at {flow}")


def _flows(rig: Rig, options: IrvisOptions, count: int) -> list[Flow]:
    flowing.receiver(rig)  # 5.2
    first = rig.flow()
    others = flowing.several(
        rig,
        channels.FLOW,
        count - 1,
        lambda flow: abs(flow - first) <= abs(first) * _LIKELY_SPREAD,
        options.between_readings,
    )
    return [first, *others]


@IRVIS_UPG.operation("7.5.1", ru="Диапазон воспроизводимых расходов", en="Range of flow")
def test_range(rig: Rig, passport: IrvisPassport, options: IrvisOptions) -> None:
    flowing.use_widest_line(rig)
    lowest, highest = passport.lowest_flow, passport.highest_flow
    for title, flow, low, high, formula in (
        (trial.LOWEST, lowest, None, lowest * (1 + limits.RANGE_TOLERANCE), "6"),
        (trial.HIGHEST, highest, highest * (1 - limits.RANGE_TOLERANCE), None, "8"),
    ):
        nozzles = flowing.run_at(rig, passport, flow)
        shown = _flows(rig, options, limits.READINGS)
        columns: Cells = {trial.BY_PASSPORT: flow, trial.NOZZLES: listed(nozzles)}
        rig.verification.check(
            "Q",
            mean(shown),
            low=low,
            high=high,
            title=title,
            formula=formula,
            columns={**columns, **flowing.numbered(shown)},
        )


def _state(verification: Verification, passport: IrvisPassport, number: int) -> FlowState:
    """The rig at a point of 7.5.8, from what that operation kept."""
    return FlowState(
        passport,
        nozzles_for(passport.flow_points[number], passport.nozzles),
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
    for number, flow in enumerate(passport.flow_points):
        with rig.bench.point(flow.text()):
            flowing.run_at(rig, passport, flow)
            pressure, air = flowing.receiver(rig)
            top = passport.pressure_sensor.upper_limit
            require_in_range("pressure_sensor.upper_limit", pressure, top)
            verification.keep(f"pressure {number}", pressure)
            verification.keep(f"temperature {number}", air)
            span = passport.dp_sensor.upper_limit
            drop = rig.read_in_range(channels.DP, "dp_sensor.upper_limit", span)
            verification.keep(f"drop {number}", drop.in_unit("kPa"))
            state = _state(verification, passport, number)
            budget.show(verification, BUDGET.format(flow=flow), state.working_terms())
            verification.check(
                "δQ",
                combined(*state.working_terms()),
                high=passport.flow_error,
                formula="18",
                columns={
                    trial.FLOW: flow,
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
    for number, flow in enumerate(passport.flow_points):
        state = _state(verification, passport, number)
        terms = state.standard_terms(combined(*state.working_terms()))
        budget.show(verification, BUDGET.format(flow=flow), terms)
        verification.check(
            "δQc",
            combined(*terms),
            high=cast(Percent, passport.standard_flow_error),
            formula="24",
            columns={trial.FLOW: flow},
        )


@IRVIS_UPG.operation("7.5.10", ru="Повторяемость расхода", en="Repeatability of flow")
def test_repeatability(rig: Rig, passport: IrvisPassport, options: IrvisOptions) -> None:
    flowing.use_widest_line(rig)
    for flow in passport.flow_points:
        with rig.bench.point(flow.text()):
            opened = total_flow(flowing.run_at(rig, passport, flow))
            shown = _flows(rig, options, limits.REPEATS)
            if not 1 / _ANOTHER_POINT < mean(shown) / opened < _ANOTHER_POINT:
                raise BenchError(
                    "расход {shown}, а заданные сопла дают {opened}; проверьте, какие открыты",
                    "the flow is {shown}, and the nozzles named give {opened}; see which are open",
                    shown=mean(shown),
                    opened=opened,
                )
            rig.verification.check(
                "S",
                relative_deviation(shown),
                high=limits.REPEATABILITY_LIMIT,
                formula="25",
                columns={
                    trial.FLOW: flow,
                    Text("Наименьший", "Least"): min(shown),
                    Text("Наибольший", "Greatest"): max(shown),
                    Text("Средний", "Mean"): mean(shown),
                },
            )


@IRVIS_UPG.operation("8", ru="Оформление результатов поверки", en="Closing", in_room=False)
def test_closing(rig: Rig) -> None:
    rig.verification.require_all_passed()
    ask_for_the_mark(rig.operator, rig.verification)
