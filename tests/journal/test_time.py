"""A run's time against a computer whose clock is set, or which sleeps."""

import json
import time
from datetime import timedelta
from functools import partial

import pytest

from benchmarks.harness import verify
from poverka import clock as clock_module
from poverka.bench.bench import Bench
from poverka.clock import Clock, VirtualClock
from poverka.journal.timeline import Timeline


class SetClock(VirtualClock):
    by = timedelta()

    def now(self):
        return super().now() + self.by


@pytest.mark.parametrize("seconds", [3600, -300, 2, -86400 * 400])
def test_the_runs_time_ignores_a_step_and_tells_of_it_once(seconds):
    timeline = Timeline(clock := SetClock())
    began, typed = timeline.now(), clock.now() - timedelta(hours=1)
    clock.sleep(60)
    clock.by = timedelta(seconds=seconds)
    assert timeline.now() - began == timedelta(seconds=60)
    assert [(upset["kind"], upset["by"]) for upset in timeline.upsets()] == [("step", seconds)]
    assert not list(timeline.upsets())
    assert timeline.of(typed + clock.by) == typed


def test_a_resumed_run_does_not_go_back_in_time():
    clock = SetClock()
    ended = clock.now() + timedelta(hours=3)
    timeline = Timeline(clock, ended)
    assert timeline.now() == ended
    assert [upset["by"] for upset in timeline.upsets()] == [-3 * 3600]


@pytest.mark.parametrize("counts_sleep", [False, True], ids=["as Linux", "as Windows"])
def test_a_sleep_is_counted_once(monkeypatch, counts_sleep):
    asleep = [7.0]
    monkeypatch.setattr(clock_module, "seconds_asleep", lambda: asleep[0])
    monkeypatch.setattr(clock_module, "MONOTONIC_COUNTS_SLEEP", counts_sleep)
    monkeypatch.setattr(time, "monotonic", lambda: asleep[0] * counts_sleep)
    clock = Clock()
    asleep[0] += 600
    assert (clock.seconds(), clock.slept()) == (600, 600)


def test_a_wait_that_ends_far_too_late_counts_as_a_sleep(monkeypatch):
    now = [0.0]
    for name in ("monotonic", "perf_counter"):
        monkeypatch.setattr(time, name, lambda: now[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: now.__setitem__(0, now[0] + seconds + 90))
    (clock := Clock()).sleep(1)
    assert clock.slept() == 90


def during_the_leak_test(upset):
    wait, now, done = Bench.wait, VirtualClock.now, []

    def upsetting(bench, duration, what):
        if what.en == "measuring the leak" and not done:
            done.append(upset(bench._clock))
        wait(bench, duration, what)

    Bench.wait, VirtualClock.by = upsetting, timedelta()
    VirtualClock.now = lambda clock: now(clock) + clock.by


def set_by(seconds, clock):
    clock.by = timedelta(seconds=seconds)


def doze(clock):
    clock.sleep(3600)
    clock._slept += 3600


@pytest.mark.parametrize(
    ("upset", "faults", "verdict", "words"),
    [
        (partial(set_by, 3600), ["--sim-fault=leak=2"], "unfit", "clock was set by 3600 s"),
        (partial(set_by, -300), [], "fit", "clock was set by −300 s"),
        (doze, ["--sim-fault=leak=2"], "incomplete", "slept during this measurement"),
    ],
    ids=["an hour on", "five minutes back", "a sleep"],
)
def test_a_leak_test_is_proof_against_the_clock(upset, faults, verdict, words):
    outcome = verify("spu5", *faults, prepare=partial(during_the_leak_test, upset))
    assert outcome.verdict == verdict, outcome.output
    assert words in json.dumps(outcome.record, ensure_ascii=False)


def test_a_hold_across_a_sleep_begins_again(toy):
    toy.trial("""
        clock, sleep = bench._clock, bench._clock.sleep
        def doze(seconds):
            clock.sleep, clock._slept = sleep, 7200
            sleep(7200)
        clock.sleep, began = doze, bench.now()
        watch = Watch(bath, channels.TEMPERATURE, ONE)
        settled = bench.settle(watch, hold=Duration(60, "s"), timeout=Duration(600, "s"))
        verification.check("t", settled[watch], low=TEN, high=TEN)
        assert (bench.now() - began).total_seconds() >= 7260
    """)
    toy.lab.edit("sim/benches/toy.py", "< 3600", "< 36000")
    outcome = toy.run("--no-pdf")
    outcome.assert_verdict("fit")
    assert "The computer slept for 7200 s." in str(outcome.operation("2")["notes"])
