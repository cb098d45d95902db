"""Frozen readings, told by the events of the journal. They come in sound frames.

A value that used to flicker and has stopped dead is frozen. One that stood still, leapt and stood
again was: nothing physical does that on an untouched bench. One that has not moved by a digit may
be, and would show no leak and no scatter; only the display can tell.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any

from poverka.numbers import decimals_of
from poverka.phrases import unit_name
from poverka.quantity import Duration, Volume
from poverka.record_format import FILE
from poverka.text import Text

# Noise that repeats a value one time in four does so 12 times running once in 17 million.
_MOST_REPEATS, _DEAD_AFTER, _FEWEST_STEPS, _MOST_STEPS = 1 / 4, 12, 10, 60
# Noise of about a digit dwells on its middle value, far longer than its repeats would suggest.
_MOST_OF_ONE_VALUE = 1 / 3
# Noise turns back two times in three, by more than its least step. A settling value does not.
_FEWEST_TURNS, _BEYOND_A_DIGIT = 1 / 3, 1.5
# A leap is this many last digits, and this many times any step around it.
_FEWEST_DIGITS, _TIMES_ANY_STEP, _STEPS_AROUND = 20, 10, 8
# Until so many steps have shown its noise, only a long stand or a vast leap tells.
_STEPS_OF_NOISE, _LONG_STAND_SECONDS, _VAST_DIGITS = 5, 50, 1000
# Over a long pause a slow drift would pass for a leap.
_LONGEST_PAUSE_IN_NEXT_PAUSES = 3
# Stillness is worth a question over so many readings, or so many seconds.
_STILL_READINGS, _STILL_SECONDS = 5, 60
# A display of fewer than five digits stands still as a rule. It counts if its instrument does.
_FINE_FROM = 10_000
# Counters move in leaps, and a run may be preset to last or deliver the same.
_COUNTED = {unit.symbol for kind in (Duration, Volume) for unit in kind.units}

_REMEDY = Text(
    "; снимите удержание, проверьте шлюз и датчик",
    "; release any hold, and check the gateway and the sensor",
)
_DEAD = Text("{name}: показание застыло на {value}", "{name}: the reading has frozen at {value}")
_LEAPT = Text(
    "{name}: показание стояло на {old}, затем само скачком стало {new}",
    "{name}: the reading stood at {old}, then leapt to {new} by itself",
)
_ASK_IF_STILL = Text(
    "Эти показания долго не менялись ни на единицу младшего разряда:\n    {channels}\n"
    "    Дисплеи показывают то же, и ни один не стоит на удержании?",
    "These readings have not moved by a digit for a long while:\n    {channels}\n"
    "    Do the displays agree, with none on hold?",
)
ASK_AT_A_FAILURE = Text(
    "{outcome}\n  Сравните дисплеи прибора и эталонов с последними записанными "
    "показаниями. Они совпадают, и ни один дисплей не стоит на удержании?",
    "{outcome}\n  Compare the displays of the unit and the standards with the last "
    "recorded readings. Do they agree, with no display on hold?",
)


@dataclass(eq=False, slots=True)
class _Level:
    """One value, for as long as a channel gave it."""

    value: float
    first_reading: int
    #: From the level before, if nobody touched the bench between them.
    step: float | None
    first_seen: float
    last_seen: float
    #: How many times the bench had been touched when it was last seen.
    touches: int
    #: The readings that gave it again.
    repeats: list[int] = field(default_factory=list)
    asked_about: bool = False

    @property
    def stood(self) -> float:
        return self.last_seen - self.first_seen

    def is_still_at(self, reading: int) -> bool:
        is_long = len(self.repeats) + 1 >= _STILL_READINGS or self.stood >= _STILL_SECONDS
        return is_long and reading in self.repeats


class _Trace:
    """The levels of one channel."""

    def __init__(self, reading: Mapping[str, Any]) -> None:
        self.name = Text.of(f"{reading['instrument']}: ") + Text(**reading["label"])
        self.instrument, self._unit = reading["instrument"], reading["unit"]
        self.is_fine = False
        self.levels: list[_Level] = []
        #: Flicker up to this reading says nothing of the present.
        self.since = -1

    def add(self, number: int, value: float, seconds: float, touches: int) -> _Level:
        last = self.levels[-1] if self.levels else None
        if last and last.value == value:
            last.last_seen, last.touches = seconds, touches
            last.repeats.append(number)
            return last
        self.is_fine = self.is_fine or abs(value) * 10 ** decimals_of(value) >= _FINE_FROM
        step = abs(value - last.value) if last and last.touches == touches else None
        self.levels.append(_Level(value, number, step, seconds, seconds, touches))
        return self.levels[-1]

    def has_stopped_dead(self) -> bool:
        last = self.levels[-1]
        if len(last.repeats) < _DEAD_AFTER or not last.value:  # many show a clean zero at rest
            return False
        values = [
            level.value
            for level in self.levels[-1 - _MOST_STEPS : -1]
            for number in (level.first_reading, *level.repeats)
            if number > self.since
        ]
        values = [*values[-_MOST_STEPS:], last.value]
        steps = [later - earlier for earlier, later in pairwise(values)]
        moves = list(filter(None, steps))
        return (
            len(steps) >= _FEWEST_STEPS
            and steps.count(0) <= len(steps) * _MOST_REPEATS
            and max(Counter(values).values()) <= len(values) * _MOST_OF_ONE_VALUE
            and sum(a * b < 0 for a, b in pairwise(moves)) >= len(steps) * _FEWEST_TURNS
            and min(max(steps), -min(steps)) >= min(map(abs, moves)) * _BEYOND_A_DIGIT
        )

    def has_leapt(self, following: float, seconds: float, touches: int) -> bool:
        """Whether the last reading was a leap, to judge by the one that follows it."""
        if len(self.levels) < 2:
            return False
        before, after = self.levels[-2:]
        if not before.repeats or after.repeats or before.touches != touches:
            return False
        earlier = (level.step for level in islice(reversed(self.levels), 1, None))
        steps = list(islice(filter(None, earlier), _STEPS_AROUND))
        leap = abs(after.value - before.value)
        digits = leap * 10.0 ** max(map(decimals_of, (before.value, after.value, following)))
        pause, next_pause = after.first_seen - before.last_seen, seconds - after.first_seen
        is_plain = before.stood >= _LONG_STAND_SECONDS or digits >= _VAST_DIGITS
        return (
            digits >= _FEWEST_DIGITS
            and leap >= _TIMES_ANY_STEP * max([*steps, abs(following - after.value)])
            and pause <= _LONGEST_PAUSE_IN_NEXT_PAUSES * next_pause
            and (len(steps) >= _STEPS_OF_NOISE or is_plain)
        )

    def shown(self, level: _Level) -> Text:
        unit = Text(unit_name(self._unit, "ru"), self._unit)
        return Text.join(" ", [level.value, unit]) if self._unit else Text.of(level.value)


class FrozenReadings:
    def __init__(self) -> None:
        self._touches = self._last_reading = 0
        self._traces: dict[tuple[str, str], _Trace] = {}
        self._frozen: dict[int, Text] = {}
        self._seen: dict[int, tuple[_Trace, _Level]] = {}
        #: The number of the last reading that is part of a whole point.
        self.last_of_a_point = 0

    def take(self, event: str, data: Mapping[str, Any], seconds: float) -> None:
        if event == "point":
            self.last_of_a_point = self._last_reading
        elif event == "resume":
            self.forget_flicker()
        elif event == "command":
            self._touches += 1  # after a command or an answer, anything may leap
            if not data["typed"] and (its := self._traces.get(_key(data))):
                its.since = self._last_reading  # a setting is meant to stand still
        elif event == "reading" and data["typed"]:
            self._touches += 1
        elif event == "reading" and _is_measured(data):
            self._see(data, seconds)

    def forget_flicker(self) -> None:
        """After a break: the cause may have been mended, and the same value come by chance."""
        for trace in self._traces.values():
            trace.since = self._last_reading

    def _see(self, reading: Mapping[str, Any], seconds: float) -> None:
        if (trace := self._traces.get(_key(reading))) is None:
            trace = self._traces[_key(reading)] = _Trace(reading)
        number = self._last_reading = reading["id"]
        if trace.has_leapt(reading["value"], seconds, self._touches):
            old, new = trace.levels[-2:]
            why = _LEAPT.format(name=trace.name, old=trace.shown(old), new=trace.shown(new))
            self._frozen |= dict.fromkeys(old.repeats, why + _REMEDY)
        level = trace.add(number, reading["value"], seconds, self._touches)
        self._seen[number] = trace, level
        if trace.has_stopped_dead():
            self._frozen[number] = _DEAD.format(name=trace.name, value=trace.shown(level)) + _REMEDY

    def among(self, readings: Iterable[int]) -> dict[int, Text]:
        """Those that are known to be frozen, with the reason."""
        return {number: self._frozen[number] for number in readings if number in self._frozen}

    def standing_still(self, readings: Iterable[int]) -> tuple[int, Text] | None:
        """The earliest reading in doubt, and the question. One stand is asked about once."""
        cited: dict[_Trace, list[int]] = defaultdict(list)
        for number in filter(self._seen.__contains__, readings):
            cited[self._seen[number][0]].append(number)
        lasts = [max(numbers) for numbers in cited.values() if len(numbers) > 1]
        still = [number for number in lasts if self._seen[number][1].is_still_at(number)]
        alive = {self._seen[number][0].instrument for number in lasts if number not in still}
        lines = {}
        for number in still:
            trace, level = self._seen[number]
            if not level.asked_about and (trace.is_fine or trace.instrument not in alive):
                level.asked_about = True
                lines[number] = trace.name + " = " + trace.shown(level)
        if not lines:
            return None
        return min(lines), _ASK_IF_STILL.format(channels=Text.join("\n    ", lines.values()))


def _key(event: Mapping[str, Any]) -> tuple[str, str]:
    return event["instrument"], event["channel"]


def _is_measured(reading: Mapping[str, Any]) -> bool:
    from_a_link = reading["instrument"] != FILE
    return from_a_link and isinstance(reading["value"], float) and reading["unit"] not in _COUNTED
