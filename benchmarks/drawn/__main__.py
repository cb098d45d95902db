"""Verify N drawn sound units and N with one error clearly beyond its limit."""

import argparse
import os
import re
import shlex
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.drawn.campaign import DRAWERS, KINDS, draw, examine, judged, names, table
from benchmarks.harness import command_line, each, verify


def _name(text: str) -> str:
    if not re.fullmatch(rf"({'|'.join(DRAWERS)})-({'|'.join(KINDS)})--?\d+-\d+", text):
        raise argparse.ArgumentTypeError("expected a name such as spu5-sound-1-0")
    return text


def _repeat(name: str) -> int:
    """Its files are left in place, for the `pytest` command that is printed."""
    case = draw(name)
    options = case.write(Path(tempfile.mkdtemp(prefix=f"{name}-")))
    outcome = verify(case.procedure, *options, station=None, limit=300)
    result = judged(name, case, outcome)
    print(outcome.output)
    print(shlex.join(["pytest", f"procedures/{case.procedure}", *options]))
    print(result.line().splitlines()[0])
    return 0 if result.acceptable else 1


def main(arguments: Sequence[str] | None = None) -> int:
    parser = command_line(__doc__, runs=1000)
    parser.add_argument("--procedure", action="append", choices=list(DRAWERS), help="all five")
    parser.add_argument("--only", type=_name, metavar="NAME", help="repeat one case, aloud")
    options = parser.parse_args(arguments)
    if options.only:
        return _repeat(options.only)
    results = []
    drawn = names(options.runs, options.seed, options.procedure or list(DRAWERS))
    for result in each(examine, drawn, options.jobs):
        results.append(result)
        print(result.line(), file=sys.stderr, flush=True)
    print(table(results))
    print(f"CPU seconds a unit: {sum(os.times()[:4]) / len(results):.2f}")
    return 0 if all(result.acceptable for result in results) else 1


if __name__ == "__main__":
    sys.exit(main())
