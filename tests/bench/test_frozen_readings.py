"""Frozen readings: those that stop dead, have since leapt, or never move."""

import os
from functools import partial
from random import Random

import pytest
from laboratories import ROOT

from benchmarks.harness import verify
from poverka import Temperature
from poverka.bench.connection import Connection
from poverka.bench.frozen_readings import FrozenReadings
from poverka.bench.operator import Operator
from poverka.journal.events import read_journal
from poverka.simulation import BenchModel

TOUCH, SET, RESUME, PAUSE = "another channel", "x", "resume", "three minutes"
QUIET = [20.71, 20.72, 20.71, 20.73, 20.72, 20.73, 20.74]


def reading(number, value, channel="x", unit=""):
    fields = {"instrument": "it", "channel": channel, "label": {"ru": channel, "en": channel}}
    return {"id": number, "value": float(value), "unit": unit, "typed": False, **fields}


def stale(events, unit=""):
    """The places in `events` of the stale readings, which come a second apart."""
    watcher, seconds = FrozenReadings(), 0
    for place, event in enumerate(events):
        seconds += 180 if event == PAUSE else 1
        if event in (TOUCH, SET):
            watcher.take("command", {"instrument": "it", "channel": event, "typed": False}, seconds)
        elif event == RESUME:
            watcher.take("resume", {}, seconds)
        elif event != PAUSE:
            watcher.take("reading", reading(place, event, unit=unit), seconds)
    return list(watcher.among(range(len(events))))


@pytest.mark.parametrize(
    ("events", "places"),
    [
        (QUIET + [20.75] * 3 + [21.45, 21.45], [8, 9]),
        ([20.75] * 60 + [21.45, 21.45], list(range(1, 60))),
        ([100.1, 100.2, 100.3, TOUCH, 100.3, 9999.9, 9999.8], [4]),
        (QUIET + [20.75] * 4 + [TOUCH, 21.45, 21.45], []),
        (QUIET + [20.75] * 4 + [PAUSE, 21.45, 21.45], []),
        (QUIET + [20.75] * 4 + [21.45, 22.15], []),
        (QUIET + [20.75] * 4 + [20.9, 20.9], []),
        ([20.75] * 15 + [21.45, 21.45], []),
        ([20.15, 21.35] * 3 + [20.75, 20.75, 20.75, 21.45, 21.45], []),
    ],
    ids=["thaw", "long", "old point", "moved", "leak", "ramp", "few digits", "slow", "noisy"],
)
def test_which_readings_were_stale(events, places):
    assert stale(events) == places


NOISE = [101, 103, 100, 102, 99, 104, 101, 102, 100, 103, 101, 102]


@pytest.mark.parametrize(
    ("values", "frozen"),
    [
        (NOISE + [102] * 12, True),
        (NOISE + [0] * 30, False),
        ([*range(90, 103), *[102] * 30], False),
        ([101, 101, 102, 102, 101, 102, 102] * 3 + [102] * 30, False),
        ([102, 101, 102, 103, 102, 100, 102, 101, 103, 102, 101] + [102] * 30, False),
        ([900, 500, 300, 301, 200, 150, 151, 120, 110, 104] + [102] * 30, False),
    ],
    ids=["noise", "zero", "arrival", "last digit", "noise of a digit", "arrival with a flicker"],
)
def test_a_reading_that_stops_flickering_is_frozen(values, frozen):
    assert stale(values) == [len(values) - 1] * frozen


@pytest.mark.parametrize(("between", "frozen"), [(TOUCH, True), (SET, False), (RESUME, False)])
def test_flicker_is_forgotten_once_the_channel_is_set_or_the_run_resumed(between, frozen):
    assert bool(stale([*NOISE, between, *[102] * 12])) == frozen


def test_a_counter_may_leap():
    leap = [1.01] * 3 + [99.01, 99.01]
    assert (stale(leap), stale(leap, "m³")) == ([1, 2], [])


@pytest.mark.parametrize("deviation", [0.005, 0.05, 0.35])
def test_noise_alone_never_looks_stale(deviation):
    noise = Random(1)
    assert stale([round(noise.gauss(1000, deviation), 2) for _ in range(10_000)]) == []


def freeze(name, spoil, instrument="irvis"):
    """`spoil` gives the value to send for that channel, from all its true ones so far."""
    read, true = Connection.read, []

    def reading(connection, channel):
        value = read(connection, channel)
        if (connection.wired.id, channel.name) != (instrument, name):
            return value
        true.append(value)
        return spoil(true)

    Connection.read = reading


def cold_at_first():
    freeze("temperature", lambda true: Temperature(20.75, "°C") if len(true) < 60 else true[-1])


def freeze_flow(spoil):
    """Only while air flows: a run also reads the channel at rest, before it begins."""
    freeze("flow", lambda true: spoil([f for f in true if f.value]) if true[-1].value else true[-1])
    deny()


def flow_on_hold():
    freeze_flow(lambda true: next(flow for flow in true if 0.9 < flow / true[-1] < 1.1))


def dead_after_noise():
    shown = [Temperature(20 + digits / 100, "°C") for digits in NOISE * 2]
    freeze("temperature", lambda true: shown[: len(true)][-1])


def test_a_value_that_stops_dead_stops_the_run_and_is_forgotten_on_resuming(tmp_path):
    run = verify("irvis_upg", archive=tmp_path, prepare=dead_after_noise)
    assert run.verdict == "incomplete"
    assert "has frozen at 21.02 °C" in run.record["reasons"][0]["en"]
    assert run.record["readings"][-1]["rejected"]
    same_at_first = partial(
        freeze, "temperature", lambda true: true[-1] if len(true) > 3 else Temperature(21.02, "°C")
    )
    run = verify("irvis_upg", f"--resume={run.folder}", archive=tmp_path, prepare=same_at_first)
    assert not any("has frozen" in reason["en"] for reason in run.record["reasons"])


def test_a_thawed_value_does_not_condemn_and_the_run_resumes(tmp_path):
    run = verify("irvis_upg", archive=tmp_path, prepare=cold_at_first)
    assert run.verdict == "incomplete"
    assert "stood at 20.75 °C, then leapt" in run.record["reasons"][0]["en"]
    assert {r["value"] for r in run.record["readings"] if r["rejected"]} == {20.75}
    assert verify("irvis_upg", f"--resume={run.folder}", archive=tmp_path).verdict == "fit"


def still(*channels, apart=1, cited=slice(None)):
    """The channels that a check on those of their readings asks about; then, once more."""
    watcher, behind = FrozenReadings(), []
    for name, values in enumerate(channels):
        numbers = [name * 100 + place for place in range(len(values))]
        behind += numbers[cited]
        for place, value in enumerate(values):
            watcher.take("reading", reading(numbers[place], value, f"x{name}"), place * apart)
    doubt = watcher.standing_still(behind)
    assert not watcher.standing_still(behind)
    return doubt[1].en.split("\n    ")[1:-1] if doubt else []


def test_each_channel_that_long_stood_still_is_asked_about_once():
    moving = [7, 7, 7, 8, 7]
    assert still([66142] * 5, moving) == ["it: x0 = 66142"]
    assert still([21.46] * 5, moving) == []
    assert still([5] * 5) == still([5, 5], apart=180) == ["it: x0 = 5"]
    assert still([4] + [5] * 10, cited=slice(None, None, 10)) == ["it: x0 = 5"]
    assert still([5] * 4) == still([5] * 9, cited=slice(-1, None)) == []


def pulses_on_hold(then):
    freeze("pulses", lambda true: true[0], "flow-computer")
    require = Operator.require
    Operator.require = lambda self, key, *rest, **more: (
        then() if key == "displays_agree" else require(self, key, *rest, **more)
    )


def test_a_kill_at_the_question_does_not_lose_it(tmp_path):
    unit = "--sim-fault=scatter=0.08"
    killed = verify("daniel", unit, archive=tmp_path, prepare=partial(pulses_on_hold, die))
    assert killed.record is None
    run = verify("daniel", f"--resume={killed.folder}", archive=tmp_path, prepare=deny)
    assert run.verdict == "incomplete"
    assert "have not moved by a digit" in run.record["reasons"][0]["en"]
    assert verify("daniel", f"--resume={run.folder}", archive=tmp_path).verdict == "unfit"


def die(*_):
    os._exit(9)


def deny():
    BenchModel.read_displays_agree = lambda model: False


def last_flow_on_hold(reads):
    """Through the ten readings of the last point of 7.5.10."""
    freeze_flow(lambda true: true[min(len(true) - 1, reads - 10)])


def test_a_no_inside_a_point_keeps_the_points_before_it(tmp_path):
    whole = verify("irvis_upg").record
    reads = sum(r["channel"] == "flow" and r["value"] > 0 for r in whole["readings"])
    run = verify("irvis_upg", archive=tmp_path, prepare=partial(last_flow_on_hold, reads))
    assert "have not moved by a digit" in run.record["reasons"][0]["en"]
    assert "doubted" not in [event["event"] for event in read_journal(run.folder)[0]]
    assert len(repeatability(run.record)) >= len(repeatability(whole)) - 1 > 0


def repeatability(record):
    return next(op["checks"] for op in record["operations"] if op["clause"] == "7.5.10")


def test_a_frozen_flow_does_not_hide_its_scatter():
    run = verify("irvis_upg", "--sim-fault=flow-scatter=0.13", prepare=flow_on_hold)
    assert run.verdict == "incomplete"
    assert "have not moved by a digit" in run.record["reasons"][0]["en"]


def slow_current():
    """The rig shows a new current only every 10 s."""
    read, shown = Connection.read, {}

    def reading(connection, channel):
        value = read(connection, channel)
        if (connection.wired.id, channel.name) != ("irvis", "current"):
            return value
        now = connection.driver.clock.seconds()
        if now >= shown.get("until", 0):
            shown.update(value=value, until=now + 10)
        return shown["value"]

    Connection.read = reading


def test_a_slow_screen_is_served_by_longer_waits(tmp_path):
    assert verify("irvis_upg", prepare=slow_current).verdict != "fit"
    station = tmp_path / "slow.toml"
    option = '\n[procedures.irvis_upg]\nbetween_readings = "11 s"\n'
    station.write_text((ROOT / "stations/sim.toml").read_text("utf-8") + option, "utf-8")
    assert verify("irvis_upg", station=station, prepare=slow_current).verdict == "fit"
