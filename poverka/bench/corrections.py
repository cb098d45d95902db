"""From what a standard shows to what it counts as: its certificate's corrections, then its zero."""

from typing import Any, TypeVar

from poverka.bench.readings import Readings, shown
from poverka.driver import Channel
from poverka.lab.adequacy import beyond_corrections
from poverka.lab.chain import Chain
from poverka.quantity import Quantity
from poverka.text import Text

Q = TypeVar("Q", bound=Quantity)

_STEPS_BACK = 8


class Correcting:
    """Of one channel of one instrument."""

    def __init__(
        self, instrument: str, channel: Channel[Any], chain: Chain, readings: Readings
    ) -> None:
        self._key, self._channel = (instrument, channel.name), channel
        self._chain, self._readings = chain, readings

    @property
    def zero(self) -> Quantity | None:
        return self._readings.zeros.get(self._key)

    def true(self, raw: Q, *, zeroed: bool = True) -> Q:
        value = self._chain.corrected(raw)
        if zeroed and self.zero is not None:
            value = value - self.zero  # type: ignore[operator]
        return raw if value is raw else type(raw)(value.value, raw.unit, sources=raw.sources)

    def shows(self, true: Q) -> Q:
        """What its display shows at that true value."""
        raw = true
        for _ in range(_STEPS_BACK):
            if (counts_as := self.true(raw)) == true:
                break
            raw = raw - (counts_as - true)
        return raw

    def journalled(self, raw: Q, *, zeroed: bool = True) -> Q:
        """The true value of a reading that was just added."""
        if (value := self.true(raw, zeroed=zeroed)) is not raw:
            self._readings.correct(value, self.zero if zeroed else None)
        return value

    def why_not_at(self, raw: Quantity) -> Text | None:
        if (span := self._chain.lacking_at(raw)) is None:
            return None
        return self._channel.label + ": " + beyond_corrections(span, shown(self._channel, raw))
