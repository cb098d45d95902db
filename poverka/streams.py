"""Standard output that survives a legacy code page, and a reader that has left."""

import codecs
import errno
import io
import sys
import unicodedata
from functools import partial
from typing import TextIO
from weakref import WeakSet

_STAND_INS = {"−": "-", "≤": "<=", "≥": ">=", "±": "+/-", "³": "3", "²": "2", "…": "...", "—": "-"}
_STAND_INS |= {"δ": "d", "Δ": "D", "γ": "g", "«": '"', "»": '"', "·": "*", "°": ""}
_STAND_INS |= {"–": "-", "№": "No.", "×": "x", "µ": "u", "√": "sqrt", "’": "'", "Σ": "S", "→": "->"}
_STAND_INS |= {"✓": "+", "✗": "x", "⁻": "^-", "\u0304": ""}
# For a console with no Cyrillic, such as that of an English Windows.
_RUSSIAN = dict(zip("абвгдезийклмнопрстуфыэъь", "abvgdeziyklmnoprstufye''", strict=True))
_RUSSIAN |= {"ё": "yo", "ж": "zh", "х": "kh", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch"}
_RUSSIAN |= {"ю": "yu", "я": "ya"}
_STAND_INS |= _RUSSIAN | {letter.upper(): latin.capitalize() for letter, latin in _RUSSIAN.items()}

_unread: WeakSet[io.FileIO] = WeakSet()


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


def _file_under(stream: TextIO) -> io.FileIO | None:
    buffer = getattr(stream, "buffer", None)
    file = getattr(buffer, "raw", buffer)
    return file if isinstance(file, io.FileIO) else None


def _write(file: io.FileIO, data: bytes) -> int:
    try:
        return io.FileIO.write(file, data)
    except OSError as error:
        closed_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
        if not (closed_on_windows or isinstance(error, BrokenPipeError)):
            raise
        _unread.add(file)
        return len(data)


def tolerate_any_output() -> None:
    """Neither a closed pipe nor a character that the stream lacks may end the work.

    The stream is mended in place and below its buffer: pytest holds it already, and Python
    flushes it once more on exit, where a failure would replace the exit code.
    """
    codecs.register_error("poverka", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            if file := _file_under(stream):
                file.write = partial(_write, file)  # type: ignore[method-assign]
            stream.reconfigure(errors="poverka")


def is_unread(stream: TextIO) -> bool:
    """Whether something written to it has met a closed pipe."""
    return _file_under(stream) in _unread


def is_terminal(stream: TextIO | None) -> bool:
    if stream is None or not stream.isatty():
        return False
    if sys.platform == "win32":  # where `isatty` is true of any device, such as NUL
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True
