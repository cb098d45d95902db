"""One test, open for several units at once.

pytest expects one item at a time, and keeps that item's state in the session. Here each unit gets
an item of its own, which takes its state out of the session whenever another unit has the turn. All
that poverka knows of pytest's insides is in this file and in `selection.py`.
"""

import copy
import inspect
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest
from _pytest.logging import LogCaptureHandler
from _pytest.python import CallSpec

_CURRENT_TEST = "PYTEST_CURRENT_TEST"
_Definitions = Sequence[pytest.FixtureDef[Any]]


class _OwnFixtures(dict[str, _Definitions]):
    """A definition caches its value, so each unit has copies of those of function scope."""

    def __init__(self, item: pytest.Function) -> None:
        super().__init__((n, _copies(d)) for n, d in item._fixtureinfo.name2fixturedefs.items())
        self._item = item

    def get(self, name: str, default: Any = None, /) -> Any:
        """Also one that is asked for only while the test runs."""
        manager = self._item.session._fixturemanager
        if name not in self and (found := manager.getfixturedefs(name, self._item)):
            self[name] = _copies(found)
        return super().get(name, default)


def _copies(definitions: _Definitions) -> _Definitions:
    def own(definition: pytest.FixtureDef[Any]) -> pytest.FixtureDef[Any]:
        made = copy.copy(definition)
        vars(made).update(cached_result=None, _finalizers=[])
        return made

    return [own(each) if each.scope == "function" else each for each in definitions]


def item_for(ids: Sequence[str], original: pytest.Function) -> pytest.Function:
    """The same case, with more in its id: the stop, the unit's number."""
    case = getattr(original, "callspec", CallSpec())
    case = replace(case, _idlist=[*case._idlist, *ids])
    item = type(original).from_parent(
        original.parent,
        name=f"{original.originalname}[{case.id}]",
        originalname=original.originalname,
        callspec=case,
        fixtureinfo=replace(original._fixtureinfo, name2fixturedefs=_OwnFixtures(original)),
    )
    # What hooks have done to the original since it was collected.
    item.own_markers, item.fixturenames = list(original.own_markers), list(original.fixturenames)
    item.user_properties = list(original.user_properties)
    item.keywords.update(dict(original.keywords))
    item.stash._storage.update(original.stash._storage)
    return item


def shares_a_fixture(item: pytest.Function, procedures: Path) -> bool:
    """Whether one of the laboratory's own outlives it."""
    used = (each for found in item._fixtureinfo.name2fixturedefs.values() for each in found)
    files = (Path(inspect.getfile(each.func)) for each in used if each.scope != "function")
    return any(f.name == "conftest.py" or f.resolve().is_relative_to(procedures) for f in files)


def set_up_anew(item: pytest.Function, between: Callable[[], None]) -> None:
    """Its own fixtures end, whatever they raise, and are made again. Wider ones stay."""
    state = item.session._setupstate
    finalizers, _ = state.stack[item]
    while finalizers:
        with suppress(BaseException):  # an interrupt is remembered
            finalizers.pop()()
    del state.stack[item]
    between()
    item._initrequest()
    state.setup(item)


class OpenItem:
    def __init__(self, item: pytest.Item) -> None:
        self._item, self._stack = item, item.session._setupstate.stack
        self._logging = item.config.pluginmanager.get_plugin("logging-plugin")
        self._handlers = {"caplog_handler": self._handler(), "report_handler": self._handler()}
        self._has_the_turn = False

    def _handler(self) -> logging.Handler:
        handler = LogCaptureHandler()
        handler.setFormatter(getattr(self._logging, "formatter", None))
        handler.addFilter(lambda _: self._has_the_turn)
        return handler

    def take_the_turn(self) -> None:
        self._has_the_turn = True
        if self._logging:
            vars(self._logging).update(self._handlers)

    @contextmanager
    def aside(self) -> Iterator[None]:
        entry, current = self._stack.pop(self._item, None), os.environ.get(_CURRENT_TEST)
        self._has_the_turn = False
        try:
            yield
        finally:
            self.take_the_turn()
            if entry:
                self._stack[self._item] = entry
            if current:
                os.environ[_CURRENT_TEST] = current

    def before_wider_scopes(self, call: Callable[[], None]) -> None:
        """In the teardown, once its own fixtures are gone and before any that units share."""
        self._stack.setdefault(self._item, ([], None))[0].insert(0, call)

    @property
    def open_scopes(self) -> int:
        return len(self._stack.keys() - {self._item})
