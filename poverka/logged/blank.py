"""A sheet of the workbook that `poverka template` writes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from poverka.logged.field import Field
from poverka.quantity import Quantity
from poverka.text import Text


@dataclass(frozen=True)
class Blank:
    """`name` is the sheet's, and `notes` stand above its table.

    A row gives a value for each cell that comes filled in, and `None` for each that is to be.
    """

    name: str
    fields: Sequence[Field[Any]]
    rows: Sequence[Mapping[Field[Any], Quantity | str | None]]
    notes: Sequence[Text] = ()

    @property
    def given(self) -> list[Field[Any]]:
        """The columns that come filled in."""
        return [f for f in self.fields if any(row.get(f) is not None for row in self.rows)]
