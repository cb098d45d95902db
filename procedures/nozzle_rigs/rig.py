"""A rig on the bench. Its software has no published interface, so its valves are worked by hand."""

from collections.abc import Sequence
from dataclasses import dataclass

from poverka import Bench, Duration, Flow, Instrument, Operator, Quantity, Text, Verification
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
            "Выключите насос или компрессор, закройте сопла и выровняйте давление с атмосферой",
            "Stop the pump or compressor, close the nozzles, and bring the rig to the atmosphere",
        )
        self.bench.afterwards(stop, lambda: self.operator.instruct("stop", stop))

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
