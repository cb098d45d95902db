"""A rig on the bench. Its software has no published interface, so its valves are worked by hand."""

from collections.abc import Sequence
from dataclasses import dataclass

from instruments import rig_channels as channels
from poverka import (
    Bench,
    BenchError,
    Duration,
    Flow,
    Instrument,
    Operator,
    Quantity,
    Text,
    Verification,
)
from procedures.formalities import rule_out_bad_connection
from procedures.nozzle_rigs.passport import Nozzle, listed

# IRVIS-UPG-M asks for it. The other two say nothing, and get the same.
_FLOW_SETTLING = Duration(1, "min")


@dataclass(frozen=True)
class Rig:
    display: Instrument
    bench: Bench
    operator: Operator
    verification: Verification

    def rule_out_bad_connection(self, error: Quantity, limit: Quantity) -> None:
        rule_out_bad_connection(self.operator, error, limit)

    def stop_afterwards(self) -> None:
        stop = Text(
            "Выключите насосы и компрессор, закройте сопла и выровняйте давление с атмосферой; "
            "затем снимите заглушки и подключите отключённые датчики",
            "Stop any pump and compressor, close the nozzles, and bring the rig to the atmosphere; "
            "then take out any plugs, and reconnect any sensor that was cut off",
        )
        self.bench.afterwards(stop, lambda: self.operator.instruct("stop", stop))

    def flow(self) -> Flow:
        """The flow on the screen. With nozzles open there must be one."""
        flow = self.display.read(channels.FLOW, plausible=lambda q: q.value > 0, twice=True)
        if flow.value <= 0:
            raise BenchError("расхода нет: {flow}", "there is no flow: {flow}", flow=flow)
        return flow.in_unit("m³/h")

    def run(self, flow: Flow, nozzles: Sequence[Nozzle]) -> None:
        """Set a flow with no meter in the line, and let it settle."""
        self.stop_afterwards()
        text = Text(
            "Без поверяемого счётчика задайте расход {flow}: откройте только сопла № {nozzles}",
            "With no meter in the line, set a flow of {flow}: open only the nozzles No. {nozzles}",
        )
        numbers = listed(nozzles)
        self.operator.instruct("nozzles", text.format(flow=flow, nozzles=numbers), about=numbers)
        self.bench.wait(_FLOW_SETTLING, Text("расход устанавливается", "the flow settles"))
