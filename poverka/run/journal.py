"""`journal.jsonl`: everything that happens, one event a line, written before it is shown.

Each line holds the SHA-256 of the line before it, so no line can be changed, dropped or moved
without it showing.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poverka.clock import Clock
from poverka.errors import BenchError, InputError

JOURNAL = "journal.jsonl"
Event = dict[str, Any]

_FIELDS = {"event", "time", "seconds", "data", "previous"}
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


class Journal:
    def __init__(self, folder: Path, clock: Clock) -> None:
        self._path = folder / JOURNAL
        self._file = self._path.open("xb", buffering=0)
        self._clock = clock
        self._origin = clock.seconds()
        self._previous = ""
        self._unsynced = False
        #: Set once a write has failed. Nothing is added after a line that may be torn.
        self.failure: BenchError | None = None
        #: While the bench is being made safe, a full disk must not get in the way.
        self.best_effort = False

    def write(self, event: str, data: Mapping[str, object]) -> None:
        line = _encode(
            {
                "event": event,
                "time": self._clock.now().isoformat(timespec="milliseconds"),
                "seconds": round(self._clock.seconds() - self._origin, 3),
                "data": data,
                "previous": self._previous,
            }
        ).encode(errors="replace")
        if self.failure is None:
            try:
                rest = line + b"\n"
                while rest:
                    rest = rest[self._file.write(rest) :]
                self._previous, self._unsynced = hashlib.sha256(line).hexdigest(), True
            except OSError as error:
                self._fail(error)
        self._insist()

    def sync(self) -> None:
        """Put what was written on the disk, before a wait in which the power may fail."""
        if self._unsynced and not self._clock.instant:
            self._force()
            self._insist()

    def close(self) -> None:
        self._force()
        self._file.close()

    def _force(self) -> None:
        try:
            os.fsync(self._file.fileno())
            self._unsynced = False
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        self.failure = BenchError(
            "{path}: журнал не записывается: {cause}",
            "{path}: the journal cannot be written: {cause}",
            path=self._path,
            cause=error.strerror,
        )

    def _insist(self) -> None:
        if self.failure and not self.best_effort:
            raise self.failure


def read_journal(folder: Path) -> tuple[list[Event], str]:
    """The events, and the SHA-256 of the last. A last line torn by a power cut is left out."""
    path = folder / JOURNAL
    try:
        *lines, _torn = path.read_bytes().split(b"\n")
    except OSError as error:
        raise InputError(
            "{path}: журнал не читается: {cause}",
            "{path}: the journal cannot be read: {cause}",
            path=path,
            cause=error.strerror,
        ) from None
    events, previous = [], ""
    for number, line in enumerate(lines or [b""], start=1):
        try:
            event = json.loads(line)
            whole = event.keys() == _FIELDS and event["previous"] == previous
        except (ValueError, AttributeError):
            whole = False
        if not whole:
            raise InputError(
                "{path}: журнал повреждён или изменён в строке {number} или перед ней",
                "{path}: the journal is damaged or altered at or just before line {number}",
                path=path,
                number=number,
            )
        events.append(event)
        previous = hashlib.sha256(line).hexdigest()
    return events, previous
