"""A rig on the bench. Its software has no published interface, so its valves are worked by hand."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from instruments.channel_lists import rig as channels
from poverka import (
    AbsolutePressure,
    Bench,
    BenchError,
    Channel,
    Duration,
    Flow,
    Instrument,
    Operator,
    Quantity,
    Text,
    Verification,
)
from procedures.nozzle_rigs.passport import Nozzle, listed
from procedures.nozzle_rigs.point_sheet import PointSheet
from procedures.nozzle_rigs.rig_log import RigLog

# IRVIS-UPG-M asks for it. The other two say nothing, and get the same.
_FLOW_SETTLING = Duration(1, "min")
#: A sensor reads a little past its upper limit.
OVERRANGE = 1.05
Q = TypeVar("Q", bound=Quantity)


def require_in_range(field: str, reading: Quantity, top: Quantity) -> None:
    """The budget takes a sensor's error as a share of `top`, so too low a one would flatter it."""
    if abs(reading) > top * OVERRANGE:
        raise BenchError(
            "показание {reading} выше предела датчика {top}; проверьте единицы и поле {field}",
            "a reading of {reading} is beyond the sensor's {top}; check the units, and {field}",
            reading=reading,
            top=top,
            field=field,
        )


def require_possible(outlet: AbsolutePressure) -> None:
    """A dead sensor after the nozzles would show a perfect critical regime."""
    if outlet.value <= 0:
        raise BenchError(
            "давление за соплами {p} невозможно", "{p} after the nozzles is impossible", p=outlet
        )


def require_flow(flow: Flow) -> None:
    if flow.value <= 0:
        raise BenchError("расхода нет: {flow}", "there is no flow: {flow}", flow=flow)


@dataclass(frozen=True)
class Rig:
    display: Instrument
    bench: Bench
    operator: Operator
    verification: Verification
    log: RigLog = field(default_factory=RigLog)

    def logged_at(self, sheet: PointSheet, index: int) -> list[Any]:
        """The values of that point of the file."""
        if index == 0:
            self.log.cite(sheet.name, self.verification)
        return sheet.take(self.bench.logbook, self.log.rows(sheet.name), index)

    def stop_afterwards(self) -> None:
        stop = Text(
            "Выключите насосы и компрессор, закройте сопла и выровняйте давление с атмосферой; "
            "затем снимите заглушки и подключите отключённые датчики",
            "Stop any pump and compressor, close the nozzles, and bring the rig to the atmosphere; "
            "then take out any plugs, and reconnect any sensor that was cut off",
        )
        self.bench.afterwards(stop, lambda: self.operator.instruct("stop", stop))

    def read_in_range(self, channel: Channel[Q], field: str, top: Q, *, twice: bool = False) -> Q:
        """`top` is the sensor's upper limit, from that field of the passport."""
        value = self.display.read(channel, plausible=lambda read: abs(read) <= top, twice=twice)
        require_in_range(field, value, top)
        return value

    def flow(self) -> Flow:
        """The flow on the screen. With nozzles open there must be one."""
        flow = self.display.read(channels.FLOW, plausible=lambda q: q.value > 0, twice=True)
        require_flow(flow)
        return flow.in_unit("m³/h")

    def run(self, flow: Flow, nozzles: Sequence[Nozzle]) -> None:
        """Set a flow with no meter in the line, and let it settle."""
        self.stop_afterwards()
        text = Text(
            "Без поверяемого счётчика задайте около {flow}: откройте только сопла № {nozzles}",
            "With no meter in the line, set about {flow}: open only the nozzles No. {nozzles}",
        )
        numbers = listed(nozzles)
        self.operator.instruct("nozzles", text.format(flow=flow, nozzles=numbers), about=numbers)
        self.bench.wait(_FLOW_SETTLING, Text("расход устанавливается", "the flow settles"))
