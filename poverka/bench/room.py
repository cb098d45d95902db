"""The room against the methodology's conditions."""

from collections.abc import Mapping, Sequence

from poverka.bench.instrument import Instrument
from poverka.clock import Clock
from poverka.errors import BenchError
from poverka.journal.events import Journal
from poverka.lab.procedure import RoomLimit
from poverka.quantity import Quantity
from poverka.text import Text

_HOUR = 3600


class Room:
    def __init__(
        self,
        limits: Sequence[RoomLimit],
        instruments: Mapping[str, Instrument],
        journal: Journal,
        clock: Clock,
    ) -> None:
        self._limits = limits
        self._instruments = instruments
        self._journal = journal
        self._clock = clock
        self._history: dict[str, list[tuple[float, Quantity]]] = {}

    def check(self) -> Text:
        """Journal every condition and describe them; a `BenchError` if any is out of limits."""
        values, breaches = zip(*map(self._measure, self._limits), strict=True)
        if any(breaches):
            raise BenchError(
                "нарушены условия поверки: {all}",
                "the room is out of limits: {all}",
                all=Text.join("; ", filter(None, breaches)),
            )
        return Text("Условия: ", "Room: ") + Text.join("; ", values)

    def _measure(self, limit: RoomLimit) -> tuple[Quantity, Text | None]:
        instrument, unit = self._instruments[limit.role], limit.low.unit
        value = instrument.read(limit.channel, plausible=lambda v: not self._breach(limit, v))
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
