"""Only the unit's own failure is `unfit`, and only a whole, orderly run is `fit`."""

import json
from datetime import date, timedelta

import pytest
from laboratories import send


def test_operations_run_in_the_order_of_their_clauses(toy):
    run = toy.run()
    run.assert_verdict("fit")
    events = [json.loads(line) for line in (run.folder / "journal.jsonl").read_bytes().splitlines()]
    assert [step["clause"] for step in events[0]["data"]["plan"]] == ["1", "2", "10"]
    assert [e["data"]["clause"] for e in events if e["event"] == "begin"] == ["1", "2", "10"]
    assert run.folder.parent == run.archive / "simulated"


@pytest.mark.parametrize(
    "body",
    [
        "bad(verification)",
        "assert 1 == 2, 'a crack'",
        "try:\n    bad(verification)\nexcept AssertionError:\n    good(verification)",
        'verification.check("x", Number(0.1500000001), limit=Number(0.15))',
        'verification.check("x", Duration(59, "s"), low=Duration(1, "min"))',
    ],
)
def test_unfit(toy, body):
    run = toy.trial(body).run()
    run.assert_stopped_at("2")
    assert [reading["channel"] for reading in run.record["readings"]].count("papers_agree") == 1


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("pass", "no check was recorded"),
        ("good(verification); 1 / 0", "ZeroDivisionError"),
        ("good(verification); pytest.skip('no time')", "skipped: no time"),
        ("good(verification); pytest.xfail('known')", "skipped: known"),
        ("good(verification); pytest.exit('enough', 0)", "skipped: enough"),
        ("good(verification); raise SystemExit(0)", "SystemExit"),
        ('verification.check("x", Number(float("nan")), limit=Number(1))', "not a number"),
        ('verification.check("x", ONE, limit=Percent(1, "%"))', "different kinds"),
        ('verification.check("x", Number(2), limit=Number(1), subject="bench")', "Trial: +2"),
        ('bath.set(channels.TEMPERATURE, Temperature(10, "K"))', "beyond its range"),
        ("bath.set(channels.TEMPERATURE, ONE)", "takes Temperature"),
        ("import unittest; unittest.TestCase().assertTrue(False)", "AssertionError"),
        ('good(verification); bench.wait(Duration(1, "h"), TOY.title)', "humidity is 90 %"),
        ('bench.wait(Duration(1, "h"), TOY.title); bad(verification)', "humidity is 90 %"),
    ],
)
def test_incomplete(toy, body, reason):
    run = toy.trial(body).run()
    run.assert_stopped_at("2", "incomplete")
    assert reason in run.reasons
    assert not run.commands("temperature")


def test_a_value_on_its_limit_passes(toy):
    error = 'relative_error(AbsolutePressure(1.0015, "MPa"), AbsolutePressure(10, "bar"))'
    run = toy.trial(f'verification.check("x", {error}, limit=Percent(0.15, "%"))').run()
    run.assert_verdict("fit")
    assert run.checks("2")[0]["value"] == 0.15


SAFE_STEPS = """
bench.afterwards(Text("а", "cool"), lambda: bath.set(channels.TEMPERATURE, TEN), until="run")
bench.afterwards(Text("б", "vent"), lambda: bath.set(channels.TEMPERATURE, TEN + ONE))
bench.afterwards(Text("в", "stuck"), lambda: {failing})
good(verification)
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_abort_makes_the_bench_safe_and_is_never_green(toy, name):
    kill = send(name)
    run = toy.trial(SAFE_STEPS.format(failing=kill) + kill).run()
    run.assert_stopped_at("2", "incomplete")
    assert "interrupted" in run.reasons
    assert [command["value"] for command in run.commands("temperature")] == [11, 10]
    results = (run.folder / "allure-results").glob("*-result.json")
    assert "broken" in {json.loads(path.read_bytes())["status"] for path in results}


def test_a_safe_step_that_fails_skips_no_other(toy):
    run = toy.trial(SAFE_STEPS.format(failing="1 / 0")).run()
    run.assert_stopped_at("2", "incomplete")
    assert [command["value"] for command in run.commands("temperature")] == [11, 10]
    assert "ATTENTION! Not done, do it by hand: stuck" in run.output


def test_a_killed_run_keeps_its_readings_and_gets_its_documents_later(toy):
    run = toy.trial("gauge.read(channels.TEMPERATURE); good(verification); os._exit(9)").run()
    assert not (run.folder / "record.json").exists()
    assert toy.lab.poverka("report", run.folder).code == 0
    assert run.record["verdict"] == "incomplete"
    assert run.statuses == {"1": "passed", "2": "error", "10": "not_run"}
    assert run.record["readings"][-1]["value"] == 10
    assert (run.folder / "protocol.pdf").exists()


def test_a_certificate_that_runs_out_at_midnight_stops_the_run(toy):
    toy.lab.edit("toy_register.toml", "2099-12-31", str(date.today() + timedelta(days=1)))
    toy.lab.edit("sim/benches/toy.py", "else 90", "else 50")
    run = toy.trial('good(verification); bench.wait(Duration(49, "h"), TOY.title)').run()
    run.assert_stopped_at("10", "incomplete")
    assert "ran out" in run.reasons


def test_a_broken_template_costs_neither_the_verdict_nor_the_data(toy):
    template = (toy.lab.root / "reports/templates/protocol.typ").read_text("utf-8")
    toy.lab.write("reports/templates/protocol.typ", "#no-such-function()")
    run = toy.run()
    run.assert_verdict("fit")
    assert "protocol.pdf was not made" in run.output
    toy.lab.write("reports/templates/protocol.typ", template)
    assert toy.lab.poverka("report", run.folder).code == 0
    made = (run.folder / "protocol.pdf").read_bytes()
    again = toy.lab.poverka(
        "report", run.folder, "--lang=ru", "--output", run.folder / "protocol.pdf"
    )
    assert (again.code, (run.folder / "protocol.pdf").read_bytes()) == (4, made)
