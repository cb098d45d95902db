"""How the time of `poverka list` grows with the archive: python -m benchmarks.archive_list"""

import hashlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from poverka.journal.events import JOURNAL
from poverka.journal.record import RECORD, record_of

SIZES = (100, 10_000)
_ROUNDS = 5
_QUERIES = {
    "list": [],
    "list --owner": ["--owner", "газ 7"],
    "list --standard --since": ["--standard", "gauge-3", "--since", "2022-01-01"],
}


def _words(text: str) -> dict[str, str]:
    return {"ru": text, "en": text}


def synthetic_run(
    archive: Path,
    day: str,
    serial: str,
    *,
    owner: str = "ООО «Газ»",
    procedure: str = "ek270",
    errors: Sequence[float] = (0.05,),
    standard: str = "gauge",
    simulated: bool = False,
    months: int | None = 12,
    finished: bool = True,
) -> Path:
    """A run of one operation, with a limit of ±0.15 %. Unfinished, it has only half a journal."""
    name = f"{day.replace('-', '')}-100000-{procedure}-{serial.encode().hex()}"
    folder = archive / ("simulated" if simulated else day[:4]) / name
    unit = {"name": _words("Корректор"), "model": "ЕК270", "serial": serial, "owner": _words(owner)}
    used = {"id": standard, "name": _words("Манометр"), "model": "M-1", "serial": f"S-{standard}"}
    certified = {"standard_number": None, "certificate": "C-1", "valid_until": "2031-03-01"}
    heading = {
        "format": 1,
        "id": name,
        "number": None if simulated else f"{day}/{serial}",
        "procedure": procedure,
        "methodology": "МП 1",
        "language": "ru",
        "simulated": simulated,
        "verifier": _words("Иванов"),
        "unit": unit | {"interval_months": months},
        "standards": [used | certified],
        "unit_names": {"kPa": "кПа"},
    }
    step = {"clause": "9.1", "title": _words("Давление"), "test": "test", "selected": True}
    events: list[tuple[str, Any]] = [
        ("start", {"heading": heading, "plan": [step | {"not_applicable": None}]}),
        ("begin", {"clause": "9.1"}),
    ]
    for number, error in enumerate(errors, start=1):
        check = dict.fromkeys(("text", "expected", "decimals", "formula", "series", "uncertainty"))
        check |= {"symbol": "δp", "title": _words("Погрешность"), "subject": "unit", "unit": "%"}
        check |= {"value": error, "low": -0.15, "high": 0.15, "passed": abs(error) <= 0.15}
        at = {"label": _words("p"), "value": 200.0 * number, "unit": "kPa"}
        events.append(("check", check | {"at": at, "columns": [], "readings": []}))
    if finished:
        passed = all(abs(error) <= 0.15 for error in errors)
        outcome = {"status": "passed" if passed else "failed", "reason": None}
        events += [("finish", outcome), ("end", {})]
    lines, previous = [], ""
    for event, data in events:
        line = {"event": event, "time": f"{day}T10:00:00.000+03:00", "seconds": 0, "data": data}
        lines.append(json.dumps(line | {"previous": previous}).encode())
        previous = hashlib.sha256(lines[-1]).hexdigest()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / JOURNAL).write_bytes(b"\n".join(lines) + b"\n")
    if finished:
        (folder / RECORD).write_text(json.dumps(record_of(folder)), "ascii")
    return folder


def _fill(archive: Path, size: int) -> None:
    """Ten years of work, in which one run in fifty was cut short."""
    for number in range(size):
        day = datetime(2017, 1, 1, tzinfo=UTC) + timedelta(days=3650 * number // size)
        synthetic_run(
            archive,
            f"{day:%Y-%m-%d}",
            f"{number:08}",
            owner=f"ООО «Газ {number % 40}»",
            standard=f"gauge-{number % 5}",
            finished=number % 50 != 0,
        )


def _seconds(archive: Path, query: list[str]) -> float:
    command = [sys.executable, "-m", "poverka", "list", f"--archive={archive}", *query]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="poverka-") as scratch:
        archives = [Path(scratch, str(size)) for size in SIZES]
        for archive, size in zip(archives, SIZES, strict=True):
            _fill(archive, size)
        time.sleep(3)  # until then the index does not trust a folder's time
        print("no index yet:", *(f"{_seconds(archive, []):.2f} s" for archive in archives))
        ratios = []
        for name, query in _QUERIES.items():
            # In turns, so that a busy computer slows both alike.
            rounds = [[_seconds(archive, query) for archive in archives] for _ in range(_ROUNDS)]
            small, large = map(statistics.median, zip(*rounds, strict=True))
            ratios.append(large / small)
            print(f"{name}: {small:.2f} s, {large:.2f} s, ratio {ratios[-1]:.2f}", flush=True)
    return int(max(ratios) > 2)


if __name__ == "__main__":
    sys.exit(main())
