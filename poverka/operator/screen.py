"""Standard output: in colour on a terminal, plain in a file. A closed one stops nothing."""

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

# Bell, backspace, vertical tab, form feed and carriage return, which rich leaves out too.
_CONTROLS = dict.fromkeys((7, 8, 11, 12, 13))


class Screen:
    """What a user wrote is never taken for markup."""

    def __init__(self) -> None:
        self._console = _console() if sys.stdout.isatty() or "FORCE_COLOR" in os.environ else None
        self._passing = 0

    def print(self, line: str, style: str | None = None) -> None:
        self._overwrite("")
        if style is None and line.isprintable():  # rich would take longer than a check does
            self.write(line + "\n")
        elif self._console is None:
            self.write(line.translate(_CONTROLS) + "\n")
        else:
            with suppress(OSError, SystemExit):  # rich exits on a closed pipe
                self._console.print(line, style=style)

    def write(self, text: str) -> None:
        try:
            sys.stdout.write(text)
            sys.stdout.flush()
        except BrokenPipeError:
            # Or pytest's own last words would fail too, and the exit code would not be the verdict.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError:
            pass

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
