"""The trial of SPU-5 and UPRA (8.2): function, flow range and critical regime."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from instruments.channel_lists import rig as channels
from poverka import AbsolutePressure, Number, Text
from poverka.metrology.nozzles import STANDARD_ATMOSPHERE, rig_flow
from procedures.nozzle_rigs.flow_setting import BY_PASSPORT, FLOW, NOZZLES, Observation, reach
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.passport import Nozzle, listed
from procedures.nozzle_rigs.rig import Rig, require_possible
from procedures.nozzle_rigs.selection import Target, rounded

# 8.2.2 of both: the least ratio of the pressures before and after a small nozzle, and a larger one.
_SMALL_RATIO, _LARGE_RATIO = Number(2.5), Number(1.25)
#: 8.2.2 of UPRA: the range of p / 101.325 kPa under overpressure.
RELATIVE_PRESSURES = (Number(1), Number(8))
LOWEST = Text("Наименьший расход", "Lowest flow")
HIGHEST = Text("Наибольший расход", "Highest flow")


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
class Pressures:
    inlet: AbsolutePressure
    in_meter: AbsolutePressure
    #: After the nozzles, on a vacuum line.
    outlet: AbsolutePressure | None = None


@dataclass(frozen=True)
class Flowing(Observation):
    pressures: Pressures
    #: Whether the humidity table covers the air. If not, `expected` takes its factor as 1.
    is_in_table: bool

    @property
    def regime(self) -> tuple[Number, Number, Number | None]:
        """The ratio of pressures that shows the nozzles to be choked, and its limits."""
        inlet, outlet = self.pressures.inlet, self.pressures.outlet
        if outlet is None:
            return Number.calculated(inlet / STANDARD_ATMOSPHERE, "", inlet), *RELATIVE_PRESSURES
        # Every open nozzle must be choked, so the smallest one sets the ratio.
        least = _SMALL_RATIO if any(nozzle.is_small for nozzle in self.nozzles) else _LARGE_RATIO
        return Number.calculated(inlet / outlet, "", inlet, outlet), least, None

    @property
    def is_choked(self) -> bool:
        ratio, least, _ = self.regime
        return ratio >= least


def run_to_end(
    rig: Rig,
    target: Target,
    nozzles: Sequence[Nozzle],
    humidity: Humidity,
    read_pressures: Callable[[], Pressures],
) -> Flowing:
    def observe(chosen: Sequence[Nozzle]) -> Flowing:
        pressures = read_pressures()
        if pressures.outlet is not None:
            require_possible(pressures.outlet)
        flow = rig.flow()
        with rig.bench.together({rig.display: [channels.TEMPERATURE, channels.HUMIDITY]}):
            air = rig.display.read(channels.TEMPERATURE), rig.display.read(channels.HUMIDITY)
        is_in_table = humidity.table.covers(*air)
        expected = rig_flow(
            [nozzle.flow for nozzle in chosen],
            air[0],
            pressures.inlet,
            pressures.in_meter,
            humidity.factor(*air) if is_in_table else Number(1),
            overpressure=pressures.outlet is None,
            nominal=[nozzle.nominal for nozzle in chosen],
        )
        return Flowing(chosen, flow, expected, pressures, is_in_table)

    return reach(rig, target, nozzles, observe)


def check_end(rig: Rig, title: Text, target: Target, seen: Flowing) -> None:
    """The flow on the monitor is judged. That of the measurement equation only stands beside it."""
    ratio, least, most = seen.regime
    columns = {FLOW: seen.flow, Text("P1 на входе", "P1 in"): seen.pressures.inlet.in_unit("kPa")}
    if seen.pressures.outlet is None:
        symbol = "P̄"
        name = Text("Относительное давление перед соплами", "Relative pressure at the nozzles")
    else:
        symbol, name = "P1/P2", Text("Критический режим", "Critical regime")
        columns[Text("P2 на выходе", "P2 out")] = seen.pressures.outlet.in_unit("kPa")
    rig.verification.check(symbol, ratio, low=least, high=most, title=name, columns=columns)
    expected = rounded(seen.expected) if seen.is_in_table else "—"
    rig.verification.check(
        "Q",
        seen.flow,
        low=target.low,
        high=target.high,
        title=title,
        columns={
            BY_PASSPORT: target.flow,
            NOZZLES: listed(seen.nozzles),
            Text("По уравнению измерений", "By the equation"): expected,
        },
    )
