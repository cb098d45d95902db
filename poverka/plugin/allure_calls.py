"""What a procedure tells Allure goes to its unit's journal.

allure-pytest's own listener stays off. It keeps its state by thread, which the units of a batch
share, and it would record an aborted run as passed.
"""

import inspect
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from enum import Enum
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import allure_commons
import pytest
from allure_commons.types import AttachmentType, LabelType, ParameterMode
from allure_commons.utils import represent
from allure_pytest import utils as marks

from poverka.bench.failures import explain
from poverka.journal.annotations import ATTACHMENT_LIMIT, Annotator
from poverka.plugin.fixtures import FIXTURE_VALUES
from poverka.record_format import StepStatus
from poverka.run.run import Run
from poverka.text import Text

_Note = Callable[[Annotator], None]
_Hook = Generator[None, object, object]
_UNNAMED = Text("Вложение", "Attachment")
_MEDIA_TYPES: dict[str, str] = {each.extension: each.mime_type for each in AttachmentType}
_MEDIA_TYPES |= {"jpeg": "image/jpg", "log": "text/plain"}
#: Whose case is running. Each greenlet has its own value, and another thread has none.
_UNIT: ContextVar[Annotator | None] = ContextVar("unit", default=None)


@contextmanager
def journalling_allure(config: pytest.Config, runs: Sequence[Run]) -> Iterator[None]:
    cases = _Cases(runs)
    calls = _Calls(cases.tell, dict(getattr(config.option, "allure_link_pattern", ())))
    config.pluginmanager.register(cases)
    allure_commons.plugin_manager.register(calls)
    try:
        yield
    finally:
        allure_commons.plugin_manager.unregister(calls)
        config.pluginmanager.unregister(cases)


class _Cases:
    """A plugin of pytest's. A fixture of a wider scope runs once, and speaks for every unit."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = runs
        self._shared: set[object] = set()
        #: For each unit that is between cases, what shared fixtures have said meanwhile.
        self._waiting: dict[Annotator, list[_Note]] = {run.annotator: [] for run in runs}

    def tell(self, note: _Note) -> None:
        if (unit := _UNIT.get()) is None:
            return
        for each in [run.annotator for run in self._runs] if self._shared else [unit]:
            if each not in self._waiting:
                note(each)
            elif self._shared:
                self._waiting[each].append(note)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Function) -> _Hook:
        run = next(run for run in self._runs if run.fixtures is item.stash[FIXTURE_VALUES])
        unit, token = run.annotator, _UNIT.set(run.annotator)
        try:
            if unit.clause and not run.stopped:
                _take_marks(item, unit)
                for note in self._waiting.pop(unit):
                    note(unit)
            return (yield)
        finally:
            self._waiting.setdefault(unit, [])
            _UNIT.reset(token)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Function) -> _Hook:
        """Only now are there the fixtures that a title may name."""
        if title := marks.allure_title(item):
            case = getattr(item, "callspec", None)
            with suppress(Exception):  # a slip in a title is no reason to stop the bench
                title = marks.allure_name(item, case.params if case else {}, case and case.id)
            self.tell(lambda unit: unit.describe("title", title))
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef[object]) -> _Hook:
        if fixturedef.scope == "function":
            return (yield)
        self._shared.add(fixturedef)
        try:
            return (yield)
        finally:
            self._shared.discard(fixturedef)
            fixturedef.addfinalizer(lambda: self._shared.add(fixturedef))  # the first to run

    def pytest_fixture_post_finalizer(self, fixturedef: pytest.FixtureDef[object]) -> None:
        self._shared.discard(fixturedef)


def _take_marks(item: pytest.Function, unit: Annotator) -> None:
    if html := marks.allure_description_html(item):
        unit.describe("description", _without_markup(html))
    elif text := marks.allure_description(item):
        unit.describe("description", inspect.cleandoc(text) if isinstance(text, str) else text)
    labels = [*marks.allure_labels(item), *((LabelType.TAG, m) for m in marks.pytest_markers(item))]
    for name, value in sorted(labels, key=str):
        unit.describe("label", _value(value), name)
    for link_type, url, name in marks.allure_links(item):
        unit.describe("link", url, name, str(link_type))


class _Calls:
    """A plugin of Allure's."""

    def __init__(self, tell: Callable[[_Note], None], link_patterns: Mapping[str, str]) -> None:
        self._tell, self._link_patterns = tell, link_patterns

    @allure_commons.hookimpl
    def start_step(self, uuid: str, title: object, params: Mapping[str, str]) -> None:
        self._tell(lambda unit: unit.begin_step(uuid, title, params))

    @allure_commons.hookimpl
    def stop_step(self, uuid: str, exc_val: BaseException | None) -> None:
        status: StepStatus = "failed" if isinstance(exc_val, AssertionError) else "error"
        if exc_val is None:
            status, reason = "passed", None
        else:
            reason = Text.of(exc_val) if type(exc_val) is AssertionError else explain(exc_val)
        self._tell(lambda unit: unit.end_step(uuid, status, reason))

    @allure_commons.hookimpl
    def attach_data(
        self, body: object, name: object, attachment_type: object, extension: str | None
    ) -> None:
        if isinstance(body, bytes | bytearray | memoryview):
            content, otherwise = bytes(body), None
        else:
            content, otherwise = str(body).encode(errors="replace"), "text/plain"
        kind = _media_type(attachment_type, extension, otherwise)
        self._tell(lambda unit: unit.attach(name or _UNNAMED, kind, content))

    @allure_commons.hookimpl
    def attach_file(
        self, source: str | Path, name: object, attachment_type: object, extension: str | None
    ) -> None:
        path = Path(source)
        content = _content(path)
        kind = _media_type(attachment_type, extension or path.suffix, None)
        self._tell(lambda unit: unit.attach(name or path.name, kind, content))

    global_attach_data, global_attach_file = attach_data, attach_file

    @allure_commons.hookimpl
    def global_error(self, message: object, trace: str | None) -> None:
        self.attach_data(f"{message}\n{trace or ''}", Text("Ошибка", "Error"), None, None)

    @allure_commons.hookimpl
    def add_title(self, test_title: object) -> None:
        self._tell(lambda unit: unit.describe("title", test_title))

    @allure_commons.hookimpl
    def add_description(self, test_description: object) -> None:
        self._tell(lambda unit: unit.describe("description", test_description))

    @allure_commons.hookimpl
    def add_description_html(self, test_description_html: str) -> None:
        self.add_description(_without_markup(test_description_html))

    @allure_commons.hookimpl
    def add_label(self, label_type: str, labels: Sequence[object]) -> None:
        def note(unit: Annotator) -> None:
            for label in labels:
                unit.describe("label", _value(label), label_type)

        self._tell(note)

    @allure_commons.hookimpl
    def add_link(self, url: str, link_type: str, name: object) -> None:
        address = self._link_patterns.get(link_type, "{}").format(url)
        self._tell(lambda unit: unit.describe("link", address, name or address, str(link_type)))

    @allure_commons.hookimpl
    def add_parameter(self, name: object, value: object, mode: ParameterMode | None) -> None:
        """A secret is kept out of the journal, where it could never be erased."""
        shown = "******" if mode is ParameterMode.MASKED else represent(value)
        if mode is not ParameterMode.HIDDEN:
            self._tell(lambda unit: unit.describe("parameter", shown, name))


def _value(label: Any) -> object:
    return label.value if isinstance(label, Enum) else label


def _media_type(given: object, extension: str | None, otherwise: str | None) -> str:
    if isinstance(given, AttachmentType):
        return str(given.mime_type)
    by_extension = _MEDIA_TYPES.get((extension or "").lstrip(".").lower())
    return str(given or by_extension or otherwise or "application/octet-stream")[:100]


def _content(path: Path) -> bytes | Text:
    try:
        if not path.is_file():  # a pipe would be waited on for ever
            return Text("нет файла {path}", "there is no file {path}").format(path=path)
        with path.open("rb") as file:
            return file.read(ATTACHMENT_LIMIT + 1)
    except OSError as error:
        return Text.of(f"{path}: {error.strerror}")


class _TextOfPage(HTMLParser):
    text = ""

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in ("p", "div", "br", "li", "tr", "h1", "h2", "h3", "h4"):
            self.text += "\n\n"
        elif tag in ("td", "th"):
            self.text += " "

    def handle_endtag(self, tag: str) -> None:
        self.handle_starttag(tag, None)

    def handle_data(self, data: str) -> None:
        self.text += data


def _without_markup(html: str) -> str:
    parser = _TextOfPage()
    parser.feed(str(html))
    parser.close()
    return parser.text.strip()
