"""Reaching an instrument: through its driver or else the operator, with all of it journalled."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, cast

from poverka.batch.scheduler import BatchMember, Priority
from poverka.bench.connection import Connection, require_kind
from poverka.bench.corrections import Correcting
from poverka.bench.plausibility import why_no_measurement
from poverka.bench.readings import described, shown
from poverka.bench.services import Services
from poverka.driver import Action, Channel, Driver, V, Verb
from poverka.errors import BenchError
from poverka.interrupts import Held
from poverka.journal.values import sources_of
from poverka.lab.adequacy import serving
from poverka.lab.chain import Chain
from poverka.lab.procedure import Role
from poverka.quantity import Quantity
from poverka.text import Text

T = TypeVar("T")
_MOST_ENTRIES = 10


class Access:
    """Its reads and commands are always live: putting them on the tape is for its caller."""

    def __init__(self, role: Role, connection: Connection, services: Services) -> None:
        self.role, self.wired, self.services = role, connection.wired, services
        self._connection = connection
        self._member = BatchMember() if role.is_unit else services.member
        entry = self.wired.entry
        name = entry.name + f" {entry.model}" if entry else role.label
        self.name: Text = self.fact("name", name.capitalised)
        #: The register's id of the module that serves each channel.
        self.serving = {need.channel.name: serving(self.wired, need) for need in role.needs}
        self._chains: dict[str, Chain] = {}

    def fact(self, name: str, live: Callable[[], T]) -> T:
        return self.services.tape.fact(f"{self.role.name}: {name}", live)

    def is_typed(self, channel: Channel[Any]) -> bool:
        return self.fact(f"typed {channel.name}", lambda: not self.driver_for("read", channel.name))

    def named_for(self, channel: Channel[Any]) -> Text:
        module = self.module_for(channel)
        parts = [self.name, *([self.wired.entries[module]] if module else [])]
        return self.fact(f"name for {channel.name}", lambda: Text.join(", ", parts))

    def question(self, channel: Channel[Any]) -> Text:
        return self.named_for(channel) + ": " + channel.label

    def covers(self, channel: Channel[Any], value: Quantity | str) -> bool:
        ranges = self.wired.ranges(channel.name)
        return isinstance(value, str) or self.fact(
            f"covers {channel.name} {value!r}",
            lambda: not ranges or any(span.covers(value) for _, span in ranges),
        )

    def chain(self, channel: Channel[Any]) -> Chain:
        if channel.name not in self._chains:
            sensor = self.serving.get(channel.name)
            self._chains[channel.name] = self.wired.chain(channel.name, sensor)
        return self._chains[channel.name]

    def correcting(self, channel: Channel[Any]) -> Correcting:
        return Correcting(self.wired.id, channel, self.chain(channel), self.services.readings)

    def driver_for(self, verb: Verb, name: str) -> Driver[Any, Any] | None:
        """None if it falls to the operator."""
        driver = self._connection.driver
        if driver is None or name in self.wired.typed:
            return None
        if driver.can(verb, name):
            return driver
        if name in driver.by_operator:
            return None
        raise BenchError(
            "{id}: драйвер не умеет «{verb} {name}»",
            "{id}: the driver cannot {verb} {name}",
            id=self.wired,
            verb=verb,
            name=name,
        )

    def read(
        self,
        channel: Channel[V],
        plausible: Callable[[V], bool] | None = None,
        *,
        from_display: bool = False,
        settling: bool = False,
        repeat: bool = False,
    ) -> V:
        correcting = self.correcting(channel)

        def expected(raw: V) -> bool:
            value = cast(V, correcting.true(raw)) if isinstance(raw, Quantity) else raw
            return self.covers(channel, raw) and (plausible is None or plausible(value))

        raw = self._raw(channel, expected, from_display, settling, repeat)
        if not isinstance(raw, Quantity):
            return raw
        self.services.readings.weigh(self.wired, channel, raw)
        return cast(V, self.corrected(channel, raw, settling=settling))

    def corrected(
        self, channel: Channel[Any], raw: Quantity, *, settling: bool = False
    ) -> Quantity:
        """What a reading that was just added counts as."""
        correcting, readings = self.correcting(channel), self.services.readings
        if why := correcting.why_not_at(raw):
            why = self.wired.text() + ": " + why
            if not settling:
                raise readings.fault(raw, why)
            readings.doubt(raw, why)  # it may be on its way to a point
        return correcting.journalled(raw)

    def read_vented(self, channel: Channel[Any]) -> Quantity:
        """With no zero taken off. It may lie outside the range, since no check rests on it."""
        raw = self._raw(channel, None, False, True, False)
        return self.correcting(channel).journalled(cast(Quantity, raw), zeroed=False)

    def _raw(
        self,
        channel: Channel[V],
        plausible: Callable[[V], bool] | None,
        from_display: bool,
        settling: bool,
        repeat: bool,
    ) -> V:
        if from_display or self.driver_for("read", channel.name) is None:
            return self.services.operator._take(
                self.wired,
                channel,
                self.question(channel),
                plausible,
                settling=settling,
                repeat=repeat,
                module=self.module_for(channel),
            )
        readings = self.services.readings
        with Held():
            value = self._connection.read(channel)
            value = readings.add(self.wired.id, channel, value, typed=False, settling=settling)
            if why := why_no_measurement(self.wired, channel, value):
                raise readings.fault(value, why)
            for frozen in self.services.frozen.among(sources_of(value)).values():
                raise readings.fault(value, frozen)
        return value

    def confirmed(self, channel: Channel[V], value: V, *, from_display: bool = False) -> V:
        """A typed value, entered again until two entries agree."""
        again = replace(
            channel,
            label=channel.label + Text(", то же значение ещё раз", ", the same value once more"),
        )
        for _ in range(_MOST_ENTRIES):
            repeated = self.read(again, from_display=from_display, repeat=True)
            if repeated == value:
                return value
            differs = Text("повторный ввод не совпал", "the second entry differs")
            self.services.readings.reject(sources_of(value), differs)
            value = repeated
        raise BenchError(
            "{name}: {what}: введённые значения не совпадают",
            "{name}: {what}: the entries do not agree",
            name=self.name,
            what=channel.label,
        )

    def set(self, channel: Channel[V], value: V, by: "Access | None" = None) -> None:
        require_kind(channel, value)
        driver = self.driver_for("set", channel.name)
        if isinstance(value, Quantity):
            # A controller steers by its own display, and a person by the standard's.
            shows = (self if driver or by is None else by).correcting(channel).shows(value)
            value = cast(V, shows) if shows is value or self.covers(channel, shows) else value
        # A gauge set point differs a little from unit to unit, as their barometer readings do.
        asked, key = value, (self.wired.id, channel.name)
        value = self._member.meet(Priority.MOVE, key, lambda: asked)
        if not self.covers(channel, value):
            raise BenchError(
                "{name}: {value} вне диапазона по реестру; значение не задано",
                "{name}: {value} is beyond its range in the register, and was not set",
                name=self.wired,
                value=value,
            )
        if driver:
            self._journal_command(described(channel, value), typed=False)
            self._send(channel.name, partial(self._connection.set, channel, value))
            return
        text = Text("{name}, {what}: установите {value}", "{name}, {what}: set it to {value}")
        text = text.format(name=self.name, what=channel.label, value=shown(channel, value))
        self.services.operator._operate(self.wired.id, "set", channel.name, text, value)
        self._journal_command(described(channel, value), typed=True)

    def do(self, action: Action) -> None:
        driver = self.driver_for("do", action.name)
        fields: dict[str, object] = {"channel": action.name, "label": action.instruction.words()}
        fields |= {"value": None, "text": None, "unit": ""}
        if driver:
            self._journal_command(fields, typed=False)
            self._send(action.name, partial(self._connection.do, action))
        else:
            text = self.name + ": " + action.instruction
            self.services.operator._operate(self.wired.id, "do", action.name, text)
            self._journal_command(fields, typed=True)

    def _send(self, name: str, command: Callable[[], None]) -> None:
        def whole() -> None:
            with Held():
                command()

        self._member.meet(Priority.MOVE, (self.wired.id, name, "send"), whole)

    def module_for(self, channel: Channel[Any]) -> str | None:
        module = self.serving.get(channel.name)
        return None if module is None or self.wired.entries[module] is self.wired.entry else module

    def _journal_command(self, fields: dict[str, object], *, typed: bool) -> None:
        """A driver's before it is sent. A person's once it is done: they may go back instead."""
        self.services.forms.discard()
        self.services.journal.write(
            "command", {"instrument": self.wired.id, **fields, "typed": typed}
        )
