"""Verifications cut off at random moments by SIGINT, SIGTERM and SIGKILL, and then resumed."""

import json
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from benchmarks.harness import Outcome, Verification, command_line, each, verify
from benchmarks.hazards import report_to
from poverka.documents.allure.results import write_allure_results
from poverka.journal.record import record_of
from poverka.record_format import Record

SIGNALS = ("SIGINT", "SIGTERM", "SIGKILL")
#: For each procedure, a fault that makes the unit unfit late in its verification.
BAD_UNITS = {
    "ek270": "ambient-sensor-error=3",
    "spu5": "time-error=1",
    "upra": "scattered-large-nozzle",
    "irvis_upg": "flow-scatter=1",
    "daniel": "bent-curve",
}
_SHARE_OF_BAD_UNITS = 0.25


@dataclass(frozen=True)
class Case:
    procedure: str
    signal: str
    bad: bool
    #: How far into the journal of an undisturbed run the signal is sent.
    moment: float
    #: Seconds until the same signal is sent again, if it is.
    again: float | None

    @property
    def options(self) -> tuple[str, ...]:
        return (f"--sim-fault={BAD_UNITS[self.procedure]}",) * self.bad

    @property
    def verdict(self) -> str:
        return "unfit" if self.bad else "fit"


@dataclass(frozen=True)
class Result:
    case: Case
    #: Not so if the signal came when the verdict was settled already.
    resumed: bool
    faults: list[str]


def draw(runs: int, seed: int) -> Iterator[Case]:
    chance = random.Random(seed)
    for number in range(runs):
        procedure, name = list(BAD_UNITS)[number % 5], SIGNALS[number % 3]
        bad, moment = chance.random() < _SHARE_OF_BAD_UNITS, chance.random()
        again = chance.uniform(0, 0.01) if chance.random() < 0.5 else None
        yield Case(procedure, name, bad, moment, again)


@cache
def _journal_span(procedure: str, options: tuple[str, ...]) -> tuple[int, int]:
    """In bytes: the first line, and the whole."""
    with Verification(procedure, *options) as running:
        folder = running.wait().folder
        assert folder
        journal = (folder / "journal.jsonl").read_bytes()
    return journal.index(b"\n") + 1, len(journal)


def _interrupt(running: Verification, case: Case, size: float) -> bytes:
    """Returns the whole lines that the journal had before the signal."""
    while running.running and running.folder is None:
        time.sleep(0.002)
    assert running.folder
    journal = running.folder / "journal.jsonl"
    while running.running and journal.stat().st_size < size:
        time.sleep(0.0005)
    written = journal.read_bytes().rpartition(b"\n")[0]
    for delay in (0, case.again):
        if delay is not None:
            time.sleep(delay)
            if running.running:
                os.kill(running.pid, signal.Signals[case.signal])
    return written


def examine(case: Case) -> Result:
    first, whole = _journal_span(case.procedure, case.options)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Path(scratch) / "hazards.json"
        probe = partial(report_to, bench)
        with Verification(case.procedure, *case.options, prepare=probe) as running:
            written = _interrupt(running, case, first + (whole - first) * case.moment)
            stopped = running.wait()
            assert stopped.folder
            record = record_of(stopped.folder)
            faults = [*lost_readings(written, record), *_untrue(case, record, Path(scratch))]
            if case.signal != "SIGKILL":
                faults += _unsafe(stopped, record, bench)
            if resumed := record["verdict"] == "incomplete":
                bench.unlink(missing_ok=True)
                resume = f"--resume={stopped.folder}"
                ended = verify(case.procedure, resume, archive=running.archive, prepare=probe)
                record = record_of(stopped.folder)
                faults += [*lost_readings(written, record), *_unsafe(ended, record, bench)]
            if record["verdict"] != case.verdict or len(record["breaks"]) != resumed:
                faults.append(f"ended {record['verdict']}: {[r['en'] for r in record['reasons']]}")
    return Result(case, resumed, faults)


def lost_readings(written: bytes, record: Record) -> list[str]:
    events = map(json.loads, written.splitlines())
    journalled = [event["data"] for event in events if event["event"] == "reading"]
    kept = {(reading["id"], reading["value"]) for reading in record["readings"]}
    return [f"lost reading {r['id']}" for r in journalled if (r["id"], r["value"]) not in kept]


def _untrue(case: Case, record: Record, scratch: Path) -> Iterator[str]:
    done = all(op["status"] in ("passed", "not_applicable") for op in record["operations"])
    if record["verdict"] == "fit" and (case.bad or not done):
        yield "a false fit"
    write_allure_results(record, scratch / "allure", "en")
    results = (json.loads(path.read_bytes()) for path in scratch.glob("allure/*-result.json"))
    if record["verdict"] != "fit" and all(r["status"] in ("passed", "skipped") for r in results):
        yield "an all-green Allure report"


def _unsafe(outcome: Outcome, record: Record, bench: Path) -> Iterator[str]:
    if outcome.hung or not bench.exists():
        yield "a hang" if outcome.hung else f"no safe end: {outcome.output[-400:]}"
        return
    yield from json.loads(bench.read_text())
    yield from (warning["en"] for warning in record["warnings"])
    if record["verdict"] == "incomplete" and "--resume=" not in outcome.output:
        yield "no command to resume with"


def table(results: Sequence[Result]) -> str:
    lines = ["| Signal | Runs | Sent twice | Bad units | Resumed | Faults |", "|---" * 6 + "|"]
    for name in SIGNALS:
        counts: Counter[str] = Counter()
        for result in (one for one in results if one.case.signal == name):
            case = result.case
            counts.update(runs=1, twice=case.again is not None and name != "SIGKILL", bad=case.bad)
            counts.update(resumed=result.resumed, faults=len(result.faults))
        lines.append(" | ".join(["| " + name, *(str(int(n)) for n in counts.values())]) + " |")
    return "\n".join(lines)


def main(arguments: Sequence[str] | None = None) -> int:
    options = command_line(__doc__, runs=200).parse_args(arguments)
    results = []
    for result in each(examine, draw(options.runs, options.seed), options.jobs):
        results.append(result)
        print(len(results), result.case, result.faults or "", file=sys.stderr, flush=True)
    print(table(results))
    return int(any(result.faults for result in results))


if __name__ == "__main__":
    sys.exit(main())
