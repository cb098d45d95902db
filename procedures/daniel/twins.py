"""Rows of a file with equal values: two real runs, or one pasted twice?

A copy would narrow the scatter and make up the number of runs. Real runs read by eye often agree.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass

from poverka import Text
from poverka.logged import LoggedRow
from procedures.daniel.measurement import Measurement

# Our own choice: what chance would give in fewer files than this is not put down to chance.
_UNLIKELY = 1e-4
_REPEATS = Text(
    "повторяет строку {n}; удалите копию, а если это другое измерение, дайте ему свой номер в "
    "столбце «№ изм.»",
    "it repeats row {n}; delete the copy or, if it is another run, give it a number of its own in "
    "the column 'run'",
)


@dataclass(frozen=True)
class LoggedRun:
    point: int
    row: LoggedRow
    measurement: Measurement


@dataclass(frozen=True)
class Twins:
    rows: tuple[int, int]
    #: Whether only the verifier can tell that they are two runs.
    doubtful: bool


def find_twins(runs: Sequence[LoggedRun]) -> list[Twins]:
    """The pairs that may be real runs. A copy is refused."""
    firsts: dict[str, LoggedRun] = {}
    numbered: dict[tuple[str, int, int], LoggedRun] = {}
    pairs = []
    for run in runs:
        values = repr(run.measurement)
        if run.row.run is not None:
            same = numbered.setdefault((values, run.point, run.row.run), run)
            if same is not run:
                raise run.row.error(None, _REPEATS.format(n=same.row.number))
        if (first := firsts.setdefault(values, run)) is not run:
            pairs.append((first, run))
    if not pairs:
        return []
    expected, count = _expected(list(firsts.values())), len(pairs)
    possible = expected >= _UNLIKELY
    # The chance of so many is at most expected^count / count!.
    usual = possible and count * math.log(expected) - math.lgamma(count + 1) >= math.log(_UNLIKELY)
    twins = []
    for first, second in pairs:
        told_apart = first.row.run is not None and second.row.run is not None
        if not (told_apart or possible):
            raise second.row.error(None, _REPEATS.format(n=first.row.number))
        twins.append(Twins((first.row.number, second.row.number), not (told_apart and usual)))
    return twins


def _expected(distinct: Sequence[LoggedRun]) -> float:
    """How many twins chance would give, by how often each figure agrees in runs of one series."""
    series: dict[object, list[list[str]]] = {}
    for run in distinct:
        figures = list(_figures(run.measurement))
        kind = run.point, len(figures), tuple(run.measurement.masters)
        series.setdefault(kind, []).append(figures)
    pairs: Counter[tuple[int, int]] = Counter()
    equal: Counter[tuple[int, int]] = Counter()
    for rows in series.values():
        for at, column in enumerate(zip(*rows, strict=True)):
            pairs[len(rows[0]), at] += math.comb(len(rows), 2)
            equal[len(rows[0]), at] += sum(math.comb(n, 2) for n in Counter(column).values())
    expected = 0.0
    for rows in series.values():
        columns = [(len(rows[0]), at) for at in range(len(rows[0]))]
        rate = math.prod((equal[each] + 1) / (pairs[each] + 1) for each in columns)
        expected += math.comb(len(rows), 2) * rate
    return expected


def _figures(measurement: Measurement) -> Iterator[str]:
    waiting: list[object] = [astuple(measurement)]
    while waiting:
        each = waiting.pop()
        if isinstance(each, tuple | dict):
            waiting += each.values() if isinstance(each, dict) else each
        elif each is not None:
            yield repr(each)
