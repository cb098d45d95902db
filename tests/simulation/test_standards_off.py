"""The fault `standards-off`. The errors are those that instruments/register.toml states."""

import tomllib
from dataclasses import replace
from types import SimpleNamespace

import pytest
from laboratories import ROOT

from poverka import AbsolutePressure, Current, Duration, Temperature
from poverka.clock import VirtualClock
from poverka.lab.laboratory import find_laboratory
from poverka.lab.register import Entry
from poverka.lab.station import load_station
from poverka.simulation import BenchModel
from poverka.simulation.simulated_bench import SimulatedBench
from procedures.daniel.passport import DanielPassport
from sim.benches import daniel

LAB = find_laboratory(ROOT)
SEEDS = range(60)


@pytest.fixture(scope="module")
def station():
    return load_station(LAB, "sim")


def device(station, role, part, seed, share=1):
    class Model(BenchModel):
        def roles(self):
            return {role: part}

    model = Model(None, VirtualClock(), seed, {"standards-off": share} if share is not None else {})
    return SimulatedBench(LAB, model, station, tcp=False).device(station.roles[role])


def shown(station, role, channel, value, seed, share=1):
    part = SimpleNamespace(**{f"read_{channel}": lambda: value})
    return device(station, role, part, seed, share).read(channel)


@pytest.mark.parametrize(
    ("role", "channel", "value", "error"),
    [
        ("thermometer", "temperature", Temperature(233.15, "K"), 0.02),
        ("barometer", "atmospheric_pressure", AbsolutePressure(100, "kPa"), 0.015),
        ("absolute_standard", "absolute_pressure", AbsolutePressure(1e6, "Pa"), 10 + 100),
    ],
)
def test_a_standard_is_off_either_way_by_up_to_its_error(station, role, channel, value, error):
    offsets = [shown(station, role, channel, value, seed).value - value.value for seed in SEEDS]
    assert -error <= min(offsets) < -0.7 * error
    assert 0.7 * error < max(offsets) <= error
    assert shown(station, role, channel, value, 0).value - value.value == offsets[0]
    assert shown(station, role, channel, value, 0, share=None) == value


def test_a_source_gives_a_little_more_or_less_than_it_is_set_to(station):
    given = []
    for seed in SEEDS:
        source = device(station, "current_source", SimpleNamespace(set_current=given.append), seed)
        source.set("current", Current(10, "mA"))
    assert 0.0007 < max(abs(current.to("mA") - 10) for current in given) <= 0.0002 + 0.001


def test_a_stopwatch_at_rest_shows_nothing(station):
    at_rest = Duration(0, "s")
    assert {shown(station, "timer", "elapsed", at_rest, seed) for seed in SEEDS} == {at_rest}


def test_a_standard_is_off_by_what_its_corrections_take_away(station):
    corrections = [{"at": "0 °C", "add": "-0.2 K"}, {"at": "100 °C", "add": "-0.4 K"}]
    span = {"channel": "temperature", "low": "0 °C", "high": "100 °C", "corrections": corrections}
    entry = Entry.model_validate({"name": "probe", "model": "P", "serial": "1", "ranges": [span]})
    wired = replace(station.instruments["thermometer"], entries={"probe": entry})
    corrected = replace(station, instruments={**station.instruments, "thermometer": wired})
    reading = shown(corrected, "thermometer", "temperature", Temperature(323.15, "K"), 0)
    assert reading.to("°C") == pytest.approx(50.3, abs=0.001)


def test_a_prover_is_off_by_up_to_its_error(station):
    table = tomllib.loads((ROOT / "procedures/daniel/example.toml").read_text("utf-8"))
    passport = DanielPassport.model_validate(table)
    models = [daniel.Model(passport, VirtualClock(), seed, {"standards-off": 1}) for seed in SEEDS]
    biases = [
        SimulatedBench(LAB, model, station, tcp=False).model.loop.bias * 100 for model in models
    ]
    assert -0.05 <= min(biases) < -0.04
    assert 0.04 < max(biases) <= 0.05
