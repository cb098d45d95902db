"""Whether a bench is ready. The doctor has a process of its own, and gives way to a run."""

import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from poverka.errors import InputError
from poverka.panel import handover
from poverka.text import Text

ORDER, STOP = "order.json", "stop"
_COMMAND = (sys.executable, "-m", "poverka.panel.doctor_process")
_ERRORS = "stderr.txt"
_LONGEST_SECONDS = 300
# For the exchange that is under way, and for closing the links.
_GRACE_SECONDS = 20
_NOT_FINISHED = Text("Проверка не закончена.", "The check was not finished.")


@dataclass
class _Visit:
    process: subprocess.Popen[bytes]
    folder: Path
    began: float = field(default_factory=time.time)

    def stop(self) -> None:
        if self.process.poll() is None:
            (self.folder / STOP).touch()
            try:
                self.process.wait(_GRACE_SECONDS)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()

    def view(self) -> dict[str, Any]:
        if self.process.poll() is None:
            return {"state": "checking"}
        if not (ending := handover.read(self.folder, handover.ENDING)):
            errors = (self.folder / _ERRORS).read_text("utf-8", "replace").strip()
            cause = errors.splitlines()[-1:]
            ending = {
                "state": "unknown",
                "summary": Text.join(" ", [_NOT_FINISHED, *cause]).words(),
            }
        return {**ending, "began": self.began}


class Readiness:
    """One visit at a time, and none during a run: two stations may share an instrument."""

    def __init__(self, root: Path, scratch: Path, run_is_under_way: Callable[[], bool]) -> None:
        self._root, self._scratch, self._run_is_under_way = root, scratch, run_is_under_way
        self._lock = threading.Lock()
        self._visits: dict[tuple[str, bool], _Visit] = {}

    def check(self, station: str, simulate: bool, archive: Path) -> None:
        with self.aside():
            if self._run_is_under_way():
                raise InputError(
                    "идёт поверка; стенд можно проверить после неё",
                    "a verification is under way; the bench can be checked after it",
                )
            folder = Path(tempfile.mkdtemp(dir=self._scratch))
            order = {"name": station, "simulate": simulate, "archive": str(archive)}
            handover.write(folder, ORDER, order)
            with (folder / _ERRORS).open("wb") as errors:
                process = subprocess.Popen(
                    [*_COMMAND, folder], cwd=self._root, stdin=subprocess.DEVNULL, stderr=errors
                )
            self._visits[station, simulate] = visit = _Visit(process, folder)
        limit = threading.Timer(_LONGEST_SECONDS, visit.stop)
        limit.daemon = True
        limit.start()

    def view(self, station: str, simulate: bool) -> dict[str, Any]:
        """It never waits. Yesterday's finding is none."""
        visit = self._visits.get((station, simulate))
        is_fresh = visit and date.fromtimestamp(visit.began) == date.today()
        return visit.view() if visit and is_fresh else {"state": "idle"}

    @contextmanager
    def aside(self) -> Iterator[None]:
        """The doctor has let go of every link, and takes none until this block ends."""
        with self._lock:
            self.stop()
            yield

    def stop(self) -> None:
        for visit in list(self._visits.values()):
            visit.stop()
