"""What a procedure wants from one column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from poverka.driver import Channel, V
from poverka.quantity import Quantity


@dataclass(frozen=True)
class Field(Generic[V]):
    """A column, known by any of its `headings`. The heading "p_mpa|MPa" also fixes the unit.

    `unit` is that of a bare number where the file names none; `None` makes the file name it.
    """

    channel: Channel[V]
    headings: Sequence[str]
    unit: str | None = None
    required: bool = True

    def __post_init__(self) -> None:
        if isinstance(self.headings, str) or not self.headings:
            raise TypeError(f"{self.channel.name}: headings must be a list of one or more names")
        # Fields are dictionary keys, so a list will not do.
        object.__setattr__(self, "headings", tuple(self.headings))
        for unit in filter(None, (self.unit, *(unit for _, unit in self.names()))):
            if self.quantity is None:
                raise TypeError(f"{self.channel.name}: text has no unit")
            self.quantity.find_unit(unit)

    @property
    def quantity(self) -> type[Quantity] | None:
        """The kind of quantity, or `None` for text."""
        kind: type = self.channel.kind
        return kind if issubclass(kind, Quantity) else None

    @property
    def title(self) -> str:
        """Its heading in a template, which any file may use."""
        label = self.channel.label
        return next(self.names())[0] if label.ru == label.en else f"{label.ru} / {label.en}"

    def names(self) -> Iterator[tuple[str, str]]:
        """Each accepted heading, with the unit that it fixes or ""."""
        for heading in self.headings:
            name, _, unit = heading.partition("|")
            yield name, unit


@dataclass(frozen=True)
class Devices:
    """Like devices that share columns, each row saying in `number` which one it is about.

    `fields` maps, for each device, a shared field to the device's own.
    """

    number: Field[Any]
    fields: Mapping[int, Mapping[Field[Any], Field[Any]]]
