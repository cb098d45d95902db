"""Any instrument that takes lines of text, with its commands given in the station file."""

import re
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from instruments.drivers.families.channel_map import MappedChannel, cannot_write
from instruments.protocols.dialogue import Dialogue, Terminator
from instruments.protocols.replies import plain, reported, wrong_model
from poverka import (
    BYTE_LINKS,
    Action,
    Channel,
    Driver,
    Identity,
    InputError,
    Link,
    Quantity,
    Settings,
    Verb,
)

VALUE = "{value}"
_MOST_OLD_ERRORS = 50


def _one_line(command: str) -> str:
    if not (command.isascii() and command.isprintable()):
        raise InputError("нужна одна строка латиницей", "expected one line of ASCII")
    return command


def _holds_value(template: str) -> str:
    if template.count(VALUE) != 1:
        raise InputError("должно один раз содержать {{value}}", "must contain {{value}} once")
    return template


Line = Annotated[str, AfterValidator(_one_line)]
Template = Annotated[Line, AfterValidator(_holds_value)]


class ScpiChannel(MappedChannel):
    query: Line | None = None
    reply: Template = VALUE
    command: Template | None = None
    #: The query for what `command` has set, where that is not `query`, and its reply.
    read_back: Line | None = None
    read_back_reply: Template = VALUE

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.query is None and not (self.command and self.read_back):
            raise InputError(
                "нужно поле query или оба поля command и read_back",
                "needs query, or both command and read_back",
            )
        return self


class ScpiIdentity(Settings):
    query: Line = "*IDN?"
    #: Text that the reply must contain.
    expect: Line


class GenericScpiSettings(Settings):
    identify: ScpiIdentity
    terminator: Terminator = "LF"
    #: What it prints when it is ready for a command.
    prompt: Line = ""
    setup: tuple[Line, ...] = ()
    error_query: Line | None = None
    channels: dict[str, ScpiChannel] = Field(default_factory=dict)
    actions: dict[str, Line] = Field(default_factory=dict)


class GenericScpi(Driver[Link, GenericScpiSettings]):
    settings_model = GenericScpiSettings
    links = BYTE_LINKS

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue.ended_by(self.link, self.settings.terminator, prompt=self.settings.prompt)

    def identify(self) -> Identity:
        self.link.drain()
        identify = self.settings.identify
        reply = self._talk.ask(identify.query).strip()
        if identify.expect not in reply:
            raise wrong_model(reply, identify.expect)
        for _ in range(_MOST_OLD_ERRORS):
            if self._next_error() is None:
                break
        for command in self.settings.setup:
            self._command(command)
        fields = [field.strip() for field in reply.split(",")]
        if identify.query.upper() != "*IDN?" or len(fields) != 4:
            return Identity(reply)
        # IEEE 488.2 puts a zero in a field that the instrument cannot fill.
        return Identity(*(None if field in ("", "0") else field for field in fields[1:]))

    def can(self, verb: Verb, name: str) -> bool:
        if verb == "do":
            return name in self.settings.actions
        mapped = self.settings.channels.get(name)
        return mapped is not None and bool(mapped.query if verb == "read" else mapped.command)

    def can_repeat(self, name: str) -> bool:
        return self.settings.channels[name].repeatable

    def read(self, channel: Channel[Any]) -> Quantity | str:
        mapped = self.settings.channels[channel.name]
        assert mapped.query
        return mapped.to_value(channel, self._ask(channel, mapped.query, mapped.reply))

    def set(self, channel: Channel[Any], value: Quantity | str) -> None:
        mapped = self.settings.channels[channel.name]
        query = mapped.read_back or mapped.query
        assert mapped.command and query
        written = mapped.from_value(channel, value)
        text = written if isinstance(written, str) else plain(written)
        # A semicolon or a quote would end the value and begin another command.
        if not (text.isascii() and text.isprintable()) or re.search("[;\"']", text):
            raise cannot_write(channel, value)
        self._command(mapped.command.replace(VALUE, text))
        reply = mapped.read_back_reply if mapped.read_back else mapped.reply
        mapped.confirm(channel, written, self._ask(channel, query, reply))

    def do(self, action: Action) -> None:
        self._command(self.settings.actions[action.name])

    def _ask(self, channel: Channel[Any], query: str, reply: str) -> float | str:
        before, after = (re.escape(part.strip()) for part in reply.split(VALUE))
        if channel.kind is str:
            return self._talk.match(query, f'{before} *"?([ -~]*?)"? *{after}')[1]
        return self._talk.number(query, f"{before} *", f" *{after}")

    def _command(self, command: str) -> None:
        self._talk.send(command)
        if (error := self._next_error()) is not None:
            raise reported(error)

    def _next_error(self) -> str | None:
        if self.settings.error_query is None:
            return None
        reply = self._talk.match(self.settings.error_query, r"(?:[:A-Z]+ )?([-+]?[0-9]+)(?:,.*)?")
        return reply[0] if int(reply[1]) else None
