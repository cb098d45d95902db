"""The keyboard of a terminal, on Windows and elsewhere."""

import os
import select
import sys
from collections.abc import Callable

from poverka.streams import is_terminal


def has_keyboard() -> bool:
    return is_terminal(sys.stdin)


def forget_typed_ahead() -> None:
    """An Enter pressed during a wait must not confirm an instruction that nobody has read."""
    if not has_keyboard():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


class Line:
    """A line that is being typed, read without ever blocking."""

    def __init__(self, echo: Callable[[str], None]) -> None:
        self._echo = echo
        self._keys = ""
        self._open = has_keyboard()

    def poll(self) -> str | None:
        try:
            return self._read() if self._open else None
        except OSError:
            self._open = False
            return None

    def _read(self) -> str | None:
        if sys.platform == "win32":
            import msvcrt

            while msvcrt.kbhit():
                key = msvcrt.getwch()
                if key == "\r":
                    self._echo("\n")
                    return self._keys
                if key in "\0\xe0":  # an arrow or a function key comes in two parts
                    msvcrt.getwch()
                elif key == "\b" and self._keys:
                    self._keys = self._keys[:-1]
                    self._echo("\b \b")
                elif key.isprintable() or key == "\t":  # a tab parts the values of a pasted row
                    self._keys += key
                    self._echo(key)
        elif select.select([sys.stdin], [], [], 0)[0]:
            typed = os.read(sys.stdin.fileno(), 4096)
            self._open = bool(typed)
            self._keys += typed.decode(sys.stdin.encoding, errors="replace")
            if self._keys.endswith("\n"):
                return self._keys.rstrip("\r\n")
        return None
