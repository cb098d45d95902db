"""Each case of each operation, for each unit, through pytest's own set-up, call and teardown."""

from collections.abc import Generator, Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Protocol

import pytest

from poverka import interrupts
from poverka.batch.scheduler import BatchMember, work_together
from poverka.batch.unit_dialogue import numbered
from poverka.bench.failures import explain
from poverka.bench.fixture_values import FixtureValues
from poverka.errors import BenchError
from poverka.lab.procedure import Operation
from poverka.operator.prompt import Display
from poverka.plugin.causes import cause_of
from poverka.plugin.fixtures import FIXTURE_VALUES
from poverka.plugin.selection import Case, Selected
from poverka.plugin.side_by_side import OpenItem, item_for
from poverka.text import Text

_Hook = Generator[None, None, None]
_STOPPED = "the run has stopped"


class Verifying(Protocol):
    """A unit's run, or the replay of one."""

    member: BatchMember
    fixtures: FixtureValues
    stopped: bool

    def is_due(self, operation: Operation) -> bool: ...
    def whole_points(self, operation: Operation) -> list[str]: ...
    def begin(self, operation: Operation, whole_points: int) -> None: ...
    def fail(self, error: BaseException) -> None: ...
    def judge_a_failure(self) -> None: ...
    def end(self) -> Text | None: ...


@dataclass
class _Attempt:
    """One unit's go at one operation."""

    run: Verifying
    step: Selected
    whole_points: int = 0
    #: Why it does not begin at all.
    idle: str | None = None
    failure: BaseException | None = None
    #: Whether pytest has shown it as failed.
    is_red: bool = False
    point: ExitStack = field(default_factory=ExitStack)

    def fail(self, error: BaseException) -> None:
        if self.failure is None:
            self.failure = error
            self.run.fail(error)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.fail(error)


@dataclass
class _Turn:
    """What the hooks need to know of an item."""

    attempt: _Attempt
    is_last: bool
    state: OpenItem


_TURN = pytest.StashKey[_Turn]()


class Runner:
    """`procedures` is the folder in which an `assert` condemns a unit."""

    def __init__(self, runs: Sequence[Verifying], procedures: Path, display: Display) -> None:
        self._runs, self._procedures, self._display = runs, procedures, display
        self._is_batch = bool(runs[0].member.batch)

    def run(self, session: pytest.Session, steps: Sequence[Selected]) -> None:
        plan = [(step, group) for step in steps for group in self._groups(step.operation)]
        due = sum(len(step.cases) * len(group) for step, group in plan)
        session.testscollected += due - sum(len(step.cases) for step in steps)
        following = [step.cases[0].item for step, _ in plan[1:]]
        session.config.pluginmanager.register(self)
        try:
            for (step, group), then in zip(plan, [*following, None], strict=False):
                self._operation(step, group, then)
        finally:
            session.config.pluginmanager.unregister(self)

    def _groups(self, operation: Operation) -> list[list[Verifying]]:
        """Of the units that share the bench at once. It is made safe after each."""
        groups: dict[Hashable, list[Verifying]] = {}
        for run in (run for run in self._runs if run.is_due(operation)):
            passport = run.fixtures.passport
            apart = not operation.not_applicable(passport) and operation.together
            groups.setdefault(apart(passport) if apart else None, []).append(run)
        return list(groups.values())

    def _operation(self, step: Selected, group: list[Verifying], then: pytest.Item | None) -> None:
        operation, attempts = step.operation, []
        for run in group:
            reason = operation.not_applicable(run.fixtures.passport)
            idle = reason.en if reason else _STOPPED if run.stopped else None
            attempts.append(_Attempt(run, step, idle=idle))
        working = [attempt for attempt in attempts if not attempt.idle]
        # A point that one of them has yet to measure is measured by all.
        names = zip(*(each.run.whole_points(operation) for each in working), strict=False)
        whole = len(list(takewhile(lambda same: len(set(same)) == 1, names)))
        for attempt in working:
            attempt.whole_points = whole
        if working and self._is_batch:
            self._display.heading(Text.of(f"{operation.clause} ") + operation.title)
        turns = [[attempt] for attempt in attempts if attempt.idle] + [working] * bool(working)
        plan = [(case, turn) for case in step.cases for turn in turns]
        following = [case.item for case, _ in plan[1:]]
        for (case, turn), nextitem in zip(plan, [*following, then], strict=True):
            work_together({a.run.member: partial(self._case, a, case, nextitem) for a in turn})

    def _case(self, attempt: _Attempt, case: Case, nextitem: pytest.Item | None) -> None:
        run, cases = attempt.run, attempt.step.cases
        with attempt.guarded(), ExitStack() as undo:
            item = item_for(run.member.serial, case.item) if self._is_batch else case.item
            turn = item.stash[_TURN] = _Turn(attempt, case is cases[-1], OpenItem(item))
            item.stash[FIXTURE_VALUES] = run.fixtures
            undo.enter_context(run.member.giving_way(turn.state.aside))
            turn.state.take_the_turn()
            with attempt.guarded():
                if case is cases[0] and not attempt.idle:
                    run.begin(attempt.step.operation, attempt.whole_points)
                if case.point and not (attempt.idle or run.stopped):
                    attempt.point.enter_context(run.fixtures.bench.point(case.point))
                    attempt.point.enter_context(run.fixtures.verification._at(case.point))
            if attempt.idle or run.stopped:
                item.add_marker(pytest.mark.skip(attempt.idle or _STOPPED), append=False)
            item.ihook.pytest_runtest_protocol(item=item, nextitem=nextitem)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> _Hook:
        attempt = item.stash[_TURN].attempt
        return (yield from _phase(attempt, may_stop=not (attempt.idle or attempt.run.stopped)))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> _Hook:
        return (yield from _phase(item.stash[_TURN].attempt, may_stop=True))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> _Hook:
        """No unit's fixtures move the bench while another measures, and they end in reverse."""
        turn = item.stash[_TURN]
        attempt, member, scopes = turn.attempt, turn.attempt.run.member, turn.state.open_scopes
        if self._is_batch:
            attempt.run.judge_a_failure()
        member.wait_for_all(reverse=True)
        turn.state.before_wider_scopes(member.wait_for_all)
        try:
            yield from _phase(attempt, may_stop=False)
        except BaseException as error:
            attempt.fail(cause := cause_of(error, self._procedures, is_the_test=False))
            for run in self._runs if turn.state.open_scopes < scopes else ():
                if not run.stopped:  # what they share has failed
                    run.fail(cause)
            attempt.is_red = True
            raise
        finally:
            reason = self._close(attempt, is_last=turn.is_last)
            member.wait_for_all(reverse=True)
        if reason and not attempt.is_red:
            pytest.fail(reason.en, pytrace=False)

    def _close(self, attempt: _Attempt, *, is_last: bool) -> Text | None:
        """Returns why the operation did not pass, if it ends here."""
        run = attempt.run
        with attempt.guarded(), attempt.point:
            if attempt.failure:
                raise attempt.failure
        if attempt.idle or not is_last:
            return None
        if not attempt.step.is_whole:
            attempt.fail(BenchError("выбраны не все её точки", "only some of its points were run"))
        if (reason := run.end()) and self._is_batch:
            self._display.warn(numbered([run.member]) + Text("выбывает. ", "drops out. ") + reason)
        return reason

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        """Whatever is not a plain pass stops the run, whichever hook or plugin made it so."""
        report = yield
        attempt = item.stash[_TURN].attempt
        expected = hasattr(report, "wasxfail")
        if expected and call.when == "teardown":  # the mark must not excuse what the run says
            report.outcome, expected = "failed", False
            del report.wasxfail
        attempt.is_red |= report.failed
        if attempt.idle or attempt.run.stopped or (report.passed and not expected):
            return report
        error: BaseException
        if call.excinfo and not expected:
            error = call.excinfo.value
        else:
            error = pytest.xfail.Exception(getattr(report, "wasxfail", report.longreprtext))
        attempt.fail(cause_of(error, self._procedures, is_the_test=call.when == "call"))
        return report


def _phase(attempt: _Attempt, *, may_stop: bool) -> _Hook:
    """An interrupt must not end pytest's session: to it, that is an ordinary failure."""
    try:
        with interrupts.allowed() if may_stop else nullcontext():
            yield
    except (KeyboardInterrupt, pytest.exit.Exception) as error:
        attempt.fail(cause := cause_of(error, Path(), is_the_test=False))
        raise pytest.fail.Exception(explain(cause).en, pytrace=False) from None
