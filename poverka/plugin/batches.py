"""Calling a test once for each unit of a batch, with that unit's own fixtures."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, cast

import pytest

from poverka.operator.prompt import Display
from poverka.plugin.causes import cause_of
from poverka.plugin.request import Steps
from poverka.run.batch import perform
from poverka.run.handout import Handout
from poverka.run.run import Run
from poverka.text import Text


def run_a_batch(runs: list[Run], steps: Steps, display: Display) -> None:
    for operation, item in steps:
        if not all(run.stopped for run in runs):
            _report(item, perform(runs, operation, partial(_test, item), display))


def _test(item: pytest.Item, run: Run) -> None:
    try:
        _call_for_unit(item, run.handout)
    except BaseException as error:
        procedures = run.job.laboratory.procedures_folder
        cause = run.vouched(cause_of(error, procedures, is_the_test=True))
        if cause is error:
            raise
        raise cause from None


def _call_for_unit(item: pytest.Item, handout: Handout) -> None:
    """pytest keeps one value of a fixture at a time, so a batch builds them by itself."""
    test = cast(pytest.Function, item)
    definitions = test._fixtureinfo.name2fixturedefs
    values: dict[str, object] = {}

    def arguments(function: Callable[..., Any]) -> dict[str, object]:
        return {name: fixture(name) for name in inspect.signature(function).parameters}

    def fixture(name: str) -> object:
        if name not in values:
            function = definitions[name][-1].func if name in definitions else None
            if function is None:  # our own fixtures are registered after collection
                values[name] = handout.fixture(name)
            elif inspect.isgeneratorfunction(function):
                values[name] = teardown.enter_context(
                    contextmanager(function)(**arguments(function))
                )
            else:
                values[name] = function(**arguments(function))
        return values[name]

    with ExitStack() as teardown:
        test.function(**arguments(test.function))


def _report(item: pytest.Item, reasons: list[Text]) -> None:
    """To pytest, an operation of a batch is one test, which fails if any unit drops out."""
    why = "\n".join(reason.en for reason in reasons) or None
    outcome = pytest.TestReport(
        item.nodeid, item.location, {}, "failed" if why else "passed", why, "call"
    )
    item.ihook.pytest_runtest_logreport(report=outcome)
