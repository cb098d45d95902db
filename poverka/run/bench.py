"""The bench, as a procedure meets it: its time, its stability and its safe state."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from poverka.clock import Clock
from poverka.driver import V
from poverka.errors import BenchError
from poverka.logged import Field, LoggedRow
from poverka.operator.prompt import Display
from poverka.quantity import Duration
from poverka.run.instrument import Instrument, Services
from poverka.run.safety import Until
from poverka.run.settling import Settled, Settler, Timer, Watch
from poverka.text import Text


class Bench:
    def __init__(
        self,
        clock: Clock,
        display: Display,
        services: Services,
        instruments: Mapping[str, Instrument],
    ) -> None:
        self._clock = clock
        self._display = display
        self._services = services
        self._instruments = instruments

    def role(self, name: str) -> Instrument:
        """The same as the role's fixture, for a role that only some units call for."""
        if name not in self._instruments:
            raise BenchError(
                "процедура не объявила роль «{name}»",
                "the procedure did not declare the role '{name}'",
                name=name,
            )
        return self._instruments[name]

    def take(self, row: LoggedRow, field: Field[V]) -> V:
        """A value from the file of `--readings`, journalled as any reading is."""
        place = Text(", строка {n}", ", row {n}").format(n=row.number)
        channel = replace(field.channel, label=field.channel.label + place)
        return self._services.readings.add("file", channel, row[field], typed=False)

    def now(self) -> datetime:
        return self._clock.now()

    def say(self, text: Text) -> None:
        """Tell the operator how things go. It is no part of the record."""
        self._display.say(text)

    def wait(self, duration: Duration, what: Text) -> None:
        """Wait, with a countdown."""
        seconds = duration.to("s")
        self._pause(seconds, what, self._clock.seconds() + seconds)

    def settle(
        self, *watches: Watch[Any], hold: Duration, timeout: Duration, timer: Timer | None = None
    ) -> Settled:
        """Readings taken at the end of a hold through which every watch stayed steady.

        List the standards first. Past the time-out it is a fault of the bench.
        """
        settler = Settler(
            self._services, self._clock, self._pause, self._display.say, hold, timeout
        )
        return settler.settle(watches, timer)

    def afterwards(
        self, what: Text, action: Callable[[], None], *, until: Until = "operation"
    ) -> None:
        """Have `action` done when the operation or the run ends, however it ends.

        Call this before the step that it undoes. `what` tells a person how, should it fail.
        """
        self._services.safety.add(what, action, until)

    def _pause(self, seconds: float, what: Text, countdown_to: float | None) -> None:
        self._services.journal.sync()
        end = self._clock.seconds() + seconds
        while (left := end - self._clock.seconds()) > 0:
            if self._clock.instant:
                self._clock.sleep(left)
                continue
            now = self._clock.seconds()
            self._display.waiting(what, None if countdown_to is None else countdown_to - now)
            self._clock.sleep(min(left, 1))
