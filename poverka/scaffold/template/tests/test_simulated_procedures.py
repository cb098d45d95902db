"""Each procedure must find its example unit fit on a simulated bench."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PROCEDURES = sorted(path.parent.name for path in ROOT.glob("procedures/*/example.toml"))
# A procedure runs on the station of its own name, or else on `sim`. For any other:
# {"gauge": "room12"}.
STATIONS: dict[str, str] = {}


@pytest.mark.parametrize("name", PROCEDURES)
def test_example_unit_is_fit(name: str, tmp_path: Path) -> None:
    station = STATIONS.get(name, name if (ROOT / f"stations/{name}.toml").exists() else "sim")
    archive = os.environ.get("KEEP_RUNS_IN", tmp_path)
    options = [f"--station={station}", "--simulate", f"--archive={archive}"]
    command = [sys.executable, "-m", "pytest", f"procedures/{name}", *options]
    assert subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, check=False).returncode == 0
