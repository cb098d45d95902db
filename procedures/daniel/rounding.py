"""8.3: the digits that a table is printed with. No check uses a rounded value."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from poverka import (
    Cells,
    Density,
    Duration,
    Flow,
    Frequency,
    GaugePressure,
    Number,
    Percent,
    PulseWeight,
    Quantity,
    Rejected,
    Temperature,
    Text,
    Verification,
    Volume,
)
from procedures.daniel import limits

_DECIMALS = {
    Temperature: 2,
    Density: 2,
    Duration: 2,
    Flow: 2,
    Frequency: 2,
    GaugePressure: 3,
    Percent: 3,
}
_PLAIN_DECIMALS = {"MF": 5, "W": 2, "t0.95": 3, "θ/S0": 2, "Z": 3, "j": 0, "k": 0}
_SIGNIFICANT, _FACTOR_DECIMALS = 6, 6


def show(verification: Verification, title: Text, rows: Sequence[Cells | Rejected]) -> None:
    columns: dict[Text, list[Quantity]] = {}
    for row in rows:
        for label, cell in (row.cells if isinstance(row, Rejected) else row).items():
            if isinstance(cell, Quantity):
                columns.setdefault(label, []).append(cell)
    decimals = {label: decimals_of(label, values) for label, values in columns.items()}
    verification.table(
        title, [_with_whole_counts(row, decimals) for row in rows], decimals=decimals
    )


def decimals_of(label: Text, values: Sequence[Quantity]) -> int:
    first, symbol = values[0], label.en.split()[0]
    if symbol in _PLAIN_DECIMALS:
        return _PLAIN_DECIMALS[symbol]
    if symbol == "N" and min(value.value for value in values) >= limits.WHOLE_PULSES.value:
        return 0
    if symbol == "N" or isinstance(first, PulseWeight | Volume):
        least = min(abs(value.value) for value in values) or 1
        return max(0, _SIGNIFICANT - 1 - math.floor(math.log10(least)))
    return _DECIMALS.get(type(first), _FACTOR_DECIMALS)


def _with_whole_counts(row: Cells | Rejected, decimals: Mapping[Text, int]) -> Cells | Rejected:
    """8.3 rounds each count by its own size. A column has one rounding, so the large go as text."""
    if isinstance(row, Rejected):
        return replace(row, cells=_whole_counts(row.cells, decimals))
    return _whole_counts(row, decimals)


def _whole_counts(cells: Cells, decimals: Mapping[Text, int]) -> Cells:
    return {
        label: cell.rounded(0).text()
        if isinstance(cell, Number)
        and label.en.split()[0] == "N"
        and decimals[label]
        and cell >= limits.WHOLE_PULSES
        else cell
        for label, cell in cells.items()
    }
