"""The fixtures of a verification: one for each role, and those that are always there."""

from collections.abc import Callable, Iterable
from types import ModuleType

import pytest

from poverka.run.handout import ALWAYS, Handout


def fixture_plugin(roles: Iterable[str], current: Callable[[], Handout]) -> ModuleType:
    """A plugin that holds them. They only hand out what the run owns, and tear nothing down."""
    plugin = ModuleType("poverka-fixtures")
    for name in {*ALWAYS, *roles}:
        setattr(plugin, name, _fixture(name, current))
    return plugin


def _fixture(name: str, current: Callable[[], Handout]) -> object:
    def provide() -> object:
        return current().fixture(name)

    return pytest.fixture(name=name)(provide)
