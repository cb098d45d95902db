"""Uncertainty budgets of uncorrelated, relative inputs."""

import math
from dataclasses import dataclass
from typing import Literal

from poverka.quantity import Percent
from poverka.text import Text

#: "normal" is an expanded uncertainty with k = 2, "rectangular" a limit, "combined" a standard
#: uncertainty made from others, and "as_stated" a figure that a formula takes with no divisor.
Distribution = Literal["normal", "rectangular", "combined", "as_stated"]
_DIVISORS = {"normal": 2, "rectangular": math.sqrt(3), "combined": 1, "as_stated": 1}
COVERAGE_FACTOR = 2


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
    return Percent.calculated(math.hypot(*(share.value for share in shares)), "%", *shares)


def expanded(*terms: Term) -> Percent:
    """At a confidence of 0.95."""
    return combined(*terms) * COVERAGE_FACTOR
