"""The fixtures of a verification: one for each role, and those that are always there."""

from collections.abc import Callable, Iterable
from types import ModuleType

import pytest

from poverka.run.run import Run

_ALWAYS: dict[str, Callable[[Run], object]] = {
    "bench": lambda run: run.bench,
    "operator": lambda run: run.operator,
    "verification": lambda run: run.verification,
    "passport": lambda run: run.job.passport,
    "logged": lambda run: run.job.logged,
    "options": lambda run: run.job.options,
}


def fixture_plugin(roles: Iterable[str], current: Callable[[], Run]) -> ModuleType:
    """A plugin that holds them. They only hand out what the run owns, and tear nothing down."""
    plugin = ModuleType("poverka-fixtures")
    for name in {*_ALWAYS, *roles}:
        setattr(plugin, name, _fixture(name, current))
    return plugin


def _fixture(name: str, current: Callable[[], Run]) -> object:
    def provide() -> object:
        run = current()
        return _ALWAYS[name](run) if name in _ALWAYS else run.bench.role(name)

    return pytest.fixture(name=name)(provide)
