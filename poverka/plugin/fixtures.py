"""The fixtures of a verification: one for each role, and those that are always there."""

from collections.abc import Iterable
from types import ModuleType

import pytest

from poverka.bench.fixture_values import ALWAYS, FixtureValues

FIXTURE_VALUES = pytest.StashKey[FixtureValues]()


def fixture_plugin(roles: Iterable[str]) -> ModuleType:
    """A plugin that holds them. They only hand out what the run owns, and tear nothing down."""
    plugin = ModuleType("poverka-fixtures")
    for name in {*ALWAYS, *roles}:
        setattr(plugin, name, _fixture(name))
    return plugin


def _fixture(name: str) -> object:
    def provide(request: pytest.FixtureRequest) -> object:
        return request.node.stash[FIXTURE_VALUES].fixture(name)

    return pytest.fixture(name=name)(provide)
