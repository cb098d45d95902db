"""Which nozzles are opened, as rules; and the passports for which none would serve."""

import itertools
import random
import tomllib

import pytest
from laboratories import ROOT

from poverka import Flow
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.flow_setting import Observation, better_set
from procedures.nozzle_rigs.passport import CertifiedNozzle, Nozzle
from procedures.nozzle_rigs.selection import Target
from procedures.spu5.passport import Spu5Passport
from procedures.upra.passport import UpraPassport


def flow(value):
    return None if value is None else Flow(value, "m³/h")


def bank(*flows):
    return [Nozzle(serial=str(n), flow=flow(q)) for n, q in enumerate(flows)]


def certified(*flows, **more):
    papers = {"certificate": "1", "uncertainty": "0.25 %", **more}
    return [CertifiedNozzle(serial=str(n), flow=flow(q), **papers) for n, q in enumerate(flows)]


def target(point, low=None, high=None, **more):
    return Target(flow(point), flow(low), flow(high), **more)


def flows_of(nozzles):
    return nozzles and [nozzle.flow.value for nozzle in nozzles]


@pytest.mark.parametrize(
    ("wanted", "flows", "opened"),
    [
        (target(40), (25, 20, 20, 4, 0.016), [20, 20]),
        (target(0.003), (25, 0.016), [0.016]),
        # Nearness is a ratio: 330 is 1.52 times off, and 700 only 1.4.
        (target(500), (330, 700), [700]),
        (target(30, low=28.5), (2.5, 16, 24), [16, 24]),
        (target(1000, low=950), (955, 1100), [1100]),
        (target(1, high=1.1), (0.7, 1.15), [0.7]),
        (target(65, low=61.75, gain=7.9), (0.25, 2.5, 6, 16), [2.5, 6]),
        (target(40, 38, 42, avoid_small=True), (0.4, 1, 16, 23), [16, 23]),
        (target(40, 38, 42, avoid_small=True), (1, 16, 21.5), [1, 16, 21.5]),
        # Far above its range a rig's pump need not keep up.
        (target(6, low=5.7, avoid_small=True), (1, 5, 24), [1, 5]),
    ],
)
def test_the_set_for_a_flow(wanted, flows, opened):
    assert flows_of(wanted.choose(bank(*flows))) == opened


def test_a_set_that_meets_the_condition_is_found_wherever_there_is_one():
    draw = random.Random(1)
    for _ in range(150):
        flows = [round(10 ** draw.uniform(-1, 2), 2) for _ in range(draw.randint(1, 7))]
        point = draw.uniform(0.05, 1.1) * sum(flows)
        low, high = draw.choice(
            [(0.95 * point, None), (None, 1.1 * point), (0.95 * point, 1.05 * point)]
        )
        wanted = target(point, low, high, avoid_small=draw.random() < 0.5)
        every = (c for n in range(len(flows)) for c in itertools.combinations(flows, n + 1))
        possible = any(wanted.is_met(flow(sum(chosen))) for chosen in every)
        assert wanted.is_met(wanted.flow_of(wanted.choose(bank(*flows)))) == possible


@pytest.mark.parametrize(
    ("nozzle", "small"),
    [
        (bank(1)[0], True),
        (bank(1.02)[0], False),
        (certified(1.002)[0], True),
        (certified(1.2)[0], False),
        (certified(1.07, nominal_flow="1 m3/h")[0], True),
        (certified(0.998, nominal_flow="1.02 m3/h")[0], False),
    ],
)
def test_the_nominal_flow_says_which_nozzles_are_small(nozzle, small):
    assert nozzle.is_small == small


@pytest.mark.parametrize(
    ("nozzles", "shown", "expected", "other"),
    [
        (certified(16, 23, 1), 38.5, 38.5, None),
        (certified(16, 23, 1), 37.7, 37.75, [16, 23, 1]),  # cold air
        (certified(16, 23, 1), 37.7, 38.6, None),  # the screen belies the certificates
        (bank(16, 23, 1), 37.7, 38.6, [16, 23, 1]),
        (bank(16, 23, 1), 36, 38.6, None),
    ],
)
def test_another_set_is_tried_only_where_the_first_was_our_fault(nozzles, shown, expected, other):
    seen = Observation(nozzles[:2], flow(shown), flow(expected))
    assert flows_of(better_set(target(40, 38, 42, avoid_small=True), nozzles, seen)) == other


@pytest.mark.parametrize(("flows", "other"), [((8, 5, 1), [5, 1]), ((8, 5), None)])
def test_a_regime_lost_above_the_range_is_tried_again_within_it(flows, other):
    class Unchoked(Observation):
        is_choked = False

    nozzles = bank(*flows)
    seen = Unchoked(nozzles[:1], flow(8), flow(8))
    assert flows_of(better_set(target(6, low=5.7, avoid_small=True), nozzles, seen)) == other


def passport(procedure, *changes):
    text = (ROOT / "procedures" / procedure / "example.toml").read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    kind = {"spu5": Spu5Passport, "upra": UpraPassport, "irvis_upg": IrvisPassport}[procedure]
    return kind.model_validate(tomllib.loads(text))


@pytest.mark.parametrize(
    ("procedure", "changes", "words"),
    [
        ("spu5", [('"24 m3/h"', '"2.4 m3/h"')], "highest_flow: .* is one missing"),
        ("spu5", [('"24 m3/h"', '"44 m3/h"')], "at most 42 m³/h, .* gives 44 m³/h"),
        ("spu5", [('flow = "0.016 m3/h",', 'flow = "0.01 m3/h",')], "lowest_flow: "),
        ("upra", [('"0.06 m3/h"', '"0.04 m3/h"')], "overpressure.lowest_flow: "),
        ("upra", [('"40 m3/h"', '"50 m3/h"')], "vacuum.highest_flow: "),
        ("upra", [('"1000 kPa"', '"100 kPa"')], "sensor.upper_limit: .* 750 kPa"),
        ("irvis_upg", [('lowest_flow = "0.5', 'lowest_flow = "0.4')], "lowest_flow: "),
        ("irvis_upg", [('flow = "0.5 m3/h",', 'flow = "0.2 m3/h",')], "over 1.5 times off"),
        (
            "irvis_upg",
            [(f'"{q} m3/h"', f'"{q + 1500} m3/h"') for q in (200, 300, 400, 100, 42, 32, 16)]
            + [('"8 m3/h"', '"700 m3/h"')],
            "both the highest",
        ),
    ],
)
def test_a_passport_that_no_set_serves_is_refused(procedure, changes, words):
    with pytest.raises(ValueError, match=words):
        passport(procedure, *changes)


def test_the_supply_stays_clear_of_its_own_limit():
    line = passport("upra", ('"360 kPa"', '"810.6 kPa"')).overpressure
    assert [supply.to("kPa") for supply in line.supplies] == [360, 800]
