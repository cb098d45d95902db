"""A unit's channels are declared, and read by the doctor and before a run."""

import pytest

# An emulator follows the station's addresses, so the driver alone is given the wrong ones.
WRONG = """
from instruments.drivers.ek270 import Ek270

def miswire(self, *parts, sound=Ek270.__init__):
    sound(self, *parts)
    self._addresses = {**self._addresses, "working_volume": "9:998", "conversion_factor": "9:999"}

Ek270.__init__ = miswire
"""


@pytest.fixture
def miswired(lab):
    lab.write("conftest.py", (lab.root / "conftest.py").read_text("utf-8") + WRONG)
    return lab


@pytest.mark.parametrize("units", [1, 2])
def test_a_run_names_every_unreadable_channel_and_does_not_start(miswired, units):
    batch = [f"--sim-units={units}"] * (units > 1)
    done = miswired.pytest("procedures/ek270", "--station=lab2", "--lang=en", *batch)
    done.assert_refused("working_volume cannot", "poverka doctor")
    assert done.output.count("conversion_factor cannot") == units


def test_a_run_of_some_operations_is_warned_and_its_resumption_is_refused(miswired):
    done = miswired.pytest("procedures/ek270", "--station=lab2", "--lang=en", "-k", "inspection")
    assert (done.code, done.statuses["6"]) == (2, "passed"), done.output
    assert "working_volume cannot be read" in done.output
    journal = (done.folder / "journal.jsonl").read_bytes()
    again = miswired.pytest("procedures/ek270", "--station=lab2", f"--resume={done.folder}")
    again.assert_refused("working_volume")
    assert (done.folder / "journal.jsonl").read_bytes() == journal


def test_the_doctor_gives_each_failure_its_own_reply(miswired):
    done = miswired.poverka("doctor", "--station=lab2", "--lang=en")
    faults = done.output.split("All the faults:")[1]
    replies = [line.strip() for line in faults.splitlines() if "reply:" in line]
    assert (done.code, replies) == (4, [r"reply: b'\x02(#0001)\x03 '"] * 2), done.output
    assert "name its passport with --unit" in done.output


def test_the_doctor_says_when_a_procedure_declares_no_channel(lab):
    bare = 'Role("corrector", Text("корректор", "corrector"), is_unit=True),'
    lab.edit("procedures/ek270/methodology.py", "corrector_role(passport),", bare)
    done = lab.poverka("doctor", "--station=lab2", "--lang=en")
    assert done.code == 0
    assert "ek270: the unit's channels are not tried" in done.output
