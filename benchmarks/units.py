"""Verify simulated units whose true errors lie around the limits, and count the wrong verdicts.

Each unit is an example passport on the station `sim`, with one error of either sign. Procedures
that are quick to simulate get more units. A unit's line is the command that repeats it. The exit
code is 1 after a wrong verdict outside the band, a hang, an `incomplete`, or an `unfit` at a
clause that does not test that error.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from random import Random

from benchmarks.harness import command_line, each, verify
from benchmarks.traits import Trait, traits

#: Errors are drawn evenly within so many uncertainties of a limit.
_SPREAD = 3


@dataclass(frozen=True)
class Unit:
    trait: Trait
    error: float
    seed: int

    @property
    def options(self) -> list[str]:
        return [f"--sim-fault={self.trait.fault}={self.error!r}", f"--sim-seed={self.seed}"]

    @property
    def excess(self) -> float:
        """How far the true error is beyond the nearer limit, in uncertainties. Good up to zero."""
        trait = self.trait
        excess = self.error - trait.high
        if trait.low is not None:
            excess = max(excess, trait.low - self.error)
        return excess / (trait.beyond if excess > 0 else trait.inside)

    @property
    def in_band(self) -> bool:
        return abs(self.excess) <= 1


@dataclass(frozen=True)
class Result:
    unit: Unit
    #: `fit` or `unfit`, or else what happened instead.
    verdict: str

    @property
    def decided(self) -> bool:
        return self.verdict in ("fit", "unfit")

    @property
    def wrong(self) -> bool:
        return self.verdict == ("fit" if self.unit.excess > 0 else "unfit")

    @property
    def acceptable(self) -> bool:
        return self.decided and (self.unit.in_band or not self.wrong)


def draw(count: int, seed: int) -> Iterator[Unit]:
    """Each trait in its turn, by weight. A shorter campaign is the start of a longer one."""
    random = Random(seed)
    turns = [trait for trait in traits() for _ in range(trait.weight)]
    random.shuffle(turns)
    for trait in islice(cycle(turns), count):
        limit = trait.high if trait.low is None else random.choice((trait.low, trait.high))
        least = max(abs(limit) - _SPREAD * trait.inside, 0)
        size = random.uniform(least, abs(limit) + _SPREAD * trait.beyond)
        yield Unit(trait, round(size if limit > 0 else -size, 7), random.randrange(10**6))


def examine(unit: Unit) -> Result:
    outcome = verify(unit.trait.procedure, *unit.options)
    if outcome.hung or outcome.record is None:
        return Result(unit, "a hang" if outcome.hung else f"no record, exit code {outcome.code}")
    verdict = outcome.record["verdict"]
    if outcome.code != {"fit": 0, "unfit": 1, "incomplete": 2}[verdict]:
        return Result(unit, f"{verdict} with exit code {outcome.code}")
    for operation in outcome.record["operations"]:
        if operation["status"] == "failed" and operation["clause"] not in unit.trait.clauses:
            return Result(unit, f"{verdict} at the wrong clause, {operation['clause']}")
    return Result(unit, verdict)


def table(results: Sequence[Result]) -> str:
    """The widest miss is the wrong verdict furthest from its limit, in uncertainties."""

    def row(name: str, group: Sequence[Result], *limits: str) -> str:
        inside = [r for r in group if r.unit.in_band]
        outside = [r for r in group if not r.unit.in_band]
        widest = max((abs(r.unit.excess) for r in group if r.wrong), default=None)
        cells = (
            *(name, *limits, len(outside), sum(r.wrong for r in outside), len(inside)),
            *(sum(r.wrong and r.verdict == v for r in inside) for v in ("fit", "unfit")),
            *(sum(not r.decided for r in group), "—" if widest is None else f"{widest:.2f}"),
        )
        return "| " + " | ".join(map(str, cells)) + " |"

    lines = [
        "| Error | Limit of X | Band | Outside | Wrong | Inside | Wrong fit | Wrong unfit "
        "| No verdict | Widest miss |",
        "|---" * 10 + "|",
    ]
    for trait in traits():
        if group := [r for r in results if r.unit.trait == trait]:
            limit = _pair(None if trait.low is None else -trait.low, trait.high, 4)
            lines.append(row(trait.name, group, limit, _pair(trait.inside, trait.beyond, 2)))
    return "\n".join([*lines, row("All", results, "", "")])


def _pair(below: float | None, above: float, digits: int) -> str:
    if below is None:
        return f"{above:.{digits}g}"
    return f"±{above:.{digits}g}" if below == above else f"−{below:.{digits}g}, +{above:.{digits}g}"


def main(arguments: Sequence[str] | None = None) -> int:
    options = command_line(__doc__, runs=1000).parse_args(arguments)
    results = []
    for result in each(examine, draw(options.runs, options.seed), options.jobs):
        results.append(result)
        unit, mark = result.unit, "" if result.acceptable else "  FAILED"
        command = f"pytest procedures/{unit.trait.procedure} --station=sim {' '.join(unit.options)}"
        line = f"{len(results)} {command}  # {unit.excess:+.2f} {result.verdict}{mark}"
        print(line, file=sys.stderr, flush=True)
    print(table(results))
    return 0 if all(result.acceptable for result in results) else 1


if __name__ == "__main__":
    sys.exit(main())
