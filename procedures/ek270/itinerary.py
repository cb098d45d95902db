"""The bath's stops for 9.2, 9.3 and 9.5. Its travel is most of a verification's time.

Without the one sweep, each operation goes through its points up or down, whichever makes the whole
journey shortest; the methodology does not prescribe that.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise, product

from poverka import Temperature
from procedures.ek270 import limits, points
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import Ek270Passport


def stops_of(clause: str) -> Callable[[Ek270Passport, Ek270Options], Sequence[Temperature]]:
    return lambda passport, options: _shortest(passport, options.cooling_ratio)[clause]


def _shortest(passport: Ek270Passport, cooling_ratio: float) -> dict[str, list[Temperature]]:
    sweeps = {
        "9.2": points.temperatures(passport),
        "9.3": [point.temperature for point in points.control_points(passport)],
    }
    if passport.ambient_sensor:
        sweeps["9.5"] = points.ambient_temperatures(passport.ambient_sensor)

    def travel(journey: Sequence[list[Temperature]]) -> float:
        stops = [limits.NORMAL, *(stop for sweep in journey for stop in sweep)]
        steps = ((end - start).to("K") for start, end in pairwise(stops))
        return sum(max(step, -step * cooling_ratio) for step in steps)

    journeys = product(*((sweep, sweep[::-1]) for sweep in sweeps.values()))
    return dict(zip(sweeps, min(journeys, key=travel), strict=True))
