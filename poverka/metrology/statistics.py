"""Means, scatter and straight lines."""

import statistics
from collections.abc import Sequence
from typing import TypeVar

from poverka.errors import InputError
from poverka.numbers import exact
from poverka.quantity import Percent, Quantity

Q = TypeVar("Q", bound=Quantity)


def mean(values: Sequence[Q]) -> Q:
    """In the first value's unit, and in decimal: the mean of equal values is that value."""
    first = values[0]
    if any(type(value) is not type(first) for value in values):
        raise TypeError("a mean is taken of one kind of quantity")
    total = sum(exact(value.to(first.unit)) for value in values)
    return type(first).calculated(float(total / len(values)), first.unit, *values)


def relative_deviation(values: Sequence[Quantity]) -> Percent:
    """The sample standard deviation, with n − 1, in % of the mean."""
    numbers = [value.to(values[0].units[0].symbol) for value in values]
    average = statistics.fmean(numbers)
    if average == 0:
        raise InputError("среднее равно нулю", "the mean is zero")
    return Percent.calculated(statistics.stdev(numbers) / abs(average) * 100, "%", *values)


def least_squares(x: Sequence[float], y: Sequence[float]) -> tuple[float, float]:
    """The slope and the intercept of the line y = a·x + b."""
    slope, intercept = statistics.linear_regression(x, y)
    return slope, intercept
