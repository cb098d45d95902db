"""One operation for the units of a batch: in groups, each of which shares the bench at once."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import takewhile

from poverka import interrupts
from poverka.lab.procedure import Operation
from poverka.operator.prompt import Display
from poverka.run.crew import work_together
from poverka.run.run import Run
from poverka.run.voice import numbered
from poverka.text import Text


def all_at_once(runs: Sequence[Run], step: Callable[[Run], object]) -> None:
    """Whatever one unit's step raises stops that unit alone."""
    if len(runs) == 1:
        _guarded(step, runs[0])
    else:
        work_together({run.member: partial(_guarded, step, run) for run in runs})


def _guarded(step: Callable[[Run], object], run: Run) -> None:
    with run.guarded():
        step(run)


def perform(
    runs: Sequence[Run], operation: Operation, test: Callable[[Run], None], display: Display
) -> list[Text]:
    """Returns why units dropped out. The bench is made safe after each group."""
    groups: dict[Hashable, list[Run]] = {}
    for run in runs:
        passport = run.job.passport
        if not (run.stopped or run.passed_before(operation) or operation.not_applicable(passport)):
            key = operation.together(passport) if operation.together else None
            groups.setdefault(key, []).append(run)
    if groups:
        display.heading(Text.of(f"{operation.clause} ") + operation.title)
    reasons = []

    def end(run: Run) -> None:
        if reason := run.end():
            reasons.append(numbered([run.member]) + reason)
            display.warn(numbered([run.member]) + Text("выбывает. ", "drops out. ") + reason)

    for group in groups.values():
        # A point that one of them has yet to measure is measured by all.
        names = zip(*(run.whole_points(operation) for run in group), strict=False)
        whole = len(list(takewhile(lambda same: len(set(same)) == 1, names)))
        all_at_once(group, partial(_attempt, operation, test, whole))
        all_at_once(group, end)
    return reasons


def _attempt(operation: Operation, test: Callable[[Run], None], whole: int, run: Run) -> None:
    run.begin(operation, whole)
    with run.guarded(), interrupts.allowed():
        test(run)
    run.judge_a_failure()
