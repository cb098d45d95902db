"""Good and plainly bad units, verified while readings freeze: how many verdicts come out wrong.

python -m benchmarks.frozen_readings --runs 1000 --seed 2
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice
from random import Random

from benchmarks.harness import command_line, each, verify
from benchmarks.traits import traits

_SECONDS = (20, 60, 200, 600)
#: A bad unit's error is beyond its limit by so many of the bench's uncertainties.
_EXCESS = 3


@dataclass(frozen=True)
class Case:
    procedure: str
    options: tuple[str, ...]
    truth: str


def cases(runs: int, seed: int) -> Iterator[Case]:
    """Each error in its turn, with a good unit of the same procedure after it."""
    noise = Random(seed)
    for trait, bad in islice(cycle((t, bad) for t in traits() for bad in (True, False)), runs):
        options = [f"--sim-fault=frozen-reading={noise.choice(_SECONDS)}"]
        options += [f"--sim-seed={noise.randrange(10**6)}"]
        options += [f"--sim-fault={trait.fault}={trait.high + _EXCESS * trait.beyond:.6g}"] * bad
        yield Case(trait.procedure, tuple(options), "unfit" if bad else "fit")


def verdict_of(case: Case) -> str:
    return verify(case.procedure, *case.options).verdict or "no record"


def main() -> int:
    options = command_line(__doc__, 1000).parse_args()
    chosen, tally = list(cases(options.runs, options.seed)), Counter[tuple[str, str]]()
    for case, verdict in zip(chosen, each(verdict_of, chosen, options.jobs), strict=True):
        tally[case.truth, verdict] += 1
        if verdict not in (case.truth, "incomplete"):
            print(f"wrong {verdict}: pytest procedures/{case.procedure}", *case.options, flush=True)
    print("| Units | `fit` | `unfit` | `incomplete` |\n|---|--:|--:|--:|")
    for name, truth in (("Good", "fit"), ("Bad", "unfit")):
        counts = (str(tally[truth, verdict]) for verdict in ("fit", "unfit", "incomplete"))
        print(f"| {name} | {' | '.join(counts)} |")
    return int(any(verdict not in (truth, "incomplete") for truth, verdict in tally))


if __name__ == "__main__":
    sys.exit(main())
