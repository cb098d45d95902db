"""The fixtures of a verification: one for each role, and those that are always there."""

from collections.abc import Iterable
from types import ModuleType

import pytest

from poverka.bench.fixture_values import ALWAYS, FixtureValues
from poverka.errors import BenchError
from poverka.quantity import Quantity

FIXTURE_VALUES = pytest.StashKey[FixtureValues]()
STOP = pytest.StashKey[Quantity | None]()


def fixture_plugin(roles: Iterable[str]) -> ModuleType:
    """A plugin that holds them. They only hand out what the run owns, and tear nothing down."""
    plugin = ModuleType("poverka-fixtures")
    vars(plugin)["stop"] = stop  # a role of that name takes its place
    for name in {*ALWAYS, *roles}:
        setattr(plugin, name, _fixture(name))
    return plugin


@pytest.fixture
def stop(request: pytest.FixtureRequest) -> Quantity:
    value: Quantity | None = request.node.stash[STOP]
    if value is None:
        raise BenchError("у операции нет остановок (stops)", "the operation has no stops")
    return value


def _fixture(name: str) -> object:
    def provide(request: pytest.FixtureRequest) -> object:
        return request.node.stash[FIXTURE_VALUES].fixture(name)

    return pytest.fixture(name=name)(provide)
