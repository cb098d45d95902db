"""The rig with air flowing."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from instruments.channel_lists import rig as channels
from poverka import (
    AbsolutePressure,
    BenchError,
    Channel,
    Duration,
    Flow,
    Number,
    Quantity,
    Temperature,
    Text,
)
from procedures.irvis_upg import formulas, limits
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.flow_setting import NOZZLES
from procedures.nozzle_rigs.passport import FAR_FROM_NOMINAL, Nozzle, listed, total_flow
from procedures.nozzle_rigs.rig import Rig, require_possible
from procedures.nozzle_rigs.room import COLDEST, HOTTEST
from procedures.nozzle_rigs.selection import is_near

# A typed flow this far from the one before it is more likely a slip than a reading.
LIKELY_SPREAD = 0.002
RECEIVER = Text("Pр", "P receiver")
Q = TypeVar("Q", bound=Quantity)


def use_widest_line(rig: Rig) -> None:
    rig.operator.instruct(
        "widest_line",
        Text(
            "Соберите измерительную магистраль наибольшего диаметра",
            "Put together the measuring line of the largest diameter",
        ),
    )


def check_throttling(rig: Rig, passport: IrvisPassport, nozzles: Sequence[Nozzle]) -> None:
    """7.4, with those nozzles open."""
    pressure, air = receiver(rig)
    outlet = rig.display.read(channels.OUTLET_PRESSURE, twice=True).in_unit("kPa")
    require_possible(outlet)
    total = total_flow(nozzles)
    rig.verification.check(
        "ε",
        formulas.throttling(outlet, pressure, air, total, passport.receiver_area),
        high=Number(passport.largest_throttling),
        title=Text("Степень дросселирования", "Throttling ratio"),
        formula="4",
        columns={
            Text.of("Q"): total,
            NOZZLES: listed(nozzles),
            RECEIVER: pressure,
            Text.of("t"): air,
            Text("Pс.б.", "P block"): outlet,
        },
    )


def receiver(rig: Rig) -> tuple[AbsolutePressure, Temperature]:
    """The air in the receiver, which must be as 5.2 says."""
    low, high = limits.AIR_PRESSURES
    with rig.bench.together({rig.display: [channels.INLET_PRESSURE, channels.TEMPERATURE]}):
        pressure = rig.display.read(channels.INLET_PRESSURE, plausible=lambda p: low <= p <= high)
        air = rig.display.read(channels.TEMPERATURE, plausible=lambda t: COLDEST <= t <= HOTTEST)
    require_usual_air(pressure, air)
    return pressure.in_unit("kPa"), air.in_unit("°C")


def require_usual_air(pressure: AbsolutePressure, air: Temperature) -> None:
    low, high = limits.AIR_PRESSURES
    if not (low <= pressure <= high and COLDEST <= air <= HOTTEST):
        raise BenchError(
            "воздух в ресивере, {p} и {t}, вне условий п. 5.2",
            "the air in the receiver, at {p} and {t}, is outside the conditions of 5.2",
            p=pressure,
            t=air,
        )


def require_the_point(point: Flow, nozzles: Sequence[Nozzle], shown: Flow) -> None:
    """The nozzles' sum is near the point, though the air may carry the flow just beyond."""
    opened = total_flow(nozzles)
    if not (is_near(shown, point) or abs(shown - opened) <= opened * FAR_FROM_NOMINAL):
        raise BenchError(
            "расход {shown} — не точка {point}: заданные сопла дают {opened}; проверьте, какие "
            "открыты",
            "a flow of {shown} is not the point {point}: the nozzles named give {opened}; see "
            "which are open",
            shown=shown,
            point=point,
            opened=opened,
        )


def several(
    rig: Rig,
    channel: Channel[Q],
    count: int,
    plausible: Callable[[Q], bool],
    interval: Duration,
) -> list[Q]:
    """That many readings of the screen, each after the interval."""
    readings = []
    for _ in range(count):
        rig.bench.wait(interval, Text("отсчёты", "sampling"))
        readings.append(rig.display.read(channel, plausible=plausible).in_unit(channel.unit))
    return readings


def numbered(readings: Sequence[Q]) -> dict[Text, Q]:
    return {Text.of(number): reading for number, reading in enumerate(readings, start=1)}
