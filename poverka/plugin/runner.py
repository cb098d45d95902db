"""Each case of each operation, for each unit, through pytest's own set-up, call and teardown."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from pathlib import Path

import pytest

from poverka import interrupts
from poverka.batch.scheduler import BatchMember, work_together
from poverka.batch.unit_dialogue import numbered
from poverka.bench.failures import explain
from poverka.errors import BenchError
from poverka.operator.prompt import Display
from poverka.plugin.causes import cause_of
from poverka.plugin.fixtures import FIXTURE_VALUES, STOP
from poverka.plugin.rerun import Rerun
from poverka.plugin.selection import Case, Selected
from poverka.plugin.side_by_side import OpenItem, item_for
from poverka.plugin.visits import Verifying, Visit, visits
from poverka.quantity import Quantity
from poverka.text import Text

_Hook = Generator[None, None, None]
_STOPPED = "the run has stopped"


@dataclass
class _Attempt:
    """One unit's part in one visit."""

    run: Verifying
    step: Selected
    stop: Quantity | None
    #: Whether the operation has a later stop for this unit.
    goes_on: bool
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
    rerun: Rerun


_TURN = pytest.StashKey[_Turn]()


class Runner:
    """`procedures` is the folder in which an `assert` condemns a unit."""

    def __init__(self, runs: Sequence[Verifying], procedures: Path, display: Display) -> None:
        self._runs, self._procedures, self._display = runs, procedures, display
        self._is_batch = bool(runs[0].member.batch)
        self._ended: set[tuple[BatchMember, str]] = set()

    def run(self, session: pytest.Session, steps: Sequence[Selected]) -> None:
        plan = visits(steps, self._runs)
        due = sum(len(visit.step.cases) * len(visit.runs) for visit in plan)
        session.testscollected += due - sum(len(step.cases) for step in steps)
        for run in self._runs:
            run.fixtures.bench._route = tuple(v.stop for v in plan if v.stop is not None)
        session.config.pluginmanager.register(self)
        try:
            for number, visit in enumerate(plan, start=1):
                self._visit(visit, plan[number:])
        finally:
            session.config.pluginmanager.unregister(self)

    def _visit(self, visit: Visit, later: Sequence[Visit]) -> None:
        step, operation, attempts = visit.step, visit.step.operation, []
        for run in visit.runs:
            reason = operation.not_applicable(run.fixtures.passport)
            is_over = run.stopped or (run.member, operation.clause) in self._ended
            idle = reason.en if reason else _STOPPED if is_over else None
            goes_on = any(each.step is step and run in each.runs for each in later)
            attempts.append(_Attempt(run, step, visit.stop, goes_on, idle=idle))
        working = [attempt for attempt in attempts if not attempt.idle]
        # A point that one of them has yet to measure is measured by all. A stop stands alone.
        for company in [working] if visit.stop is None else [[each] for each in working]:
            names = zip(*(each.run.whole_points(operation) for each in company), strict=False)
            whole = len(list(takewhile(lambda same: len(set(same)) == 1, names)))
            for attempt in company:
                attempt.whole_points = whole
        if working and self._is_batch:
            self._display.heading(operation.heading(visit.stop))
        turns = [[attempt] for attempt in attempts if attempt.idle] + [working] * bool(working)
        plan = [(case, turn) for case in step.cases for turn in turns]
        following = [case.item for case, _ in plan[1:]]
        then = later[0].step.cases[0].item if later else None
        for (case, turn), nextitem in zip(plan, [*following, then], strict=True):
            work_together({a.run.member: partial(self._case, a, case, nextitem) for a in turn})

    def _case(self, attempt: _Attempt, case: Case, nextitem: pytest.Item | None) -> None:
        run, cases, stop = attempt.run, attempt.step.cases, attempt.stop
        at = [] if stop is None else [stop.text()]
        with attempt.guarded(), ExitStack() as undo:
            ids = [*(text.en for text in at), *[run.member.serial] * self._is_batch]
            item = item_for(ids, case.item) if ids else case.item
            rerun = Rerun(item, run.fixtures, self._procedures)
            turn = item.stash[_TURN] = _Turn(attempt, case is cases[-1], OpenItem(item), rerun)
            item.stash[FIXTURE_VALUES], item.stash[STOP] = run.fixtures, stop
            undo.enter_context(run.member.giving_way(turn.state.aside))
            turn.state.take_the_turn()
            with attempt.guarded():
                if case is cases[0] and not attempt.idle:
                    run.begin(attempt.step.operation, attempt.whole_points, stop)
                if (at or case.point) and not (attempt.idle or run.stopped):
                    point = Text.join(", ", filter(None, [*at, case.point]))
                    attempt.point.enter_context(run.fixtures.bench.point(point))
                    attempt.point.enter_context(run.fixtures.verification._at(point, case.point))
            if attempt.idle or run.stopped:
                item.add_marker(pytest.mark.skip(attempt.idle or _STOPPED), append=False)
            item.ihook.pytest_runtest_protocol(item=item, nextitem=nextitem)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> _Hook:
        attempt, rerun = item.stash[_TURN].attempt, item.stash[_TURN].rerun
        rerun.open()
        with _phase(attempt, may_stop=not (attempt.idle or attempt.run.stopped)):
            return (yield from rerun.phase(is_the_call=False))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> _Hook:
        with _phase(item.stash[_TURN].attempt, may_stop=True):
            return (yield from item.stash[_TURN].rerun.phase(is_the_call=True))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> _Hook:
        """No unit's fixtures move the bench while another measures, and they end in reverse."""
        turn = item.stash[_TURN]
        attempt, member, scopes = turn.attempt, turn.attempt.run.member, turn.state.open_scopes
        turn.rerun.close()
        if self._is_batch:
            attempt.run.judge_a_failure()
        member.wait_for_all(reverse=True)
        turn.state.before_wider_scopes(member.wait_for_all)
        try:
            with _phase(attempt, may_stop=False):
                yield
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
        if attempt.goes_on and not run.stopped:
            with attempt.guarded():
                run.pause()
                return None
        self._ended.add((run.member, attempt.step.operation.clause))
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


@contextmanager
def _phase(attempt: _Attempt, *, may_stop: bool) -> Iterator[None]:
    """An interrupt must not end pytest's session: to it, that is an ordinary failure."""
    try:
        with interrupts.allowed() if may_stop else nullcontext():
            yield
    except (KeyboardInterrupt, pytest.exit.Exception) as error:
        attempt.fail(cause := cause_of(error, Path(), is_the_test=False))
        raise pytest.fail.Exception(explain(cause).en, pytrace=False) from None
