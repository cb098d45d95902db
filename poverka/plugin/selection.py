"""Which operations the collected tests carry out, and by which cases."""

import codecs
import inspect
from collections import Counter, defaultdict
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import pytest

from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory
from poverka.lab.procedure import Operation, Procedure
from poverka.quantity import Quantity
from poverka.text import Text


@dataclass(frozen=True)
class Case:
    item: pytest.Function
    #: The point of its clause. A test that is not parametrised has none.
    point: Text | None


@dataclass(frozen=True)
class Selected:
    operation: Operation
    cases: Sequence[Case]
    #: Whether none of its cases was left out.
    is_whole: bool


Selection = dict[Procedure[Any, Any], list[Selected]]


class Selector:
    """A plugin. It must see the collection, to know the cases that `-k` and the like drop."""

    def __init__(self, laboratory: Laboratory) -> None:
        self._laboratory = laboratory
        self._collected: set[pytest.Function] = set()
        self._in_russian: dict[str, str] = {}

    def pytest_make_parametrize_id(self, val: object) -> str | None:
        if not isinstance(val, Quantity | Text):
            return None
        text = Text.of(val)
        self._in_russian[text.en] = text.ru
        return text.en

    @pytest.hookimpl(wrapper=True)
    def pytest_pycollect_makeitem(self) -> Generator[None, object, object]:
        made = yield
        nodes = made if isinstance(made, list) else [made]
        self._collected.update(node for node in nodes if isinstance(node, pytest.Function))
        return made

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """So that `--collect-only` lists them as they will run."""
        try:
            selection = self.select(items)
        except InputError:  # a run tells of it
            return
        items[:] = [c.item for steps in selection.values() for step in steps for c in step.cases]

    def select(self, items: Sequence[pytest.Item]) -> Selection:
        """For each procedure, its selected operations in the methodology's order."""
        if not items:
            raise InputError("не выбрано ни одной операции", "no operation is selected")
        laboratory = self._laboratory
        procedures = {
            folder: laboratory.procedure_in(folder)
            for folder in dict.fromkeys(item.path.parent for item in items)
            if folder.resolve().parent == laboratory.procedures_folder
        }
        tests = {_test(op.function) for p in procedures.values() if p for op in p.operations}
        cases: dict[object, dict[str, pytest.Function]] = defaultdict(dict)
        for item in items:
            if not isinstance(item, pytest.Function) or _test(item.function) not in tests:
                raise InputError(
                    "{test} — не операция методики; укажите папку: pytest procedures/ИМЯ",
                    "{test} is not an operation of a procedure; name one: pytest procedures/NAME",
                    test=item.nodeid,
                )
            cases[_test(item.function)][item.nodeid] = item
        counts = Counter(
            test for test, _ in {(_test(i.function), i.nodeid) for i in self._collected}
        )
        return {
            procedure: [
                Selected(
                    operation,
                    [Case(item, self._point(item, counts[test])) for item in cases[test].values()],
                    len(cases[test]) >= counts[test],
                )
                for operation in procedure.operations
                if (test := _test(operation.function)) in cases
            ]
            for procedure in procedures.values()
            if procedure
        }

    def _point(self, item: pytest.Function, cases: int) -> Text | None:
        if not hasattr(item, "callspec"):
            return Text.of(item.getmodpath(includemodule=True)) if cases > 1 else None
        names = item.callspec._idlist
        return Text.join(", ", (self._worded(name) for name in names))

    def _worded(self, name: str) -> Text:
        if name in self._in_russian:
            return Text(self._in_russian[name], name)
        # pytest escapes whatever is not ASCII.
        return Text.of(codecs.decode(name, "unicode_escape") if name.isascii() else name)


def _test(function: Any) -> object:
    """The same under any decorators."""
    return inspect.unwrap(function)
