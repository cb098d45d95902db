"""The typed values of one point, asked for at once and then read one by one.

A form only gathers entries ahead of their turn. Each still passes every guard when it is read.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Protocol

from poverka.bench.readings import Readings
from poverka.driver import Channel
from poverka.lab.procedure import Role
from poverka.lab.station import Wired
from poverka.operator import answers
from poverka.operator.dialogue import Dialogue
from poverka.operator.prompt import Prompt
from poverka.quantity import Quantity
from poverka.text import Text

_UNUSED = Text(
    "введено вместе с другими, но не понадобилось", "entered with the others, but not used"
)


class Source(Protocol):
    role: Role
    wired: Wired

    def is_typed(self, channel: Channel[Any]) -> bool: ...
    def question(self, channel: Channel[Any]) -> Text: ...
    def module_for(self, channel: Channel[Any]) -> str | None: ...


@dataclass(eq=False)
class _Field:
    source: Source
    channel: Channel[Any]
    entry: Quantity | str | None = None


@dataclass
class _Form:
    #: Those that have yet to be read.
    fields: list[_Field]
    #: At an end of a hold. Whatever its stopwatch asks for heads the form.
    of_a_hold: bool

    def find(self, instrument: str | None, channel: Channel[Any]) -> _Field | None:
        alike = (field for field in self.fields if field.channel.name == channel.name)
        return next((field for field in alike if field.source.wired.id == instrument), None)


class Forms:
    def __init__(self, dialogue: Dialogue, readings: Readings, *, in_a_batch: bool) -> None:
        self._dialogue, self._readings, self._in_a_batch = dialogue, readings, in_a_batch
        self._open = [_Form([], of_a_hold=False)]

    @contextmanager
    def of(
        self, fields: Iterable[tuple[Source, Channel[Any]]], *, of_a_hold: bool = False
    ) -> Iterator[None]:
        """One that lies wholly within the form that is open adds nothing."""
        form, outer = _Form([_Field(*field) for field in fields], of_a_hold), self._open[-1]
        is_within = all(outer.find(each.source.wired.id, each.channel) for each in form.fields)
        if is_within and not of_a_hold:
            yield
            return
        self._open.append(form)
        try:
            yield
        finally:
            self._discard(self._open.pop(), _UNUSED)

    def was_read(self, source: Source, channel: Channel[Any]) -> None:
        if field := self._open[-1].find(source.wired.id, channel):
            self._open[-1].fields.remove(field)

    def discard(self, reason: Text = _UNUSED) -> None:
        """What was entered ahead no longer shows the bench as it is."""
        for form in self._open:
            self._discard(form, reason)

    def entered(self, instrument: str | None, channel: Channel[Any]) -> Quantity | str | None:
        """It is given out once."""
        if (field := self._open[-1].find(instrument, channel)) is None:
            return None
        entry, field.entry = field.entry, None
        return entry

    def ask(
        self,
        instrument: str | None,
        channel: Channel[Any],
        question: Text,
        *,
        repeat: bool,
        settling: bool,
    ) -> Quantity | str:
        """Only this value need be answered. A second entry always stands alone."""
        others = [] if repeat else self._others(instrument, channel, settling=settling)
        held = settling or self._open[-1].of_a_hold
        following = [
            _prompt(f.source.wired.id, f.channel, f.source.question(f.channel), settling=held)
            for f in others
        ]
        prompt = _prompt(
            instrument, channel, question, settling=settling, repeat=repeat, following=following
        )
        channels = [channel, *(field.channel for field in others)]
        first, *rest = self._dialogue.ask(prompt, lambda text: answers.values(text, channels))
        for field, entry in zip(others, rest, strict=False):
            field.entry = entry
        return first

    def _others(
        self, instrument: str | None, channel: Channel[Any], *, settling: bool
    ) -> list[_Field]:
        form = self._open[-1]
        head = form.find(instrument, channel)
        if head is None and (self._in_a_batch or not form.of_a_hold):
            return []
        waiting = (field for field in form.fields if field is not head and field.entry is None)
        others = [field for field in waiting if field.source.is_typed(field.channel)]
        if head and self._in_a_batch and not settling:  # a standard's value is for all the units
            is_unit = head.source.role.is_unit
            return list(takewhile(lambda field: field.source.role.is_unit == is_unit, others))
        return others

    def _discard(self, form: _Form, reason: Text) -> None:
        for field in form.fields:
            if (entry := field.entry) is not None:
                field.entry, source, channel = None, field.source, field.channel
                marks: dict[str, Any] = {"typed": True, "module": source.module_for(channel)}
                self._readings.add(source.wired.id, channel, entry, **marks)
                self._readings.reject((self._readings.count,), reason)


def _prompt(instrument: str | None, channel: Channel[Any], question: Text, **more: Any) -> Prompt:
    more |= {"instrument": instrument, "verb": "read"}
    if issubclass(channel.kind, Quantity):
        unit = channel.kind.find_unit(channel.unit)
        name = Text(unit.ru, unit.symbol)
        return Prompt("value", channel.name, question, unit.symbol, name, **more)
    if channel.choices:
        return Prompt("choice", channel.name, question, choices=channel.choices, **more)
    return Prompt("text", channel.name, question, **more)
