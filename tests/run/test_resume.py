"""Stopping safely and going on, with a gauge whose memory outlives the process."""

import json
import re
import shlex
import signal

import pytest
from laboratories import KILLED, Outcome, column, send
from pypdf import PdfReader

GAUGE = """
    def _memory(self, **new):
        import json, pathlib
        path = pathlib.Path("memory.json")
        memory = json.loads(path.read_text()) | new
        path.write_text(json.dumps(memory))
        return memory
    def read_gain(self):
        return Number(self._memory()["gain"])
    def set_gain(self, value):
        if not self._memory()["open"]:
            raise BenchError("замок", "locked")
        self._memory(gain=value.value)
    def do_open(self):
        self._memory(open=True)
    def do_close(self):
        self._memory(open=False)
    def do_pump(self):
        self._memory(pumping=True)
    def do_vent(self):
        self._memory(pumping=False)
    def read_level(self):
        return Number(self._memory(reads=self._memory()["reads"] + 1)["reads"])
"""
TRIAL = """
import pathlib
def trouble(place):
    path = pathlib.Path(place)
    if path.exists():
        code = path.read_text()
        path.unlink()
        exec(code, globals() | {"verification": verification, "pathlib": pathlib})
gain, level = (Channel(name, Number, Text(name, name)) for name in ("gain", "level"))
act = {name: Action(name, Text(name, name)) for name in ("open", "close", "pump", "vent")}
gauge.unlock(act["open"], act["close"])
gauge.borrow(gain, Number(1))
gauge.do_afterwards(act["vent"])
bench.afterwards(Text("убрать", "tidy up"), lambda: trouble("tidying"))
gauge.do(act["pump"])
for name in "abc":
    with bench.point(Text.of(name)):
        value = gauge.read(level)
        trouble(name)
        verification.check("x", value, limit=Number(100), columns={Text.of("point"): name})
trouble("after")
"""
SAFE = {"gain": 7, "open": False, "pumping": False}


class Bench:
    def __init__(self, toy):
        self.toy, self.lab = toy.trial(TRIAL), toy.lab
        model = self.lab.root / "sim/benches/toy.py"
        model.write_text(model.read_text("utf-8") + GAUGE, "utf-8")
        self.lab.write("memory.json", json.dumps(SAFE | {"reads": 0}))

    @property
    def state(self):
        memory = json.loads((self.lab.root / "memory.json").read_text())
        return {key: memory[key] for key in SAFE}

    def run(self, *arguments, **troubles):
        for place, code in troubles.items():
            self.lab.write(place, code)
        return self.toy.run(*arguments)

    def resume(self, run, *arguments, **troubles):
        again = self.run(f"--resume={run.folder}", *arguments, **troubles)
        return Outcome(again.code, again.output, run.archive)

    def refused(self, run, *arguments):
        journal = (run.folder / "journal.jsonl").read_bytes()
        again = self.resume(run, *arguments)
        assert again.code == 4, again.output
        assert (run.folder / "journal.jsonl").read_bytes() == journal
        assert (run.folder / "record.json").exists()
        return again.output


@pytest.fixture
def bench(toy):
    return Bench(toy)


def values(run):
    return {column(check, "point")["en"]: check["value"] for check in run.checks("2")}


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"])
def test_a_signal_leaves_the_bench_safe_though_it_comes_again_while_it_is_made_so(bench, name):
    if not hasattr(signal, name):
        pytest.skip(f"this system has no {name}")
    run = bench.run(b=send(name), tidying=send(name))
    run.assert_stopped_at("2", "incomplete")
    assert (bench.state, run.record["warnings"]) == (SAFE, [])


def test_a_procedure_cannot_swallow_ctrl_c(bench):
    run = bench.run(a=f"try:\n {send('SIGINT')}\n while True: pass\nexcept BaseException: pass")
    run.assert_stopped_at("2", "incomplete")
    assert list(values(run)) == ["a"]


def test_a_signal_while_the_bench_is_made_safe_stops_the_next_operation(bench):
    bench.run(tidying=send("SIGINT")).assert_stopped_at("10", "incomplete")
    assert bench.state == SAFE


def test_the_printed_command_goes_on_from_the_last_whole_point(bench):
    first = bench.run(c=send("SIGINT"))
    started = first.operation("1")["started"]
    command = shlex.split(re.search(r"^pytest .*", first.output, re.MULTILINE)[0])
    again = bench.lab.pytest(*command[1:])
    run = Outcome(again.code, again.output, first.archive)
    run.assert_verdict("fit")
    assert values(run) == {"a": 1, "b": 2, "c": 4}
    assert [run.behind(check)[0]["value"] for check in run.checks("2")] == [1, 2, 4]
    assert run.operation("1")["started"] == started
    assert [len(attempt["checks"]) for attempt in run.operation("2")["attempts"]] == [2]
    assert [c["clause"] for c in run.record["conditions"]] == [None, None, "10"]
    (gap,) = run.record["breaks"]
    assert (gap["clause"], gap["stopped"] <= gap["resumed"]) == ("2", True)
    text = " ".join(page.extract_text() for page in PdfReader(run.folder / "protocol.pdf").pages)
    assert "Breaks in the verification" in text
    assert "measured before the break" in text


def test_two_breaks(bench):
    run = bench.resume(bench.resume(bench.run(b=send("SIGKILL")), c=send("SIGKILL")))
    run.assert_verdict("fit")
    assert (values(run), len(run.record["breaks"])) == ({"a": 1, "b": 3, "c": 5}, 2)
    assert bench.state == SAFE


def test_a_fault_that_may_lie_in_any_point_has_them_all_measured_again(bench):
    run = bench.resume(bench.run(after="raise BenchError('сбой', 'fault')"))
    assert values(run) == {"a": 4, "b": 5, "c": 6}


def test_points_measured_while_the_room_left_its_limits_are_not_kept(bench):
    bench.toy.trial(
        TRIAL + "if pathlib.Path('slow').exists(): bench.wait(Duration(2, 'h'), Text.of(''))"
    )
    first = bench.run(slow="")
    assert "room is out of limits" in first.reasons
    (bench.lab.root / "slow").unlink()
    assert values(bench.resume(first)) == {"a": 4, "b": 5, "c": 6}


def test_all_since_the_last_good_reading_of_a_typed_room_is_measured_again(bench):
    slow = "bench.wait(Duration(40 * pathlib.Path('slow').exists(), 'min'), Text.of(''))"
    bench.toy.trial(TRIAL.replace("trouble(name)", slow))
    first = bench.run(slow="")
    assert "room is out of limits" in first.reasons
    assert list(values(first)) == ["a", "b"]
    (bench.lab.root / "slow").unlink()
    again = bench.resume(first)
    assert values(again) == {"a": 3, "b": 4, "c": 5}
    assert len(again.operation("1")["attempts"]) == 1


def room_is_bad(lab, when):
    lab.edit(
        "sim/benches/toy.py", "50 if self.clock.seconds() < 3600 else 90", f"90 if {when} else 50"
    )


def test_points_that_a_good_reading_of_the_room_followed_outlive_a_bad_one(bench):
    room_is_bad(bench.lab, "self.clock.seconds() > 7000 and __import__('os').path.exists('damp')")
    bench.toy.trial(TRIAL.replace("trouble(name)", "bench.wait(Duration(40, 'min'), Text.of(''))"))
    first = bench.run(damp="")
    assert "room is out of limits" in first.reasons
    (bench.lab.root / "damp").unlink()
    assert values(bench.resume(first)) == {"a": 1, "b": 2, "c": 4}


def test_a_break_does_not_vouch_for_what_was_measured_since_the_room_was_read(bench):
    room_is_bad(bench.lab, "__import__('os').path.exists('damp')")
    damp = bench.resume(bench.run(b=send("SIGKILL")), damp="")
    assert "room is out of limits" in damp.reasons
    (bench.lab.root / "damp").unlink()
    run = bench.resume(damp)
    run.assert_verdict("fit")
    assert values(run) == {"a": 3, "b": 4, "c": 5}
    assert len(run.operation("1")["attempts"]) == 1


def test_a_bad_room_that_one_unit_of_a_batch_saw_stops_them_all(toy):
    room_is_bad(toy.lab, "60 < self.clock.seconds() and not hasattr(self, 'aired')")
    toy.lab.edit(
        "sim/benches/toy.py",
        "    def set_t",
        "    def do_air(self): self.aired = True\n    def set_t",
    )
    toy.trial(
        "bench.wait(Duration(5, 'min'), Text.of(''))\n"
        "(bad if verification._services.member.serial == 'A' else good)(verification)\n"
        "bath.do(Action('air', Text.of('air')))"
    )
    for serial in "AB":
        toy.lab.write(f"{serial}.toml", f'model = "T"\nserial = "{serial}"\nowner = "O"')
    run = toy.run("--no-pdf", "--unit=A.toml", "--unit=B.toml")
    records = [json.loads((folder / "record.json").read_bytes()) for folder in run.folders]
    assert [record["verdict"] for record in records] == ["incomplete"] * 2
    assert all("room is out of limits" in record["reasons"][0]["en"] for record in records)


@pytest.mark.parametrize("torn", [b"", b'{"event":"read', b"\0" * 40 + b'"}\n'])
def test_after_a_kill_the_owners_settings_come_back(bench, torn):
    killed = bench.run(b=send("SIGKILL"))
    assert (killed.code, bench.state) == (KILLED, {"gain": 1, "open": True, "pumping": True})
    with (killed.folder / "journal.jsonl").open("ab") as journal:
        journal.write(torn)
    assert bench.lab.poverka("report", killed.folder).code == 0
    assert "put gain back to 7" in json.dumps(killed.record["warnings"])
    bench.lab.edit("memory.json", '"open": true', '"open": false')
    run = bench.resume(killed)
    run.assert_verdict("fit")
    assert (bench.state, run.record["warnings"]) == (SAFE, [])
    assert next(c["channel"] for c in run.record["commands"] if c["clause"] is None) == "vent"
    assert all(change["restored"] for change in run.record["changes"])


def test_a_new_run_of_the_unit_puts_back_what_a_killed_one_left(bench):
    killed = bench.run(b=send("SIGKILL"))
    before = (killed.folder / "journal.jsonl").read_bytes()
    archive = f"--archive={killed.archive}"
    new = bench.run(archive)
    assert (new.code, bench.state) == (0, SAFE)
    assert killed.folders[0].name in new.output
    assert (killed.folders[0] / "journal.jsonl").read_bytes() == before
    bench.lab.edit("memory.json", '"gain": 7.0', '"gain": 8')
    assert "broke off" not in bench.run(archive).output
    assert bench.state["gain"] == 8


def test_declining_the_old_settings_still_makes_the_bench_safe(bench):
    killed = bench.run(b=send("SIGKILL"))
    decline = "from poverka.simulation import operator\noperator._STOCK_ANSWERS['recover'] = 'no'\n"
    bench.lab.write("decline.py", decline)
    bench.run(f"--archive={killed.archive}", "-p", "decline", "-k", "first")
    assert bench.state == SAFE | {"gain": 1}


def test_a_duty_that_failed_is_tried_again_on_resuming(bench):
    first = bench.run(tidying="raise OSError('stuck')")
    assert "tidy up" in first.record["warnings"][0]["en"]
    run = bench.resume(first)
    run.assert_verdict("fit")
    assert run.record["warnings"] == []
    assert any("tidy up" in reading["label"]["en"] for reading in run.record["readings"])


def test_what_ran_beyond_a_gap_is_run_again_in_order(bench):
    run = bench.resume(bench.run("-k", "trial"))
    run.assert_verdict("fit")
    assert values(run) == {"a": 4, "b": 5, "c": 6}


def test_points_from_beyond_a_gap_do_not_come_back_after_a_second_break(bench):
    trial = bench.run("-k", "trial", c=send("SIGKILL"))
    run = bench.resume(bench.resume(trial, a=send("SIGKILL")))
    run.assert_verdict("fit")
    assert values(run) == {"a": 5, "b": 6, "c": 7}


def test_a_verdict_is_not_resumed(bench):
    assert "finished (fit)" in bench.refused(bench.run())
    assert "finished (unfit)" in bench.refused(bench.run(a="bad(verification)"))


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("procedures/toy/test_toy.py", "Number(100)", "Number(101)", "procedure has changed"),
        ("toy_register.toml", 'serial = "1"', 'serial = "5"', "the standards"),
        ("toy_register.toml", "2099-12-31", "2001-12-31", "2001"),
        ("procedures/toy/example.toml", "7/", "8/", "another unit"),
    ],
)
def test_it_must_be_the_same_verification(bench, file, old, new, cause):
    run = bench.run(b=send("SIGINT"))
    bench.lab.edit(file, old, new)
    assert cause in bench.refused(run, "--unit=procedures/toy/example.toml")


def test_a_folder_that_is_no_run(bench):
    bench.run("--resume=stations").assert_refused("journal.jsonl")


def test_a_bench_takes_one_run_and_is_freed_by_a_kill(bench):
    second = (
        "import subprocess, sys\n"
        "words = [sys.executable, '-m', 'pytest', 'procedures/toy', '--station=toy']\n"
        "done = subprocess.run(words, capture_output=True, text=True)\n"
        "pathlib.Path('second').write_text(f'{os.getpid()} {done.returncode} {done.stderr}')\n"
    )
    bench.run("--sim-speed=1e6", a=second + send("SIGKILL"))
    holder, code, message = (bench.lab.root / "second").read_text().split(" ", 2)
    assert (code, "in use" in message, f"PID {holder}" in message) == ("4", True, True)
    assert bench.run("--sim-speed=1e6").code == 0


@pytest.mark.parametrize(
    ("option", "reason"),
    [("--reruns=2", "cannot be rerun"), ("--random-order", "methodology's order")],
)
def test_reruns_and_random_order_are_refused(toy, option, reason):
    toy.lab.write(
        "other_plugin.py",
        "def pytest_addoption(parser):\n"
        "    parser.addoption('--reruns', type=int)\n"
        "    parser.addoption('--random-order', action='count', dest='random_order_enabled')\n",
    )
    toy.run("-p", "other_plugin", option).assert_refused(reason)


def test_a_flaky_mark_is_refused(toy):
    toy.trial("good(verification)", "@pytest.mark.flaky").run().assert_refused("cannot be rerun")
