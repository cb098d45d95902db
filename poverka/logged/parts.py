"""One measurement out of several rows: a wide table printed in parts, and a row for each device."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from poverka.logged.field import Devices, Field
from poverka.logged.problems import Problems
from poverka.logged.series import Placed, number_in_title
from poverka.logged.sheet import Column
from poverka.quantity import Quantity
from poverka.text import Text

_NO_LABEL = Text(
    "таблица разбита на части, и строке нужен номер вида 2/3",
    "the table is in parts, so the row needs a number such as 2/3",
)
_TWICE = Text("номер {label} уже есть в строке {row}", "row {row} has the number {label} too")
_NO_PARTNER = Text(
    "измерения {label} нет в другой части таблицы", "the table's other part has no run {label}"
)
_NO_DEVICE = Text(
    "нужен {label}, от 1 до {most}: в столбце или в названии таблицы",
    "needs the {label}, 1 to {most}, in a column or in the table's title",
)


@dataclass
class Gathered:
    """What is known of one measurement, with the row and the column of each value."""

    placed: Placed
    values: dict[Field[Any], Quantity | str]
    cells: dict[Field[Any], tuple[int, Column]]
    #: The other rows that it has taken in.
    partners: list[Placed] = field(default_factory=list)

    @property
    def label(self) -> str | None:
        return None if self.placed.run is None else f"{self.placed.series}/{self.placed.run}"

    @property
    def counts(self) -> bool:
        return all(each.row.kind == "measurement" for each in (self.placed, *self.partners))

    def take_in(self, other: "Gathered") -> None:
        self.values = other.values | self.values
        self.cells = other.cells | self.cells
        self.partners += [other.placed, *other.partners]


def by_device(
    part: list[Gathered], devices: Devices, title: str, problems: Problems
) -> list[Gathered]:
    """Values go to the fields of their device, and the rows of one run become one."""
    shared = {each for fields in devices.fields.values() for each in fields}
    merged: list[Gathered] = []
    for row in part:
        if row.values.keys() & shared:
            given = row.values.pop(devices.number, None)
            titled = number_in_title(title, devices.number)
            number = given.value if isinstance(given, Quantity) else float(titled or 0)
            own = devices.fields.get(int(number)) if number.is_integer() else None
            if own is None or row.values.keys() & set(own.values()):
                label = devices.number.channel.label
                cause = _NO_DEVICE.format(label=label, most=max(devices.fields))
                problems.add(cause, *row.cells.get(devices.number, (row.placed.row.line.number,)))
                continue
            row.values = {own.get(f, f): value for f, value in row.values.items()}
            row.cells |= {own[f]: cell for f, cell in row.cells.items() if f in own}
        above = merged[-1] if merged else None
        together = devices.number in row.cells and above and row.label and row.label == above.label
        if above and together and _complement(above.values, row.values):
            above.take_in(row)
        else:
            merged.append(row)
    return merged


def _complement(one: Mapping[Field[Any], object], other: Mapping[Field[Any], object]) -> bool:
    """Whether two rows agree where both speak, and are not the same row twice."""
    agree = all(one[each] == other[each] for each in one.keys() & other.keys())
    return agree and (not one or not other or one.keys() != other.keys())


def joined(parts: list[list[Gathered]], problems: Problems) -> list[Gathered]:
    """The rows of the first part, each with its namesakes in the others."""
    if len(parts) == 1:
        return parts[0]
    first, *others = (_by_label(part, problems) for part in parts)
    for other in others:
        for one, partners in ((first, other), (other, first)):
            for label, row in one.items():
                if label not in partners and row.counts:
                    problems.add(_NO_PARTNER.format(label=label), row.placed.row.line.number)
        for label in first.keys() & other.keys():
            first[label].take_in(other[label])
    return list(first.values())


def _by_label(part: list[Gathered], problems: Problems) -> dict[str, Gathered]:
    found: dict[str, Gathered] = {}
    for row in part:
        number = row.placed.row.line.number
        if row.label is None:
            if row.counts:
                problems.add(_NO_LABEL, number)
        elif (first := found.setdefault(row.label, row)) is not row:
            problems.add(_TWICE.format(label=row.label, row=first.placed.row.line.number), number)
    return found
