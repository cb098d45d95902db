"""An instrument in its role: what a role's fixture gives a procedure."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from poverka.driver import Action, Channel, S, V
from poverka.errors import BenchError
from poverka.lab.procedure import Role
from poverka.quantity import Quantity
from poverka.run.access import Access
from poverka.run.connection import Connection
from poverka.run.safety import Until
from poverka.run.services import Services
from poverka.run.undoing import Undoing
from poverka.run.values import encode
from poverka.text import Text

T = TypeVar("T")


class Instrument:
    """Reads, sets and acts through the driver or else the operator, and journals all of it."""

    def __init__(self, role: Role, connection: Connection, services: Services) -> None:
        self._access = Access(role, connection, services)
        self._undoing = Undoing(self._access)
        self.name: Text = self._access.name
        #: The owner's value of each setting that `borrow` was asked for.
        self.found: dict[Channel[Any], Quantity | str] = {}

    def is_typed(self, channel: Channel[Any]) -> bool:
        """Whether reading it takes the operator."""
        return self._access.is_typed(channel)

    def is_by_hand(self, action: Action) -> bool:
        access, name = self._access, action.name
        return access.fact(f"by hand {name}", lambda: not access.driver_for("do", name))

    def named_for(self, channel: Channel[Any]) -> Text:
        """Its name and, if it has several modules, the one that serves that channel."""
        return self._access.named_for(channel)

    def covers(self, channel: Channel[Any], value: Quantity | str) -> bool:
        """Whether the value is within its range, if the register gives one."""
        return self._access.covers(channel, value)

    def error_at(self, channel: Channel[Any], value: Quantity) -> Quantity:
        """Its absolute error or expanded uncertainty at a value, by the register."""
        access = self._access
        error = access.fact(
            f"error of {channel.name} at {value!r} {value.sources}",
            lambda: access.wired.error_at(channel.name, value, access.serving.get(channel.name)),
        )
        if error is None:
            raise BenchError(
                "{name}: в реестре нет погрешности для {value}",
                "{name}: the register has no error for {value}",
                name=access.wired,
                value=value,
            )
        return error

    def constants(self, model: type[S]) -> S:
        """Its certified values in the register. `model` is its role's."""
        if model is not self._access.role.constants:
            raise TypeError(f"the role does not declare the constants {model.__name__}")
        entry = self._access.wired.entry
        text = self._access.fact("constants", lambda: json.dumps(entry.constants if entry else {}))
        return model.model_validate(json.loads(text))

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
            value = self._access.read(
                channel, plausible, from_display=from_display, settling=settling
            )
            if not twice or not (from_display or self.is_typed(channel)):
                return value
            return self._access.confirmed(channel, value, from_display=from_display)

        return self._taped(f"read {channel.name}", live)

    def set(self, channel: Channel[V], value: V) -> None:
        """A value beyond the range in the register is refused before it is sent."""
        self._taped(f"set {channel.name}", lambda: self._access.set(channel, value))

    def do(self, action: Action) -> None:
        self._taped(f"do {action.name}", lambda: self._access.do(action))

    def do_afterwards(self, action: Action, *, until: Until = "operation") -> None:
        """Have it done when the operation or the run ends, however it ends; a kill included.

        Call this before the step that it undoes.
        """
        self._undoing.do_afterwards(action, until)

    def set_afterwards(
        self, channel: Channel[V], value: V, *, until: Until = "operation"
    ) -> Callable[[], None]:
        """As `do_afterwards`, for a value. Returns how to call it off."""
        return self._undoing.set_afterwards(channel, value, until)

    def unlock(self, opening: Action, closing: Action) -> None:
        """Open a lock until the operation ends. After a kill it is opened to put settings back."""
        self._undoing.lock = opening, closing
        self.do_afterwards(closing)
        self.do(opening)

    def borrow(
        self, channel: Channel[V], value: V, *, unless: Callable[[V], bool] | None = None
    ) -> V:
        """Change a setting of the owner's until the operation ends, however it ends.

        `unless` tells whether the owner's own value will do. Returns the one that is in force.
        """
        found, now = self._taped(
            f"borrow {channel.name}", lambda: self._undoing.borrow(channel, value, unless)
        )
        if channel not in self.found:
            self.found[channel] = found
            setting = encode([self._access.role.name, channel, found])
            self._access.services.journal.write("found", {"setting": setting})
        return now

    def _taped(self, name: str, live: Callable[[], T]) -> T:
        return self._access.services.tape.call(f"{self._access.role.name} {name}", live)
