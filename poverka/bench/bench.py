"""The bench, as a procedure meets it: its time, its stability and its safe state."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

from poverka import interrupts
from poverka.batch.scheduler import Priority
from poverka.bench.comparison import POINT, STANDARD, ErrorLimit, Pair, Reference
from poverka.bench.instrument import Instrument
from poverka.bench.logbooks import JournalledLogbook
from poverka.bench.safe_state import Until
from poverka.bench.services import Services
from poverka.bench.settling import Settled, Settler, Timer, Watch
from poverka.driver import Channel, V
from poverka.errors import BenchError
from poverka.quantity import Duration, Quantity
from poverka.text import Text

if TYPE_CHECKING:
    from poverka.logged import Field, Logbook, LoggedRow

T = TypeVar("T", bound=Quantity | str | int)
Q = TypeVar("Q", bound=Quantity)
Made = TypeVar("Made")


class Bench:
    def __init__(self, services: Services, instruments: Mapping[str, Instrument]) -> None:
        self._clock = services.clock
        self._display = services.display
        self._services = services
        self._instruments = instruments
        #: For values from the file of `--readings` that the station's standards showed.
        self.logbook: Logbook = JournalledLogbook(services, instruments)
        self._route: tuple[Quantity, ...] = ()
        self._made: dict[tuple[str, str], Any] = {}
        self._made_live: set[tuple[str, str]] = set()

    def role(self, name: str) -> Instrument:
        """The same as the role's fixture, for a role that only some units call for."""
        if name not in self._instruments:
            raise BenchError(
                "процедура не объявила роль «{name}»",
                "the procedure did not declare the role '{name}'",
                name=name,
            )
        return self._instruments[name]

    def take(self, row: "LoggedRow", field: "Field[V]") -> V:
        """A value from the file of `--readings`, journalled as any reading is.

        With the first one, the rows that were left out of the file go into the protocol.
        """
        return self.logbook.take(row, field)

    def now(self) -> datetime:
        """The run's own time. It only advances, whatever is done to the computer's clock."""
        return self._services.tape.call("now", self._services.journal.timeline.now)

    def agree(self, name: str, choice: T) -> T:
        """In a batch, the choice of the first unit among those that share the bench now."""
        meet = partial(self._services.member.meet, Priority.MOVE, name, lambda: choice)
        return self._services.tape.call(f"agree {name}", meet, {"choice": choice})

    def other_units(self) -> Sequence[str]:
        """The serial numbers of the batch's units that take no part in this step."""
        member = self._services.member
        here = {each.serial for each in member.group or [member]}
        others = tuple(serial for serial in member.batch if serial not in here)
        return self._services.tape.call("other units", lambda: others)

    def first_stop(self) -> Quantity | None:
        """Of all operations and all units: where a slow instrument may be sent ahead."""
        return self._services.tape.call("first stop", lambda: next(iter(self._route), None))

    def once(self, key: str, make: Callable[[], Made]) -> Made:
        """What an operation sets up for this unit at its first point, and keeps for the others.

        After a break it is made again, at the first point that is measured.
        """
        place = self._services.tape.clause, key

        def is_new() -> bool:
            new = place not in self._made_live
            self._made_live.add(place)
            return new

        if self._services.tape.call(f"once {key}", is_new):
            self._made[place] = make()
        else:  # what this test does to it cannot be undone
            self._services.back.forbid_a_rerun()
        return cast(Made, self._made[place])

    def must_arrange(self, part: str, state: Quantity | str) -> bool:
        """Whether that part of the bench has yet to be put in that state for this unit.

        From now on it counts as so, for any operation, until some unit asks for another state
        or the run breaks off.
        """
        ask = partial(self._services.member.must_arrange, part, state)
        return self._services.tape.call(f"arrange {part}", ask, {"state": state})

    def say(self, text: Text) -> None:
        """Tell the operator how things go. It is no part of the record."""
        if not self._services.journal.muted:
            self._display.say(text)

    def together(
        self, channels: Mapping[Instrument, Sequence[Channel[Any]]]
    ) -> AbstractContextManager[None]:
        """A `with` block that reads these. Those that are typed are asked for in one form.

        Each is still read by its own `read`. After a command or a wait the rest are asked anew.
        """
        return self._services.forms.of(
            (instrument._access, each) for instrument, its in channels.items() for each in its
        )

    def wait(self, duration: Duration, what: Text) -> None:
        """Wait, with a countdown."""
        seconds = duration.to("s")
        end = self._clock.seconds() + seconds
        self._services.tape.call(
            "wait", partial(self._pause, seconds, what, end), {"duration": duration}
        )

    def settle(
        self, *watches: Watch[Any], hold: Duration, timeout: Duration, timer: Timer | None = None
    ) -> Settled:
        """Readings taken at the end of a hold through which every watch stayed steady.

        List the standards first. Past the time-out it is a fault of the bench.
        """
        settler = Settler(self._services, self._pause, hold, timeout)

        def live() -> list[Quantity]:
            self._services.member.settling = True
            try:
                settled = settler.settle(watches, timer)
            finally:
                self._services.member.settling = False
            return [settled[watch] for watch in watches]

        asked: dict[str, object] = {"hold": hold, "timeout": timeout, "timer": timer is not None}
        for number, watch in enumerate(watches, 1):
            asked |= {
                f"watch {number}": f"{watch.instrument._access.role.name} {watch.channel.name}",
                f"band {number}": watch.band,
                f"near {number}": watch.near,
                f"within {number}": watch.within,
            }
        readings = self._services.tape.call("settle", live, asked)
        return Settled(dict(zip(watches, readings, strict=True)))

    def compare(
        self,
        reference: Reference[Q],
        unit: Instrument,
        *channels: Channel[Q],
        limit: ErrorLimit,
        hold: Duration,
        timeout: Duration,
        steadiness: float = 0.1,
        timer: Timer | None = None,
    ) -> list[Pair[Q]]:
        """Set a point, and settle the unit against the standard: one pair for each channel.

        A reading is steady while it moves by no more than the share `steadiness` of the limit.
        """

        def plausible(shown: Q, now: Settled) -> bool:
            return limit.permits(shown, reference.estimate(now))

        point, heading = reference.point, unit._access.role.label.capitalised()
        band = limit.at(point) * steadiness
        standards = reference.approach(band)
        watches = [Watch(unit, channel, band, plausible=plausible) for channel in channels]
        settled = self.settle(*standards, *watches, hold=hold, timeout=timeout, timer=timer)
        value = reference.measure(settled)
        errors = reference.errors(value)
        return [
            Pair(limit, value, shown, {POINT: point, STANDARD: value, heading: shown}, errors)
            for shown in (settled[watch].in_unit(point.unit) for watch in watches)
        ]

    @contextmanager
    def point(self, name: Text) -> Iterator[None]:
        """A part of an operation that, once whole, is not measured again after a break.

        It must set up by itself all that it needs, and leave nothing for the next one. In a
        resumed run its code runs again, fed from the journal.
        """
        with self._services.tape.point(name) as played_back:
            if played_back:
                note = Text("{name}: измерено до перерыва.", "{name}: measured before the break.")
                self._services.journal.write("note", {"text": note.format(name=name).words()})
                self._display.say(note.format(name=name))
            yield

    def afterwards(
        self, what: Text, action: Callable[[], None], *, until: Until = "operation"
    ) -> None:
        """Have `action` done when the operation or the run ends, however it ends.

        Call this before the step that it undoes. `what` tells a person how, should it fail or
        the process be killed. For an instrument, `do_afterwards` needs no person.
        """
        self._services.safety.add(what, action, until)

    def _pause(self, seconds: float, what: Text, countdown_to: float | None) -> None:
        self._services.let_time_pass()
        self._services.journal.sync()
        end = self._clock.seconds() + seconds
        # A batch waits as long as the longest of its units asks.
        self._services.member.meet(
            Priority.WAIT, None, lambda: self._sleep(end, what, countdown_to), end
        )

    def _sleep(self, end: float, what: Text, countdown_to: float | None) -> None:
        while (left := end - self._clock.seconds()) > 0:
            interrupts.check()
            if self._clock.instant:
                self._clock.sleep(left)
                continue
            now = self._clock.seconds()
            self._display.waiting(what, None if countdown_to is None else countdown_to - now)
            self._clock.sleep(min(left, 1))
