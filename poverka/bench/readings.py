"""Giving each reading its number and its line in the journal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

from poverka.bench.plausibility import why_misordered, why_no_check
from poverka.driver import Channel, V
from poverka.errors import BenchError
from poverka.interrupts import Held
from poverka.journal.events import Journal
from poverka.journal.values import TextReading, sources_of
from poverka.lab.station import Wired
from poverka.quantity import Quantity
from poverka.text import Text, Words


def shown(channel: Channel[Any], value: Quantity | str) -> Text:
    """A channel's value as a person reads it."""
    if isinstance(value, Quantity):
        return value.in_unit(channel.unit).text()
    return channel.choices.get(value) or Text.of(value)


def described(channel: Channel[Any], value: Quantity | str) -> dict[str, object]:
    """The fields that a reading and a command share."""
    named: Words | None = None
    if isinstance(value, str) and value in channel.choices:
        named = channel.choices[value].words()
    return {
        "channel": channel.name,
        "label": channel.label.words(),
        "value": value.value if isinstance(value, Quantity) else value,
        "text": named,
        "unit": value.unit if isinstance(value, Quantity) else "",
    }


class Readings:
    def __init__(self, journal: Journal, earlier: Sequence[Mapping[str, Any]] = ()) -> None:
        """`earlier` are those that the journal of a resumed run holds already."""
        self._journal = journal
        self._count = len(earlier)
        #: Those on which no check may rest, with the reason.
        self.unvouched: dict[int, Text] = {}
        #: The zero in force, by instrument and channel.
        self.zeros: dict[tuple[str, str], Quantity] = {}
        #: The reading of the zero that was taken off each reading.
        self._zeroed_by: dict[int, int] = {}
        self._measured: dict[int, tuple[Wired, Channel[Any], Quantity]] = {}
        self._typed = {each["id"] for each in earlier if each["typed"]}
        self._figures: dict[int, Text] = {
            each["id"]: Text(**each["label"]) + ": " + Text.of(each["value"]) + f" {each['unit']}"
            for each in earlier
            if each["typed"] and not isinstance(each["value"], str | bool)
        }

    @property
    def count(self) -> int:
        return self._count

    def add(
        self,
        instrument: str,
        channel: Channel[V],
        value: V,
        *,
        typed: bool,
        settling: bool = False,
        module: str | None = None,
    ) -> V:
        """Journal a value, and give it back marked with its number."""
        number = self._add(
            instrument, {**described(channel, value), "module": module}, typed, settling
        )
        if isinstance(value, Quantity):
            if typed:
                self._figures[number] = channel.label + ": " + shown(channel, value)
            return cast(V, type(value)(value.value, value.unit, sources=(number,)))
        return cast(V, TextReading(cast(str, value), number))

    def add_answer(self, instrument: str, key: str, question: Text, answer: bool) -> int:
        fields = {"channel": key, "label": question.words(), "value": answer, "module": None}
        return self._add(instrument, {**fields, "text": None, "unit": ""}, True, False)

    def _add(self, instrument: str, fields: dict[str, object], typed: bool, settling: bool) -> int:
        number = self._count + 1
        marks = {"typed": typed, "settling": settling, "rejected": None}
        with Held():
            reading = {"id": number, "instrument": instrument, **fields, **marks}
            self._journal.write("reading", reading)
            self._count = number
            if typed:
                self._typed.add(number)
        return number

    def correct(self, value: Quantity, zero: Quantity | None) -> None:
        """Journal what a reading that was just added counts as."""
        (number,) = value.sources
        zeroed_by = zero.sources[0] if zero else None
        self._journal.write(
            "corrected", {"reading": number, "corrected": value.value, "zero": zeroed_by}
        )
        if zeroed_by:
            self._zeroed_by[number] = zeroed_by

    def reject(self, numbers: tuple[int, ...], reason: Text) -> None:
        for number in numbers:
            self._journal.write("rejected", {"reading": number, "reason": reason.words()})

    def fault(self, value: object, reason: Text) -> BenchError:
        """Reject a reading that is no measurement. Returns the error to stop with."""
        self.reject(sources_of(value), reason)
        return BenchError("{why}", "{why}", why=reason)

    def weigh(self, wired: Wired, channel: Channel[Any], value: Quantity) -> None:
        """Note whether a check may rest on a reading that was just added."""
        (number,) = value.sources
        self._measured[number] = wired, channel, value
        if why := why_no_check(wired, channel, value):
            self.doubt(value, why)

    def doubt(self, value: Quantity, why: Text) -> None:
        """No check may rest on this reading."""
        (number,) = value.sources
        self._journal.write("unvouched", {"reading": number, "reason": why.words()})
        self.unvouched[number] = why

    def unsound(self, values: Iterable[object], *, passed: bool) -> dict[int, Text]:
        """The readings behind a check that cannot carry it, with the reason."""
        if passed and not self.unvouched:
            return {}
        numbers = sorted({number for value in values for number in sources_of(value)})
        found = {number: self.unvouched[number] for number in numbers if number in self.unvouched}
        if found or passed:
            return found
        cited = {number: self._measured[number] for number in numbers if number in self._measured}
        # Only the last of each channel: every further pair adds to the chance of a coincidence.
        last = {(wired.id, channel.name): n for n, (wired, channel, _) in cited.items()}
        for number in set(last.values()) - self._typed:
            wired, channel, value = cited[number]
            others = (cited[n][2] for (key, _), n in last.items() if key != wired.id)
            if why := why_misordered(wired, channel, value, others):
                found[number] = why
        return found

    def any_typed(self, value: object) -> bool:
        return not self._typed.isdisjoint(sources_of(value))

    def any_untyped(self, numbers: Iterable[int]) -> bool:
        return not self._typed.issuperset(numbers)

    def with_zeros(self, numbers: Iterable[int]) -> list[int]:
        """A slip in a zero is a slip in each reading that it was taken off."""
        return [n for each in numbers for n in (self._zeroed_by.get(each, each), each)]

    def typed_figures(self, numbers: Iterable[int]) -> dict[int, Text]:
        numbers = self.with_zeros(numbers)
        return {number: self._figures[number] for number in numbers if number in self._figures}
