"""What went over the links of a run, as lines that a person can read."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from poverka.clock import Clock

# Before the run has a folder there is only the identification of its instruments.
_LONGEST_BACKLOG = 10_000
_SEVEN_BITS = bytes(range(128)) * 2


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


class Tap:
    """One instrument's lines in the log: `>` sent, `<` received, `!` an event."""

    def __init__(self, log: WireLog | None, instrument: str) -> None:
        self._log, self._instrument = log, instrument
        self._reply = bytearray()
        #: The driver's `conceal`.
        self.conceal: Callable[[str], str] = lambda text: text

    def sent(self, data: bytes) -> None:
        self.flush()
        self._add(">", data)

    def received(self, data: bytes) -> bytes:
        # Kept until the reply is whole: a code that is read byte by byte could not be recognised.
        if self._log:
            self._reply += data
        return data

    def dropped(self, data: bytes) -> None:
        """Only the count: a lock code that is cut in two could not be recognised."""
        if data.strip():
            self.note(f"dropped {len(data)} unasked bytes")

    def note(self, text: str) -> None:
        self.flush()
        if self._log:
            self._log.add(self._instrument, "!", " ".join(self.conceal(text).split()))

    def flush(self) -> None:
        reply, self._reply = bytes(self._reply), bytearray()
        self._add("<", reply)

    def concealed(self, data: bytes) -> bytes:
        """With stars for a lock code, also one whose bytes carry a parity bit."""
        plain = data.translate(_SEVEN_BITS).decode("ascii")
        if (masked := self.conceal(plain)) == plain:
            return data
        return masked.encode("ascii")

    def _add(self, mark: str, data: bytes) -> None:
        if self._log and data:
            self._log.add(self._instrument, mark, repr(self.concealed(data)))
