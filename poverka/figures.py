"""How many digits a figure is printed with: alone, in a column, or beside its limit."""

import re
from collections.abc import Sequence

from poverka.numbers import (
    decimals_of,
    error_decimals,
    exact,
    format_number,
    honest_decimals,
    round_half_up,
)
from poverka.text import Language

#: A value with its low and high limits.
Limited = tuple[float, float | None, float | None]

_PLAIN, _RAISED = "-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(f"−{_RAISED}", f"-{_PLAIN}")
_SIGNIFICANT = 4
# Figures that differ by this factor are not of one kind, and no one rounding suits them all.
_UNLIKE = 1000


def exponent_of(value: float) -> int:
    return exact(value).adjusted() if value else 0


def times_ten_to(exponent: int, language: Language) -> str:
    sign = "·" if language == "ru" else "×"
    return f"{sign}10{str(exponent).translate(str.maketrans(_PLAIN, _RAISED))}"


def for_spreadsheet(figure: str) -> str:
    """A printed number as a spreadsheet reads it: -1,19E-5."""
    plain = figure.translate(_LOWERED)
    return re.sub("[·×]10", "E", plain).lstrip("+")


def inert(text: str) -> str:
    """Text for a spreadsheet, which would run some as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def significant(value: float, language: Language, digits: int = _SIGNIFICANT) -> str:
    """At most that many digits, with a power of ten where the zeros would have to be counted."""
    rounded = round_half_up(value, digits - 1 - exponent_of(value))
    exponent = rounded.adjusted() if value else 0
    # A trailing zero is a digit only if rounding gave it.
    if rounded == exact(value):
        digits = len(rounded.normalize().as_tuple().digits)
    if -4 <= exponent < 9:
        return format_number(value, language, max(0, digits - 1 - exponent))
    mantissa = format_number(float(rounded.scaleb(-exponent)), language, digits - 1)
    return mantissa + times_ten_to(exponent, language)


def _is_whole(value: float) -> bool:
    """A reading or a constant ends after a few digits; a calculated figure does not."""
    return decimals_of(value, 12) == decimals_of(value, 15)


def on_its_own(value: float, language: Language) -> str:
    """A figure among unlike ones. A reading keeps all its digits."""
    if _is_whole(value):
        return significant(float(f"{value:.12g}"), language, 12)
    return significant(value, language)


def shared_decimals(values: Sequence[float]) -> int:
    """A reading keeps all its digits; a calculated figure gets seven, or fewer if it is small."""
    decimals = 0
    largest = max(map(abs, values), default=0.0)
    for value in values:
        if _is_whole(value):
            decimals = max(decimals, decimals_of(value, 12))
        else:
            enough = min(decimals_of(value, 7), 7 - exponent_of(largest))
            decimals = max(decimals, enough, min(decimals_of(value, 3), 9))
    return decimals


def are_alike(values: Sequence[float]) -> bool:
    """Whether they read well with the same decimals."""
    sizes = [abs(value) for value in values if value]
    if not sizes:
        return True
    if min(sizes) < 1e-7:
        return False
    largest = max(sizes)
    if largest < _UNLIKE * min(sizes):
        return True
    # One instrument's readings from zero to full scale, such as 0.002 and 40.001.
    large = [size for size in sizes if size > largest / 10]
    return all(map(_is_whole, sizes)) and shared_decimals(sizes) == shared_decimals(large)


def checked_decimals(values: Sequence[Limited], prescribed: int | None = None) -> int:
    """The decimals of a column of checked values."""
    if prescribed is not None:
        return honest_for_all(values, prescribed)
    return honest_for_all(values, max((error_decimals(*value) for value in values), default=0))


def honest_for_all(values: Sequence[Limited], least: int) -> int:
    """Decimals at which no value seems to be on the other side of its low and high limits."""
    while (more := max((honest_decimals(*v, least) for v in values), default=least)) != least:
        least = more
    return least


def checked(limited: Limited, decimals: int, language: Language, *, prescribed: bool) -> str:
    """Far below a one-sided limit, a value keeps two digits: a small leak is not "no leak".

    Decimals that a methodology prescribes stand as they are.
    """
    value, low, high = limited
    if not prescribed and (low is None) != (high is None):
        rounded = round_half_up(value, decimals)
        small = rounded != exact(value) and abs(rounded.scaleb(decimals)) < 10
        if small and abs(value) * 10 < abs(low or high or 0):
            return significant(value, language, 2)
    return format_number(value, language, decimals, signed=(low or 0) < 0 < (high or 0))
