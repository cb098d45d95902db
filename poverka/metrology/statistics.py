"""Means, scatter, root sums of squares and straight lines.

numpy is imported on use, since many a command needs none of this.
"""

from collections.abc import Sequence
from statistics import StatisticsError
from typing import SupportsFloat, TypeVar

from poverka.errors import InputError
from poverka.numbers import exact
from poverka.quantity import Percent, Quantity

Q = TypeVar("Q", bound=Quantity)

# Binary arithmetic spoils the digits beyond these, and would push a result off its limit.
_SOUND_DIGITS = 14


def mean(values: Sequence[Q]) -> Q:
    """In the first value's unit, and in decimal: the mean of equal values is that value."""
    first = values[0]
    if any(type(value) is not type(first) for value in values):
        raise TypeError("a mean is taken of one kind of quantity")
    total = sum(exact(value.to(first.unit)) for value in values)
    return type(first).calculated(float(total / len(values)), first.unit, *values)


def relative_deviation(values: Sequence[Quantity]) -> Percent:
    """The sample standard deviation, with n − 1, in % of the mean."""
    import numpy as np

    if len(values) < 2:
        raise StatisticsError("scatter takes two values or more")
    numbers = [value.to(values[0].units[0].symbol) for value in values]
    offsets = _from_the_first(numbers)
    average = float(sum(map(exact, numbers)) / len(numbers))
    if average == 0:
        raise InputError("среднее равно нулю", "the mean is zero")
    return Percent.calculated(_sound(np.std(offsets, ddof=1) / abs(average) * 100), "%", *values)


def standard_scores(values: Sequence[float]) -> list[float]:
    """How many sample standard deviations each value lies from the mean; 0 if all are equal."""
    import numpy as np

    if len(values) < 2:
        raise StatisticsError("scatter takes two values or more")
    offsets = np.array(_from_the_first(values))
    deviation = offsets.std(ddof=1) or 1
    return [_sound(score) for score in np.abs(offsets - offsets.mean()) / deviation]


def root_sum_square(parts: Sequence[float]) -> float:
    import numpy as np

    return _sound(np.linalg.norm(parts))


def least_squares(x: Sequence[float], y: Sequence[float]) -> tuple[float, float]:
    """The slope and the intercept of the line y = a·x + b."""
    import numpy as np

    if len(x) != len(y) or len(set(x)) < 2:
        raise StatisticsError("a line takes a y for each x, and two different x or more")
    slope, offset = np.polyfit(_from_the_first(x), _from_the_first(y), 1)
    # The intercept keeps every bit: residuals are taken from it, and a recheck compares them.
    return _sound(slope) + 0.0, float(y[0] + (offset - slope * x[0]))


def _from_the_first(numbers: Sequence[float]) -> list[float]:
    """In decimal: readings share their leading digits, and a binary difference would be rough."""
    first = exact(float(numbers[0]))
    return [float(exact(float(number)) - first) for number in numbers]


def _sound(number: SupportsFloat) -> float:
    return float(f"{float(number):.{_SOUND_DIGITS}g}")
