"""Forms and Back, as a verifier uses them: each scene is the prompts that come and the answers."""

import json

import pytest
from laboratories import KILLED, send

TAKEN_BACK = "taken back by the verifier"
PERSON = f"""
import json, os, pathlib, signal
from poverka.simulation.operator import SimulatedOperator

usual, scene = SimulatedOperator.answer, json.loads(pathlib.Path("scene.json").read_text())

def answer(self, prompt):
    keys = "+".join(each.key for each in (prompt, *prompt.following))
    if not scene or keys != scene[0][0]:
        return usual(self, prompt)
    print(f"\\n{{keys}}, {{'back to' if prompt.back.take else 'no back'}}: {{prompt.back.text.en}}")
    if scene[0][1] == "KILL":
        {send("SIGKILL")}
    pathlib.Path("left.json").write_text(json.dumps(scene[1:]))
    return scene.pop(0)[1]

SimulatedOperator.answer = answer
"""
SETTING = """
A, B, C = (Channel(name, Number, Text.of(name)) for name in "abc")
def check(*values):
    verification.check("sum", sum(values, Number(0)), high=Number(100))
"""


def play(toy, trial, scene, *arguments, decorator="", beside=""):
    """A prompt that the scene does not name next is left to the simulated operator."""
    toy.trial(SETTING + trial, decorator)
    toy.lab.edit("procedures/toy/test_toy.py", "def good(", beside + "def good(")
    toy.lab.write("procedures/toy/conftest.py", PERSON)
    lines = [line.strip().partition(" ")[::2] for line in scene.strip().split("|")]
    toy.lab.write("scene.json", json.dumps(lines))
    run = toy.run("--no-pdf", *arguments)
    left = json.loads((toy.lab.root / "left.json").read_text())
    assert left in ([], [[lines[-1][0], "KILL"]]), run.output
    return run


def entries(run, channels="abc"):
    readings = (r for r in run.record["readings"] if r["channel"] in list(channels))
    return [(r["channel"], r["value"], r["rejected"] and r["rejected"]["en"]) for r in readings]


def sums(run):
    return [check["value"] for check in run.checks("2")]


def assert_rechecks(toy, folder):
    again = toy.lab.poverka("recheck", folder)
    assert again.code == 0, again.output


def test_a_row_is_read_value_by_value_with_every_guard(toy):
    trial = """
with bench.together({gauge: [A, B, C]}):
    check(gauge.read(A, twice=True), gauge.read(B, plausible=lambda b: b.value < 9), gauge.read(C))
with bench.together({gauge: [A, B, C]}), bench.together({gauge: [A, B]}):
    check(gauge.read(A), gauge.read(B), gauge.read(C))
with bench.together({gauge: [A, B]}):
    first = gauge.read(A)
    bath.set(channels.TEMPERATURE, TEN)
    check(first, gauge.read(B))
"""
    scene = "a+b+c 1;2 | a+b+c 1,5\t20\t3 | a 1,5 | sure no | b 2"
    run = play(toy, trial, scene + "| a+b+c 1 | b+c 2 | c 4 | a+b 5;6 | b 7")
    run.assert_verdict("fit")
    assert sums(run) == [6.5, 7, 12]
    assert "3 values are wanted, in one row; 2 were given" in run.output
    assert [entry for entry in entries(run) if entry[2]] == [
        ("b", 20, "the operator corrected the entry"),
        ("b", 6, "entered with the others, but not used"),
    ]


ONCE_ONLY = """
@pytest.fixture
def seen(bath):
    yield []
    bath.set(channels.TEMPERATURE, TEN + ONE)

@TOY.operation("3", ru="Ещё", en="More")
def test_more(verification, gauge, bath, bench, seen):
    A, B, C = (Channel(name, Number, Text.of(name)) for name in "abc")
    bath.set_afterwards(channels.TEMPERATURE, TEN)()
    bath.set_afterwards(channels.TEMPERATURE, TEN)
    verification.note(Text.of("said once"))
    for name in ("first", "second"):
        with bench.point(Text.of(name)):
            bath.set(channels.TEMPERATURE, TEN - ONE)
            try:
                for channel in (A, B, C):
                    seen.append(gauge.read(channel))
            finally:
                verification.table(Text.of(name), [{Text.of("n"): Number(len(seen))}])
            verification.check("sum", sum(seen, Number(0)), high=Number(100))
"""


def test_back_goes_answer_by_answer_and_nothing_is_done_twice(toy):
    scene = "a 1 | b 2 | c 3 | a 40 | b 50 | c back | b назад | a < | a 4 | b 5 | c 6"
    run = play(toy, "good(verification)", scene, beside=ONCE_ONLY)
    run.assert_verdict("fit")
    more = run.operation("3")
    assert [check["value"] for check in more["checks"]] == [6, 21]
    assert entries(run)[3:5] == [("a", 40, TAKEN_BACK), ("b", 50, TAKEN_BACK)]
    assert [command["value"] for command in run.commands("temperature")] == [9, 9, 11, 10]
    assert (len(more["notes"]), len(more["exhibits"]), run.output.count("said once")) == (1, 2, 1)
    assert "no way back: a result has gone into the protocol" in run.output
    assert_rechecks(toy, run.folder)


def test_a_resumed_run_keeps_the_mended_point_and_can_go_back_too(toy):
    trial = """
for name in ("first", "second"):
    with bench.point(Text.of(name)):
        check(gauge.read(A), gauge.read(B))
"""
    killed = play(toy, trial, "a 70 | b back | a 1 | b 2 | a KILL")
    assert killed.code == KILLED
    run = play(toy, trial, "a 80 | b back | a 3 | b 4", f"--resume={killed.folder}")
    assert run.code == 0, run.output
    assert sums(killed) == [3, 7]
    assert [value for _, value, why in entries(killed) if why == TAKEN_BACK] == [70, 80]
    assert_rechecks(toy, killed.folder)


def test_a_step_that_is_broken_off_says_why(toy):
    trial = """
import allure
with allure.step("pair"):
    allure.attach("once", "remark")
    check(gauge.read(A), gauge.read(B))
"""
    run = play(toy, trial, "a 70 | b back | a 1 | b 2")
    run.assert_verdict("fit")
    annotations = run.operation("2")["annotations"]
    first, second = annotations["steps"]
    assert first["reason"]["en"] == "the verifier took an answer back"
    assert (second["status"], len(annotations["attachments"])) == ("passed", 1)


def test_what_has_happened_since_bars_the_way(toy):
    between = [
        "bath.set(channels.TEMPERATURE, TEN)",
        "bench.wait(Duration(1, 's'), TOY.title)",
        "good(verification)",
        "bench.must_arrange('valve', 'open')",
        "bench.afterwards(TOY.title, lambda: None)",
    ]
    trial = "".join(f"gauge.read(A); {step}; gauge.read(B)\n" for step in between)
    run = play(toy, trial, "|".join(["a 1 | b back | b 2"] * len(between)))
    run.assert_verdict("fit")
    assert not [entry for entry in entries(run) if entry[2]]
    reasons = [line for line in run.output.splitlines() if "no way back" in line]
    causes = ["next step", "a wait", "a check", "next step", "next step"]
    assert all(cause in reason for cause, reason in zip(causes, reasons, strict=True))


def test_an_instruction_that_is_not_yet_done_is_no_bar(toy):
    trial = "a = gauge.read(A); bath.set(channels.TEMPERATURE, TEN); check(a)"
    run = play(toy, trial, "a 500 | temperature back | a 5")
    assert (sums(run), len(run.commands("temperature"))) == ([5], 1)
    assert "counts as not done" in run.output


def test_a_failed_check_is_never_undone(toy):
    trial = """
try:
    check(gauge.read(A))
except AssertionError:
    gauge.read(B), gauge.read(C)
"""
    run = play(toy, trial, "a 500 | papers_agree back | papers_agree yes | b 1 | c back | c 1")
    run.assert_stopped_at("2")
    assert run.output.count("no way back: a failed check is never undone") == 2
    assert not [entry for entry in entries(run) if entry[2]]


def test_a_hold_is_repeated_when_its_first_readings_are_taken_back(toy):
    trial = """
SPAN = Channel("s", Duration, Text.of("s"), "s")
a, b = Watch(gauge, A, Number(1)), Watch(gauge, B, Number(1))
timer = Timer(lambda: None, lambda: gauge.read(SPAN), typed=True)
began = bench.now()
settled = bench.settle(a, b, hold=Duration(60, "s"), timeout=Duration(1, "h"), timer=timer)
check(settled[a], settled[b], Number((bench.now() - began).total_seconds() // 60))
"""
    scene = "a+b 9;2 | s+a+b back | a+b 1;2 | s+a+b 61 | a+b 1,5 | b back | s+a+b 61;1;2"
    run = play(toy, trial, scene)
    assert sums(run) == [1 + 2 + 2]
    assert [value for _, value, why in entries(run, "abs") if why] == [9, 2, 61, 1.5]
    assert_rechecks(toy, run.folder)


def test_a_row_typed_before_the_stopwatch_had_run_out_is_not_used(toy):
    trial = """
a, SPAN = Watch(gauge, A, Number(1)), Channel("s", Duration, Text.of("s"), "s")
timer = Timer(lambda: None, lambda: gauge.read(SPAN), typed=True)
check(bench.settle(a, hold=Duration(60, "s"), timeout=Duration(1, "h"), timer=timer)[a])
"""
    assert sums(play(toy, trial, "a 1 | s+a 50;1,1 | s+a 62;1,2")) == [1.2]


def test_the_opening_questions(toy):
    run = play(toy, "good(verification)", "verifier back | kind 2 | identity back | kind 1")
    assert run.record["kind"] == "initial"
    assert "no way back: there is no answer to take back yet" in run.output
    events = map(json.loads, (run.folder / "journal.jsonl").read_text("utf-8").splitlines())
    assert [e["data"]["answer"] for e in events if e["event"] == "back"] == ["2"]


def test_in_a_batch_only_a_units_own_answers_go_back(toy):
    trial = """
shared = bath.read(C)
with bench.together({gauge: [A, B]}):
    check(shared, gauge.read(A), gauge.read(B))
"""
    scene = "c 10 | a+b back | a+b 70 | b back | a+b 1;2 | a+b back | a+b 3;4"
    run = play(toy, trial, scene, "--sim-units=2")
    assert run.code == 0, run.output
    records = [json.loads((folder / "record.json").read_bytes()) for folder in run.folders]
    assert sorted(r["operations"][1]["checks"][0]["value"] for r in records) == [13, 17]
    assert run.output.count("no way back: other units of the batch") == 2


def test_what_was_made_once_for_all_points_is_not_changed_twice(toy):
    trial = """
seen = bench.once("seen", list)
seen.append(point := gauge.read(A))
check(point, gauge.read(B), Number(len(seen)))
"""
    scene = "a 90 | b back | a 10 | b 0 | a 20 | b back | b 0"
    twice = "@pytest.mark.usefixtures('case')"
    cases = "@pytest.fixture(params=[1, 2])\ndef case(): ...\n"
    run = play(toy, trial, scene, decorator=twice, beside=cases)
    assert sums(run) == [11, 22]
    assert "it shares its set-up with others" in run.output


@pytest.mark.parametrize(
    ("decorator", "code", "told"),
    [
        ("", 2, "the procedure went another way the second time"),
        ("@pytest.mark.usefixtures('shared')", 0, "it shares its set-up with others"),
    ],
)
def test_a_procedure_that_keeps_state_is_not_fed_the_wrong_answers(toy, decorator, code, told):
    trial = """
if not hasattr(good, "been"):
    good.been = bench.now()
check(gauge.read(A), gauge.read(B))
"""
    fixture = "@pytest.fixture(scope='module')\ndef shared():\n    return []\n"
    scene = "a 1 | b back" + "| b 2" * (not code)
    run = play(toy, trial, scene, decorator=decorator, beside=fixture)
    assert (run.code, told in run.output) == (code, True), run.output
