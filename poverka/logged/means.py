"""A row of means that nothing names as one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from poverka.errors import InputError
from poverka.logged.numerals import read_numeral
from poverka.logged.sheet import Line

#: A row is taken for a mean where a measurement would agree so well by this chance or less.
CHANCE = 1e-6
# In a long steady log every sample is close to the mean.
_MOST_ROWS = 50
# What an average of hidden digits may differ by from that of the shown ones, in the last digit.
_HIDDEN_DIGITS = 0.3
# A column that was not averaged weakens the case by this much.
_PER_MISS = 100


@dataclass(frozen=True)
class _Figure:
    value: float
    step: float


def chances(lines: Sequence[Line], columns: Sequence[int]) -> Iterator[float]:
    """For each row, how likely a measurement is to come as close to the mean of the others."""
    if not 3 <= len(lines) <= _MOST_ROWS:
        yield from [1.0] * len(lines)
        return
    rows = [{i: figure for i in columns if (figure := _figure(line, i))} for line in lines]
    for row in rows:
        # Rows that fill other cells are measurements of another kind.
        others = [other for other in rows if other is not row and other.keys() >= row.keys()]
        others = [other for other in others if other.keys() == row.keys()] or others
        yield _chance(row, others) if len(others) > 1 else 1.0


def _figure(line: Line, index: int) -> _Figure | None:
    if index not in line.cells or line.cells[index].flaw:
        return None
    try:
        value = read_numeral(line.cells[index]).value
    except InputError:
        return None
    digits = Decimal(f"{value:.12g}").as_tuple().exponent
    return _Figure(value, 10.0 ** min(int(digits), 0)) if abs(value) < 1e100 else None


def _chance(row: dict[int, _Figure], others: list[dict[int, _Figure]]) -> float:
    chance, agreeing, misses, finer = 1.0, 0, 0, False
    for index, own in row.items():
        values = [other[index].value for other in others]
        step = min(other[index].step for other in others)
        mean = math.fsum(values) / len(values)
        off = abs(own.value - mean) * (1 - 1e-6)
        rounding = min(own.step, 10 * step) / 2
        within = rounding if off <= rounding else rounding + step * _HIDDEN_DIGITS
        if off > within:
            misses += 1
        elif min(values) < max(values):
            spread = math.dist(values, [mean] * len(values)) / math.sqrt(len(values) - 1)
            chance *= min(1, max(2 * within, step) / (spread * math.sqrt(2 * math.pi)))
            agreeing += 1
            if own.step < step:
                # The others would all have to end in a zero.
                chance *= 0.1 ** min(len(others), 4)
                finer = True
    if 2 * misses > agreeing or (agreeing < 2 and not finer):
        return 1.0
    return min(1.0, chance * float(_PER_MISS) ** min(misses, 100))
