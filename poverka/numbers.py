"""Decimal arithmetic and the printing of numbers.

Readings and limits are decimal. Binary floats would put (1.0015 − 1) / 1 just above 0.15 %,
so sums and errors are worked out on the shortest decimal form of each float.
"""

import math
import struct
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

# Wide enough to print any finite float in full.
_PRINTING = Context(prec=400, rounding=ROUND_HALF_UP)


def exact(value: float) -> Decimal:
    """The decimal number that a float was written as."""
    return Decimal(repr(value))


def from_float32(value: float) -> float:
    """The shortest decimal that is the same single-precision number: 20.16, not 20.159999847."""
    packed = struct.pack("<f", value)
    for digits in range(1, 10):
        short = float(f"{value:.{digits}g}")
        if abs(short) < 3.4e38 and struct.pack("<f", short) == packed:
            return short
    return value


@lru_cache(maxsize=64)
def _last_place(decimals: int) -> Decimal:
    return Decimal(1).scaleb(-decimals)


def round_half_up(value: float, decimals: int) -> Decimal:
    return _PRINTING.quantize(exact(value), _last_place(decimals))


def decimals_of(value: float, significant: int = 10) -> int:
    """How many decimals show the value whole, up to that many significant digits."""
    if not math.isfinite(value):
        return 0
    digits, _, exponent = f"{value:.{significant}g}".partition("e")
    return max(0, len(digits.partition(".")[2]) - int(exponent or 0))


def honest_decimals(value: float, low: float | None, high: float | None, decimals: int) -> int:
    """`decimals`, or more where the rounded value would seem to be inside limits that it breaks."""
    if not math.isfinite(value):
        return decimals
    # Rounding moves a value by half its last place, so only a limit nearby can be crossed.
    reach = 10.0**-decimals + abs(value) * 1e-12
    if (low is None or abs(value - low) > reach) and (high is None or abs(value - high) > reach):
        return decimals

    def inside(number: Decimal) -> bool:
        return (low is None or number >= exact(low)) and (high is None or number <= exact(high))

    while inside(round_half_up(value, decimals)) != inside(exact(value)):
        decimals += 1
    return decimals


def _digits(size: float, decimals: int) -> str:
    if 0 <= decimals <= 15:
        # Away from a tie, and from its own last bits, a float rounds as its decimal form does.
        places = size * 10**decimals
        if places < 1e12 and abs(places % 1 - 0.5) > 0.001:
            return f"{size:.{decimals}f}"
    return f"{round_half_up(size, decimals):f}"


def format_number(
    value: float, language: str, decimals: int | None = None, *, signed: bool = False
) -> str:
    """Round half up; a decimal comma in Russian; a true minus sign; never "−0"."""
    if not math.isfinite(value):
        return str(value)
    digits = _digits(abs(value), decimals_of(value) if decimals is None else decimals)
    sign = "" if not digits.strip("0.") else "−" if value < 0 else "+" if signed else ""
    return sign + (digits.replace(".", ",") if language == "ru" else digits)


def _shortened(limit: float | None, rounding: str) -> float | None:
    """A calculated limit, such as a third, is printed to four digits, and never looser."""
    if limit is None or len(exact(limit).normalize().as_tuple().digits) <= 8:
        return limit
    return float(Context(prec=4, rounding=rounding).create_decimal(exact(limit)))


@lru_cache(maxsize=256)
def _decimals_beside(low: float | None, high: float | None) -> int | None:
    limits = filter(None, (_shortened(low, ROUND_CEILING), _shortened(high, ROUND_FLOOR)))
    return max(
        (max(decimals_of(limit), 2 - math.floor(math.log10(abs(limit)))) for limit in limits),
        default=None,
    )


def error_decimals(value: float, low: float | None, high: float | None) -> int:
    """Of a checked value: two digits finer than its limit's first digit, never hiding a failure."""
    decimals = decimals_of(value) if low == high else _decimals_beside(low, high)
    if decimals is None:
        decimals = decimals_of(value, 6)
    return honest_decimals(value, low, high, decimals)


@lru_cache(maxsize=256)
def format_limits(low: float | None, high: float | None, language: str) -> str:
    """ "±0,15", "≤ 0,3", "15 … 25", or the one permitted value."""
    if low != high:
        low, high = _shortened(low, ROUND_CEILING), _shortened(high, ROUND_FLOOR)
    if low is None:
        return "" if high is None else f"≤ {format_number(high, language)}"
    if high is None:
        return f"≥ {format_number(low, language)}"
    if low == high:
        return format_number(low, language)
    if low == -high:
        return f"±{format_number(high, language)}"
    return f"{format_number(low, language)} … {format_number(high, language)}"
