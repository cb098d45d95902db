"""The one clock through which all waiting goes."""

import time
from datetime import datetime, timedelta

from poverka.power import MONOTONIC_COUNTS_SLEEP, seconds_asleep

_SHORTEST_SLEEP_SECONDS = 1
# A wait that ends this late was not running: a standby in which the system's clocks go on.
_SUSPENDED_SECONDS = 30


class Clock:
    """Real time. Intervals are monotonic, so setting the computer's clock shortens no wait."""

    _slept = 0.0

    def __init__(self) -> None:
        self._origin, self._asleep = time.monotonic(), seconds_asleep()

    def seconds(self) -> float:
        """Bench seconds since the clock was made, a sleep of the computer included."""
        if (more := seconds_asleep() - self._asleep) > _SHORTEST_SLEEP_SECONDS:
            self._asleep += more
            self._slept += more
            self._origin -= 0 if MONOTONIC_COUNTS_SLEEP else more
        return time.monotonic() - self._origin

    def slept(self) -> float:
        """For how many of those seconds the computer was asleep."""
        self.seconds()
        return self._slept

    def now(self) -> datetime:
        """By the computer's clock, which anyone may set."""
        return datetime.now().astimezone()

    def sleep(self, seconds: float) -> None:
        end = self.seconds() + seconds
        while (left := end - self.seconds()) > 0:
            due, slept = time.perf_counter() + left, self._slept
            time.sleep(left)
            if (late := time.perf_counter() - due) > _SUSPENDED_SECONDS and self.slept() == slept:
                self._slept += late

    @property
    def instant(self) -> bool:
        """Whether waits take no real time."""
        return False


class VirtualClock(Clock):
    """Time that moves only by waiting. `speed` is bench seconds per real second."""

    def __init__(self, speed: float | None = None, not_before: datetime | None = None) -> None:
        # On the minute, so that a time typed in minutes means the same wait in every run.
        self._start = datetime.now().astimezone().replace(second=0, microsecond=0)
        if not_before and not_before > self._start:
            self._start = not_before.replace(second=0, microsecond=0) + timedelta(minutes=1)
        self._microseconds = 0
        self._speed = speed

    def seconds(self) -> float:
        return self._microseconds / 1e6

    def now(self) -> datetime:
        return self._start + timedelta(microseconds=self._microseconds)

    def sleep(self, seconds: float) -> None:
        if seconds <= 0:
            return
        if self._speed:
            time.sleep(seconds / self._speed)
        self._microseconds += max(1, round(seconds * 1e6))

    @property
    def instant(self) -> bool:
        return self._speed is None
