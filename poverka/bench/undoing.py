"""What is to be undone on one instrument: its safe steps, its lock and the owner's settings."""

from collections.abc import Callable
from functools import partial
from typing import cast

from poverka.bench.access import Access
from poverka.bench.readings import shown
from poverka.bench.safe_state import Until
from poverka.driver import Action, Channel, V
from poverka.errors import BenchError
from poverka.interrupts import Held
from poverka.journal.values import sources_of
from poverka.quantity import Quantity
from poverka.text import Text


class Undoing:
    """Each duty carries a plan, from which `PendingCleanup` does it after a kill."""

    def __init__(self, access: Access) -> None:
        self._access, self._role = access, access.role.name
        self._safety, self._journal = access.services.safety, access.services.journal
        # A duty is known by its wording, and a bench may have two instruments of one model.
        self._name = access.name + (f" ({access.wired.id})" if access.wired.entry else "")
        self._borrowed: dict[str, Quantity | str] = {}
        self._left_alone: dict[str, Quantity | str] = {}
        #: How its settings are opened and closed.
        self.lock: tuple[Action, Action] | None = None

    def do_afterwards(self, action: Action, until: Until) -> None:
        what, plan = self._name + ": " + action.instruction, {"role": self._role, "action": action}
        self._safety.add(what, partial(self._access.do, action), until, plan)

    def set_afterwards(self, channel: Channel[V], value: V, until: Until) -> Callable[[], None]:
        what = self._putting_back(channel, value)
        plan = {"role": self._role, "lock": self.lock, "channel": channel, "value": value}
        self._safety.add(what, partial(self._access.set, channel, value), until, plan)
        return partial(self._safety.cancel, what)

    def borrow(
        self, channel: Channel[V], value: V, unless: Callable[[V], bool] | None
    ) -> tuple[V, V]:
        """The owner's value, and the one now in force."""
        if channel.name not in self._borrowed:
            found = self._access.read(channel)
            if found == value or (unless and unless(found)):
                self._left_alone[channel.name] = found
                return found, found
            # It is about to be overwritten, and a slip would stay.
            if self._access.is_typed(channel) and self._left_alone.get(channel.name) != found:
                found = self._access.confirmed(channel, found)
            change = {"instrument": self._access.wired.id, "found": sources_of(found)[0]}
            plan = {"role": self._role, "lock": self.lock, "channel": channel, "found": found}
            put_back = partial(self.put_back, channel, found)
            with Held():
                self._journal.write("change", change)
                self._safety.add(self._putting_back(channel, found), put_back, "operation", plan)
                self._borrowed[channel.name] = found
        found = cast(V, self._borrowed[channel.name])
        self._safety.rely_on(self._putting_back(channel, found))
        return found, self._set_and_read_back(channel, value)

    def put_back(self, channel: Channel[V], found: V) -> None:
        self._borrowed.pop(channel.name, None)
        now = self._set_and_read_back(channel, found)
        numbers = {"found": sources_of(found)[0], "reading": sources_of(now)[0]}
        self._journal.write("restored", numbers)

    def _putting_back(self, channel: Channel[V], value: V) -> Text:
        what = Text("{name} — вернуть: {what} = {value}", "{name}: put {what} back to {value}")
        return what.format(name=self._name, what=channel.label, value=shown(channel, value))

    def _set_and_read_back(self, channel: Channel[V], value: V) -> V:
        # A slip on the keypad can be put right; a driver would only get the same answer again.
        for _ in range(1 if self._access.driver_for("set", channel.name) else 3):
            self._access.set(channel, value)
            if (now := self._access.read(channel, lambda shows: shows == value)) == value:
                return now
        raise BenchError(
            "{name}: {what}: задано {value}, а прочитано {now}",
            "{name}: {what} was set to {value}, but reads {now}",
            name=self._access.name,
            what=channel.label,
            value=shown(channel, value),
            now=shown(channel, now),
        )
