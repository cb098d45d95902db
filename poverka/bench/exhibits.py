"""Tables and charts, from a procedure's quantities to the record's plain figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from poverka.bench.readings import Readings
from poverka.journal.values import sources_of
from poverka.quantity import Quantity
from poverka.record_format import Column, Row
from poverka.text import Text

Cells = Mapping[Text, Quantity | Text | str]


@dataclass(frozen=True)
class Rejected:
    """A row of a table that was measured and does not count."""

    cells: Cells
    reason: Text


@dataclass(frozen=True)
class Curve:
    name: Text
    points: Sequence[tuple[Quantity, Quantity]]
    style: Literal["points", "line", "limit"] = "points"


class Exhibits:
    def __init__(self, readings: Readings) -> None:
        self._readings = readings

    def cells(self, cells: Cells, decimals: Mapping[Text, int]) -> list[Column]:
        return [
            {
                "label": label.words(),
                "value": cell.value if isinstance(cell, Quantity) else Text.of(cell).words(),
                "unit": cell.unit if isinstance(cell, Quantity) else "",
                "typed": self._readings.any_typed(cell),
                "decimals": decimals.get(label),
            }
            for label, cell in cells.items()
        ]

    def table(
        self, rows: Sequence[Cells | Rejected], decimals: Mapping[Text, int]
    ) -> dict[str, object]:
        return {"kind": "table", "rows": [self._row(row, decimals) for row in rows]}

    def bars(self, shares: Mapping[Text, Quantity]) -> dict[str, object]:
        unit = next(iter(shares.values())).unit
        alike = {label: share.in_unit(unit) for label, share in shares.items()}
        return {"kind": "bars", "bars": self.cells(alike, {})}

    def plot(self, curves: Sequence[Curve], x: Text, y: Text) -> dict[str, object]:
        """The axes take the units of the first point."""
        x_unit, y_unit = (value.unit for value in curves[0].points[0])
        return {
            "kind": "plot",
            "x": {"label": x.words(), "unit": x_unit},
            "y": {"label": y.words(), "unit": y_unit},
            "curves": [
                {
                    "name": curve.name.words(),
                    "style": curve.style,
                    "points": [[at.to(x_unit), value.to(y_unit)] for at, value in curve.points],
                }
                for curve in curves
            ],
        }

    def _row(self, row: Cells | Rejected, decimals: Mapping[Text, int]) -> Row:
        cells = row.cells if isinstance(row, Rejected) else row
        return {
            "cells": self.cells(cells, decimals),
            "readings": sorted({number for cell in cells.values() for number in sources_of(cell)}),
            "rejected": row.reason.words() if isinstance(row, Rejected) else None,
        }
