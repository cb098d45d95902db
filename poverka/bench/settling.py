"""Waiting until readings are on their target and have really stopped moving."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from poverka.bench.instrument import Instrument
from poverka.bench.services import Services
from poverka.driver import Channel
from poverka.errors import BenchError
from poverka.quantity import Duration, Quantity
from poverka.text import Text

Q = TypeVar("Q", bound=Quantity)

_POLLS_PER_HOLD = 6
_SHORTEST_POLL_SECONDS, _LONGEST_POLL_SECONDS = 2.0, 120.0
_MOST_TYPED_ATTEMPTS = 10
# For so long the typed readings that ended a hold can open the next one at the same point.
_STILL_AT_THE_POINT_SECONDS = 600
_SLEPT = Text("во время выдержки компьютер спал", "the computer slept during the hold")


@dataclass(frozen=True, eq=False)
class Watch(Generic[Q]):
    """A reading that must stay inside `band` throughout a hold and, if given, `within` of `near`.

    `plausible` is for a typed one, as in `Instrument.read`. With `serves`, one that was typed no
    longer ago, in a hold at the same point, is not asked for again.
    """

    instrument: Instrument
    channel: Channel[Q]
    band: Quantity
    near: Q | None = field(default=None, kw_only=True)
    within: Quantity | None = field(default=None, kw_only=True)
    plausible: Callable[[Q, "Settled"], bool] | None = field(default=None, kw_only=True)
    serves: Duration | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if (self.near is None) != (self.within is None):
            raise TypeError("near and within go together")


class Settled:
    """The latest reading of each watch: `settled[watch]`."""

    def __init__(self, latest: Mapping[Watch[Any], Quantity] | None = None) -> None:
        self._samples = {watch: [value] for watch, value in (latest or {}).items()}
        #: Those whose reading, from an earlier hold, stands until that moment.
        self._standing: dict[Watch[Any], float] = {}

    def __getitem__(self, watch: Watch[Q]) -> Q:
        return self._samples[watch][-1]  # type: ignore[return-value]


@dataclass(frozen=True)
class Timer:
    """A stopwatch that vouches for a hold."""

    start: Callable[[], None]
    elapsed: Callable[[], Duration]
    typed: bool


@dataclass(frozen=True)
class Settler:
    """One wait for stability. A hold that is broken begins again, and nothing is cut short."""

    services: Services
    pause: Callable[[float, Text, float | None], None]
    hold: Duration
    timeout: Duration

    def settle(self, watches: Sequence[Watch[Any]], timer: Timer | None) -> Settled:
        automatic = [watch for watch in watches if not _typed(watch)]
        if len(automatic) == len(watches) and not (timer and timer.typed):
            return self._unattended(watches, timer)
        # The operator is not called until all that can be watched without them is steady.
        attempts, settled = 0, self._carried_over(watches)
        while True:
            if automatic:
                self._unattended(automatic, None)
            opening = {id(samples[0]) for samples in settled._samples.values()}
            if any(_typed(w) and w.near is not None and w not in settled._samples for w in watches):
                self.services.operator.instruct("steady", _wait_for(watches))
            if (breach := self._attempt(watches, timer, settled)) is None:
                for watch in (w for w in watches if _typed(w) and id(settled[w]) not in opening):
                    ended = _target(watch, watches), self._now(), settled[watch]
                    self.services.last_settled[_source(watch)] = ended
                return settled
            for watch in filter(_typed, settled._samples):
                if id(settled[watch]) not in opening:
                    self.services.readings.reject(settled[watch].sources, breach)
            settled = Settled()
            if (attempts := attempts + 1) == _MOST_TYPED_ATTEMPTS:
                raise _unsettled(breach)
            self.services.display.say(breach + Text("; повторяем", "; once more"))

    def _carried_over(self, watches: Sequence[Watch[Any]]) -> Settled:
        """They must now stay within the band for longer, so nothing is lost by not asking."""
        carried = Settled()
        for watch in filter(_typed, watches):
            if last := self.services.last_settled.pop(_source(watch), None):
                target, seconds, value = last
                is_recent = self._now() - seconds <= _STILL_AT_THE_POINT_SECONDS
                if target and target == _target(watch, watches) and is_recent:
                    carried._samples[watch] = [value]
                    if watch.serves:
                        carried._standing[watch] = seconds + watch.serves.to("s")
        return carried

    def _now(self) -> float:
        return self.services.clock.seconds()

    def _awake(self) -> float:
        return self._now() - self.services.clock.slept()

    @property
    def _poll(self) -> float:
        return max(self.hold.to("s") / _POLLS_PER_HOLD, _SHORTEST_POLL_SECONDS)

    def _unattended(self, watches: Sequence[Watch[Any]], timer: Timer | None) -> Settled:
        deadline = self._awake() + self.timeout.to("s")
        last: tuple[float, float] | None = None
        while True:
            settled, began = Settled(), self._now()
            if (breach := self._attempt(watches, timer, settled)) is None:
                return settled
            if self._awake() >= deadline:
                raise _unsettled(breach)
            # Still on its way. A slow instrument's reading may itself take longer than a poll.
            if self._now() - began < self._poll or _way_left(settled) > 0:
                now = self._now(), _way_left(settled)
                self.pause(max(self._poll, _half_the_way(last, now)), breach, None)
                last = now

    def _attempt(
        self, watches: Sequence[Watch[Any]], timer: Timer | None, settled: Settled
    ) -> Text | None:
        """One hold. Returns what broke it."""
        slept = self.services.clock.slept()
        opening = [w for w in watches if w not in settled._samples]
        if breach := self._one_end(opening, settled, lambda: self._sample(opening, settled)):
            return breach
        if timer:
            timer.start()
        self.services.member.timed = timer is not None
        try:
            breach = self._hold(watches, timer, settled)
        finally:
            self.services.member.timed = False
        return breach or (_SLEPT if self.services.clock.slept() > slept else None)

    def _hold(
        self, watches: Sequence[Watch[Any]], timer: Timer | None, settled: Settled
    ) -> Text | None:
        end = self._now() + self.hold.to("s")
        while (left := end - self._now()) > 0:
            holding = Text("выдержка: ", "holding: ") + Text.join(
                "; ", (settled[w] for w in watches)
            )
            self.pause(min(self._poll, left), holding, end)
            last = self._now() >= end
            if not last and (
                breach := self._sample([w for w in watches if not _typed(w)], settled)
            ):
                return breach

        def due() -> list[Watch[Any]]:
            return [w for w in watches if self._now() > settled._standing.get(w, -math.inf)]

        def close() -> Text | None:
            if timer and (held := self._held(timer)) < self.hold:
                return Text(
                    "выдержка {held} короче {hold}", "the hold of {held} is under {hold}"
                ).format(held=held, hold=self.hold)
            return self._sample(due(), settled)

        return self._one_end(due(), settled, close)

    def _one_end(
        self, watches: Sequence[Watch[Any]], settled: Settled, read: Callable[[], Text | None]
    ) -> Text | None:
        """What is typed at one end of a hold is one form, and is taken back as one."""
        before = {watch: len(samples) for watch, samples in settled._samples.items()}

        def afresh() -> Text | None:
            settled._samples = {w: settled._samples[w][:count] for w, count in before.items()}
            fields = ((watch.instrument._access, watch.channel) for watch in watches)
            with self.services.forms.of(fields, of_a_hold=True):
                return read()

        return self.services.back.step(afresh)

    def _held(self, timer: Timer) -> Duration:
        """A stopwatch that is a little behind the computer is waited for."""
        if (held := timer.elapsed()) < self.hold:
            self.pause((self.hold - held).to("s") + 1, Text("выдержка", "holding"), None)
            held = timer.elapsed()
        return held

    def _sample(self, watches: Sequence[Watch[Any]], settled: Settled) -> Text | None:
        """Read in order, and no further than the first that is amiss: a unit runs on a battery."""
        for watch in watches:
            value = _read(watch, settled)
            samples = settled._samples.setdefault(watch, [])
            samples.append(value)
            if not _on_target(watch, value):
                text = Text(
                    "{name}: {value}, нужно {near} ± {within}",
                    "{name}: {value}, wanted {near} ± {within}",
                )
                values = {"value": value, "near": watch.near, "within": watch.within}
                return text.format(name=watch.instrument.name, **values)
            # Near the end of a standard's range, only the side within it will do.
            outside = self.services.readings.unvouched.get(value.sources[0])
            if outside and _aims_in_range(watch):
                return outside
            if (spread := max(samples).distance(min(samples))) > watch.band:
                text = Text(
                    "{name}: {value}, размах {spread} больше {band}",
                    "{name}: {value}, a spread of {spread} is over {band}",
                )
                values = {"value": value, "spread": spread, "band": watch.band}
                return text.format(name=watch.instrument.name, **values)
        return None


def _typed(watch: Watch[Any]) -> bool:
    return watch.instrument.is_typed(watch.channel)


def _source(watch: Watch[Any]) -> tuple[str, str]:
    return watch.instrument._access.role.name, watch.channel.name


def _target(watch: Watch[Any], watches: Sequence[Watch[Any]]) -> tuple[object, ...]:
    """A unit's reading has no target but those of the standards beside it."""
    aiming = watches if watch.near is None else [watch]
    return tuple((_source(each), each.near) for each in aiming if each.near is not None)


def _aims_in_range(watch: Watch[Q]) -> bool:
    return watch.near is not None and watch.instrument.covers(watch.channel, watch.near)


def _on_target(watch: Watch[Q], value: Q) -> bool:
    return watch.near is None or watch.within is None or value.distance(watch.near) <= watch.within


def _way_left(settled: Settled) -> float:
    """How far the watch that was read last is from its tolerance, in tolerances."""
    watch = list(settled._samples)[-1]
    if watch.near is None or not watch.within or not watch.within.value:
        return 0
    distance: Quantity = settled[watch].distance(watch.near)
    return distance / watch.within - 1


def _half_the_way(earlier: tuple[float, float] | None, later: tuple[float, float]) -> float:
    """Half the seconds to arrival at the present rate: a bath an hour away needs few looks."""
    if earlier is None or not 0 < later[1] < earlier[1]:
        return 0
    rate = (earlier[1] - later[1]) / (later[0] - earlier[0])
    return min(later[1] / rate / 2, _LONGEST_POLL_SECONDS)


def _read(watch: Watch[Q], settled: Settled) -> Q:
    def plausible(value: Q) -> bool:
        return _on_target(watch, value) and (not watch.plausible or watch.plausible(value, settled))

    access = watch.instrument._access
    value = access.read(watch.channel, plausible, settling=True)
    access.services.forms.was_read(access, watch.channel)
    return value


def _wait_for(watches: Sequence[Watch[Any]]) -> Text:
    targets = (
        Text.of("{name}: {near} ± {within}").format(
            name=watch.instrument.name,
            near=watch.instrument._access.correcting(watch.channel).shows(watch.near),
            within=watch.within,
        )
        for watch in watches
        if watch.near is not None
    )
    opening = Text("Дождитесь установившихся показаний. ", "Wait until the readings are steady. ")
    return opening + Text.join("; ", targets)


def _unsettled(breach: Text) -> BenchError:
    return BenchError(
        "показания не установились. {breach}",
        "the readings did not settle. {breach}",
        breach=breach,
    )
