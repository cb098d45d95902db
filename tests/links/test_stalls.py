"""Frozen readings behind a check: those that have since leapt, and those that never move."""

from random import Random
from types import SimpleNamespace

import pytest

from benchmarks.harness import verify
from poverka import Channel, Number, Temperature, Text, Volume
from poverka.run.connection import Connection
from poverka.run.stalls import Stalls
from poverka.simulation import BenchModel

CHANNEL = Channel("x", Number, Text("величина", "quantity"))
TOUCH, PAUSE = "a command", "three minutes"


def stale(events, kind=Number, unit=""):
    """The places in `events` of the stale readings, which come a second apart."""
    stalls, seconds = Stalls(), 0
    for place, event in enumerate(events):
        if event == TOUCH:
            stalls.touched()
        elif event == PAUSE:
            seconds += 180
        else:
            seconds += 1
            value = kind(event, unit, sources=(place,))
            stalls.see(SimpleNamespace(id="it"), CHANNEL, value, seconds)
    return list(stalls.among(range(len(events))))


@pytest.mark.parametrize(
    ("events", "places"),
    [
        ([20.75] * 4 + [21.45, 21.45], [1, 2, 3]),
        ([100.1, 100.2, 100.3, TOUCH, 100.3, 9999.9, 9999.8], [4]),
        ([20.75] * 4 + [TOUCH, 21.45, 21.45], []),
        ([20.75] * 4 + [PAUSE, 21.45, 21.45], []),
        ([20.75] * 4 + [21.45, 22.15], []),
        ([20.75] * 4 + [20.85, 20.85], []),
        ([20.75] * 2 + [21.45, 21.45], []),
        ([20.15, 21.35, 20.75, 20.75, 20.75, 21.45, 21.45], []),
    ],
    ids=["thaw", "old point", "moved", "leak", "ramp", "few digits", "chance", "noisy"],
)
def test_which_readings_were_stale(events, places):
    assert stale(events) == places


def test_a_counter_may_leap():
    assert stale([1.01] * 4 + [9.01, 9.01], Volume, "m³") == []


@pytest.mark.parametrize("deviation", [0.005, 0.05, 0.35])
def test_noise_alone_never_looks_stale(deviation):
    noise = Random(1)
    assert stale([round(noise.gauss(1000, deviation), 2) for _ in range(10_000)]) == []


def freeze(name, spoil):
    """`spoil` gives the value to send for that channel, from all its true ones so far."""
    read, true = Connection.read, []

    def reading(connection, channel):
        value = read(connection, channel)
        if (connection.wired.id, channel.name) != ("irvis", name):
            return value
        true.append(value)
        return spoil(true)

    Connection.read = reading


def cold_at_first():
    freeze("temperature", lambda true: Temperature(20.75, "°C") if len(true) < 60 else true[-1])


def flow_on_hold():
    freeze("flow", lambda true: next(flow for flow in true if 0.9 < flow / true[-1] < 1.1))
    BenchModel.read_displays_agree = lambda model: False


def test_a_thawed_value_does_not_condemn_and_the_run_resumes(tmp_path):
    run = verify("irvis_upg", archive=tmp_path, prepare=cold_at_first)
    assert run.verdict == "incomplete"
    assert "stood at 20.75 °C, then leapt" in run.record["reasons"][0]["en"]
    assert {r["value"] for r in run.record["readings"] if r["rejected"]} == {20.75}
    assert verify("irvis_upg", f"--resume={run.folder}", archive=tmp_path).verdict == "fit"


def still(*channels, apart=1):
    """Whether a check on these readings of one instrument calls for a question, and again."""
    stalls, numbers = Stalls(), []
    for name, values in enumerate(channels):
        for place, value in enumerate(values):
            numbers.append(len(numbers))
            channel = Channel(f"x{name}", Number, CHANNEL.label)
            reading = Number(value, sources=(numbers[-1],))
            stalls.see(SimpleNamespace(id="it"), channel, reading, place * apart)
    return [bool(stalls.standing_still(numbers)) for _ in range(2)]


def test_an_instrument_that_never_moves_is_asked_about_once():
    assert still([5] * 5) == still([5, 5], [7, 7], apart=180) == [True, False]
    assert still([5] * 4) == still([5] * 5, [7, 7, 7, 8, 7]) == [False, False]


def test_a_frozen_flow_does_not_hide_its_scatter():
    run = verify("irvis_upg", "--sim-fault=flow-scatter=0.13", prepare=flow_on_hold)
    assert run.verdict == "incomplete"
    assert "have not moved by a digit" in run.record["reasons"][0]["en"]
