"""A run's own time, which only advances, whatever is done to the computer's clock."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from poverka.clock import Clock
from poverka.quantity import Duration
from poverka.text import Text

#: The journal's event for a step of the computer's clock, or a sleep.
UPSET = "clock"
_SMALLEST_STEP_SECONDS = 2
_STEPPED = Text(
    "Часы компьютера переведены на {by}: на них {wall}. Отсчёт времени поверки не изменился.",
    "The computer's clock was set by {by}, to {wall}. The run's own time did not change.",
)
_SLEPT = Text("Компьютер спал {by}.", "The computer slept for {by}.")
_ACROSS = Text(
    "во время измерения компьютер спал, и оно не засчитано; отключите спящий режим",
    "the computer slept during this measurement, so it does not count; turn its sleep off",
)


class Timeline:
    """The computer's time at the start, plus the seconds that have passed since."""

    def __init__(self, clock: Clock, not_before: datetime | None = None) -> None:
        self._clock, self._slept, self._origin = clock, clock.slept(), clock.seconds()
        wall = clock.now()
        self._start = max(wall, not_before or wall)
        self._ahead = timedelta()

    def now(self) -> datetime:
        return self._start + timedelta(seconds=self._clock.seconds() - self._origin)

    def of(self, wall: datetime) -> datetime:
        """A moment by the computer's clock as it is set now, in the run's time."""
        ahead = self._clock.now() - self.now()
        return wall - ahead if abs(ahead.total_seconds()) >= _SMALLEST_STEP_SECONDS else wall

    def upsets(self) -> Iterator[dict[str, object]]:
        """What has happened to the computer's time since the last look."""
        if (slept := self._clock.slept() - self._slept) > 0:
            self._slept += slept
            yield _upset("sleep", slept, _SLEPT, self._clock.now())
        wall = self._clock.now()
        before, self._ahead = self._ahead, wall - self.now()
        if abs(step := (self._ahead - before).total_seconds()) >= _SMALLEST_STEP_SECONDS:
            yield _upset("step", step, _STEPPED, wall)


def _upset(kind: str, seconds: float, text: Text, wall: datetime) -> dict[str, object]:
    text = text.format(by=Duration(round(seconds), "s"), wall=wall)
    return {"kind": kind, "by": round(seconds, 3), "wall": wall.isoformat(), "text": text.words()}


class Sleeps:
    """Where among an operation's readings the computer slept, by the events of the journal."""

    def __init__(self) -> None:
        self._last_reading = 0
        self._clause = ""
        #: Of each operation: the last reading before it, and the last before each sleep in it.
        self._begins: dict[str, int] = {}
        self._marks: dict[str, list[int]] = {}

    def take(self, event: str, data: Mapping[str, Any], seconds: float) -> None:
        if event == "reading":
            self._last_reading = data["id"]
        elif event in ("begin", "stop"):
            self._clause = data["clause"]
            self._begins.setdefault(self._clause, self._last_reading)
        elif event == UPSET and data["kind"] == "sleep":
            self._marks.setdefault(self._clause, []).append(self._last_reading)

    def across(self, readings: Iterable[int]) -> dict[int, Text]:
        """Those from before a sleep, if others are from after it. With the reason."""
        if not (marks := self._marks.get(self._clause)):
            return {}
        own = [number for number in readings if number > self._begins[self._clause]]
        last = max((mark for mark in marks if mark < max(own, default=0)), default=0)
        return {number: _ACROSS for number in own if number <= last}
