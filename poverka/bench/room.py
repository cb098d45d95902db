"""The room against the methodology's conditions."""

from collections.abc import Mapping, Sequence
from typing import cast

from poverka.bench.instrument import Instrument
from poverka.bench.services import Services
from poverka.driver import Channel
from poverka.errors import BenchError
from poverka.lab.procedure import RoomLimit
from poverka.quantity import Quantity
from poverka.text import Text

_HOUR = 3600
_FOUND_BAD = "a breach of the typed room"


class RoomBreach(BenchError):
    """The room is out of its limits."""


class Room:
    """What a driver reads is read at every check. What is typed is asked for once an hour.

    The journal is told whether a typed room was good, bad or left unread at each check. From that
    a resume knows what was measured with no good reading after it.
    """

    def __init__(
        self,
        limits: Sequence[RoomLimit],
        instruments: Mapping[str, Instrument],
        services: Services,
    ) -> None:
        self._limits = limits
        self._instruments = instruments
        self._services = services
        self._journal, self._clock = services.journal, services.clock
        self._history: dict[str, list[tuple[float, Quantity]]] = {}
        self._began, self._hour = self._clock.seconds(), 0.0

    def _is_typed(self, limit: RoomLimit) -> bool:
        return self._instruments[limit.role].is_typed(limit.channel)

    def check(self, *, is_due: bool) -> Text | None:
        """Journal the conditions and describe them. With `is_due`, all of them."""
        if not any(map(self._is_typed, self._limits)):
            return self._check(self._limits)
        hour = (self._clock.seconds() - self._began) // _HOUR
        is_due, self._hour = is_due or hour > self._hour, hour
        shared = self._services.member.arrangement
        try:
            # One unit of a batch may have had it read at a moment when the others did not.
            if _FOUND_BAD in shared:
                raise cast(RoomBreach, shared[_FOUND_BAD][0])
            text = self._check([x for x in self._limits if is_due or not self._is_typed(x)])
        except RoomBreach as breach:
            shared[_FOUND_BAD] = breach, set()
            self._journal.write("room", {"state": "bad"})
            raise
        self._journal.write("room", {"state": "good" if is_due else "unread"})
        return text

    def _check(self, limits: Sequence[RoomLimit]) -> Text | None:
        if not limits:
            return None
        read = self._services.back.step(lambda: self._read_together(limits))
        values, breaches = zip(*map(self._judge, limits, read), strict=True)
        if any(breaches):
            raise RoomBreach(
                "нарушены условия поверки: {all}",
                "the room is out of limits: {all}",
                all=Text.join("; ", filter(None, breaches)),
            )
        return Text("Условия: ", "Room: ") + Text.join("; ", values)

    def _read_together(self, limits: Sequence[RoomLimit]) -> list[Quantity]:
        fields = ((self._instruments[limit.role]._access, limit.channel) for limit in limits)
        with self._services.forms.of(fields):
            return [self._read(limit) for limit in limits]

    def _read(self, limit: RoomLimit) -> Quantity:
        instrument = self._instruments[limit.role]
        channel: Channel[Quantity] = limit.channel
        return instrument.read(channel, plausible=lambda v: not self._breach(limit, v))

    def _judge(self, limit: RoomLimit, value: Quantity) -> tuple[Quantity, Text | None]:
        unit = limit.low.unit
        breach = self._breach(limit, value.in_unit(unit))
        self._history.setdefault(limit.role, []).append((self._clock.seconds(), value))
        condition = {
            "channel": limit.channel.name,
            "label": limit.channel.label.words(),
            "value": value.to(unit),
            "unit": unit,
            "low": limit.low.value,
            "high": limit.high.to(unit),
            "passed": breach is None,
            "reading": value.sources[0],
        }
        self._journal.write("condition", condition)
        return value.in_unit(unit), breach

    def _breach(self, limit: RoomLimit, value: Quantity) -> Text | None:
        what = limit.channel.label
        if not limit.low <= value <= limit.high:
            return Text(
                "{what} {value}, допускается от {low} до {high}",
                "{what} is {value}, and must be {low} to {high}",
            ).format(what=what, value=value, low=limit.low, high=limit.high)
        # Readings minutes apart differ by a digit or two, so no span is taken as under an hour.
        for seconds, earlier in self._history.get(limit.role, []):
            hours = max(1, (self._clock.seconds() - seconds) / _HOUR)
            if limit.drift and value.distance(earlier) > limit.drift * hours:
                return Text(
                    "{what}: было {earlier}, стало {value}; допускается {drift} в час",
                    "{what} went from {earlier} to {value}; {drift} an hour is allowed",
                ).format(what=what, earlier=earlier, value=value, drift=limit.drift)
        return None
