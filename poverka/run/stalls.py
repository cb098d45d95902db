"""Noticing, once it has thawed, a reading that had frozen: it stood still, leapt, and stood again.

Nothing physical does that on a bench that nobody has touched.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from poverka.driver import Channel
from poverka.lab.station import Wired
from poverka.numbers import decimals_of
from poverka.quantity import Duration, Quantity, Volume
from poverka.text import Text

# A leap is this many last digits, and this many times any step around it.
_FEWEST_DIGITS, _TIMES_ANY_STEP, _STEPS_KEPT = 20, 10, 8
# Noise may repeat a value once, or take one small step, by chance; hardly four together.
_FEWEST_SIGNS = 4
# Over a long pause a slow drift would pass for a leap.
_LONGEST_PAUSE_IN_NEXT_PAUSES = 3
_WHY = Text(
    "{name}: {what}: показание стояло на {old}, затем само скачком стало {new}; "
    "снимите удержание, проверьте шлюз и датчик",
    "{name}: {what}: the reading stood at {old}, then leapt to {new} by itself; "
    "release any hold, and check the gateway and the sensor",
)


@dataclass
class _Level:
    """One value, for as long as a channel gave it."""

    value: Quantity
    first_seen: float
    last_seen: float
    #: How many times the bench had been touched when it was last seen.
    touches: int
    #: The readings that gave it again.
    repeats: list[int] = field(default_factory=list)


class _Trace:
    """Of one channel: its last two levels, and the steps that it took by itself before them."""

    def __init__(self) -> None:
        self.levels: deque[_Level] = deque(maxlen=2)
        self._steps: deque[float] = deque(maxlen=_STEPS_KEPT)
        self._last_step: float | None = None

    def add(self, value: Quantity, seconds: float, touches: int) -> None:
        last = self.levels[-1] if self.levels else None
        if last and last.value.value == value.value:
            last.last_seen, last.touches = seconds, touches
            last.repeats += value.sources
            return
        if self._last_step:
            self._steps.append(self._last_step)
        by_itself = last and last.touches == touches
        self._last_step = abs(value.value - last.value.value) if last and by_itself else None
        self.levels.append(_Level(value, seconds, seconds, touches))

    def has_leapt(self, following: float, seconds: float, touches: int) -> bool:
        """Whether the last reading was a leap, to judge by the one that follows it."""
        if len(self.levels) < 2:
            return False
        before, after = self.levels
        if not before.repeats or after.repeats or before.touches != touches:
            return False
        old, new = before.value.value, after.value.value
        steps = [*self._steps, abs(following - new)]
        digit = 10.0 ** -max(map(decimals_of, (old, new, following)))
        pause, next_pause = after.first_seen - before.last_seen, seconds - after.first_seen
        return (
            abs(new - old) >= max(_FEWEST_DIGITS * digit, _TIMES_ANY_STEP * max(steps))
            and len(before.repeats) + len(steps) >= _FEWEST_SIGNS
            and pause <= _LONGEST_PAUSE_IN_NEXT_PAUSES * next_pause
        )


class Stalls:
    def __init__(self) -> None:
        self._touches = 0
        self._traces: dict[tuple[str, str], _Trace] = defaultdict(_Trace)
        self._stale: dict[int, Text] = {}

    def touched(self) -> None:
        """A command or a prompt, after which anything may leap."""
        self._touches += 1

    def see(self, wired: Wired, channel: Channel[Any], value: Quantity, seconds: float) -> None:
        """`value` has just been journalled."""
        if isinstance(value, Duration | Volume):  # counters move in leaps
            return
        trace = self._traces[wired.id, channel.name]
        if trace.has_leapt(value.value, seconds, self._touches):
            old, new = trace.levels
            why = _WHY.format(name=wired, what=channel.label, old=old.value, new=new.value)
            self._stale |= dict.fromkeys(old.repeats, why)
        trace.add(value, seconds, self._touches)

    def among(self, readings: Iterable[int]) -> dict[int, Text]:
        """Those that were stale, with the reason."""
        return {number: self._stale[number] for number in readings if number in self._stale}
