"""What `benchmarks.speed` runs, as files: the same checks for poverka and OpenHTF, and one test."""

import shutil
from pathlib import Path

_PROCEDURE = """
import os

from poverka import Passport, Percent, Procedure, Role, Settings, Text

CHECKS = Procedure(
    name="checks", title=Text("Проверки", "Checks"), methodology="M-1", version="1",
    passport=Passport, options=Settings, room=[],
    roles=lambda passport, options: [Role("unit", Text("прибор", "unit"), is_unit=True)],
)


@CHECKS.operation("1", ru="Погрешность", en="Error")
def test_checks(verification):
    limit = Percent(0.15, "%")
    for number in range(int(os.environ["CHECKS"])):
        verification.check(f"e{number}", Percent(0.1 - number * 1.7e-6, "%"), limit=limit)
"""
_MODEL = """
from poverka.simulation import BenchModel


class Model(BenchModel):
    def roles(self):
        return {"unit": self}

    def person(self):
        return self
"""
_STATION = """
simulate = true
laboratory.name = "Laboratory"
roles.unit = "unit"
instruments.unit.driver = "operator"
"""
_OPENHTF = """
import os
import sys

import openhtf
from openhtf.output.callbacks import json_factory

NAMES = [f"e{number}" for number in range(int(os.environ["CHECKS"]))]


@openhtf.measures(*(openhtf.Measurement(n).in_range(-0.15, 0.15).with_units("%") for n in NAMES))
def checks(test):
    for number, name in enumerate(NAMES):
        test.measurements[name] = 0.1 - number * 1.7e-6


test = openhtf.Test(checks)
test.add_output_callbacks(json_factory.OutputToJSON(os.environ["OUTPUT"] + "/record.json"))
sys.exit(not test.execute(test_start=lambda: "1"))
"""
_FILES = {
    "checks/pytest.ini": "[pytest]\npythonpath = .\n",
    "checks/procedures/__init__.py": "",
    "checks/procedures/checks/__init__.py": "",
    "checks/procedures/checks/test_checks.py": _PROCEDURE,
    "checks/procedures/checks/example.toml": (
        'example = true\nmodel = "M"\nserial = "1"\nowner = "Owner"\n'
    ),
    "checks/sim/__init__.py": "",
    "checks/sim/benches/__init__.py": "",
    "checks/sim/benches/checks.py": _MODEL,
    "checks/instruments/register.toml": "",
    "checks/stations/sim.toml": _STATION,
    "peer/checks.py": _OPENHTF,
    "one/pytest.ini": "[pytest]\n",
    "one/test_one.py": "def test_one():\n    assert 1 + 1 == 2\n",
}


def write_subjects(folder: Path, laboratory: Path) -> None:
    """The folders `checks`, which is a laboratory, `peer` and `one`."""
    for name, text in _FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    shutil.copy(laboratory / "conftest.py", folder / "checks")
    shutil.copytree(laboratory / "reports/templates", folder / "checks/reports/templates")
