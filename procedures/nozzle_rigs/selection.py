"""Which nozzles to open for a flow. It all follows from the passport, before anything moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from poverka import Flow, InputError, Text
from procedures.nozzle_rigs.passport import N, Nozzle, total_flow

#: The methodologies' points lie two times apart or more. Beyond this factor it is another one.
ANOTHER_POINT = 1.5
# The share by which ordinary air moves a flow from its nozzles' sum: 10 K make 1.7 %.
_AIR = 0.02
# Sums closer than this share of the flow are one, so that many nozzles do not make many more sets.
_STEP = 0.0005


def sums(shares: Sequence[float]) -> list[tuple[float, tuple[int, ...]]]:
    """Each sum of shares of a flow, up to the first beyond 1.1, with the fewest indices for it."""
    sets: dict[int, tuple[float, tuple[int, ...]]] = {-1: (0, ())}
    for index in sorted(range(len(shares)), key=shares.__getitem__, reverse=True):
        for total, chosen in [each for each in sets.values() if each[0] < 1.1]:
            more = total + shares[index]
            known = sets.get(step := round(more / _STEP))
            if known is None or len(chosen) + 1 < len(known[1]):
                sets[step] = more, (*chosen, index)
    return [each for each in sets.values() if each[1]]


def _distance(share: float) -> float:
    return abs(math.log(share))


def is_near(flow: Flow, point: Flow) -> bool:
    return point <= flow * ANOTHER_POINT and flow <= point * ANOTHER_POINT


@dataclass(frozen=True)
class Target:
    """A flow to set. It must lie from `low` to `high`, where given."""

    flow: Flow
    low: Flow | None = None
    high: Flow | None = None
    #: How many times its characteristic a nozzle gives here.
    gain: float = 1
    #: An open nozzle of up to 1 m³/h holds the rig to a stricter pressure ratio.
    avoid_small: bool = False

    def is_met(self, flow: Flow) -> bool:
        return (self.low is None or self.low <= flow) and (self.high is None or flow <= self.high)

    def flow_of(self, nozzles: Sequence[Nozzle]) -> Flow:
        return total_flow(nozzles) * self.gain

    def choose(self, nozzles: Sequence[N]) -> list[N]:
        """The best set, in the passport's order. If none meets the bounds, the one nearest them."""
        low = self.low / self.flow if self.low else 0
        high = self.high / self.flow if self.high else math.inf
        options = []
        pools = [nozzles, [n for n in nozzles if not n.is_small]] if self.avoid_small else [nozzles]
        for pool in pools:
            for share, chosen in sums([n.flow / self.flow * self.gain for n in pool]):
                rank = (
                    round(max(low - share, share - high, 0), 9),
                    _distance(share) > _distance(ANOTHER_POINT),
                    self.avoid_small and any(pool[index].is_small for index in chosen),
                    not low + _AIR <= share <= high - _AIR,
                    max(_distance(share), _AIR),
                    len(chosen),
                    _distance(share),
                )
                options.append((rank, pool, chosen))
        _, pool, chosen = min(options, key=lambda option: option[0])
        return [pool[index] for index in sorted(chosen)]

    def require_served(self, field: str, nozzles: Sequence[Nozzle]) -> None:
        """A nozzle left out of the file must not condemn the rig."""
        nearest = self.flow_of(self.choose(nozzles))
        widened = replace(
            self, low=self.low and self.low * (1 - _AIR), high=self.high and self.high * (1 + _AIR)
        )
        if not widened.is_met(nearest):
            bounds = [
                words + bound.text()
                for words, bound in (
                    (Text("не меньше ", "at least "), self.low),
                    (Text("не больше ", "at most "), self.high),
                )
                if bound
            ]
            raise InputError(
                "{field}: нужен расход {bounds}, а ближайший набор сопел даёт {nearest}; "
                "не пропущено ли сопло?",
                "{field}: the flow must be {bounds}, and the nearest set of nozzles gives "
                "{nearest}; is one missing?",
                field=field,
                bounds=Text.join(", ", bounds),
                nearest=rounded(nearest),
            )


def rounded(flow: Flow) -> Flow:
    """To four digits, for a flow that is only expected."""
    return Flow.calculated(float(f"{flow.to('m³/h'):.4g}"), "m³/h", flow)
