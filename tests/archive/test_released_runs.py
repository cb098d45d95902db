"""`stored/runs-0.2.0.tar.xz` has the journals and given files of runs that the release made."""

import runpy
import subprocess
import tarfile

import pytest
from laboratories import ROOT, Lab

from poverka.clock import VirtualClock
from poverka.journal.events import Journal, read_journal
from poverka.lab.kept_versions import RELEASED
from poverka.lab.source import read_zipped

RUNS = ["daniel-from-a-file", "ek270-second-of-a-batch", "irvis_upg", "spu5", "upra-resumed"]
PROCEDURES = RELEASED / "0.2.0.zip"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(ROOT / "tests/archive/stored/runs-0.2.0.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("name", RUNS)
def test_it_rechecks_by_the_released_procedure(shipped, runs, name):
    outcome = shipped.poverka("recheck", runs / name, "--lang=en")
    assert outcome.code == 0, outcome.output
    assert f"the kept version {PROCEDURES}" in outcome.output
    assert outcome.output.endswith("verdict: fit\n")


def test_the_sample_of_format_1_rechecks_though_its_own_version_is_not_kept(shipped):
    (sample,) = (ROOT / "tests/archives/format-1/simulated").iterdir()
    outcome = shipped.poverka("recheck", sample, "--lang=en")
    assert outcome.code == 0, outcome.output
    assert f"the kept version {PROCEDURES}; the run was made by another" in outcome.output


def test_its_commands_and_times_stand_in_for_arguments(tmp_path):
    lab = Lab(tmp_path / "lab", tmp_path)
    read_zipped(PROCEDURES).write_into(lab.root)
    lab.edit("procedures/ek270/limits.py", "_celsius(-20, 20, 60)", "_celsius(-20, 20, 59.5)")
    lab.edit("procedures/ek270/limits.py", "HOLD_AT_TOP = Duration(1,", "HOLD_AT_TOP = Duration(9,")
    (sample,) = (ROOT / "tests/archives/format-1/simulated").iterdir()
    outcome = lab.poverka("recheck", sample, "--current", "--lang=en")
    assert outcome.code == 1
    assert (
        "clause 9.2: bath set temperature, value: archived 60.0 °C, now 59.5 °C" in outcome.output
    )
    assert "clause 9.1: settle, hold: archived at most " in outcome.output


def test_a_path_for_a_procedures_name_is_refused(shipped, runs, tmp_path):
    start = read_journal(runs / "spu5")[0][0]["data"]
    start["heading"]["procedure"] = str(tmp_path)
    journal = Journal(tmp_path, VirtualClock())
    journal.write("start", start)
    journal.close()
    shipped.poverka("recheck", tmp_path).assert_refused("impossible name")


def test_the_released_procedures_are_those_of_their_commit():
    try:
        source = runpy.run_path(str(ROOT / ".ci/keep_release.py"))["procedures_of"]("90be8ea")
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs git, and the history up to the release")
    assert read_zipped(PROCEDURES) == source
