"""Whole verifications over simulated bad links."""

import itertools
import re
from contextlib import suppress
from types import SimpleNamespace

import pytest

from benchmarks import link_faults
from benchmarks.harness import verify
from instruments.drivers.ivtm7 import Ivtm7Settings
from poverka import Link, Temperature
from poverka.clock import VirtualClock
from poverka.links.wiring import Wiring
from poverka.simulation import BenchModel, Device
from poverka.simulation.bad_line import FROZEN, LINK_FAULTS, PULLED, BadLine, FreezingDevice, Spells
from poverka.simulation.model import parse_faults
from sim.emulators.ivtm7 import Ivtm7Emulator


@pytest.mark.parametrize("case", link_faults.cases(5, 1), ids=lambda case: case.procedure)
def test_a_slice_of_the_campaign(case):
    tally, details = link_faults.attempt(case)
    assert not any(tally[defect] for defect in link_faults.DEFECTS), details


def test_the_campaign_sees_a_repeated_reply_that_is_accepted(monkeypatch):
    monkeypatch.setattr(Link, "_drop_unasked", lambda self: None)
    monkeypatch.setattr(Link, "behind", lambda self, request: b"")
    tally, _ = link_faults.attempt(link_faults.Case("ek270", 1, ("repeated-reply=0.02",)))
    assert tally["wrong values"]


def test_the_campaign_compares_to_the_last_digit():
    assert link_faults.same(Temperature(20.01, "°C"), Temperature(293.163, "K"))
    assert not link_faults.same(Temperature(20.01, "°C"), Temperature(293.17, "K"))


def heard(fault, seed=1):
    """What comes back to 500 requests, one every five seconds."""
    clock, wiring = VirtualClock(), Wiring(serial="COM1")
    model = BenchModel(None, clock, seed, parse_faults([fault] if fault else [], LINK_FAULTS))
    degrees = itertools.count()
    device = Device(SimpleNamespace(read_air_temperature=lambda: Temperature(next(degrees), "°C")))
    device = FreezingDevice(device, model, Spells(model, FROZEN))
    emulator = Ivtm7Emulator(device, Ivtm7Settings(), wiring, clock, "")
    line = BadLine(emulator, model, model.noise("line"), Spells(model, PULLED))
    replies = []
    for _ in range(500):
        clock.sleep(5)
        with suppress(OSError):
            replies.append(line.receive(b"$0001RR000004AD\r"))
    return replies


# These need a number in decimals, Modbus, or a state of the line, and are tried in whole runs.
NOT_BY_CHANCE = ("absurd-value", "busy", "idle-close", "needs-pause")


@pytest.mark.parametrize("fault", [f.name for f in LINK_FAULTS if f.name not in NOT_BY_CHANCE])
def test_each_fault_strikes_at_moments_that_the_seed_picks(fault):
    assert all(heard(None))
    assert heard(None) != heard(fault) == heard(fault) != heard(fault, seed=2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--sim-fault=cable-pulled=3600", "--simulate=tcp"], "no link through|the cable"),
        (["--sim-fault=bath-never-settles"], "did not settle"),
        (["--sim-fault=absurd-value=0.05"], "no measurement"),
        (["--sim-fault=frozen-reading", "--sim-seed=10"], "no display on hold"),
    ],
    ids=["cable", "bath", "absurd", "frozen"],
)
def test_a_lasting_fault_leaves_the_run_incomplete(options, words):
    outcome = verify("ek270", *options)
    assert outcome.verdict == "incomplete", outcome.output
    assert re.search(words, outcome.record["reasons"][0]["en"])


@pytest.mark.parametrize(
    ("fault", "words"),
    [("busy=1", "the device is busy"), ("needs-pause=0.5", "no reply"), ("echo=1", "echo = true")],
)
def test_a_habit_that_never_lets_up_is_named(shipped, fault, words):
    outcome = shipped.pytest(
        "procedures/ek270", "--station=lab2", "--lang=en", "--sim-fault", fault
    )
    assert outcome.code in (2, 4)
    assert words in " ".join(outcome.output.split())


def test_idle_connections_that_close_cost_no_verdict(shipped):
    options = ("--station=lab2", "--no-pdf", "--sim-fault=idle-close=20")
    outcome = shipped.pytest("procedures/ek270", *options)
    outcome.assert_verdict("fit")
    assert "opened again" in (outcome.folder / "wire.log").read_text("utf-8")
