"""Which flows are one and the same: 4.4 and 6.3 б."""

import statistics
from bisect import bisect_right
from collections.abc import Sequence

from poverka import Flow
from procedures.daniel.limits import FLOW_TOLERANCE


def is_at(flow: Flow, target: Flow) -> bool:
    """Within what 4.4 lets a flow stray from the one that was set."""
    return abs(flow - target) <= target * FLOW_TOLERANCE


def may_be_one(first: Flow, second: Flow) -> bool:
    """Whether one set flow could have given both."""
    return is_at(first, (first + second) * 0.5)


def is_inside(flow: Flow, low: Flow, high: Flow) -> bool:
    """A point of its own between the ends of a range, and not one of those over again."""
    return low < flow < high and not may_be_one(flow, low) and not may_be_one(flow, high)


def set_flow(flows: Sequence[Flow], stated: Sequence[Flow] = ()) -> Flow:
    """What was set for runs at these flows, where a file does not say.

    It is the `stated` flow that they are at. Failing that, it is the one that admits the most runs.
    """
    values = sorted(flow.to("m³/h") for flow in flows)
    middle = Flow(statistics.median_low(values), "m³/h")
    average = Flow(statistics.fmean(values), "m³/h")
    if near := [flow for flow in stated if is_at(middle, flow) or is_at(average, flow)]:
        return min(near, key=middle.distance)
    widest = (1 + FLOW_TOLERANCE) / (1 - FLOW_TOLERANCE)
    bands = [(at, bisect_right(values, low * widest) - 1) for at, low in enumerate(values)]
    first, last = min(bands, key=lambda b: (b[0] - b[1], values[b[1]] / values[b[0]]))
    return Flow((values[first] + values[last]) / 2, "m³/h")
