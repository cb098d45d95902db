"""Simulated bench time of the EK270: one unit against its floor, and eight against one.

The floor is worked out from the bath's physics and the methodology's holds, with none of the
procedure's code: an ideal operator with instant links, who makes one sweep.
"""

import sys
from collections import deque
from itertools import pairwise
from random import Random

from benchmarks.harness import verify
from poverka import Temperature
from poverka.clock import VirtualClock
from sim.physics.bath import Bath, Probe
from sim.physics.room import Room
from sim.physics.world import World

# The example's points of 9.2, 9.3 and 9.5, in °C, from a bath at the room's temperature.
_SWEEP = (21.5, 20, -20, -40, 60)
# Steady is within a tenth of the limit of 0.1 %, and within 1 K of the point, for a minute.
_STEADY, _TOLERANCE, _HOLD = 1e-4, 1.0, 60
_LAGS = (8, 18)  # seconds, of the reference thermometer and of the unit's sensor
# The simulated unit has stood for 110 of the 120 minutes of 7.1.
_SOAK = 600
_STEP = 2
TARGETS = {"one unit / floor": 1.15, "eight units / one": 1.20}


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
    """The work with pulses and pressure is taken to cost nothing: it fits inside the travel."""
    return _SOAK + sum(leg(start, end) for start, end in pairwise(_SWEEP))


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
