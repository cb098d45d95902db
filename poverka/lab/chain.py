"""What a channel's reading passes through: a sensor, and the readout that it is plugged into."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from poverka.lab.corrections import interpolated
from poverka.lab.register import Entry, Range
from poverka.quantity import Quantity

Q = TypeVar("Q", bound=Quantity)


@dataclass(frozen=True)
class Chain:
    """Each link is the ranges that one entry of the register has for the channel."""

    links: Sequence[Sequence[Range]] = ()

    def error_at(self, value: Quantity) -> Quantity | None:
        """The sum of the links' errors; `None` unless each states one there."""
        errors = []
        for link in self.links:
            stated = (span.error_at(value) for span in link if span.covers(value))
            if (least := min(filter(None, stated), default=None)) is None:
                return None
            errors.append(least)
        return sum(errors[1:], errors[0]) if errors else None

    def error_near(self, value: Quantity) -> Quantity | None:
        """Beyond a range, such as on a vented line, the error is that of its nearer end."""
        stated = (_nearest(link, value) for link in self.links)
        errors = [error for span in stated if (error := span.error_at(span.nearest(value)))]
        return sum(errors[1:], errors[0]) if errors else None

    def range_near(self, value: Quantity) -> Range | None:
        """The sensor's."""
        return _nearest(self.links[0], value) if self.links else None

    @property
    def has_corrections(self) -> bool:
        return any(span.corrections for link in self.links for span in link)

    def corrected(self, reading: Q) -> Q:
        """Beyond its corrections it stays as it is."""
        for span in self._correcting(reading):
            if span.corrects(reading):
                reading = reading + interpolated(span.corrections, reading)  # type: ignore[operator]
        return reading

    def lacking_at(self, reading: Quantity) -> Range | None:
        """A range whose corrections do not reach that reading."""
        return next((s for s in self._correcting(reading) if not s.corrects(reading)), None)

    def _correcting(self, reading: Quantity) -> list[Range]:
        """From the readout to the sensor, as the reading is traced back."""
        spans = (_nearest(link, reading) for link in reversed(self.links))
        return [span for span in spans if span.corrections]


def chains(entries: Mapping[str, Entry], channel: str) -> dict[str, Chain]:
    """By each entry that could be the channel's sensor. The first entry is the instrument's own."""
    listed = {key: [s for s in e.ranges if s.channel == channel] for key, e in entries.items()}
    own = next(iter(entries), "")
    readout = [span for span in listed.get(own, ()) if span.states_an_error or span.corrections]
    found = {key: Chain([spans]) for key, spans in listed.items() if spans}
    for key in [key for key in found if key != own and not entries[key].replaces_own_sensor]:
        if readout:
            found[key] = Chain([listed[key], listed[own]])
        # A probe with no error of its own was certified together with its readout.
        if any(span.states_an_error or span.corrections for span in listed[key]):
            found.pop(own, None)
    return found


def _nearest(spans: Sequence[Range], value: Quantity) -> Range:
    """Of those that cover the value, the finest."""

    def order(span: Range) -> tuple[Quantity, bool, float]:
        inside = span.nearest(value)
        error = span.error_at(inside)
        return inside.distance(value), not error, error.to(error.units[0].symbol) if error else 0

    return spans[0] if len(spans) == 1 else min(spans, key=order)
