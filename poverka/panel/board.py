"""All that the page shows of a run. It is kept here, so a page that is closed loses nothing.

The run's thread only ever replaces a value or appends one, and takes no lock that a Ctrl-C could
leave held. The lock is among the server's threads.
"""

import _thread
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Literal

from poverka import interrupts
from poverka.operator.back import is_back
from poverka.operator.prompt import Prompt
from poverka.panel.progress import Progress
from poverka.record_format import Record
from poverka.text import Text

_KEPT_LINES = 200
_POLL_SECONDS = 0.05
_NEXT_PROMPT_SECONDS = 0.3
_PAGE_IS_OPEN_SECONDS = 3
_LAST_LOOK_SECONDS = 10


@dataclass
class _Asked:
    prompt: Prompt
    #: What was told since the last prompt, and the answer that was not understood, if any.
    remarks: list[dict[str, Any]]
    refused: str
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    answers: SimpleQueue[str] = field(default_factory=SimpleQueue)
    answer: str | None = None
    interrupted: bool = False

    @property
    def is_open(self) -> bool:
        return self.answer is None and not self.interrupted

    def poll(self) -> str | None:
        try:
            return self.answers.get(timeout=_POLL_SECONDS)
        except Empty:
            self.interrupted = False  # the signal came just before the wait, which goes on
            return None

    def view(self) -> dict[str, Any]:
        prompt = self.prompt
        return {
            "id": self.id,
            **_field(prompt),
            "fields": [_field(each) for each in (prompt, *prompt.following) if prompt.following],
            "settling": any(each.settling for each in (prompt, *prompt.following)),
            "back": {"possible": prompt.back.take is not None, "text": prompt.back.text.words()},
            "remarks": self.remarks,
            "refused": self.refused,
        }


def _field(prompt: Prompt) -> dict[str, Any]:
    return {
        "kind": prompt.kind,
        "key": prompt.key,
        "text": prompt.text.words(),
        "unit": prompt.unit_name and prompt.unit_name.words(),
        "choices": [name.words() for name in prompt.choices.values()],
    }


class Board:
    def __init__(self, interrupt: Callable[[], None] = _thread.interrupt_main) -> None:
        self._interrupt = interrupt
        self._lock = threading.Lock()
        self._id = secrets.token_hex(8)
        self._lines: deque[dict[str, Any]] = deque(maxlen=_KEPT_LINES)
        self._remarks: deque[dict[str, Any]] = deque(maxlen=3)
        self._units: dict[Path, Progress] = {}
        self._asked: _Asked | None = None
        self._asked_before: _Asked | None = None
        self._waiting: dict[str, Any] | None = None
        self._time_estimate: tuple[float, float, float | None] | None = None
        self._stopping = self._finished = False
        self._looked_at: float | None = None
        self._seen = threading.Event()

    def tell(self, kind: Literal["heading", "say", "warn"], text: Text) -> None:
        self._lines.append(line := {"kind": kind, "text": text.words(), "shown": False})
        self._waiting = None
        if kind == "heading":
            self._remarks.clear()
        else:
            self._remarks.append(line)

    def waiting(self, text: Text, seconds_left: float | None) -> None:
        self._waiting = {"text": text.words(), "left": seconds_left}

    def time_estimate(self, seconds_left: float, seconds_until_needed: float | None) -> None:
        self._time_estimate = time.monotonic(), seconds_left, seconds_until_needed

    def _time_estimate_now(self) -> dict[str, float | None] | None:
        """The bath may take an hour, with no new estimate meanwhile."""
        if self._time_estimate is None:
            return None
        given, left, needed = self._time_estimate
        passed = 0 if self._asked else time.monotonic() - given
        return {"left": max(left - passed, 1), "needed": needed and max(needed - passed, 0)}

    def opened(self, folders: Sequence[Path]) -> None:
        self._units = {folder: Progress(folder) for folder in folders} | self._units

    def summary(self, record: Record, folder: Path, protocol: Path | None) -> None:
        if folder not in self._units:
            self._units = self._units | {folder: Progress(folder)}
        self._units[folder].conclude(record, protocol)

    @contextmanager
    def asking(self, prompt: Prompt) -> Iterator[Callable[[], str | None]]:
        before, remarks = self._asked_before, list(self._remarks)
        warned = any(remark["kind"] == "warn" for remark in remarks)
        refused = before.answer if before and before.prompt == prompt and warned else None
        refused = None if refused and is_back(refused) else refused
        self._remarks.clear()
        for remark in remarks:
            remark["shown"] = True
        self._waiting = None
        try:
            self._asked = self._asked_before = asked = _Asked(prompt, remarks, refused or "")
            yield asked.poll
        finally:
            self._asked = None

    def finish(self) -> None:
        with self._lock:
            self._finished, self._waiting = True, None

    def await_the_page(self) -> None:
        """A page that is open gets the time to take the verdicts and the protocols."""
        if self._looked_at and time.monotonic() - self._looked_at < _PAGE_IS_OPEN_SECONDS:
            self._seen.wait(_LAST_LOOK_SECONDS)

    def ending(self) -> dict[str, Any]:
        """What `view` and `protocol` give for each unit, to be shown once this process has gone."""
        units = range(len(self._units))
        return {
            "views": [self.view(unit) for unit in units or [0]],
            "protocols": [(path := self.protocol(unit)) and str(path) for unit in units],
        }

    def view(self, unit: int) -> dict[str, Any]:
        with self._lock:
            self._looked_at = time.monotonic()
            asked, units = self._asked, list(self._units.values())
            for each in units:
                each.catch_up()
            stopping = self._stopping or interrupts.asked()
            return {
                "id": self._id,
                "phase": "finished" if self._finished else "stopping" if stopping else "running",
                "prompt": asked.view() if asked and asked.is_open else None,
                "waiting": self._waiting,
                "outlook": self._time_estimate_now(),
                "lines": list(self._lines.copy()),
                "units": [each.brief() for each in units],
                "detail": units[unit if 0 <= unit < len(units) else 0].detail() if units else None,
            }

    def answer(self, prompt: str, text: str) -> bool:
        """Only the first answer to the prompt that is waiting counts."""
        with self._lock:
            asked = self._asked
            if asked is None or asked.id != prompt or not asked.is_open:
                return False
            asked.answer = text
            asked.answers.put(text)
        # The page looks again on our reply, so the next prompt shows with no pause.
        deadline = time.monotonic() + _NEXT_PROMPT_SECONDS
        while self._asked in (None, asked) and time.monotonic() < deadline:
            time.sleep(0.005)
        return True

    def stop(self, skipping: str = "") -> bool:
        """As Ctrl-C. A second one skips a step of making safe, so it must name that prompt."""
        with self._lock:
            asked = self._asked
            if self._finished:
                return False
            named = asked is not None and asked.id == skipping and asked.is_open
            if (self._stopping or interrupts.asked()) and not named:
                return False
            self._stopping = True
            self._interrupt()
            if asked:
                asked.interrupted = True
            return True

    def protocol(self, unit: int) -> Path | None:
        units = list(self._units.values())
        return units[unit].protocol if 0 <= unit < len(units) else None

    def seen(self) -> None:
        if self._finished:
            self._seen.set()
