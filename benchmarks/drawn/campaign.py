"""Drawing a case by its name, verifying it, and judging what came of it."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.drawn import daniel, ek270, irvis_upg, spu5, upra
from benchmarks.drawn.case import Case, Dice
from benchmarks.harness import Outcome, verify

DRAWERS = {
    "ek270": ek270.draw,
    "spu5": spu5.draw,
    "upra": upra.draw,
    "irvis_upg": irvis_upg.draw,
    "daniel": daniel.draw,
}
KINDS = ("sound", "bad")
_CODES = {"fit": 0, "unfit": 1, "incomplete": 2}
_OUTCOMES = (*_CODES, "refused")


def names(runs: int, seed: int, procedures: Sequence[str] = tuple(DRAWERS)) -> list[str]:
    """So many of each kind. A shorter campaign is the start of a longer one."""
    return [
        f"{procedures[number % len(procedures)]}-{kind}-{seed}-{number // len(procedures)}"
        for number in range(runs)
        for kind in KINDS
    ]


def draw(name: str) -> Case:
    """The name is all that a case depends on."""
    procedure, kind, _ = name.split("-", 2)
    dice = Dice(name)
    case = DRAWERS[procedure](dice, bad := bool(KINDS.index(kind)))
    # A bad unit that is refused would show nothing.
    while bad and case.impossible:
        case = DRAWERS[procedure](dice, bad)
    case.seed = dice.randrange(10**6)
    return case


@dataclass(frozen=True)
class Result:
    name: str
    #: A verdict, `refused`, or else what happened instead.
    outcome: str
    #: The product's own words for anything but `fit`.
    reason: str
    #: As the case has them.
    flaw: str | None = None
    impossible: tuple[str, str] | None = None

    @property
    def acceptable(self) -> bool:
        """A refusal must be one that the drawer foresaw, and must name that cause."""
        if self.impossible:
            return self.outcome == "refused" and self.impossible[1] in self.reason
        return self.outcome in (("unfit", "incomplete") if self.flaw else ("fit",))

    def line(self) -> str:
        flaw = f" ({self.flaw})" if self.flaw else ""
        if self.acceptable and self.outcome != "incomplete":
            return f"{self.name}{flaw}: {self.outcome}"
        return (
            f"{self.name}{flaw}: {self.outcome}{'' if self.acceptable else '  FAILED'}\n"
            f"    {self.reason}\n    python -m benchmarks.drawn --only {self.name}"
        )


def examine(name: str) -> Result:
    case = draw(name)
    with tempfile.TemporaryDirectory(prefix="poverka-drawn-") as folder:
        outcome = verify(case.procedure, *case.write(Path(folder)), station=None, limit=300)
    return judged(name, case, outcome)


def judged(name: str, case: Case, outcome: Outcome) -> Result:
    return Result(name, *_what_happened(outcome), case.flaw, case.impossible)


def _what_happened(outcome: Outcome) -> tuple[str, str]:
    said = " ".join(outcome.output.split())[-600:]
    if outcome.hung:
        return "a hang", said
    if outcome.record is None:
        # A run that has moved anything has a journal.
        refused = outcome.code == 4 and outcome.folder is None
        return "refused" if refused else f"no record, exit code {outcome.code}", said
    verdict = outcome.record["verdict"]
    if outcome.code != _CODES[verdict]:
        return f"{verdict} with exit code {outcome.code}", said
    # What only the room's instruments can show ends a run that has come no further than its papers.
    begun = [each["clause"] for each in outcome.record["operations"] if each["checks"]]
    unstarted = verdict == "incomplete" and begun in ([], ["7.1.1"])
    return "refused" if unstarted else verdict, " ".join(
        reason["en"] for reason in outcome.record["reasons"]
    )


def table(results: Sequence[Result]) -> str:
    def row(title: str, group: Sequence[Result]) -> str:
        counts = Counter(result.outcome for result in group)
        wrong = sum(not result.acceptable for result in group)
        cells = (title, len(group), *(counts[outcome] for outcome in _OUTCOMES), wrong)
        return "| " + " | ".join(map(str, cells)) + " |"

    lines = [
        "| Units | Drawn | `fit` | `unfit` | `incomplete` | Refused | Wrong |",
        "|---" * 7 + "|",
    ]
    for kind in KINDS:
        own = [result for result in results if result.name.split("-")[1] == kind]
        for procedure in DRAWERS:
            if group := [result for result in own if result.name.startswith(f"{procedure}-")]:
                lines.append(row(f"{kind.capitalize()} {procedure}", group))
        lines.append(row(f"All {kind}", own))
    refusals = Counter(r.impossible[0] for r in results if r.impossible and r.acceptable)
    lines += ["", *(f"Refused, {count}: {cause}" for cause, count in refusals.most_common())]
    return "\n".join(lines).rstrip()
