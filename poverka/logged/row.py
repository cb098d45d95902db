"""One row of measurements, as a procedure gets it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from poverka.driver import V
from poverka.errors import InputError
from poverka.logged.field import Field
from poverka.logged.layout import missing
from poverka.logged.sheet import Column, Place
from poverka.quantity import Quantity
from poverka.text import Text

NO_VALUE = Text("нет значения", "the value is missing")


@dataclass(frozen=True, eq=False)
class LoggedRow:
    """`number` is the row in Excel, or the line in an editor."""

    number: int
    _values: Mapping[Field[Any], Quantity | str | None]
    #: The row and column of each field. A table printed in parts has a measurement in several rows.
    _cells: Mapping[Field[Any], tuple[int, Column]]
    _place: Place
    #: For the protocol: the rows of its file that were left out.
    _left_out: tuple[Text, ...] = ()
    #: Its number within its series, where the file gives one.
    run: int | None = None

    def __getitem__(self, field: Field[V]) -> V:
        value = self.get(field)
        if value is None:
            if field in self._cells:
                raise self.error(field, NO_VALUE)
            raise self._place.error(missing(field), self.number)
        return value

    def get(self, field: Field[V]) -> V | None:
        """`None` where an optional column is absent or its cell is empty."""
        return cast("V | None", self._values[field])

    def error(self, field: Field[Any] | None, cause: Text) -> InputError:
        """A complaint that names the file, this row and the field's column."""
        if field is not None and field in self._cells:
            return self._place.error(cause, *self._cells[field])
        if field is not None:
            cause = field.channel.label + ": " + cause
        return self._place.error(cause, self.number)

    def _row_of(self, field: Field[Any]) -> int:
        return self._cells[field][0] if field in self._cells else self.number
