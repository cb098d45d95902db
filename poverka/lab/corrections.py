"""A certificate's corrections: what to add to a reading, between the points that it lists."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from pydantic import field_validator

from poverka.errors import InputError
from poverka.numbers import decimals_of
from poverka.quantity import Quantity, parse_any_kind
from poverka.text import Text
from poverka.validation import Settings

Q = TypeVar("Q", bound=Quantity)

MOST_CORRECTIONS = 200
# Enough that rounding adds nothing, and few enough to print.
_FURTHER_DECIMALS = 3
_GUARD_DECIMALS = 6


class Correction(Settings):
    """At the reading `at`, the true value is the reading plus `add`."""

    at: str
    add: str

    @field_validator("at", "add", mode="before")
    @classmethod
    def _is_a_quantity(cls, value: object) -> str:
        parse_any_kind(str(value))
        return str(value)

    def parsed(self, kind: type[Q]) -> tuple[Q, Quantity]:
        at = kind.parse(self.at)
        return at, type(at.distance(at)).parse(self.add)

    def text(self) -> Text:
        at, add = parse_any_kind(self.at), parse_any_kind(self.add)
        layout = Text("{sign}{add} при {at}", "{sign}{add} at {at}")
        return layout.format(sign="+" * (add.value > 0), add=add, at=at)


def points(corrections: Sequence[Correction], kind: type[Q]) -> list[tuple[Q, Quantity]]:
    return sorted((each.parsed(kind) for each in corrections), key=lambda point: point[0])


def require_a_table(corrections: Sequence[Correction], kind: type[Quantity]) -> None:
    if len(corrections) < 2:
        raise InputError(
            "corrections: нужны хотя бы две точки, потому что за крайние поправку не продлевают. "
            "Постоянную поправку укажите на обоих концах диапазона",
            "corrections: two points or more are needed, since they are never extrapolated. Give "
            "a constant correction at both ends of the range",
        )
    for (a, add_a), (b, add_b) in pairwise(points(corrections, kind)):
        if a == b:
            raise InputError(
                "corrections: точка {at} указана дважды", "corrections: {at} is given twice", at=a
            )
        if add_a.distance(add_b) * 2 > b.distance(a):
            raise InputError(
                "corrections: от {a} до {b} поправка меняется неправдоподобно; сверьте единицы",
                "corrections: from {a} to {b} the correction changes beyond belief; check units",
                a=a,
                b=b,
            )


def interpolated(corrections: Sequence[Correction], reading: Quantity) -> Quantity:
    """Linear. The reading must lie between the ends, or as good as at one."""
    import numpy as np

    table = points(corrections, type(reading))
    places = [at.to(reading.unit) for at, _ in table]
    after = min(max(int(np.searchsorted(places, reading.value)), 1), len(table) - 1)
    first = table[after - 1][1]
    adds = [add.to(first.unit) for _, add in table]
    decimals = max(map(decimals_of, adds[after - 1 : after + 1])) + _FURTHER_DECIMALS
    # Without this a tie would be rounded by its binary error, and not half up.
    add = round(float(np.interp(reading.value, places, adds)), decimals + _GUARD_DECIMALS)
    return type(first).calculated(add, first.unit).rounded(decimals)
