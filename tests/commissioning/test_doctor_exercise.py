"""Consent, the displays, the safe stop and the report, on simulated stations."""

import signal

import pytest
from visits import Verifier, Visit


def sent(visit, instrument):
    marker = f" {instrument} > "
    return [line.split(marker)[1] for line in visit.report.splitlines() if marker in line]


@pytest.fixture
def person(monkeypatch):
    """Every question goes to the scripted verifier, as on a real bench."""
    monkeypatch.setattr("poverka.commissioning.doctor.Trainee", lambda simulated, person, _: person)
    return Verifier


@pytest.mark.parametrize("asked", [False, True])
def test_nothing_is_set_without_consent(tmp_path, person, asked):
    visit = Visit("lab2", tmp_path, person({"Go ahead": "no"}) if asked else None)
    assert visit.findings.broken_off == asked
    assert {step.split()[1] for step in visit.steps("fine")} == {"read"}
    assert {"ek270 read dp", "ek270 set input_mode"} <= visit.steps("typed")
    # Only the customer's lock, behind which the values are read.
    assert all("4:17" in line for line in sent(visit, "ek270") if "W1" in line)
    assert not [line for line in sent(visit, "bath") if line.startswith("b's=")]


def test_a_reading_that_the_display_denies_is_a_fault_and_is_not_written(tmp_path, person):
    script = {"[pressure_alarm_low]": "no", "What does it show": "2.2 MPa", "Unplug": "no"}
    visit = Visit("lab2", tmp_path, person(script | {"[humidity]": "unseen"}))
    (fault,) = visit.faults
    assert "= 220 kPa: the display shows 2.2 MPa" in fault
    assert visit.steps("untried") == {
        "ek270 set pressure_alarm_low",
        "generator do burst",
        "hygrometer read humidity",
    }
    assert not [line for line in sent(visit, "ek270") if "W1" in line and "7:3A8" in line]


@pytest.mark.parametrize(
    ("at", "instrument", "undone"),
    [
        ("controller: set absolute", "controller", "VENT 1"),
        ("bath: set temperature", "bath", "s=20.00"),
        ("ek270: set alarm limit Pmin", "ek270", "7:3A8.0(2.2)"),
    ],
)
def test_ctrl_c_leaves_the_bench_safe(tmp_path, person, at, instrument, undone):
    def interrupt(finding):
        if finding.text.en.startswith(at):
            signal.raise_signal(signal.SIGINT)

    visit = Visit("lab2", tmp_path, person(), interrupt)
    assert visit.findings.summary().en == "The check was not finished."
    assert "ek270 set temperature_alarm_high" not in visit.steps("fine")
    changes = [line for line in sent(visit, instrument) if "?" not in line]
    assert any(undone in line for line in changes[-12:]), changes


def test_what_is_left_untried_is_not_called_ready(tmp_path, person):
    visit = Visit("proving", tmp_path, person())
    assert "flow-computer do start_prover" in visit.steps("untried")
    assert visit.findings.summary().en.startswith("No fault was found. Left unproved: 4")


def test_an_archive_that_takes_no_file_does_not_stop_the_doctor(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "file").touch()
    visit = Visit("proving", tmp_path / "file")
    assert "the report cannot be written" in visit.report
    assert visit.findings.summary().en == "The bench is ready."
