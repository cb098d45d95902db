"""Records for the documents: a few real simulated runs, made once."""

import copy
import subprocess
import sys
from pathlib import Path

import pytest

from poverka.journal.record import record_of

ROOT = Path(__file__).parents[2]
# The documents are under test here, so the runs themselves need not spend time on them.
_RUN = """
import sys, pytest, poverka.archive.results as results
results._protocol = results._allure_results = lambda *arguments: None
sys.exit(pytest.main(sys.argv[1:]))
"""
_RUNS = {
    "fit": ([], 0),
    "unfit": (["--sim-fault", "pressure-error=0.151"], 1),
    "hot": (["--sim-fault", "hot-room"], 2),
}


@pytest.fixture(scope="session")
def run_folders(tmp_path_factory):
    """Each holds a journal, and no documents."""
    archive = tmp_path_factory.mktemp("documents")
    command = [sys.executable, "-c", _RUN, "procedures/ek270", "--station=lab2", "--lang=ru"]
    processes = {
        name: subprocess.Popen(
            [*command, "-p", "no:cacheprovider", f"--archive={archive / name}", *options],
            cwd=ROOT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        for name, (options, _) in _RUNS.items()
    }
    outputs = {name: process.communicate()[0] for name, process in processes.items()}
    for name, (_, code) in _RUNS.items():
        assert processes[name].returncode == code, outputs[name].decode(errors="replace")
    return {name: next((archive / name).rglob("journal.jsonl")).parent for name in _RUNS}


@pytest.fixture(scope="session")
def run_records(run_folders):
    """Shared: do not change them."""
    return {name: record_of(folder) for name, folder in run_folders.items()}


@pytest.fixture
def unfit_record(run_records):
    """A short record that a test may change."""
    record = copy.deepcopy(run_records["unfit"])
    (failed,) = [c for o in record["operations"] for c in o["checks"] if not c["passed"]]
    # Its last digit would follow the simulation's noise.
    failed["value"] = 0.151
    return record


@pytest.fixture(scope="session")
def markup():
    return '=SUM(A1) #panic("x") *b* _i_ $x$ @ref <script>alert(1)</script> &amp; ]\\ // `r`'


@pytest.fixture(scope="session")
def make_check():
    def words(text):
        return {"ru": text, "en": text}

    def make(value, *, limit=0.15, columns=None, at=None, series=None, **fields):
        """`columns` maps a label to a text, or to a number and its unit."""
        cells = {"p": (200.0, "kPa")} if columns is None else columns
        return {
            "time": "2027-12-31T10:00:00.000+03:00",
            "symbol": "δ",
            "title": words("Error"),
            "subject": "unit",
            "value": value,
            "text": None,
            "unit": "%",
            "low": -limit,
            "high": limit,
            "expected": None,
            "decimals": None,
            "passed": abs(value) <= limit,
            "formula": "2",
            "readings": [],
            "columns": [
                {
                    "label": words(label),
                    "value": words(cell) if isinstance(cell, str) else cell[0],
                    "unit": "" if isinstance(cell, str) else cell[1],
                    "typed": False,
                    "decimals": None,
                }
                for label, cell in cells.items()
            ],
            "at": None if at is None else {"label": words("Q"), "value": at, "unit": ""},
            "series": series and words(series),
            **fields,
        }

    return make
