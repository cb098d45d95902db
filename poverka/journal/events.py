"""`journal.jsonl`: everything that happens, one event a line, written before it is shown.

Each line holds the SHA-256 of the line before it, so no line can be changed, dropped or moved
without it showing.
"""

import hashlib
import json
import os
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic_core import from_json, to_json

from poverka.clock import Clock
from poverka.errors import BenchError, InputError
from poverka.interrupts import Held
from poverka.journal.timeline import UPSET, Timeline
from poverka.text import Text

JOURNAL = "journal.jsonl"
Event = dict[str, Any]
Listener = Callable[[str, Mapping[str, Any], float], None]

_FIELDS = {"event", "time", "seconds", "data", "previous"}
_SECONDS_BETWEEN_LOOKS = 1
# Nothing comes before these lines.
_OPENINGS = ("start", "resume", UPSET)
# A fact is written only once anyway, and a step that was opened must be closed.
_NEVER_MUTED = ("fact", "annotation")


def _encode(event: Mapping[str, object]) -> bytes:
    """A `ValueError` for NaN or infinity. Half a surrogate pair becomes "?"."""
    try:
        line = to_json(event)  # several times as fast as the standard library
        if b"NaN" not in line and b"Infinity" not in line:
            return line
    except ValueError:
        pass
    text = json.dumps(event, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.encode(errors="replace")


class Journal:
    def __init__(
        self, folder: Path, clock: Clock, *, resume: bool = False, since: datetime | None = None
    ) -> None:
        """No line will be dated before `since`."""
        self.folder = folder
        #: They hear of each event once it is written, with its `seconds`.
        self.listeners: list[Listener] = []
        self._path = folder / JOURNAL
        self._clock = clock
        self._origin = clock.seconds()
        self._previous = ""
        # All its lines once more, packed, for when the archive is lost.
        self._packer, self._packed = zlib.compressobj(1), bytearray()
        #: The unfinished line that a resumed journal ended with.
        self.torn = b""
        if resume:
            events, self._previous = read_journal(folder)
            self._origin -= events[-1]["seconds"]
            lines, self.torn = _split(self._path.read_bytes())
            os.truncate(self._path, sum(len(line) + 1 for line in lines))
            for line in lines:
                self._keep(line)
        self.timeline = Timeline(clock, since)
        self._file = self._path.open("ab" if resume else "xb", buffering=0)
        if not clock.instant:
            _sync_folders(folder)
        self._unsynced = False
        # Some file systems cannot answer one of these. Only a change counts.
        self._was_in_place, self._was_writable = self._is_in_place(), os.access(folder, os.W_OK)
        self._next_look = 0.0
        #: Set once the file is lost or a write has failed. The file takes no more lines then.
        self.failure: BenchError | None = None
        #: While the bench is being made safe, a full disk must not get in the way.
        self.best_effort = False
        #: While a test is run again up to an answer taken back: the journal has all that already.
        self.muted = False

    def write(self, event: str, data: Mapping[str, object]) -> None:
        if self.muted and event not in _NEVER_MUTED:
            return
        if event not in _OPENINGS:
            for upset in self.timeline.upsets():
                self.write(UPSET, upset)
        seconds = round(self._clock.seconds() - self._origin, 3)
        with Held():
            self._write(event, data, seconds)
        for listener in self.listeners:
            listener(event, data, seconds)

    def _write(self, event: str, data: Mapping[str, object], seconds: float) -> None:
        line = _encode(
            {
                "event": event,
                "time": self.timeline.now().isoformat(timespec="milliseconds"),
                "seconds": seconds,
                "data": data,
                "previous": self._previous,
            }
        )
        if time.monotonic() >= self._next_look:
            self._look()
        if self.failure is None:
            try:
                rest = line + b"\n"
                while rest:
                    rest = rest[self._file.write(rest) :]
                self._unsynced = True
            except OSError as error:
                self._fail(error.strerror)
        self._insist()
        self._previous = hashlib.sha256(line).hexdigest()
        self._keep(line)

    def _keep(self, line: bytes) -> None:
        self._packed += self._packer.compress(line + b"\n")

    def content(self) -> bytes:
        """What the file should hold, the safe stop after a failure included."""
        return zlib.decompress(self._packed + self._packer.copy().flush())

    def sync(self) -> None:
        """Put what was written on the disk, before a wait in which the power may fail."""
        if self._unsynced and not self._clock.instant:
            self._force()
        self._look()
        self._insist()

    def close(self) -> None:
        self._force()
        self._look()
        try:
            self._file.close()
        except OSError as error:
            self._fail(error.strerror)

    def _look(self) -> None:
        """Writing to a file that was removed or moved raises no error."""
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        if self.failure or self._file.closed:
            return
        try:
            if not self._is_in_place() and self._was_in_place:
                self._fail(Text("файл подменён другим", "another file has taken its place"))
            elif self._was_writable and not os.access(self.folder, os.W_OK):
                self._fail(Text("папка закрыта для записи", "its folder has become read-only"))
        except FileNotFoundError:
            self._fail(
                Text(
                    "папка удалена, переименована или отключена",
                    "its folder was removed, renamed or disconnected",
                )
            )
        except OSError as error:
            self._fail(error.strerror)

    def _is_in_place(self) -> bool:
        return os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())

    def _force(self) -> None:
        try:
            os.fsync(self._file.fileno())
            self._unsynced = False
        except OSError as error:
            self._fail(error.strerror)

    def _fail(self, cause: Text | str | None) -> None:
        self.failure = self.failure or BenchError(
            "{path}: журнал не записывается: {cause}",
            "{path}: the journal cannot be written: {cause}",
            path=self._path,
            cause=cause,
        )

    def _insist(self) -> None:
        if self.failure and not self.best_effort:
            raise self.failure


def _sync_folders(folder: Path) -> None:
    """A new file is not on the disk until its name is. Windows has no such call, and needs none."""
    for each in (folder, folder.parent):
        with suppress(OSError):
            descriptor = os.open(each, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def _split(content: bytes) -> tuple[list[bytes], bytes]:
    """Whole lines, and what a power cut left after them: half a line, or one with NULs."""
    *lines, torn = content.split(b"\n")
    if lines and b"\0" in lines[-1]:
        torn = lines.pop() + b"\n" + torn
    return lines, torn


def read_journal(folder: Path) -> tuple[list[Event], str]:
    """The events, and the SHA-256 of the last. A last line torn by a power cut is left out."""
    reader = JournalReader(folder)
    return list(reader), reader.last_line


class JournalReader:
    """The events of `read_journal`, one at a time. Damage is an `InputError` where it is met."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / JOURNAL
        #: The SHA-256 of the line of the last event given.
        self.last_line = ""

    def __iter__(self) -> Iterator[Event]:
        self.last_line = ""
        for number, line in enumerate(self._lines(), start=1):
            try:
                event = from_json(line, cache_strings="keys")
                whole = event.keys() == _FIELDS and event["previous"] == self.last_line
            except (ValueError, AttributeError):
                whole = False
            if not whole:
                raise self._damaged(number)
            self.last_line = hashlib.sha256(line).hexdigest()
            yield event
        if not self.last_line:
            raise self._damaged(1)

    def _lines(self) -> Iterator[bytes]:
        try:
            with self._path.open("rb") as file:
                # Only the last whole line can be torn, so each is held until the next is seen.
                held = b""
                for line in file:
                    if not line.endswith(b"\n"):
                        break
                    if held:
                        yield held[:-1]
                    held = line
        except OSError as error:
            raise InputError(
                "{path}: журнал не читается: {cause}",
                "{path}: the journal cannot be read: {cause}",
                path=self._path,
                cause=error.strerror,
            ) from None
        yield from _split(held)[0]

    def _damaged(self, number: int) -> InputError:
        return InputError(
            "{path}: журнал повреждён или изменён в строке {number} или перед ней",
            "{path}: the journal is damaged or altered at or just before line {number}",
            path=self._path,
            number=number,
        )


def stages_of(plan: list[dict[str, Any]]) -> list[list[str]]:
    """The applicable clauses of a start's plan, in the order of work. A sweep's are one stage."""
    stages: dict[int, list[str]] = {}
    for number, step in enumerate(plan):
        if not step["not_applicable"]:
            stages.setdefault(step.get("stage", number), []).append(step["clause"])
    return [stages[number] for number in sorted(stages)]
