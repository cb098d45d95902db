"""What openpyxl's streaming mode does not tell of a worksheet, found in one pass over its XML.

The full mode does tell, but builds every cell of every merged range before any limit can apply.
"""

import re
from collections.abc import Mapping
from typing import IO
from xml.parsers import expat

from openpyxl.utils import column_index_from_string, coordinate_to_tuple

from poverka.logged import limits
from poverka.logged.strikes import RichText, Stretches

_AGGREGATE = re.compile(r"SUM|AVERAGE|SUBTOTAL|AGGREGATE|MEDIAN|STDEV|MIN|MAX|COUNT")
_VERTICAL_RANGE = re.compile(r"(?<![!A-Z$])\$?([A-Z]{1,3})\$?\d+:\$?\1\$?\d+")


class Survey:
    """Rows and columns count from 1. `stale` says that the workbook was never calculated."""

    def __init__(self, source: IO[bytes], strings: Mapping[int, Stretches], *, stale: bool) -> None:
        self.rows = self.columns = 0
        self.hidden: set[int] = set()
        self.uncalculated: set[tuple[int, int]] = set()
        self.totals: set[tuple[int, int]] = set()
        self.merged: list[str] = []
        #: Conditional formats: the ranges of each, and the index of its style.
        self.conditional: list[tuple[str, int]] = []
        self._ranges = ""
        self.rich: dict[tuple[int, int], Stretches] = {}
        self._stale, self._strings, self._rich = stale, strings, RichText()
        # A formula that was dragged along a row is written once, and then named by its index.
        self._shared: str | None = None
        self._shared_totals: set[str] = set()
        self._row = self._column = 0
        self._type = self._tag = ""
        self._parts: dict[str, str] = {}
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.ParseFile(source)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = name.rpartition(" ")
        self._tag = tag if namespace.endswith("/2006/main") else ""
        if self._tag == "row":
            row = int(float(attributes.get("r", self._row + 1)))
            if row <= self._row:
                raise ValueError("openpyxl would silently drop rows that are out of order")
            self._row, self._column = row, 0
            if attributes.get("hidden") in ("1", "true") or float(attributes.get("ht", 1)) == 0:
                self.hidden.add(row)
        elif self._tag == "c":
            reference = attributes.get("r")
            self._column = coordinate_to_tuple(reference)[1] if reference else self._column + 1
            self._type, self._parts = attributes.get("t", "n"), {}
        elif self._tag in ("f", "v", "is"):
            self._parts[self._tag] = ""
            if self._tag == "f":
                self._shared = attributes.get("si")
        elif self._tag == "mergeCell":
            self.merged.append(attributes["ref"])
        elif self._tag == "conditionalFormatting":
            self._ranges = attributes.get("sqref", "")
        elif self._tag == "cfRule" and "dxfId" in attributes:
            self.conditional.append((self._ranges, int(attributes["dxfId"])))
        else:
            self._rich.start(self._tag, attributes)

    def _characters(self, text: str) -> None:
        if self._tag in self._parts:
            self._parts[self._tag] += text
        else:
            self._rich.characters(self._tag, text)

    def _end(self, name: str) -> None:
        self._tag = ""
        # A cell with only a format does not count: people paint whole rows and columns.
        if not name.endswith("/main c") or not self._parts:
            return
        self.rows, self.columns = self._row, max(self.columns, self._column)
        limits.check_extent(self.rows, self.columns, self.rows * self.columns)
        stretches = self._rich.finish()
        if self._type == "s" and self._parts.get("v"):
            stretches = self._strings.get(int(self._parts["v"]), stretches)
        if stretches:
            self.rich[self._row, self._column] = stretches
        if "f" not in self._parts:
            return
        formula, value = self._parts["f"].upper(), self._parts.get("v")
        # Some libraries write 0 for every formula and leave the calculation to Excel.
        if (not value and (value is None or self._type != "str")) or (self._stale and value == "0"):
            self.uncalculated.add((self._row, self._column))
        if _AGGREGATE.search(formula) and any(
            column_index_from_string(letters) == self._column
            for letters in _VERTICAL_RANGE.findall(formula)
        ):
            self.totals.add((self._row, self._column))
            if self._shared is not None:
                self._shared_totals.add(self._shared)
        elif self._shared in self._shared_totals:
            self.totals.add((self._row, self._column))
