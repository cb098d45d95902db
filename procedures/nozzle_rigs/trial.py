"""The trial of SPU-5 and UPRA (8.2): function, flow range and critical regime."""

from collections.abc import Sequence
from dataclasses import dataclass

from instruments import rig_channels as channels
from poverka import AbsolutePressure, Flow, Number, Text
from poverka.metrology.nozzles import SMALL_NOZZLE, rig_flow
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.passport import Nozzle, listed
from procedures.nozzle_rigs.rig import Rig, require_possible

# 8.2.2 of both: the least ratio of the pressures before and after a small nozzle, and a larger one.
_SMALL_RATIO, _LARGE_RATIO = Number(2.5), Number(1.25)
LOWEST = Text("Наименьший расход", "Lowest flow")
HIGHEST = Text("Наибольший расход", "Highest flow")
FLOW, NOZZLES = Text("Расход", "Flow"), Text("Сопла", "Nozzles")
BY_PASSPORT = Text("По паспорту", "By the passport")
INLET = Text("P1 на входе", "P1 in")


def check_function(rig: Rig) -> None:
    """8.2.1."""
    rig.stop_afterwards()
    rig.operator.instruct(
        "exercise",
        Text(
            "Включите воспроизведение расхода. Из программы увеличьте расход до наибольшего, "
            "затем уменьшите до наименьшего",
            "Start the flow. In the software raise it to the highest, then lower it to the lowest",
        ),
    )
    rig.verification.inspect(
        "valves",
        Text(
            "Арматура переключается, расход изменяется", "The valves switch, and the flow changes"
        ),
    )
    rig.verification.inspect(
        "indication",
        Text(
            "Температура, давление и перепад давления отображаются на мониторе",
            "The temperature, the pressure and the pressure drop are shown on the monitor",
        ),
    )


@dataclass(frozen=True)
class FlowPoint:
    """An end of the range. The rig's flow there must lie from `low` to `high`, where given."""

    title: Text
    flow: Flow
    nozzles: Sequence[Nozzle]
    low: Flow | None
    high: Flow | None


def check_flow(
    rig: Rig,
    point: FlowPoint,
    humidity: Humidity,
    inlet: AbsolutePressure,
    in_meter: AbsolutePressure,
    *,
    overpressure: bool = False,
) -> None:
    """The flow on the monitor is judged. That of the measurement equation only stands beside it."""
    flow = rig.flow()
    air = rig.display.read(channels.TEMPERATURE), rig.display.read(channels.HUMIDITY)
    expected: Flow | str = "—"
    if humidity.table.covers(*air):
        nozzles = [nozzle.flow for nozzle in point.nozzles]
        factor = humidity.factor(*air)
        expected = rig_flow(nozzles, air[0], inlet, in_meter, factor, overpressure=overpressure)
        expected = Flow.calculated(float(f"{expected.value:.4g}"), "m³/h", expected)
    rig.verification.check(
        "Q",
        flow,
        low=point.low,
        high=point.high,
        title=point.title,
        columns={
            BY_PASSPORT: point.flow,
            NOZZLES: listed(point.nozzles),
            Text("По уравнению измерений", "By the equation"): expected,
        },
    )


def check_critical_ratio(
    rig: Rig, point: FlowPoint, inlet: AbsolutePressure, outlet: AbsolutePressure
) -> None:
    """Every open nozzle must be choked, so the smallest one sets the ratio."""
    require_possible(outlet)
    small = any(nozzle.flow <= SMALL_NOZZLE for nozzle in point.nozzles)
    rig.verification.check(
        "P1/P2",
        Number.calculated(inlet / outlet, "", inlet, outlet),
        low=_SMALL_RATIO if small else _LARGE_RATIO,
        title=Text("Критический режим", "Critical regime"),
        columns={
            FLOW: point.flow,
            INLET: inlet.in_unit("kPa"),
            Text("P2 на выходе", "P2 out"): outlet.in_unit("kPa"),
        },
    )
