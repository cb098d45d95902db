"""The statistics of meter proving, by МП 0819-14-2018. Errors are bare numbers, in %."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from poverka.metrology.statistics import root_sum_square, standard_scores

# Tables Б.2 and З.1, by the number of measurements from 5 up.
_STUDENT = (2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.160, 2.145)
_GRUBBS = (1.715, 1.887, 2.020, 2.126, 2.215, 2.290, 2.355)
_FIRST_TABULATED = 5
_SIGNIFICANCE = 0.05
_RANDOM_ALONE_BELOW, _SYSTEMATIC_ALONE_ABOVE = 0.8, 8


def student(count: int) -> float:
    """Table Б.2 as printed; beyond it, the two-sided 5 % quantile that the table is made of."""
    if 0 <= count - _FIRST_TABULATED < len(_STUDENT):
        return _STUDENT[count - _FIRST_TABULATED]
    return _quantile(1 - _SIGNIFICANCE, count - 1)


def grubbs(count: int) -> float:
    """Table З.1 as printed; beyond it, the two-sided 5 % value that the table is made of."""
    if 0 <= count - _FIRST_TABULATED < len(_GRUBBS):
        return _GRUBBS[count - _FIRST_TABULATED]
    t = _quantile(1 - _SIGNIFICANCE / count, count - 2)
    return (count - 1) / math.sqrt(count) * math.sqrt(t**2 / (count - 2 + t**2))


def outlier(values: Sequence[float]) -> int | None:
    """Appendix З: the place of the value that stands out most, if its U is h or more."""
    scores = standard_scores(values)
    greatest = max(scores)
    return scores.index(greatest) if greatest and greatest >= grubbs(len(values)) else None


@dataclass(frozen=True)
class TotalError:
    systematic: float
    #: θ/S0; none where S0 is zero.
    ratio: float | None
    #: SΣ and Z, where the ratio calls for them.
    deviation: float | None
    factor: float | None
    total: float


def total_error(parts: Sequence[float], mean_deviation: float, random: float) -> TotalError:
    """(33) to (38) and (47) to (57), from the systematic parts, S0 and ε.

    A single part is taken as it is, as (33) takes a weighing rig's.
    """
    systematic = parts[0] if len(parts) == 1 else 1.1 * root_sum_square(parts)
    ratio = systematic / mean_deviation if mean_deviation else None
    if ratio is None or ratio > _SYSTEMATIC_ALONE_ABOVE:
        return TotalError(systematic, ratio, None, None, systematic)
    if ratio < _RANDOM_ALONE_BELOW:
        return TotalError(systematic, ratio, None, None, random)
    uniform = root_sum_square(parts) / math.sqrt(3)
    factor = (random + systematic) / (mean_deviation + uniform)
    deviation = root_sum_square([mean_deviation, uniform])
    return TotalError(systematic, ratio, deviation, factor, factor * deviation)


def _within(angle: float, freedom: int) -> float:
    """The chance that |t| is under √freedom · tan(angle): a finite series in cos²."""
    cosine, odd = math.cos(angle), freedom % 2
    term, series = cosine if odd else 1.0, 0.0
    for power in range(odd, freedom - 1, 2):
        series += term
        term *= cosine**2 * (power + 1) / (power + 2)
    series *= math.sin(angle)
    return (angle + series) * 2 / math.pi if odd else series


def _quantile(chance: float, freedom: int) -> float:
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _within(middle, freedom) < chance else (low, middle)
    return math.sqrt(freedom) * math.tan(low)
