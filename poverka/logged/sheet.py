"""Cells as either format gives them, and how a message points at one."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from poverka.errors import InputError
from poverka.text import Text


@dataclass(frozen=True, slots=True)
class Cell:
    """`stored` is set where a workbook holds a number; `flaw` says why a cell cannot be used."""

    text: str
    stored: float | None = None
    #: Words that the number format prints beside the number; they may be a unit.
    suffix: str = ""
    percent: bool = False
    flaw: Text | None = None
    #: Whether it is a formula that sums up its own column.
    total: bool = False
    struck: Literal["", "part", "whole"] = ""


@dataclass(slots=True)
class Line:
    """A row that is not empty. `cells` has only the filled ones, by column from 0."""

    number: int
    cells: dict[int, Cell]
    #: Fields in a line of text, the empty ones included.
    length: int = 0
    flaw: Text | None = None
    #: Whether a conditional format strikes text here, on a condition that only Excel can test.
    may_be_struck: bool = False
    #: Cells of earlier rows that are merged down into this one.
    merged: dict[int, Cell] = field(default_factory=dict)

    def text(self, column: int) -> str:
        return self.cells[column].text if column in self.cells else ""

    @property
    def words(self) -> str:
        return " ".join(cell.text for cell in self.cells.values())


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or a text file as one of the possible delimiters splits it."""

    lines: list[Line]
    name: str = ""
    delimiter: str = ""


@dataclass(frozen=True)
class Column:
    index: int
    heading: str

    def text(self) -> Text:
        letters, rest = "", self.index + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        heading = shortened(self.heading)
        return Text(f"{letters} «{heading}»", f"{letters} '{heading}'")


@dataclass(frozen=True)
class Place:
    path: Path
    sheet: str = ""

    def problem(self, cause: Text, row: int | None = None, column: Column | None = None) -> Text:
        parts = [Text.of(self.path)]
        if self.sheet:
            parts.append(Text(f"лист «{self.sheet}»", f"sheet '{self.sheet}'"))
        if row is not None:
            parts.append(Text(f"строка {row}", f"row {row}"))
        if column is not None:
            parts.append(Text("столбец ", "column ") + column.text())
        return Text.join(", ", parts) + ": " + cause

    def error(
        self, cause: Text, row: int | None = None, column: Column | None = None
    ) -> InputError:
        return InputError("{problem}", "{problem}", problem=self.problem(cause, row, column))


def shortened(text: str) -> str:
    """A cell's text as a message quotes it."""
    return text if len(text) <= 60 else text[:59] + "…"
