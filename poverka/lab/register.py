"""The register of the laboratory's equipment: what each piece is, apart from where it is wired."""

from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar

from pydantic import Field, JsonValue, field_validator, model_validator

from poverka.errors import InputError, refusal
from poverka.files import read_toml
from poverka.lab.corrections import MOST_CORRECTIONS, Correction, points, require_a_table
from poverka.quantity import Percent, Quantity, Temperature, parse_any_kind
from poverka.record_format import StandardKind
from poverka.text import Text
from poverka.validation import Day, Phrase, Settings, validate

Q = TypeVar("Q", bound=Quantity)

# A point at the very end of a table is read on both sides of it.
_AT_THE_END = 0.001


class Range(Settings):
    """One range of one channel. Its error is the sum of the three terms that are given."""

    channel: str
    low: str
    high: str
    error: str | None = None
    error_of_reading: Percent | None = None
    error_of_span: Percent | None = None
    rank: int | None = Field(default=None, ge=0, le=9)
    corrections: tuple[Correction, ...] = Field(default=(), max_length=MOST_CORRECTIONS)

    @field_validator("low", "high", "error", mode="before")
    @classmethod
    def _is_a_quantity(cls, value: object) -> str:
        parse_any_kind(str(value))
        return str(value)

    @model_validator(mode="after")
    def _errors_are_positive(self) -> Self:
        terms = (self.error and parse_any_kind(self.error), *self._relative_terms())
        if any(term and term.value <= 0 for term in terms):
            raise InputError(
                "погрешность должна быть больше нуля", "an error must be greater than zero"
            )
        return self

    @model_validator(mode="after")
    def _corrections_make_a_table(self) -> Self:
        if self.corrections:
            require_a_table(self.corrections, self._kind())
        return self

    def _kind(self) -> type[Quantity]:
        """As far as the units tell it. A figure in kelvins may be a temperature or a difference."""
        with suppress(InputError):
            return type(Temperature.parse(self.low))
        return type(parse_any_kind(self.low))

    @property
    def states_an_error(self) -> bool:
        return any((self.error, *self._relative_terms()))

    def corrects(self, reading: Quantity) -> bool:
        """Whether its corrections reach a reading. One that aims at their end counts as at it."""
        table = points(self.corrections, type(reading))
        low, high = table[0][0], table[-1][0]
        end, add = table[0] if reading < low else table[-1]
        margin = max(filter(None, (self.error_at(end), high.distance(low) * _AT_THE_END)))
        return low <= reading <= high or any(
            each.distance(end) <= margin for each in (reading, reading + add)
        )

    def _relative_terms(self) -> tuple[Percent | None, Percent | None]:
        return self.error_of_reading, self.error_of_span

    def limits(self, kind: type[Q]) -> tuple[Q, Q]:
        return kind.parse(self.low), kind.parse(self.high)

    def covers(self, value: Quantity) -> bool:
        low, high = self.limits(type(value))
        return low <= value <= high

    def nearest(self, value: Q) -> Q:
        """The value itself if it is covered, or else the nearer end."""
        low, high = self.limits(type(value))
        return min(max(value, low), high)

    def is_of_rank(self, rank: int | None) -> bool:
        """Of that rank or better. The first rank is better than the second."""
        return rank is None or (self.rank is not None and self.rank <= rank)

    def error_at(self, value: Quantity) -> Quantity | None:
        """The absolute error at that value; `None` if the register does not state one."""
        low, high = self.limits(type(value))
        span, zero = high.distance(low), type(value)(0, value.units[0].symbol)
        terms = [type(span).parse(self.error)] if self.error else []
        for share, base in zip(self._relative_terms(), (value.distance(zero), span), strict=True):
            if share:
                terms.append(base * share.value * 0.01)
        return sum(terms[1:], terms[0]) if terms else None

    def text(self) -> Text:
        of_reading, of_span = self._relative_terms()
        terms = [
            term
            for term in (
                self.error and parse_any_kind(self.error),
                of_reading and of_reading.text() + Text(" показания", " of reading"),
                of_span and of_span.text() + Text(" диапазона", " of span"),
            )
            if term
        ]
        parts = [Text.join(" … ", map(parse_any_kind, (self.low, self.high)))]
        if terms:
            layout = "±({sum})" if len(terms) > 1 else "±{sum}"
            parts.append(Text.of(layout).format(sum=Text.join(" + ", terms)))
        if self.rank is not None:
            parts.append(Text("{n} разряд", "rank {n}").format(n=self.rank))
        if self.corrections:
            listed = Text.join("; ", (each.text() for each in self.corrections))
            parts.append(Text("поправки: ", "corrections: ") + listed)
        return Text.join("; ", parts)


class Entry(Settings):
    name: Phrase
    model: str
    serial: str
    type_approval: str | None = None
    standard_number: str | None = None
    #: Which list of the state register that number belongs to.
    standard_kind: StandardKind = "verified"
    certificate: str | None = None
    #: The last day on which it may be used.
    valid_until: Day | None = None
    #: An example serves simulation only.
    example: bool = False
    ranges: tuple[Range, ...] = ()
    #: As a part, it stands in place of the instrument's own sensor, so their errors do not add.
    replaces_own_sensor: bool = False
    #: Certified values, whose names and kinds the role that it plays sets.
    constants: dict[str, JsonValue] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _certificate_has_a_date(self) -> Self:
        if (self.certificate is None) != (self.valid_until is None):
            raise InputError(
                "поля certificate и valid_until заполняют вместе",
                "certificate and valid_until go together",
            )
        return self

    def text(self) -> Text:
        return Text("{model} № {serial}", "{model} No. {serial}").format(
            model=self.model, serial=self.serial
        )


def load_register(path: Path) -> dict[str, Entry]:
    entries, problems = {}, []
    for key, table in read_toml(path).items():
        try:
            entries[key] = validate(Entry, table, path, key)
        except InputError as error:
            problems.append(error.message)
    if problems:
        raise refusal(problems)
    return entries
