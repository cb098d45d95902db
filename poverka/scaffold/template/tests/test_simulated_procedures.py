"""Each procedure must find its example unit fit on a simulated bench."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PROCEDURES = sorted(path.parent.name for path in ROOT.glob("procedures/*/example.toml"))
# A procedure that `sim` does not serve names its station here: {"gauge": "room12"}.
STATIONS: dict[str, str] = {}


@pytest.mark.parametrize("name", PROCEDURES)
def test_example_unit_is_fit(name: str, tmp_path: Path) -> None:
    options = [f"--station={STATIONS.get(name, 'sim')}", "--simulate", f"--archive={tmp_path}"]
    command = [sys.executable, "-m", "pytest", f"procedures/{name}", *options]
    assert subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, check=False).returncode == 0
