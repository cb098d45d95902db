"""Uncertainty budgets of uncorrelated inputs, and how sure they leave a check."""

import math
from dataclasses import dataclass
from typing import Literal, TypeVar

from poverka.metrology.statistics import root_sum_square
from poverka.quantity import Percent, Quantity
from poverka.text import Text

#: "normal" is an expanded uncertainty with k = 2, "rectangular" a limit, "combined" a standard
#: uncertainty made from others, and "as_stated" a figure that a formula takes with no divisor.
Distribution = Literal["normal", "rectangular", "combined", "as_stated"]
_DIVISORS = {"normal": 2, "rectangular": math.sqrt(3), "combined": 1, "as_stated": 1}
COVERAGE_FACTOR = 2
Q = TypeVar("Q", bound=Quantity)


@dataclass(frozen=True)
class Term:
    symbol: str
    source: Text
    value: Percent
    distribution: Distribution
    sensitivity: float = 1

    @property
    def standard(self) -> Percent:
        return Percent.calculated(self.value.value / _DIVISORS[self.distribution], "%", self.value)

    @property
    def contribution(self) -> Percent:
        return Percent.calculated(abs(self.standard.value * self.sensitivity), "%", self.value)


def combined(*terms: Term) -> Percent:
    """The root sum of the squared contributions."""
    shares = [term.contribution for term in terms]
    return Percent.calculated(root_sum_square([share.value for share in shares]), "%", *shares)


def expanded(*terms: Term) -> Percent:
    """At a confidence of 0.95."""
    return combined(*terms) * COVERAGE_FACTOR


def from_limits(*limits: Q | None) -> Q | None:
    """The expanded uncertainty that independent limits of error give, each being rectangular.

    With one of them unknown there is no figure: the others alone would understate it.
    """
    known = [limit for limit in limits if limit is not None]
    if not known or len(known) < len(limits):
        return None
    unit = known[0].unit
    total = root_sum_square([limit.to(unit) for limit in known]) / _DIVISORS["rectangular"]
    return type(known[0])(total * COVERAGE_FACTOR, unit)


def uncertainty_ratio(low: Q | None, high: Q | None, uncertainty: Q) -> float:
    """The test uncertainty ratio: half the tolerance, or a lone limit, over U."""
    if low is not None and high is not None:
        return (high - low) / uncertainty / 2
    return next(abs(limit / uncertainty) for limit in (low, high) if limit is not None)


def is_near_a_limit(value: Q, low: Q | None, high: Q | None, uncertainty: Q) -> bool:
    """Whether a value is closer to one of its limits than U."""
    return any(abs(value - limit) < uncertainty for limit in (low, high) if limit is not None)
