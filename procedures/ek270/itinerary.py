"""The order of the bath's points. Its travel is most of a verification's time.

The operations keep their order. Within each, the points are swept up or down, whichever makes the
whole journey shortest; the methodology does not prescribe that.
"""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import TypeVar

from poverka import Bench, Temperature
from procedures.ek270 import limits, points
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import Ek270Passport

T = TypeVar("T")


class Itinerary:
    def __init__(self, passport: Ek270Passport, options: Ek270Options, bench: Bench) -> None:
        self._bench, self._slower = bench, options.cooling_ratio
        self._sweeps = {
            "9.2": points.temperatures(passport),
            "9.3": [point.temperature for point in points.control_points(passport)],
        }
        if passport.ambient_sensor:
            self._sweeps["9.5"] = points.ambient_temperatures(passport.ambient_sensor)
        best = min(product((1, -1), repeat=len(self._sweeps)), key=self._travel)
        self._directions = dict(zip(self._sweeps, best, strict=True))

    def _travel(self, directions: Sequence[int]) -> float:
        sweeps = zip(self._sweeps.values(), directions, strict=True)
        stops = [limits.NORMAL, *(stop for sweep, way in sweeps for stop in sweep[::way])]
        steps = ((end - start).to("K") for start, end in pairwise(stops))
        return sum(max(step, -step * self._slower) for step in steps)

    @property
    def first(self) -> Temperature:
        return self._sweeps["9.2"][:: self._directions["9.2"]][0]

    def visit(self, clause: str, stops: Sequence[T]) -> list[tuple[int, T]]:
        """Each with its number in the methodology. The units of a batch go the same way."""
        way = self._bench.agree("direction", self._directions[clause])
        return list(enumerate(stops, start=1))[::way]
