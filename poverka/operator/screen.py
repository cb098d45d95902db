"""Standard output: in colour on a terminal, plain in a file. A closed one stops nothing."""

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from poverka.streams import is_terminal, is_unread

if TYPE_CHECKING:
    from rich.console import Console

# Bell, backspace, vertical tab, form feed and carriage return, which rich leaves out too.
_CONTROLS = dict.fromkeys((7, 8, 11, 12, 13))


class Screen:
    """What a user wrote is never taken for markup."""

    def __init__(self) -> None:
        in_colour = is_terminal(sys.stdout) or "FORCE_COLOR" in os.environ
        self._console = _console() if in_colour else None
        self._passing = 0

    @property
    def is_gone(self) -> bool:
        return is_unread(sys.stdout)

    def print(self, line: str, style: str | None = None) -> None:
        self._overwrite("")
        if style is None and line.isprintable():  # rich would take longer than a check does
            self.write(line + "\n")
        elif self._console is None:
            self.write(line.translate(_CONTROLS) + "\n")
        else:
            with suppress(OSError):
                self._console.print(line, style=style)

    def write(self, text: str) -> None:
        with suppress(OSError):
            sys.stdout.write(text)
            sys.stdout.flush()

    def show_in_passing(self, line: str) -> None:
        """Until the next line takes its place. A file gets none of these."""
        if self._console and self._console.is_terminal:
            self._overwrite(line[: self._console.width - 1])

    def ring(self) -> None:
        if self._console:
            self._console.bell()

    def _overwrite(self, line: str) -> None:
        if line or self._passing:
            self.write(f"\r{line:{self._passing or 1}}\r")
            self._passing = len(line)


def _console() -> "Console":
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
