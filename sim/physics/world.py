"""Time on a simulated bench: its parts are stepped up to the clock whenever one is looked at."""

import math
from collections.abc import Callable, Iterable, Mapping

from poverka import Clock

_STEP_SECONDS = 2.0


class World:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.seconds = clock.seconds()
        self._parts: list[Callable[[float], None]] = []

    def add(self, step: Callable[[float], None]) -> None:
        """`step` moves a part on by that many seconds. Add causes before their effects."""
        self._parts.append(step)

    def catch_up(self) -> None:
        now = self.clock.seconds()
        while self.seconds < now:
            following = min(now, (self.seconds // _STEP_SECONDS + 1) * _STEP_SECONDS)
            elapsed, self.seconds = following - self.seconds, following
            for step in self._parts:
                step(elapsed)

    def wait_until_still(self, parts: Mapping[float, Iterable["Follower"]]) -> None:
        """Until each of these parts is within the gap that it is listed under of its target."""
        while True:
            self.clock.sleep(10)
            self.catch_up()
            if all(part.gap < gap for gap, listed in parts.items() for part in listed):
                return


class Follower:
    """A value that follows a target with a first-order lag, no faster than its rates allow."""

    def __init__(
        self,
        world: World,
        target: Callable[[], float],
        lag: float,
        *,
        rise: float = math.inf,
        fall: float = math.inf,
    ) -> None:
        self._target, self._lag, self._rise, self._fall = target, lag, rise, fall
        self.value = target()
        world.add(self._step)

    @property
    def gap(self) -> float:
        return abs(self._target() - self.value)

    def _step(self, seconds: float) -> None:
        change = (self._target() - self.value) * -math.expm1(-seconds / self._lag)
        least, most = -self._fall * seconds, self._rise * seconds
        self.value += least if change < least else most if change > most else change
