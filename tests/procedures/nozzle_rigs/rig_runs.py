"""Running a nozzle rig's procedure in simulation."""

from datetime import datetime

CALIBRATED = "--unit=procedures/spu5/example_calibrated.toml"
LEAK_TESTS = {"spu5": "8.1", "upra": "8.1.1", "irvis_upg": "7.3"}


def verify(lab, procedure, *more, station="sim", pdf=False):
    more += () if pdf else ("--no-pdf",)
    return lab.pytest(f"procedures/{procedure}", f"--station={station}", "--lang=en", *more)


def seconds(entry):
    return datetime.fromisoformat(entry["time"]).timestamp()


def add_to_model(lab, procedure, methods):
    name = f"sim/benches/{procedure}.py"
    lab.write(name, (lab.root / name).read_text("utf-8") + methods)


def say_no(lab, procedure, key):
    """The simulated verifier answers no to that question."""
    add_to_model(lab, procedure, f"\n    def read_{key}(self):\n        return False\n")


def assert_broke_off(run, clause, words):
    """For a run of chosen operations: that one gave no verdict, for that reason."""
    assert run.statuses[clause] == "error", run.output
    assert words in run.operation(clause)["reason"]["en"]


def failed_check(run, clause):
    assert run.statuses[clause] == "failed", run.output
    (check,) = [check for check in run.checks(clause) if not check["passed"]]
    return check
