"""An instrument in its role: what a role's fixture gives a procedure."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from poverka.bench.access import Access
from poverka.bench.connection import Connection
from poverka.bench.safe_state import Until
from poverka.bench.services import Services
from poverka.bench.undoing import Undoing
from poverka.bench.venting import read_against_barometer, read_zero
from poverka.driver import Action, Channel, S, V
from poverka.errors import BenchError
from poverka.journal.arguments import used_by
from poverka.journal.values import encode
from poverka.lab.procedure import Role
from poverka.quantity import AbsolutePressure, DifferentialPressure, GaugePressure, Quantity
from poverka.text import Text

T = TypeVar("T")
Relative = TypeVar("Relative", GaugePressure, DifferentialPressure)


@dataclass(frozen=True)
class Vented:
    """An absolute standard beside the barometer."""

    atmosphere: AbsolutePressure
    #: The standard's reading less the barometer's.
    gap: AbsolutePressure
    #: Zero if the gap is within the standard's own error. Otherwise either may be off, and the
    #: standard may read high by anything from zero to this; low, if it is negative.
    doubt: AbsolutePressure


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

        def live() -> Quantity | None:
            chain = access.chain(channel)
            own, zero = chain.error_at(value), access.correcting(channel).zero
            if own is None or zero is None:
                return own
            # As much of the zero as may have been the error at that point, and no drift.
            doubt = min(abs(zero), chain.error_near(zero * 0) or own)
            return own + type(own)(doubt.value, doubt.unit)

        error = access.fact(f"error of {channel.name} at {value!r} {value.sources}", live)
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

        value = self._taped(f"read {channel.name}", live)
        self._access.services.forms.was_read(self._access, channel)
        return value

    def take_zero(self, channel: Channel[Relative]) -> Relative:
        """Read a gauge or differential standard on a line that you have vented.

        Every later reading of the channel has that zero taken off. One too large to be a drift
        leaves the run incomplete.
        """
        access = self._access
        if access.role.is_unit or channel.kind not in (GaugePressure, DifferentialPressure):
            raise TypeError("only a standard of gauge or differential pressure has its zero taken")
        zero = self._taped(f"zero {channel.name}", lambda: read_zero(access, channel))
        self._keep_zero(channel, zero)
        return cast(Relative, zero)

    def _keep_zero(self, channel: Channel[Any], zero: Quantity) -> None:
        access = self._access
        access.services.readings.zeros[access.wired.id, channel.name] = zero
        taken = {"instrument": access.wired.id, "channel": channel.name, "zero": encode(zero)}
        access.services.journal.write("zero", taken)
        note = Text(
            "{name}: на сброшенной линии {zero}. Этот нуль вычтен из дальнейших показаний.",
            "{name}: {zero} on the vented line. This zero is taken off the readings that follow.",
        )
        self._note(note.format(name=self.named_for(channel), zero=zero))

    def compare_vented(
        self,
        channel: Channel[AbsolutePressure],
        barometer: "Instrument",
        atmospheric: Channel[AbsolutePressure],
    ) -> Vented:
        """Hold an absolute standard, on a line that you have vented, against a barometer.

        A disagreement beyond the sum of their errors leaves the run incomplete.
        """
        readings = self._taped(
            f"vented {channel.name}",
            lambda: read_against_barometer(self._access, channel, barometer._access, atmospheric),
        )
        shown, atmosphere, allowed, doubt = (
            cast(AbsolutePressure, r).in_unit("kPa") for r in readings
        )
        note = Text(
            "{name}: на сброшенной линии {shown}; {barometer}: {atmosphere}. Расхождение в "
            "пределах суммы их погрешностей, {allowed}.",
            "{name}: {shown} on the vented line; {barometer}: {atmosphere}. They agree within the "
            "sum of their errors, {allowed}.",
        )
        names = {"name": self.named_for(channel), "barometer": barometer.name}
        self._note(
            note.format(**names, shown=shown, atmosphere=atmosphere, allowed=allowed.rounded(4))
        )
        return Vented(atmosphere, shown - atmosphere, doubt)

    def set(self, channel: Channel[V], value: V, *, by: "Instrument | None" = None) -> None:
        """A value beyond the range in the register is refused before it is sent.

        `by` is the standard that a person watches while setting it by hand: they are told what
        its display must show.
        """
        watched = by._access if by else None
        self._taped(f"set {channel.name}", lambda: self._access.set(channel, value, watched))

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

    def _note(self, text: Text) -> None:
        self._access.services.journal.write("note", {"text": text.words()})

    def _taped(self, name: str, live: Callable[[], T]) -> T:
        """The variables that `live` uses are journalled, by name, as the call's arguments."""
        call = f"{self._access.role.name} {name}"
        return self._access.services.tape.call(call, live, used_by(live))
