"""What the verifier is asked, and what each "no" leads to."""

from contextlib import nullcontext
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from daniel_harness import FEWEST_POINTS, cheaply, edited, said
from laboratories import ROOT

from instruments.channel_lists import proving as channels
from poverka import BenchError, Duration, Number
from procedures.daniel.live import FlowComputer
from sim.benches import daniel as bench

CRUDE = ROOT / "tests/cases/daniel/crude.csv"


def answer_no(*keys):
    for key in keys:
        setattr(bench._Verifier, f"read_{key}", lambda self: False)


def denying(folder, *keys, example="", edits=(FEWEST_POINTS,), more=()):
    unit = edited(folder, example, edits)
    return cheaply(folder, f"--unit={unit}", *more, prepare=partial(answer_no, *keys))


def asked(run, key):
    return next(r["label"]["en"] for r in run.record["readings"] if r["channel"] == key)


@pytest.mark.parametrize(
    ("key", "clause", "verdict"),
    [
        ("configuration", "5", "incomplete"),
        ("conditions", "5", "incomplete"),
        ("tight", "5", "incomplete"),
        ("computer_set_up", "5", "incomplete"),
        ("complete", "6.1", "unfit"),
        ("marking", "6.1", "unfit"),
        ("cables", "6.1", "unfit"),
        ("masters_work", "6.2", "incomplete"),
        ("counting", "6.2", "unfit"),
        ("masters_count", "6.2", "unfit"),
    ],
)
def test_a_no_stops_the_work(tmp_path, key, clause, verdict):
    denying(tmp_path, key, example="_masters").assert_stopped_at(clause, verdict)


def test_a_file_that_is_not_the_last_attempt_condemns_nothing(tmp_path):
    # The published δ is over 0.07 %, and the standards' part of it is under.
    edits = [('"0.15 %"', '"0.07 %"')]
    run = denying(tmp_path, "last_attempt", edits=edits, more=[f"--readings={CRUDE}"])
    run.assert_stopped_at("6.3", "incomplete")
    assert "second attempt" in run.reasons
    assert "temperature move by more than 0.2" in asked(run, "conditions")


def test_what_is_left_undone_at_the_closing_is_noted(tmp_path):
    run = denying(tmp_path, "characteristic_entered", "sealed")
    run.assert_verdict("fit")
    for words in ("not entered yet", "not applied yet", "further apart than the recommended"):
        assert words in said(run)


@pytest.mark.parametrize(
    ("example", "source", "question"),
    [
        ("", "type description No. 00000-00; entered in the passport file", "error of ±0.15"),
        ("_control_reserve", "clause 8.4", "at which the working meter was verified"),
    ],
)
def test_the_limit_has_a_stated_source(tmp_path, example, source, question):
    run = denying(tmp_path, "conditions", example=example)
    facts = {p["label"]["en"]: p["value"]["en"] for p in run.record["unit"]["particulars"]}
    assert facts["Source of the limit"].startswith(source)
    assert question in asked(run, "conditions")


@pytest.mark.parametrize(
    ("example", "ending"),
    [
        ("_masters", "pressure, density, water content"),
        ("_control_reserve", "temperature, pressure"),
        ("_weighing", "pressure; the meter's flow follows the one set"),
    ],
)
def test_the_trial_asks_only_for_what_is_measured(tmp_path, example, ending):
    run = denying(tmp_path, "indication", example=example)
    run.assert_stopped_at("6.2")
    assert run.checks("6.2")[-1]["title"]["en"].endswith(ending)


def by_hand(counts, answers):
    """The pulses of two launches by hand with no `run_count`, and how many launches there were."""
    shown = iter(each for count in counts for each in (Duration(72, "s"), Number(count)))
    launches, answers = [], list(answers)
    computer = Mock(
        is_by_hand=lambda action: True,
        is_typed=lambda channel: True,
        do=launches.append,
        read=lambda channel, plausible: next(shown),
    )
    operator = SimpleNamespace(confirm=lambda key, question: answers.pop(0))
    loop = SimpleNamespace(computer=computer, operator=operator, last_results={})
    loop.bench = SimpleNamespace(together=nullcontext)
    run = FlowComputer(loop)._run
    results = [run(channels.START_PROVER, [channels.RUN_TIME, channels.PULSES]) for _ in range(2)]
    assert not answers
    return [pulses.value for _, pulses in results], len(launches)


@pytest.mark.parametrize(
    ("counts", "answers", "taken"),
    [
        ([12000, 12001], [], [12000, 12001]),
        ([12000, 12000, 12002], [False], [12000, 12002]),
        ([12000, 12000], [True], [12000, 12000]),
    ],
)
def test_a_repeated_result_counts_only_if_the_verifier_vouches_for_it(counts, answers, taken):
    assert by_hand(counts, answers) == (taken, 2)


def test_a_result_that_never_changes_is_the_benchs_fault():
    with pytest.raises(BenchError, match="still shows the last run"):
        by_hand([12000] * 9, [False] * 9)


def hurry():
    """The verifier reports each launch but the first at once, and waits only when asked back."""

    def result(self, name):
        if not self._loop.results:
            self._loop.wait_for_the_result()
        return self._loop.results[name]

    def is_new(self):
        self._loop.wait_for_the_result()
        return False

    bench._FlowComputer._result = result
    bench._Verifier.read_new_run = is_new


def test_a_hurried_verifier_gets_no_run_counted_twice(tmp_path):
    text = (ROOT / "stations/sim.toml").read_text("utf-8")
    heading = "[instruments.flow-computer]\n"
    station = tmp_path / "by_hand.toml"
    typed = 'typed = ["start_prover", "run_count"]\n'
    station.write_text(text.replace(heading, heading + typed), "utf-8")
    unit = edited(tmp_path, "", [FEWEST_POINTS])
    run = cheaply(tmp_path, f"--unit={unit}", station=station, prepare=hurry)
    run.assert_verdict("fit")
    for point in run.checks("6.3")[:2]:
        counts = [r["value"] for r in run.behind(point) if r["channel"] == "pulses"]
        assert len(set(counts)) == len(counts) == 5
    assert len(run.commands("start_prover")) == 15


def test_a_file_with_only_the_ends_of_a_wide_range_is_not_fit(tmp_path):
    heading, *rows = CRUDE.read_text("utf-8").splitlines()
    (tmp_path / "ends.csv").write_text("\n".join([heading, *rows[:5], *rows[-5:]]), "utf-8")
    run = cheaply(tmp_path, f"--readings={tmp_path / 'ends.csv'}")
    run.assert_stopped_at("6.3", "incomplete")
    assert "a point inside it is needed" in run.reasons


def test_a_narrow_range_needs_only_its_ends(tmp_path):
    unit = edited(tmp_path, "", [('lowest_flow = "100', 'lowest_flow = "400')])
    run = cheaply(tmp_path, f"--unit={unit}")
    run.assert_verdict("fit")
    assert "no point inside the range" in said(run)
