"""The errors at points, over the range and in subranges: 7.2.7 to 7.2.9, Г.6 to Г.8. All in %."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from instruments.channel_lists import proving as channels
from poverka import BenchError, Channel, Percent, Quantity, Temperature, from_limits
from poverka.metrology.proving import TotalError, total_error
from poverka.metrology.statistics import mean
from procedures.daniel.liquid import largest_expansion
from procedures.daniel.runs import Run
from procedures.daniel.series import Series


@dataclass(frozen=True)
class Assessment:
    """Of one point, or of the stretch over several."""

    points: Sequence[Series]
    #: K or MF. A stretch of a broken line has none.
    factor: Quantity | None
    #: θv, θt and θA, where they apply.
    masters: float | None
    thermal: float | None
    approximation: float | None
    mean_deviation: float
    random: float
    error: TotalError
    #: The δ of a device that neither scatters nor changes with the flow: the standards' own.
    least: float

    @property
    def total(self) -> Percent:
        """δ, with the readings behind it."""
        return Percent.calculated(self.error.total, "%", *(point.factor for point in self.points))


@dataclass(frozen=True)
class Evaluator:
    #: The prover's or the weighing rig's, and the flow computer's.
    standard_error: float
    computer_error: float
    #: A thermometer's limit of error at a temperature, in kelvins.
    thermometer_error: Callable[[Channel[Any], Temperature], float]

    def point(self, series: Series) -> Assessment:
        """Also that of a master meter, whose formulas are those of method 1."""
        return self._assess([series], series.factor, None)

    def whole_range(self, points: Sequence[Series]) -> Assessment:
        factor = mean([point.factor for point in points])  # (25), (28)
        spread = max(abs(point.factor / factor - 1) for point in points) * 100  # (37)
        return self._assess(points, factor, spread)

    def subranges(self, points: Sequence[Series], *, linear: bool) -> list[Assessment]:
        assessments = []
        for pair in pairwise(points):
            low, high = (point.factor.value for point in pair)
            spread = abs(low - high) / (low + high) * 100  # (39); (42) is half of it
            factor = None if linear else mean([point.factor for point in pair])
            assessments.append(self._assess(pair, factor, spread / 2 if linear else spread))
        return assessments

    def uncertainty(self, series: Series) -> Percent | None:
        """What the standards give δ of formula (4). The δ of 7.2 has them in it already."""
        try:
            *_, parts = self._of_standards([series])
        except BenchError:  # 7.1 does not need the thermometers' errors
            return None
        return from_limits(*(Percent(part, "%") for part in parts))

    def _of_standards(
        self, points: Sequence[Series]
    ) -> tuple[float | None, float | None, list[float]]:
        """θv and θt, where they apply, and all the limits of error behind the reference volume."""
        runs = [run for point in points for run in point.good]
        proved = [master for point in points for master in point.masters.values()]
        masters = max((self.point(master).error.total for master in proved), default=None)  # (34)
        thermal, parts = None, [self.standard_error]
        if not runs[0].measurement.weighed:
            thermal = self._thermal(runs)
            parts = [
                self.standard_error if masters is None else masters,
                thermal,
                self.computer_error,
            ]
        return masters, thermal, parts

    def _assess(
        self, points: Sequence[Series], factor: Quantity | None, approximation: float | None
    ) -> Assessment:
        masters, thermal, parts = self._of_standards(points)
        least = total_error(parts if approximation is None else [*parts, 0], 0, 0).total
        if approximation is not None:
            parts.append(approximation)
        deviation = max(point.mean_deviation for point in points)
        random = max(point.random_error for point in points)
        error = total_error(parts, deviation, random)
        return Assessment(
            points, factor, masters, thermal, approximation, deviation, random, error, least
        )

    def _thermal(self, runs: Sequence[Run]) -> float:
        """θt of (35) and (Г.14). Of several thermometers on one side, the coarsest counts."""
        expansion = largest_expansion([(run.fluid, run.standard_temperature) for run in runs])
        standard, device = [], []
        for run in runs:
            measurement = run.measurement
            masters = [
                self.thermometer_error(channels.master(number).temperature, spot.temperature)
                for number, (_, spot) in measurement.masters.items()
            ]
            if spot := measurement.prover:
                standard.append(
                    self.thermometer_error(channels.PROVER.temperature, spot.temperature)
                )
            if spot := measurement.meter:
                device.append(self.thermometer_error(channels.METER.temperature, spot.temperature))
                standard += masters
            else:
                device += masters
        return expansion * 100 * math.hypot(max(standard), max(device))
