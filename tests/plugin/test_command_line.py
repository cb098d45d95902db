"""What stops a run before it starts, and what the plugin leaves alone."""

import subprocess
import sys

import pytest
from laboratories import Lab, environment


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], ["--station=NAME", "lab2"]),
        (["--station=lab3"], ["no station 'lab3'", "did you mean 'lab2'"]),
        (["--station=none.toml"], ["none.toml: no such file"]),
        (["--station=lab2", "--unit=none.toml"], ["none.toml: no such file"]),
        (["--station=lab2", "--unit=a.csv"], ["a.csv: no such file"]),
        (["--station=lab2", "--sim-seed=x"], ["--sim-seed"]),
        (["--station=lab2", "--sim-speed=0"], ["--sim-speed"]),
        (["--station=lab2", "--sim-fault=lost-pulses=1.5"], ["whole number"]),
        (["--station=lab2", "--sim-fault=k-error"], ["k-error=X"]),
        (["--station=lab2", "--sim-fault=hot-room=1"], ["takes no value"]),
        (
            ["--station=lab2", "--sim-fault=wrong-serial"],
            ["No. 10019", "PACE5000 No. 1001", "270000019"],
        ),
        (["--station=lab2", "-k", "nothing"], ["no operation is selected"]),
        (["--station=lab2", "--readings=x.csv"], ["takes no readings"]),
        (["--station=lab2", "-n2"], ["split between processes"]),
        (["--station=lab2", "--archive=README.md/x"], ["--archive"]),
        (["--station=lab2", "tests/test_quantity.py"], ["not an operation"]),
    ],
)
def test_no_run(shipped, arguments, words):
    shipped.pytest("procedures/ek270", "--lang=en", *arguments).assert_refused(*words)


def test_a_refusal_is_in_the_stations_language_or_in_both(shipped):
    shipped.pytest("procedures/ek270", "--station=x").assert_refused("нет станции", "no station")
    refused = shipped.pytest("procedures/ek270", "--station=lab2", "--unit=none.toml")
    refused.assert_refused("нет такого файла")
    assert "no such file" not in refused.output


def test_a_real_run_needs_its_own_passport_and_a_terminal(toy):
    toy.make_real()
    toy.run().assert_refused("--unit FILE")
    toy.run("--unit=procedures/toy/example.toml").assert_refused("this is an example")
    toy.run("--unit=unit.toml").assert_refused("no terminal")


def test_no_option_shortens_a_real_wait(toy):
    toy.make_real().run("--unit=unit.toml", "--sim-speed=100").assert_refused("simulation only")
    toy.lab.edit("stations/toy.toml", 'standard = "bath"', 'standard = "bath", simulate = true')
    toy.run("--unit=unit.toml", "--sim-speed=100").assert_refused("simulation only")


def test_any_station_can_be_simulated(toy):
    run = toy.make_real().lab.pytest("--simulate", "procedures/toy", "--station", "toy")
    run.assert_verdict("fit")
    assert run.record["simulated"]


@pytest.mark.parametrize(
    ("body", "decorator", "words"),
    [
        ("good(verification)\n(", "", "does not load"),
        ("pass", "def test_real(): pass", "not an operation"),
    ],
)
def test_a_malformed_procedure_does_not_start(toy, body, decorator, words):
    toy.trial(body, decorator).run("--lang=en").assert_refused(words)


def test_a_legacy_code_page_loses_no_sign(shipped):
    arguments = ["--station=lab2", "-k", "test_pressure", "--sim-fault=pressure-error=-0.2"]
    run = shipped.pytest("procedures/ek270", *arguments, PYTHONIOENCODING="cp866")
    run.assert_verdict("incomplete")
    assert "dp = -0,2" in run.output or "dp = -0,19" in run.output


def test_pytests_own_options_still_work(toy, tmp_path):
    junit, allure = tmp_path / "junit.xml", tmp_path / "allure"
    run = toy.trial("1 / 0").run("-v", f"--junitxml={junit}", f"--alluredir={allure}")
    assert run.code == 2
    assert "test_toy.py:" in run.output  # the traceback that an engineer wants
    assert 'failures="1" skipped="1" tests="3"' in junit.read_text("utf-8")
    assert len(list(allure.glob("*-result.json"))) == 3


def test_another_project_never_loads_poverka(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\ndef test(): assert 'poverka' not in sys.modules"
    )
    words = [sys.executable, "-m", "pytest"]
    done = subprocess.run(words, cwd=tmp_path, env=environment(), capture_output=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    "arguments", [["lab2"], ["sim", "--simulate=tcp"], ["manual"], ["rigs"], ["proving"]]
)
def test_the_doctor_passes_the_shipped_stations(shipped, arguments):
    done = shipped.poverka(
        "doctor", "--lang=en", "--archive", shipped.scratch, "--station", *arguments
    )
    assert (done.code, done.output.splitlines()[-1]) == (0, "The bench is ready."), done.output
    assert "note" not in done.output


def test_the_doctor_names_everything_to_mend(toy):
    link = 'driver = "instruments.drivers.fluke_7341:Fluke7341", link.serial = "no-such-port"'
    toy.make_real().lab.edit("stations/toy.toml", 'driver = "operator"', link, after="bath = {")
    toy.lab.edit("toy_register.toml", "2099-12-31", "2020-01-31", after="[room]")
    toy.lab.edit("toy_register.toml", '"0 °C"', '"15 °C"')
    done = toy.lab.poverka("doctor", "--station=toy")
    assert done.code == 4
    assert "FAULT    bath (B-1 No. 1): no link through no-such-port" in done.output
    assert "room: H-1 No. 2: the certificate ran out on 2020-01-31" in done.output
    assert "too narrow" in done.output
    assert done.output.endswith("To mend: 2.\n")


def test_the_doctor_outside_a_laboratory(tmp_path):
    Lab(tmp_path, tmp_path).poverka("doctor", "--station=lab2").assert_refused(
        "not in a laboratory"
    )
