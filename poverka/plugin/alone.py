"""The operations of a single unit, each through pytest's own set-up, call and teardown."""

from collections.abc import Generator
from contextlib import nullcontext

import pytest

from poverka import interrupts
from poverka.errors import PoverkaError
from poverka.lab.procedure import Operation
from poverka.plugin.causes import cause_of
from poverka.plugin.options import is_for_engineer
from poverka.plugin.request import Steps
from poverka.run.failures import explain
from poverka.run.run import Run

_Hook = Generator[None, None, None]


def run_alone(config: pytest.Config, run: Run, steps: Steps) -> None:
    operations = {item: operation for operation, item in steps if not run.passed_before(operation)}
    items, phases = list(operations), _Phases(run, operations, is_for_engineer(config))
    config.pluginmanager.register(phases)
    try:
        for item, following in zip(items, [*items[1:], None], strict=False):
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
    finally:
        config.pluginmanager.unregister(phases)


class _Phases:
    def __init__(
        self, run: Run, operations: dict[pytest.Item, Operation], for_engineer: bool
    ) -> None:
        self._run, self._operations, self._for_engineer = run, operations, for_engineer

    def _not_due(self, item: pytest.Item) -> str | None:
        if reason := self._operations[item].not_applicable(self._run.job.passport):
            return reason.en
        return "the run has stopped" if self._run.stopped else None

    def _guarded(self, *, is_the_test: bool = False, tearing_down: bool = False) -> _Hook:
        """Whatever a phase raises stops the run; to pytest it is then an ordinary failure."""
        try:
            with nullcontext() if tearing_down else interrupts.allowed():
                yield
        except BaseException as error:
            procedures = self._run.job.laboratory.procedures_folder
            cause = self._run.vouched(cause_of(error, procedures, is_the_test=is_the_test))
            self._run.fail(cause)
            if self._for_engineer and isinstance(error, Exception) and cause is error:
                raise
            raise pytest.fail.Exception(explain(cause).en, pytrace=False) from None

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        if reason := self._not_due(item):
            item.add_marker(pytest.mark.skip(reason))
        else:
            try:
                self._run.begin(self._operations[item])
            except PoverkaError as error:
                self._run.fail(error)
                item.add_marker(pytest.mark.skip(error.message.en))
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> _Hook:
        if self._not_due(item):
            return (yield)
        return (yield from self._guarded())

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self) -> _Hook:
        return (yield from self._guarded(is_the_test=True))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self) -> _Hook:
        try:
            yield from self._guarded(tearing_down=True)
        finally:
            reported, reason = self._run.stopped, self._run.end()
        if reason and not reported:
            pytest.fail(reason.en, pytrace=False)
