"""Bringing a rig to an end of its range, so that no choice of nozzles can condemn it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from poverka import Cells, Flow, Rejected, Text
from procedures.nozzle_rigs.passport import FAR_FROM_NOMINAL, N, Nozzle, listed, total_flow
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.selection import Target, rounded

FLOW, NOZZLES = Text("Расход", "Flow"), Text("Сопла", "Nozzles")
BY_PASSPORT = Text("По паспорту", "By the passport")
_MOST_SETS = 3
# A screen that is within this share of the measurement equation agrees with the certificates.
_AGREES = 0.01
_OUTSIDE = Text(
    "расход вне допуска, а другой набор сопел даёт нужный",
    "the flow is outside its bounds, and another set of nozzles gives it",
)
_OVERLOADED = Text(
    "критического режима нет при расходе выше диапазона, а другой набор сопел ближе к нему",
    "the regime fails at a flow above the range, and another set of nozzles is nearer",
)


@dataclass(frozen=True)
class Observation:
    """The rig with one set of nozzles open."""

    nozzles: Sequence[Nozzle]
    flow: Flow
    #: By the measurement equation, from the passport's nozzles and the air on the screen.
    expected: Flow

    @property
    def is_choked(self) -> bool:
        return True


Seen = TypeVar("Seen", bound=Observation)


def reach(
    rig: Rig, target: Target, nozzles: Sequence[N], observe: Callable[[Sequence[N]], Seen]
) -> Seen:
    """What is to be judged: the first set that serves, or that no other would better."""
    chosen = target.choose(nozzles)
    rejected: list[Rejected] = []
    try:
        while True:
            rig.run(rounded(target.flow_of(chosen)), chosen)
            seen = observe(chosen)
            rule_out_other_nozzles(rig, seen)
            other = better_set(target, nozzles, seen)
            if other is None or len(rejected) + 1 == _MOST_SETS:
                return seen
            cells: Cells = {BY_PASSPORT: target.flow, NOZZLES: listed(chosen), FLOW: seen.flow}
            rejected.append(Rejected(cells, _OUTSIDE if seen.is_choked else _OVERLOADED))
            chosen = other
    finally:
        if rejected:
            title = Text("Заменённые наборы сопел", "Sets of nozzles that were replaced")
            rig.verification.table(title, rejected)


def better_set(target: Target, nozzles: Sequence[N], seen: Observation) -> list[N] | None:
    """The set that would serve where this one did not, going by what this one gave."""
    found = replace(target, gain=seen.flow / total_flow(seen.nozzles))
    if not seen.is_choked:
        other = replace(found, avoid_small=False).choose(nozzles)
        worth_it = max(found.flow_of(other), target.flow) * (1 + FAR_FROM_NOMINAL) < seen.flow
    else:
        other = found.choose(nozzles)
        # A nominal flow promises nothing. A screen that belies certificates is the rig's fault.
        explained = abs(seen.flow / seen.expected - 1) <= _AGREES or not all(
            nozzle.is_certified for nozzle in seen.nozzles
        )
        worth_it = explained and not target.is_met(seen.flow)
    return other if worth_it and target.is_met(found.flow_of(other)) else None


def rule_out_other_nozzles(rig: Rig, seen: Observation) -> None:
    """A wrong valve, or a slip in a nozzle's flow, must neither pass nor condemn the rig."""
    if abs(seen.flow / seen.expected - 1) > FAR_FROM_NOMINAL:
        fact = Text(
            "Сопла № {nozzles}: расход {flow}, а по их данным в паспорте ожидается {expected}.",
            "Nozzles No. {nozzles}: the flow is {flow}, and their figures in the passport give "
            "{expected}.",
        ).format(nozzles=listed(seen.nozzles), flow=seen.flow, expected=rounded(seen.expected))
        question = Text(
            " Открыты именно эти сопла, и их расходы в файле паспорта верны?",
            " Are just these open, and are their flows right in the passport file?",
        )
        rig.operator.require("right_nozzle", fact + question)
        rig.verification.note(fact)
