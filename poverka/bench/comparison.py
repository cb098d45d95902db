"""The step that error operations share: set a point, settle the unit against a standard, pair."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, Protocol, Self, TypeVar

from poverka.bench.exhibits import Cells
from poverka.bench.instrument import Instrument
from poverka.bench.settling import Settled, Watch
from poverka.bench.stated_errors import share_of, stated_error
from poverka.driver import Channel
from poverka.metrology.deviation import reduced_error, relative_error
from poverka.metrology.uncertainty import from_limits
from poverka.quantity import Percent, Quantity, Temperature, TemperatureDifference
from poverka.text import Text

Q = TypeVar("Q", bound=Quantity)
POINT, STANDARD = Text("Точка", "Point"), Text("Эталон", "Standard")


@dataclass(frozen=True)
class ErrorLimit:
    """A limit of error, and with it the way that the error is expressed."""

    value: Quantity
    kind: Literal["absolute", "relative", "reduced"]
    span: Quantity | None = None

    @classmethod
    def absolute(cls, limit: Quantity) -> Self:
        return cls(limit, "absolute")

    @classmethod
    def relative(cls, limit: Percent) -> Self:
        """In per cent of the standard's value. A temperature counts from 0 K."""
        return cls(limit, "relative")

    @classmethod
    def reduced(cls, limit: Percent, span: Quantity) -> Self:
        return cls(limit, "reduced", span)

    def error(self, indicated: Q, reference: Q) -> Quantity:
        if self.span is not None:
            return reduced_error(indicated, reference, self.span)
        if self.kind == "relative":
            return relative_error(indicated, reference)
        return (indicated - reference).in_unit(self.value.unit)

    def permits(self, indicated: Q, reference: Q) -> bool:
        return abs(self.error(indicated, reference)) <= self.value

    def at(self, reference: Quantity) -> Quantity:
        """By how much a unit may be off at that value."""
        if self.kind == "absolute":
            return self.value
        base = reference if self.span is None else self.span
        if isinstance(base, Temperature):
            base = TemperatureDifference(base.to("K"), "K")
        return abs(base) * self.value.to("%") * 0.01

    def uncertainty(self, reference: Quantity, *errors: Quantity | None) -> Quantity | None:
        """What those absolute errors of the standards give the error at that value."""
        if self.kind == "absolute":
            return from_limits(*errors)
        base = reference if self.span is None else self.span
        return from_limits(*(share_of(error, base) for error in errors))


@dataclass(frozen=True)
class Pair(Generic[Q]):
    """What the standard and the unit show at one point. The first column names the point."""

    limit: ErrorLimit
    reference: Q
    indicated: Q
    columns: Cells
    #: The absolute error of each standard behind `reference`.
    standards_errors: Sequence[Quantity | None] = ()

    @property
    def error(self) -> Quantity:
        return self.limit.error(self.indicated, self.reference)

    @property
    def uncertainty(self) -> Quantity | None:
        return self.limit.uncertainty(self.reference, *self.standards_errors)


class Reference(Protocol[Q]):
    """How a point is made and measured. `SetPoint` is the usual way."""

    @property
    def point(self) -> Q:
        """About what the unit will show, in the unit of the protocol."""

    def approach(self, band: Quantity) -> Sequence[Watch[Any]]:
        """Set off for it. The watches tell when the value is steady to within `band`."""

    def estimate(self, now: Settled) -> Q:
        """The value during the hold. It reads nothing."""

    def measure(self, settled: Settled) -> Q:
        """The value at the end of the hold."""

    def errors(self, value: Q) -> Sequence[Quantity | None]:
        """The absolute error that each standard gives the value just measured."""


@dataclass
class SetPoint(Generic[Q]):
    """A value that a source makes, and a standard must show to `within`."""

    point: Q
    source: Instrument
    standard: Instrument
    channel: Channel[Q]
    within: Quantity

    def set(self) -> None:
        self.source.set(self.channel, self.point, by=self.standard)

    def approach(self, band: Quantity) -> Sequence[Watch[Any]]:
        self.set()
        self._watch = Watch(self.standard, self.channel, band, near=self.point, within=self.within)
        return [self._watch]

    def estimate(self, now: Settled) -> Q:
        return now[self._watch].in_unit(self.point.unit)

    def measure(self, settled: Settled) -> Q:
        return self.estimate(settled)

    def errors(self, value: Q) -> Sequence[Quantity | None]:
        # At an end of its range the standard may read just outside it.
        stated = stated_error(self.standard, self.channel, value)
        return [stated or stated_error(self.standard, self.channel, self.point)]
