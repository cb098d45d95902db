"""Making any text fit to print: the protocol's fonts, its narrow cells and Russian typography."""

import re
import unicodedata
from collections.abc import Iterable

from poverka.text import Language

# The blocks that typst's own fonts cover, less the control and direction characters.
_NO_GLYPH = re.compile(
    "[^\n -~\u00a0-\u036f\u0370-\u03ff\u0400-\u04ff\u1e00-\u1fff\u2000-\u200b\u2010-\u2027"
    "\u202f-\u205f\u2070-\u20bf\u2100-\u22ff\u2300\u25a0-\u25ff\u2713\u2717]"
)
_UNBROKEN = re.compile(r"[^ \n]{28,}")
_LEADER = re.compile(r"(?<!\w)(№|No\.|п\.|пп\.|clause|rank|ГОСТ Р|ГОСТ|GOST R|GOST|МП) (?=\d)")


def by_code(characters: str) -> str:
    return "".join(f"[U+{ord(each):04X}]" for each in characters)


def printable(text: str) -> str:
    """What cannot be drawn is named by its code, as [U+1F600], so that nothing is lost."""
    text = re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", text)).replace("\t", " ")
    return _NO_GLYPH.sub(lambda found: by_code(found[0]), text)


def wrappable(text: str) -> str:
    """Typst lets a long word run over its neighbours, unless it is shown where to break."""
    return _UNBROKEN.sub(lambda word: "\u200b".join(re.findall(".{1,4}", word[0])), text)


def verbatim(text: str) -> str:
    """For a serial number or an instrument's reply, in which no character may change."""
    return wrappable(printable(text))


class Typesetter:
    """Sets sentences and names in one language."""

    def __init__(self, language: Language, units: Iterable[str]) -> None:
        self._language = language
        names = "|".join(sorted({re.escape(unit) for unit in ("%", *units) if unit}))
        self._before_unit = re.compile(rf"(?<=\d) (?=(?:{names})(?!\w))")

    def __call__(self, text: str) -> str:
        text = self._before_unit.sub("\u00a0", printable(text))
        text = _LEADER.sub("\\1\u00a0", text).replace("№ ", "№\u00a0").replace(" — ", "\u00a0— ")
        return wrappable(_guillemets(text) if self._language == "ru" else text)


def _guillemets(text: str) -> str:
    """Only for quotes that open a word and are closed: 2" is a size."""
    if '"' not in text:
        return text
    pieces, depth = list(text), 0
    for place, character in enumerate(text):
        opens = text[place - 1 : place] in ("", " ") and text[place + 1 : place + 2].isalnum()
        if character == '"' and opens and '"' in text[place + 1 :]:
            pieces[place], depth = "«", depth + 1
        elif character == '"' and depth:
            pieces[place], depth = "»", depth - 1
    return "".join(pieces)
