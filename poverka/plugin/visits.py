"""The order of work: which operation comes next, at which stop, and for which units at once."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from poverka.batch.scheduler import BatchMember
from poverka.bench.fixture_values import FixtureValues
from poverka.lab.procedure import Operation
from poverka.plugin.selection import Selected
from poverka.quantity import Quantity
from poverka.text import Text


class Verifying(Protocol):
    """A unit's run, or the replay of one."""

    member: BatchMember
    fixtures: FixtureValues
    stopped: bool
    stages: Sequence[Sequence[Operation]]

    def is_due(self, operation: Operation) -> bool: ...
    def stops(self, operation: Operation) -> Sequence[Quantity]: ...
    def whole_points(self, operation: Operation) -> list[str]: ...
    def begin(self, operation: Operation, whole_points: int, stop: Quantity | None) -> None: ...
    def fail(self, error: BaseException) -> None: ...
    def judge_a_failure(self) -> None: ...
    def pause(self) -> None: ...
    def end(self) -> Text | None: ...


@dataclass(frozen=True)
class Visit:
    """An operation, whole or at one of its stops, for the units that share the bench at once."""

    step: Selected
    runs: Sequence[Verifying]
    stop: Quantity | None = None


def visits(steps: Sequence[Selected], runs: Sequence[Verifying]) -> list[Visit]:
    plan: list[Visit] = []
    for stage in runs[0].stages:
        chosen = [step for step in steps if step.operation in stage]
        if len(stage) > 1:
            plan += _one_sweep(chosen, runs)
        elif chosen:
            plan += _by_itself(chosen[0], runs)
    return plan


def _by_itself(step: Selected, runs: Sequence[Verifying]) -> Iterator[Visit]:
    """Units with other stops go apart. Those with the same go the way of the first."""
    for group in _groups(step.operation, runs):
        alike: dict[Hashable, list[Verifying]] = {}
        for run in group:
            alike.setdefault(frozenset(_stops(step, run)), []).append(run)
        for company in alike.values():
            stops: Sequence[Quantity | None] = _stops(step, company[0]) or [None]
            yield from (Visit(step, company, stop) for stop in stops)


def _one_sweep(steps: Sequence[Selected], runs: Sequence[Verifying]) -> Iterator[Visit]:
    due: dict[str, dict[BatchMember, Sequence[Quantity | None]]] = {
        step.operation.clause: {
            run.member: _stops(step, run) or [None] for run in runs if run.is_due(step.operation)
        }
        for step in steps
    }
    everyones = (stop for units in due.values() for stops in units.values() for stop in stops)
    route = sorted({stop for stop in everyones if stop is not None})
    for stop in (*route, None):
        for step in steps:
            units = due[step.operation.clause]
            here = [run for run in runs if stop in units.get(run.member, ())]
            yield from (Visit(step, group, stop) for group in _groups(step.operation, here))


def _stops(step: Selected, run: Verifying) -> Sequence[Quantity]:
    if step.operation.not_applicable(run.fixtures.passport):
        return ()
    return list(dict.fromkeys(run.stops(step.operation)))


def _groups(operation: Operation, runs: Sequence[Verifying]) -> list[list[Verifying]]:
    groups: dict[Hashable, list[Verifying]] = {}
    for run in (run for run in runs if run.is_due(operation)):
        passport = run.fixtures.passport
        apart = not operation.not_applicable(passport) and operation.together
        groups.setdefault(apart(passport) if apart else None, []).append(run)
    return list(groups.values())
