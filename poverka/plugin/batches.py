"""Calling a test once for each unit of a batch, with that unit's own fixtures."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack, contextmanager
from typing import Any, cast

import pytest

from poverka.run.handout import Handout
from poverka.text import Text


def call_for_unit(item: pytest.Item, handout: Handout) -> None:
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


def report(item: pytest.Item, reasons: list[Text]) -> None:
    """To pytest, an operation of a batch is one test, which fails if any unit drops out."""
    why = "\n".join(reason.en for reason in reasons) or None
    outcome = pytest.TestReport(
        item.nodeid, item.location, {}, "failed" if why else "passed", why, "call"
    )
    item.ihook.pytest_runtest_logreport(report=outcome)
