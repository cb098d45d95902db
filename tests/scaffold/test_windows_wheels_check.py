"""The check of a folder of wheels, on made-up wheels and with no network."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from laboratories import ROOT

# uv belongs to the Python that made this environment.
PYTHON = Path(sys.base_prefix, "python.exe" if sys.platform == "win32" else "bin/python3")


def make_wheel(folder, name, tag, requires=""):
    with zipfile.ZipFile(folder / f"{name}-1-{tag}.whl", "w") as wheel:
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{requires}"
        wheel.writestr(f"{name}-1.dist-info/METADATA", metadata)
        wheel.writestr(f"{name}-1.dist-info/WHEEL", f"Wheel-Version: 1.0\nTag: {tag}\n")


@pytest.mark.parametrize(
    ("tag", "verdict"),
    [
        ("cp312-cp312-win_amd64", "complete"),
        ("cp311-cp311-win_amd64", "INCOMPLETE"),
        ("cp312-cp312-manylinux2014_x86_64", "INCOMPLETE"),
    ],
)
def test_dependency_that_only_windows_has(tmp_path, tag, verdict):
    if subprocess.run([PYTHON, "-c", "import uv"], capture_output=True, check=False).returncode:
        pytest.skip("uv is not installed beside the base Python")
    make_wheel(tmp_path, "poverka", "py3-none-any", 'Requires-Dist: a; sys_platform == "win32"\n')
    make_wheel(tmp_path, "a", tag)
    script = ROOT / ".ci" / "windows_wheels.py"
    command = [PYTHON, script, "--check", "--python=3.12", "--into", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout == f"win_amd64, Python 3.12: {verdict}\n"
    assert done.returncode == (verdict != "complete")
