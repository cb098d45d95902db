"""A slip in a laboratory's own code is told as one, and `-v` shows where it is."""

import pytest

DRIVER, EMULATOR = "instruments/drivers/fluke_7341.py", "sim/emulators/fluke_7341.py"


@pytest.mark.parametrize(
    ("path", "slip", "options"),
    [
        (EMULATOR, "Fluke7341Emulator.answer = lambda self, command: 1 + command", []),
        (
            EMULATOR,
            "Fluke7341Emulator.answer = lambda self, command: 1 + command",
            ["--simulate=tcp"],
        ),
        (DRIVER, "Fluke7341.identify = lambda self: 1 + ''", []),
        (DRIVER, "Fluke7341.set_temperature = lambda self, value: 1 + ''", []),
    ],
    ids=["emulator", "emulator on tcp", "driver, on connecting", "driver, at work"],
)
def test_a_slip_shows_its_traceback_only_under_v(lab, path, slip, options):
    lab.write(path, (lab.root / path).read_text("utf-8") + slip + "\n")
    command = ["procedures/ek270", "--station=lab2", "--lang=en", "--no-pdf", *options]
    plain, verbose = lab.pytest(*command), lab.pytest(*command, "-v")
    assert plain.code == verbose.code in (2, 4)
    assert "program fault: TypeError" in plain.output
    assert "Traceback" not in plain.output and "cable" not in plain.output
    assert "Traceback" in verbose.output and slip in verbose.output
