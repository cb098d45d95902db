"""Which of the readings behind a check were frozen, or may be.

One that stood still, leapt and stood again was: nothing physical does that on an untouched bench.
An instrument that has not moved by a digit may be, and would show no leak and no scatter.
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
# Stillness is worth a question over so many readings, or so many seconds.
_STILL_READINGS, _STILL_SECONDS = 5, 60
_WHY = Text(
    "{name}: {what}: показание стояло на {old}, затем само скачком стало {new}; "
    "снимите удержание, проверьте шлюз и датчик",
    "{name}: {what}: the reading stood at {old}, then leapt to {new} by itself; "
    "release any hold, and check the gateway and the sensor",
)


@dataclass(eq=False)
class _Level:
    """One value, for as long as a channel gave it."""

    value: Quantity
    first_seen: float
    last_seen: float
    #: How many times the bench had been touched when it was last seen.
    touches: int
    #: The readings that gave it again.
    repeats: list[int] = field(default_factory=list)
    asked_about: bool = False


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
        self._seen: dict[int, tuple[Wired, _Trace, _Level, float]] = {}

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
        self._seen[value.sources[0]] = wired, trace, trace.levels[-1], seconds

    def among(self, readings: Iterable[int]) -> dict[int, Text]:
        """Those that were stale, with the reason."""
        return {number: self._stale[number] for number in readings if number in self._stale}

    def standing_still(self, readings: Iterable[int]) -> list[Wired]:
        """The instruments that gave one value in each channel throughout. Each is told of once."""
        wires: dict[str, Wired] = {}
        levels: dict[str, dict[_Trace, set[_Level]]] = defaultdict(lambda: defaultdict(set))
        moments: dict[_Trace, list[float]] = defaultdict(list)
        for wired, trace, level, seconds in filter(None, map(self._seen.get, readings)):
            wires[wired.id] = wired
            levels[wired.id][trace].add(level)
            moments[trace].append(seconds)
        still = []
        for key, traces in levels.items():
            its = [level for each in traces.values() for level in each]
            long = any(_is_long(moments[trace]) for trace in traces)
            if long and len(its) == len(traces) and not all(each.asked_about for each in its):
                still.append(wires[key])
                for each in its:
                    each.asked_about = True
        return still


def _is_long(moments: list[float]) -> bool:
    return len(moments) >= _STILL_READINGS or max(moments) - min(moments) >= _STILL_SECONDS
