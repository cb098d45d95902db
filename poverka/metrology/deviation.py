"""Errors of indication, worked out in decimal so that a value on its limit stays on it."""

from typing import TypeVar

from poverka.errors import InputError
from poverka.numbers import exact
from poverka.quantity import Percent, Quantity

Q = TypeVar("Q", bound=Quantity)


def relative_error(indicated: Q, reference: Q) -> Percent:
    """(indicated − reference) / reference · 100, in %. Temperatures are taken in kelvins."""
    return _per_cent(indicated - reference, reference)


def reduced_error(indicated: Q, reference: Q, span: Quantity) -> Percent:
    """(indicated − reference) / span · 100, in %. A span of temperature is a difference."""
    difference: Quantity = indicated - reference
    if type(span) is not type(difference):
        raise TypeError(f"the span must be a {type(difference).__name__}, not {span!r}")
    return _per_cent(difference, span)


def _per_cent(difference: Quantity, whole: Quantity) -> Percent:
    part, divisor = (exact(value.to(whole.units[0].symbol)) for value in (difference, whole))
    if divisor == 0:
        raise InputError(
            "погрешность нельзя отнести к нулю", "an error cannot be taken relative to zero"
        )
    return Percent(float(part / divisor * 100), "%", sources=difference.sources)
