"""What went over the links of a run, as lines that a person can read."""

from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from poverka.clock import Clock

# Before the run has a folder there is only the identification of its instruments.
_LONGEST_BACKLOG = 10_000


class WireLog:
    """Keeps lines until `attach` names a file. It is a diagnostic: no failure of it stops a run."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._backlog: deque[str] = deque(maxlen=_LONGEST_BACKLOG)
        self._file: TextIO | None = None

    def attach(self, path: Path) -> None:
        """Append to that file what was kept, and all that follows."""
        self.close()
        with suppress(OSError):
            self._file = path.open("a", encoding="utf-8", errors="replace", buffering=1)
            self._file.write("".join(self._backlog))
            self._backlog.clear()

    def add(self, instrument: str, mark: str, text: str) -> None:
        line = (
            f"{self._clock.now().isoformat(timespec='milliseconds')} {instrument} {mark} {text}\n"
        )
        if self._file is None:
            self._backlog.append(line)
            return
        with suppress(OSError):
            self._file.write(line)

    def close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            with suppress(OSError):
                file.close()
