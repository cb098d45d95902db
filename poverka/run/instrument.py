"""An instrument in its role: what a role's fixture gives a procedure."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, cast

from poverka.driver import Action, Channel, Driver, S, V, Verb
from poverka.errors import BenchError
from poverka.interrupts import Held
from poverka.lab.adequacy import serving
from poverka.lab.procedure import Role
from poverka.quantity import Quantity
from poverka.run.connection import Connection, require_kind
from poverka.run.crew import Member, Need
from poverka.run.readings import described, shown, sources_of
from poverka.run.safety import Until
from poverka.run.services import Services
from poverka.run.values import encode
from poverka.text import Text

T = TypeVar("T")
_MOST_ENTRIES = 10


class Instrument:
    """Reads, sets and acts through the driver or else the operator, and journals all of it."""

    def __init__(self, role: Role, connection: Connection, services: Services) -> None:
        self._role, self._is_unit = role.name, role.is_unit
        self._member = Member() if role.is_unit else services.member
        self._lock: tuple[Action, Action] | None = None
        self._connection = connection
        self._wired = connection.wired
        self._driver = connection.driver
        self._services = services
        entry = self._wired.entry
        name = entry.name + f" {entry.model}" if entry else role.label
        self.name: Text = self._fact("name", name.capitalised)
        # A duty is known by its wording, and a bench may have two instruments of one model.
        self._in_duties = self.name + (f" ({self._wired.id})" if entry else "")
        self._constants = role.constants
        self._serving = {n.channel.name: serving(self._wired, n) for n in role.needs}
        #: The owner's value of each setting that `borrow` was asked for.
        self.found: dict[Channel[Any], Quantity | str] = {}
        self._borrowed: dict[str, Quantity | str] = {}

    def is_typed(self, channel: Channel[Any]) -> bool:
        """Whether reading it takes the operator."""
        return self._fact(
            f"typed {channel.name}", lambda: not self._driver_for("read", channel.name)
        )

    def is_by_hand(self, action: Action) -> bool:
        return self._fact(f"by hand {action.name}", lambda: not self._driver_for("do", action.name))

    def named_for(self, channel: Channel[Any]) -> Text:
        """Its name and, if it has several modules, the one that serves that channel."""
        module = self._module_for(channel)
        parts = [self.name, *([self._wired.entries[module]] if module else [])]
        return self._fact(f"name for {channel.name}", lambda: Text.join(", ", parts))

    def error_at(self, channel: Channel[Any], value: Quantity) -> Quantity:
        """Its absolute error or expanded uncertainty at a value, by the register."""
        error = self._fact(
            f"error of {channel.name} at {value!r} {value.sources}",
            lambda: self._wired.error_at(channel.name, value, self._serving.get(channel.name)),
        )
        if error is None:
            raise BenchError(
                "{name}: в реестре нет погрешности для {value}",
                "{name}: the register has no error for {value}",
                name=self._wired,
                value=value,
            )
        return error

    def constants(self, model: type[S]) -> S:
        """Its certified values in the register. `model` is its role's."""
        if model is not self._constants:
            raise TypeError(f"the role does not declare the constants {model.__name__}")
        entry = self._wired.entry
        constants = self._fact("constants", lambda: json.dumps(entry.constants if entry else {}))
        return model.model_validate(json.loads(constants))

    def _fact(self, name: str, live: Callable[[], T]) -> T:
        return self._services.tape.fact(f"{self._role}: {name}", live)

    def read(
        self,
        channel: Channel[V],
        *,
        plausible: Callable[[V], bool] | None = None,
        from_display: bool = False,
        twice: bool = False,
        settling: bool = False,
    ) -> V:
        """A typed value that is not `plausible` gets a question back.

        `from_display` has it typed even if the driver could read it. `twice` has a typed
        value entered until two entries agree: for one that nothing else would show a slip in.
        `settling` marks a reading that only shows whether things are steady yet.
        """

        def live() -> V:
            value = self._read(channel, plausible, from_display=from_display, settling=settling)
            if not twice or not (from_display or self.is_typed(channel)):
                return value
            return self._confirmed(channel, value, from_display=from_display)

        return self._services.tape.call(f"{self._role} read {channel.name}", live)

    def _confirmed(self, channel: Channel[V], value: V, *, from_display: bool) -> V:
        again = replace(
            channel,
            label=channel.label + Text(", то же значение ещё раз", ", the same value once more"),
        )
        for _ in range(_MOST_ENTRIES):
            repeated = self._read(
                again, None, from_display=from_display, settling=False, repeat=True
            )
            if repeated == value:
                return value
            differs = Text("повторный ввод не совпал", "the second entry differs")
            self._services.readings.reject(sources_of(value), differs)
            value = repeated
        raise BenchError(
            "{name}: {what}: введённые значения не совпадают",
            "{name}: {what}: the entries do not agree",
            name=self.name,
            what=channel.label,
        )

    def set(self, channel: Channel[V], value: V) -> None:
        """A value beyond the range in the register is refused before it is sent."""
        name = f"{self._role} set {channel.name}"
        self._services.tape.call(name, lambda: self._set(channel, value))

    def _set(self, channel: Channel[V], value: V) -> None:
        require_kind(channel, value)
        # A gauge set point differs a little from unit to unit, as their barometer readings do.
        asked, key = value, (self._wired.id, channel.name)
        value = self._member.meet(Need.MOVE, key, lambda: asked)
        if not self.covers(channel, value):
            raise BenchError(
                "{name}: {value} вне диапазона по реестру; значение не задано",
                "{name}: {value} is beyond its range in the register, and was not set",
                name=self._wired,
                value=value,
            )
        driver = self._driver_for("set", channel.name)
        self._journal_command(described(channel, value), typed=driver is None)
        if driver:
            self._send(channel.name, partial(self._connection.set, channel, value))
            return
        text = Text("{name}, {what}: установите {value}", "{name}, {what}: set it to {value}")
        text = text.format(name=self.name, what=channel.label, value=shown(channel, value))
        self._services.operator._operate(self._wired.id, "set", channel.name, text, value)

    def do(self, action: Action) -> None:
        self._services.tape.call(f"{self._role} do {action.name}", lambda: self._do(action))

    def _do(self, action: Action) -> None:
        driver = self._driver_for("do", action.name)
        fields = {"channel": action.name, "label": action.instruction.words()}
        self._journal_command({**fields, "value": None, "text": None, "unit": ""}, typed=not driver)
        if driver:
            self._send(action.name, partial(self._connection.do, action))
        else:
            text = self.name + ": " + action.instruction
            self._services.operator._operate(self._wired.id, "do", action.name, text)

    def _send(self, name: str, command: Callable[[], None]) -> None:
        def whole() -> None:
            with Held():
                command()

        self._member.meet(Need.MOVE, (self._wired.id, name, "send"), whole)

    def do_afterwards(self, action: Action, *, until: Until = "operation") -> None:
        """Have it done when the operation or the run ends, however it ends; a kill included.

        Call this before the step that it undoes.
        """
        what, plan = (
            self._in_duties + ": " + action.instruction,
            {"role": self._role, "action": action},
        )
        self._services.safety.add(what, partial(self.do, action), until, plan)

    def unlock(self, opening: Action, closing: Action) -> None:
        """Open a lock until the operation ends. After a kill it is opened to put settings back."""
        self._lock = opening, closing
        self.do_afterwards(closing)
        self.do(opening)

    def set_afterwards(
        self, channel: Channel[V], value: V, *, until: Until = "operation"
    ) -> Callable[[], None]:
        """As `do_afterwards`, for a value. Returns how to call it off."""
        what, plan = self._putting_back(channel, value), {"channel": channel, "value": value}
        action = partial(self.set, channel, value)
        self._services.safety.add(
            what, action, until, {"role": self._role, "lock": self._lock, **plan}
        )
        return partial(self._services.safety.cancel, what)

    def _putting_back(self, channel: Channel[V], value: V) -> Text:
        what = Text("{name} — вернуть: {what} = {value}", "{name}: put {what} back to {value}")
        return what.format(name=self._in_duties, what=channel.label, value=shown(channel, value))

    def borrow(
        self, channel: Channel[V], value: V, *, unless: Callable[[V], bool] | None = None
    ) -> V:
        """Change a setting of the owner's until the operation ends, however it ends.

        `unless` tells whether the owner's own value will do. Returns the one that is in force.
        """
        name = f"{self._role} borrow {channel.name}"
        found, now = self._services.tape.call(name, lambda: self._borrow(channel, value, unless))
        if channel not in self.found:
            self.found[channel] = found
            self._services.journal.write("found", {"setting": encode([self._role, channel, found])})
        return now

    def _borrow(
        self, channel: Channel[V], value: V, unless: Callable[[V], bool] | None
    ) -> tuple[V, V]:
        if channel.name not in self._borrowed:
            found = self.read(channel)
            if found == value or (unless and unless(found)):
                return found, found
            if self.is_typed(channel):  # it is about to be overwritten, and a slip would stay
                found = self._confirmed(channel, found, from_display=False)
            change = {"instrument": self._wired.id, "found": sources_of(found)[0]}
            plan = {"role": self._role, "lock": self._lock, "channel": channel, "found": found}
            put_back = partial(self._put_back, channel, found)
            with Held():
                self._services.journal.write("change", change)
                what = self._putting_back(channel, found)
                self._services.safety.add(what, put_back, "operation", plan)
                self._borrowed[channel.name] = found
        return cast(V, self._borrowed[channel.name]), self._set_and_read_back(channel, value)

    def _put_back(self, channel: Channel[V], found: V) -> None:
        self._borrowed.pop(channel.name, None)
        now = self._set_and_read_back(channel, found)
        numbers = {"found": sources_of(found)[0], "reading": sources_of(now)[0]}
        self._services.journal.write("restored", numbers)

    def _set_and_read_back(self, channel: Channel[V], value: V) -> V:
        # A slip on the keypad can be put right; a driver would only get the same answer again.
        for _ in range(1 if self._driver_for("set", channel.name) else 3):
            self.set(channel, value)
            if (now := self.read(channel, plausible=lambda shows: shows == value)) == value:
                return now
        raise BenchError(
            "{name}: {what}: задано {value}, а прочитано {now}",
            "{name}: {what} was set to {value}, but reads {now}",
            name=self.name,
            what=channel.label,
            value=shown(channel, value),
            now=shown(channel, now),
        )

    def _read(
        self,
        channel: Channel[V],
        plausible: Callable[[V], bool] | None,
        *,
        from_display: bool = False,
        settling: bool,
        repeat: bool = False,
    ) -> V:
        driver = None if from_display else self._driver_for("read", channel.name)
        if driver is None:
            return self._services.operator._take(
                self._wired.id,
                channel,
                self.named_for(channel) + ": " + channel.label,
                lambda v: self.covers(channel, v) and (plausible is None or plausible(v)),
                settling=settling,
                repeat=repeat,
                module=self._module_for(channel),
            )
        with Held():
            value = self._connection.read(channel)
            return self._services.readings.add(
                self._wired.id, channel, value, typed=False, settling=settling
            )

    def _module_for(self, channel: Channel[Any]) -> str | None:
        module = self._serving.get(channel.name)
        return (
            None if module is None or self._wired.entries[module] is self._wired.entry else module
        )

    def _driver_for(self, verb: Verb, name: str) -> Driver[Any, Any] | None:
        driver = self._driver
        if driver is None or name in self._wired.typed:
            return None
        if driver.can(verb, name):
            return driver
        if name in driver.by_operator:
            return None
        raise BenchError(
            "{id}: драйвер не умеет «{verb} {name}»",
            "{id}: the driver cannot {verb} {name}",
            id=self._wired,
            verb=verb,
            name=name,
        )

    def covers(self, channel: Channel[Any], value: Quantity | str) -> bool:
        """Whether the value is within its range, if the register gives one."""
        ranges = self._wired.ranges(channel.name)
        return isinstance(value, str) or self._fact(
            f"covers {channel.name} {value!r}",
            lambda: not ranges or any(span.covers(value) for _, span in ranges),
        )

    def _journal_command(self, fields: dict[str, object], *, typed: bool) -> None:
        self._services.journal.write(
            "command", {"instrument": self._wired.id, **fields, "typed": typed}
        )
