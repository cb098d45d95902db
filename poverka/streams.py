"""Standard output that survives a legacy code page."""

import codecs
import io
import sys

_STAND_INS = {"−": "-", "≤": "<=", "≥": ">=", "±": "+/-", "³": "3", "²": "2", "…": "...", "—": "-"}
_STAND_INS |= {"δ": "d", "Δ": "D", "γ": "g", "«": '"', "»": '"', "·": "*", "°": ""}


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(character, "?") for character in missing), error.end


def tolerate_any_code_page() -> None:
    """A character that the stream lacks must not end a run, nor a minus sign get lost."""
    codecs.register_error("poverka", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="poverka")
