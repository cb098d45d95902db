"""The proving loop: its standards, and what follows from their certificates."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from poverka import (
    Bench,
    BenchError,
    Channel,
    Flow,
    Instrument,
    Operator,
    Percent,
    Quantity,
    Temperature,
    Verification,
)
from procedures.daniel import limits
from procedures.daniel.evaluation import Evaluator
from procedures.daniel.methodology import DanielOptions
from procedures.daniel.passport import DanielPassport
from procedures.daniel.runs import Calculator
from procedures.daniel.standards import Computer, FlowStandard, Master, Prover


@dataclass(frozen=True)
class Loop:
    computer: Instrument
    bench: Bench
    operator: Operator
    verification: Verification
    passport: DanielPassport
    options: DanielOptions
    #: By channel. Where nothing counts the runs, they tell a new result from the one before.
    last_results: dict[str, Quantity] = field(default_factory=dict)

    @cached_property
    def prover(self) -> Prover | None:
        weighing = self.passport.method == "weighing"
        return None if weighing else self.bench.role("prover").constants(Prover)

    @cached_property
    def standard(self) -> FlowStandard:
        return self.prover or self.bench.role("weighing_rig").constants(FlowStandard)

    @cached_property
    def masters(self) -> dict[int, Master]:
        count = self.options.master_meters if self.passport.method == "masters" else 0
        return {k: self.bench.role(f"master_{k}").constants(Master) for k in range(1, count + 1)}

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(self.passport, self.prover)

    @cached_property
    def evaluator(self) -> Evaluator:
        computer = self.computer.constants(Computer)
        return Evaluator(self.standard.error.value, computer.error.value, self.thermometer_error)

    def thermometer_error(self, channel: Channel[Any], temperature: Temperature) -> float:
        return self.computer.error_at(channel, temperature).to("K")

    @property
    def may_compare_volumes(self) -> bool:
        """6.3 а. With master meters, the installation is as good as (Г.20) vouches for."""
        error: Percent = limits.MASTER_ERROR if self.masters else self.standard.error
        limit = self.passport.working_limit
        return limit is not None and limit / error >= limits.COMPARISON_RATIO

    def masters_for(self, flow: Flow, without: set[int]) -> list[int]:
        """6.3.2: the fewest master meters that can share a flow, each within the prover's range."""
        for count in range(1, len(self.masters) + 1):
            share = flow.divided(count)
            able = [
                k for k, master in self.masters.items() if k not in without and master.takes(share)
            ]
            if len(able) >= count and self.standard.takes(share):
                return able[:count]
        raise BenchError(
            "исправных ТПР не хватает для расхода {flow}; замените ТПР или, по согласованию с "
            "владельцем, сузьте диапазон в паспорте",
            "the sound master meters cannot carry {flow}; replace one or, if the owner agrees, "
            "narrow the range in the passport",
            flow=flow,
        )
