"""How long is left, and when the operator is next needed, by a rehearsal in simulation.

The same units and station are verified in another process, wholly simulated. Each step of the real
run is then looked up in that one's journal.
"""

import json
import os
import subprocess
import sys
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from poverka.errors import InputError
from poverka.journal.events import JOURNAL, read_journal
from poverka.operator.prompt import Display
from poverka.run.preparation import Job

_VARIABLE = "POVERKA_REHEARSAL"
_LONGEST_SECONDS = 60


def is_a_rehearsal() -> bool:
    return _VARIABLE in os.environ


@contextmanager
def rehearsing(jobs: Sequence[Job], display: Display) -> Iterator["TimeEstimate"]:
    job = jobs[0]
    with TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as archive:
        words = [sys.executable, "-m", "pytest", "-pno:cacheprovider", "-pno:randomly"]
        words += [str(job.laboratory.procedures_folder / job.procedure.name), "--simulate"]
        words += [f"--station={job.station.path}", f"--archive={archive}"]
        words += [f"--unit={each.passport_path}" for each in jobs]
        words += [f"--readings={job.logged_file.path}"] if job.logged_file else []
        variables = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
        nothing = subprocess.DEVNULL
        with subprocess.Popen(
            words, stdin=nothing, stdout=nothing, stderr=nothing, env=variables | {_VARIABLE: "1"}
        ) as process:
            try:
                yield TimeEstimate(process, Path(archive), display)
            finally:
                process.kill()


class TimeEstimate:
    """A rehearsal that is not `fit` gives no estimate, and harms nothing."""

    def __init__(self, process: subprocess.Popen[bytes], archive: Path, display: Display) -> None:
        self._process, self._archive, self._display = process, archive, display
        self._loaded = False
        #: The moment of each step, by unit and by clause with its stop.
        self._steps: dict[tuple[str, str], list[float]] = {}
        self._prompts: list[float] = []
        self._end = 0.0
        self._places: dict[str, tuple[str, int]] = {}

    def wait(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_LONGEST_SECONDS)

    def follow(self, serial: str, event: str, data: Mapping[str, Any]) -> None:
        """Takes each event of a unit's journal."""
        if event in ("begin", "stop"):
            self._places[serial] = _place(data), 0
        elif event == "call":
            clause, step = self._places[serial]
            self._places[serial] = clause, step + 1
        else:
            return
        if not self._loaded and self._process.poll() == 0:
            self._load()
        clause, step = self._places[serial]
        if moments := self._steps.get((serial, clause)):
            now = moments[min(step, len(moments) - 1)]
            coming = self._prompts[bisect_right(self._prompts, now) :]
            self._display.time_estimate(self._end - now, coming[0] - now if coming else None)

    def _load(self) -> None:
        self._loaded = True
        with suppress(InputError):
            for path in self._archive.rglob(JOURNAL):
                events = read_journal(path.parent)[0]
                serial, moments = events[0]["data"]["heading"]["unit"]["serial"], list[float]()
                for event in events:
                    now, data = datetime.fromisoformat(event["time"]).timestamp(), event["data"]
                    if event["event"] in ("begin", "stop"):
                        moments = self._steps[serial, _place(data)] = [now]
                    elif event["event"] == "call":
                        moments.append(now)
                    elif data.get("typed"):
                        self._prompts.append(now)
                    self._end = max(self._end, now)
        self._prompts.sort()


def _place(event: Mapping[str, Any]) -> str:
    return json.dumps([event["clause"], event.get("at")])
