"""The fixtures of a verification: one for each role, and five that are always there."""

from collections.abc import Callable, Iterable
from types import ModuleType

import pytest

from poverka.errors import BenchError
from poverka.run.run import Run

_ALWAYS: dict[str, Callable[[Run], object]] = {
    "bench": lambda run: run.bench,
    "operator": lambda run: run.operator,
    "verification": lambda run: run.verification,
    "passport": lambda run: run.job.passport,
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
        if name in _ALWAYS:
            return _ALWAYS[name](run)
        if name not in run.instruments:
            raise BenchError(
                "процедура не объявила роль «{name}»",
                "the procedure did not declare the role '{name}'",
                name=name,
            )
        return run.instruments[name]

    return pytest.fixture(name=name)(provide)
