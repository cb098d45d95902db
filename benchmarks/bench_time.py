"""Simulated bench time of the EK270: one unit against its floor, and eight against one.

The floor is worked out from the bath's physics and the methodology's holds, with none of the
procedure's code: an ideal operator with instant links, who tries every order of the points.
"""

import sys
from collections import deque
from collections.abc import Sequence
from itertools import permutations, product
from random import Random

from benchmarks.harness import verify
from poverka import Temperature
from poverka.clock import VirtualClock
from sim.physics.bath import Bath, Probe
from sim.physics.room import Room
from sim.physics.world import World

# The example's points of 9.2, 9.3 and 9.5, in °C.
_SWEEPS = ((-40, 20, 60), (60, 20, -20, -40), (-40, 20, 60))
# Steady is within a tenth of the limit of 0.1 %, and within 1 K of the point, for a minute.
_STEADY, _TOLERANCE, _HOLD = 1e-4, 1.0, 60
_LAGS = (8, 18)  # seconds, of the reference thermometer and of the unit's sensor
# The simulated unit has stood for 110 of the 120 minutes of 7.1.
_SOAK = 600
# 9.4 lies between two sweeps: a minute to equalise, and a cycle at the zero and at three points.
_DP = 60 + 4 * 20
_STEP = 2
TARGETS = {"one unit / floor": 1.10, "eight units / one": 1.25}


def leg(start: float, end: float) -> float:
    """Seconds from one steady point to the end of the hold at the next."""
    clock = VirtualClock()
    world, room = World(clock), Room(clock, Random(0), 21.5)
    bath = Bath(world, room)
    probes = [Probe(world, room, bath, lag) for lag in _LAGS]
    target = Temperature(end, "°C")
    bath.liquid.value = start + 273.15
    for probe in probes:
        probe.immersed, probe.element.value = True, bath.liquid.value
    bath.set_temperature(target)
    kelvins = target.to("K")
    window: deque[list[float]] = deque(maxlen=_HOLD // _STEP + 1)
    while True:
        world.catch_up()
        window.append([probe.element.value for probe in probes])
        there = len(window) == window.maxlen and abs(window[0][0] - kelvins) <= _TOLERANCE
        if there and all(max(s) - min(s) <= kelvins * _STEADY for s in zip(*window, strict=True)):
            return clock.seconds()
        clock.sleep(_STEP)


def floor() -> float:
    """7.4 and 9.1, with the controller's travel, fit inside the bath's first leg."""
    stops = {21.5, *(stop for sweep in _SWEEPS for stop in sweep)}
    legs = {(start, end): leg(start, end) for start in stops for end in stops}

    def total(sweeps: Sequence[Sequence[float]]) -> float:
        at, seconds = 21.5, float(_SOAK)
        for number, sweep in enumerate(sweeps):
            for place, stop in enumerate(sweep):
                meanwhile = _DP + _HOLD if (number, place) == (2, 0) else 0
                at, seconds = stop, seconds + max(legs[at, stop], meanwhile)
        return seconds

    return min(map(total, product(*map(permutations, _SWEEPS))))


def bench_seconds(units: int) -> float:
    outcome = verify("ek270", f"--sim-units={units}", station="lab2", limit=600)
    if outcome.code or outcome.record is None:
        raise RuntimeError(outcome.output[-1000:])
    return outcome.record["bench_seconds"]


def main() -> int:
    least, one, eight = floor(), bench_seconds(1), bench_seconds(8)
    print(f"floor {least:.0f} s, one unit {one:.0f} s, eight units {eight:.0f} s")
    ratios = dict(zip(TARGETS, (one / least, eight / one), strict=True))
    for name, ratio in ratios.items():
        print(f"{name}: {ratio:.3f} (at most {TARGETS[name]})")
    return int(any(ratio > TARGETS[name] for name, ratio in ratios.items()))


if __name__ == "__main__":
    sys.exit(main())
