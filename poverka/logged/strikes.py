"""Text that is struck through inside a cell, which openpyxl's streaming mode does not show."""

from typing import IO
from xml.parsers import expat

#: For each stretch of a rich text: struck, not struck, or `None` where the cell's font decides.
Stretches = frozenset[bool | None]


class RichText:
    """Fed the XML events of one string after another."""

    def __init__(self) -> None:
        self._found: set[bool | None] = set()
        self._struck: bool | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "r":
            self._struck = None
        elif tag == "rPr":
            self._struck = False
        elif tag == "strike":
            self._struck = attributes.get("val", "1") not in ("0", "false")

    def characters(self, tag: str, text: str) -> None:
        if tag == "t" and text.strip():
            self._found.add(self._struck)

    def finish(self) -> Stretches:
        """Empty for a plain string."""
        found, self._found, self._struck = self._found, set(), None
        return frozenset() if found <= {None} else frozenset(found)


def shared_stretches(source: IO[bytes]) -> dict[int, Stretches]:
    """Those of the workbook's shared strings that are rich text, by their index."""
    found: dict[int, Stretches] = {}
    rich, tag, index = RichText(), "", 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal tag
        tag = name.rpartition(" ")[2]
        rich.start(tag, attributes)

    def end(name: str) -> None:
        nonlocal tag, index
        tag = ""
        if name.endswith(" si"):
            if stretches := rich.finish():
                found[index] = stretches
            index += 1

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: rich.characters(tag, text)
    parser.ParseFile(source)
    return found
