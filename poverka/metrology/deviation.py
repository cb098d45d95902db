"""Errors of indication, worked out in decimal so that a value on its limit stays on it."""

from typing import TypeVar

from poverka.errors import InputError
from poverka.numbers import exact
from poverka.quantity import Percent, Quantity

Q = TypeVar("Q", bound=Quantity)


def reduced_error(indicated: Q, reference: Q, span: Q) -> Percent:
    """(indicated − reference) / span · 100, in %. Temperatures are taken in kelvins."""
    if not type(indicated) is type(reference) is type(span):
        raise TypeError(f"{indicated!r}, {reference!r} and {span!r} are not of one kind")
    base = span.units[0].symbol
    shown, true, divisor = (exact(value.to(base)) for value in (indicated, reference, span))
    if divisor == 0:
        raise InputError(
            "погрешность нельзя отнести к нулю", "an error cannot be taken relative to zero"
        )
    sources = tuple(dict.fromkeys(indicated.sources + reference.sources))
    return Percent(float((shown - true) / divisor * 100), "%", sources=sources)


def relative_error(indicated: Q, reference: Q) -> Percent:
    """(indicated − reference) / reference · 100, in %. Temperatures are taken in kelvins."""
    return reduced_error(indicated, reference, span=reference)
