"""Which of the readings behind a check were frozen, or may be, by the events of the journal.

One that stood still, leapt and stood again was: nothing physical does that on an untouched bench.
A channel that has not moved by a digit may be, and would show no leak and no scatter.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from poverka.numbers import decimals_of
from poverka.phrases import unit_name
from poverka.quantity import Duration, Volume
from poverka.record_format import FILE
from poverka.text import Text

# A leap is this many last digits, and this many times any step around it.
_FEWEST_DIGITS, _TIMES_ANY_STEP, _STEPS_KEPT = 20, 10, 8
# Until so many steps have shown its noise, only a long stand or a vast leap tells.
_STEPS_OF_NOISE, _LONG_STAND_SECONDS, _VAST_DIGITS = 5, 50, 1000
# Over a long pause a slow drift would pass for a leap.
_LONGEST_PAUSE_IN_NEXT_PAUSES = 3
# Stillness is worth a question over so many readings, or so many seconds.
_STILL_READINGS, _STILL_SECONDS = 5, 60
# A display of fewer digits stands still as a rule. It counts only if its whole instrument does.
_FINE_DIGITS = 5
# Counters move in leaps, and a run may be preset to last or deliver the same.
_COUNTED = {unit.symbol for kind in (Duration, Volume) for unit in kind.units}
_WHY = Text(
    "{name}: показание стояло на {old}, затем само скачком стало {new}; "
    "снимите удержание, проверьте шлюз и датчик",
    "{name}: the reading stood at {old}, then leapt to {new} by itself; "
    "release any hold, and check the gateway and the sensor",
)


@dataclass(eq=False)
class _Level:
    """One value, for as long as a channel gave it."""

    value: float
    first_seen: float
    last_seen: float
    #: How many times the bench had been touched when it was last seen.
    touches: int
    #: The readings that gave it again.
    repeats: list[int] = field(default_factory=list)
    asked_about: bool = False

    @property
    def is_long(self) -> bool:
        return len(self.repeats) + 1 >= _STILL_READINGS or self.stood >= _STILL_SECONDS

    @property
    def stood(self) -> float:
        return self.last_seen - self.first_seen


class _Trace:
    """Of one channel: its last two levels, and the steps that it took by itself before them."""

    def __init__(self, reading: Mapping[str, Any]) -> None:
        self.name = Text.of(f"{reading['instrument']}: ") + Text(**reading["label"])
        self.instrument, self._unit = reading["instrument"], reading["unit"]
        self.is_fine = False
        self.levels: deque[_Level] = deque(maxlen=2)
        self._steps: deque[float] = deque(maxlen=_STEPS_KEPT)
        self._last_step: float | None = None

    def add(self, number: int, value: float, seconds: float, touches: int) -> None:
        last = self.levels[-1] if self.levels else None
        if last and last.value == value:
            last.last_seen, last.touches = seconds, touches
            last.repeats.append(number)
            return
        self.is_fine = self.is_fine or abs(value) * 10 ** decimals_of(value) >= 10 ** (
            _FINE_DIGITS - 1
        )
        if self._last_step:
            self._steps.append(self._last_step)
        self._last_step = abs(value - last.value) if last and last.touches == touches else None
        self.levels.append(_Level(value, seconds, seconds, touches))

    def has_leapt(self, following: float, seconds: float, touches: int) -> bool:
        """Whether the last reading was a leap, to judge by the one that follows it."""
        if len(self.levels) < 2:
            return False
        before, after = self.levels
        if not before.repeats or after.repeats or before.touches != touches:
            return False
        leap = abs(after.value - before.value)
        digits = leap * 10.0 ** max(map(decimals_of, (before.value, after.value, following)))
        pause, next_pause = after.first_seen - before.last_seen, seconds - after.first_seen
        return (
            digits >= _FEWEST_DIGITS
            and leap >= _TIMES_ANY_STEP * max([*self._steps, abs(following - after.value)])
            and pause <= _LONGEST_PAUSE_IN_NEXT_PAUSES * next_pause
            and (
                len(self._steps) >= _STEPS_OF_NOISE
                or before.stood >= _LONG_STAND_SECONDS
                or digits >= _VAST_DIGITS
            )
        )

    def shown(self, level: _Level) -> Text:
        unit = Text(unit_name(self._unit, "ru"), self._unit)
        return Text.join(" ", [level.value, unit]) if self._unit else Text.of(level.value)


class Stalls:
    def __init__(self) -> None:
        self._touches = 0
        self._traces: dict[tuple[str, str], _Trace] = {}
        self._stale: dict[int, Text] = {}
        self._seen: dict[int, tuple[_Trace, _Level]] = {}
        self._last_reading = 0
        #: The number of the last reading that is part of a whole point.
        self.last_of_a_point = 0

    def take(self, event: str, data: Mapping[str, Any], seconds: float) -> None:
        """After a command or an answer, anything may leap."""
        if event == "point":
            self.last_of_a_point = self._last_reading
        elif event == "command" or (event == "reading" and data["typed"]):
            self._touches += 1
        elif event == "reading" and _is_measured(data):
            self._see(data, seconds)

    def _see(self, reading: Mapping[str, Any], seconds: float) -> None:
        key = reading["instrument"], reading["channel"]
        if key not in self._traces:
            self._traces[key] = _Trace(reading)
        trace, self._last_reading = self._traces[key], reading["id"]
        if trace.has_leapt(reading["value"], seconds, self._touches):
            old, new = trace.levels
            why = _WHY.format(name=trace.name, old=trace.shown(old), new=trace.shown(new))
            self._stale |= dict.fromkeys(old.repeats, why)
        trace.add(reading["id"], reading["value"], seconds, self._touches)
        self._seen[reading["id"]] = trace, trace.levels[-1]

    def stale(self, readings: Iterable[int]) -> dict[int, Text]:
        """Those that were frozen, with the reason."""
        return {number: self._stale[number] for number in readings if number in self._stale}

    def standing_still(self, readings: Iterable[int]) -> dict[int, Text]:
        """Of each channel read more than once, its last reading and name, if that long stood still.

        One stand is told of once.
        """
        cited: dict[_Trace, list[int]] = defaultdict(list)
        for number in filter(self._seen.__contains__, readings):
            cited[self._seen[number][0]].append(number)
        lasts = {trace: max(numbers) for trace, numbers in cited.items() if len(numbers) > 1}
        levels = {trace: self._seen[last][1] for trace, last in lasts.items()}
        moving = {
            t for t, level in levels.items() if not (level.is_long and lasts[t] in level.repeats)
        }
        alive = {trace.instrument for trace in moving}
        still = {}
        for trace, level in levels.items():
            if trace in moving or level.asked_about:
                continue
            if trace.is_fine or trace.instrument not in alive:
                level.asked_about = True
                still[lasts[trace]] = trace.name + " = " + trace.shown(level)
        return still


def _is_measured(reading: Mapping[str, Any]) -> bool:
    from_a_link = reading["instrument"] != FILE
    return from_a_link and isinstance(reading["value"], float) and reading["unit"] not in _COUNTED
