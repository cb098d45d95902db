"""Standard output that survives a legacy code page."""

import codecs
import io
import sys
import unicodedata

_STAND_INS = {"−": "-", "≤": "<=", "≥": ">=", "±": "+/-", "³": "3", "²": "2", "…": "...", "—": "-"}
_STAND_INS |= {"δ": "d", "Δ": "D", "γ": "g", "«": '"', "»": '"', "·": "*", "°": ""}
_STAND_INS |= {"–": "-", "№": "No.", "×": "x", "µ": "u", "√": "sqrt", "’": "'", "Σ": "S", "→": "->"}
_STAND_INS |= {"✓": "+", "✗": "x", "⁻": "^-", "\u0304": ""}
# For a console with no Cyrillic, such as that of an English Windows.
_RUSSIAN = dict(zip("абвгдезийклмнопрстуфыэъь", "abvgdeziyklmnoprstufye''", strict=True))
_RUSSIAN |= {"ё": "yo", "ж": "zh", "х": "kh", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch"}
_RUSSIAN |= {"ю": "yu", "я": "ya"}
_STAND_INS |= _RUSSIAN | {letter.upper(): latin.capitalize() for letter, latin in _RUSSIAN.items()}


def _in_ascii(character: str) -> str:
    if character in _STAND_INS:
        return _STAND_INS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    # Superscripts, special spaces and accented letters.
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def tolerate_any_code_page() -> None:
    """A character that the stream lacks must not end a run, nor a minus sign get lost."""
    codecs.register_error("poverka", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="poverka")
