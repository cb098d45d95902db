"""The budgets against values worked out by hand from the texts, and against GTC."""

import math
import tomllib

import pytest
from GTC import sqrt, ureal
from laboratories import ROOT

from poverka import AbsolutePressure, DifferentialPressure, Percent, Temperature
from poverka.metrology.uncertainty import combined, expanded
from procedures.irvis_upg.formulas import FlowState
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs.passport import CertifiedNozzle
from procedures.spu5 import budget as spu5
from procedures.upra import budget as upra
from procedures.upra.passport import DropSensor, PressureSensor

DROP = DropSensor(span="10 kPa", error="0.25 %")


def bounds(terms, timing):
    return expanded(*terms).value, expanded(*terms, timing).value


def within(value, limit):
    return ureal(value, limit / math.sqrt(3))


def gtc_bounds(flow, time_limit):
    volume = flow * within(1, time_limit / 100)
    return tuple(2 * result.u / result.x * 100 for result in (flow, volume))


def humidity_factor(*uncertain):
    """(18) of SPU-5 gives K's sensitivities. Its inputs are taken as independent of the others."""
    temperature, pressure = (ureal(1, each.u / each.x) for each in uncertain)
    return temperature**0.002 * pressure**0.004 * within(1, 2 / 30) ** 0.002


@pytest.mark.parametrize(
    ("nozzle", "expected"), [(0.25, (0.29391, 0.29532)), (0.3, (0.33746, 0.33870))]
)
def test_spu5(nozzle, expected):
    found = bounds(spu5.flow_terms(Percent(nozzle, "%")), spu5.TIMING)
    assert found == pytest.approx(expected, abs=5e-6)
    t, pa = within(283.15, math.hypot(0.3, 0.2, 0.5)), within(84, 0.24)
    flow = ureal(1, nozzle / 200) / sqrt(t) * within(283.15, 0.2) * within(1, 0.000029)  # (5)
    flow *= (pa - within(0.001, 0.025)) / pa / humidity_factor(t, pa)
    assert found == pytest.approx(gtc_bounds(flow, 0.025), abs=1e-9)


def test_upra_under_vacuum():
    barometer = PressureSensor(upper_limit="110 kPa", error="0.25 %")
    found = bounds(upra.vacuum_terms(Percent(0.25, "%"), barometer, DROP), upra.TIMING)
    assert found == pytest.approx((0.26877, 0.26976), abs=5e-6)
    t, pa = within(283.15, 0.2), within(84, 0.275)
    flow = ureal(1, 0.00125) * sqrt(t) * within(283.15, 0.2) / t  # (10)
    flow *= (pa - within(0.001, 0.025)) / pa / humidity_factor(t, pa)
    assert found == pytest.approx(gtc_bounds(flow, 0.02), abs=1e-9)


@pytest.mark.parametrize(
    ("barometer", "absolute", "expected"),
    [(0.1, 0.05, (0.47246, 0.47302)), (0.25, 0.1, (0.64840, 0.64881))],
)
def test_upra_under_overpressure(barometer, absolute, expected):
    terms = upra.overpressure_terms(
        Percent(0.25, "%"),
        PressureSensor(upper_limit="110 kPa", error=f"{barometer} %"),
        DROP,
        PressureSensor(upper_limit="1000 kPa", error=f"{absolute} %"),
    )
    found = bounds(terms, upra.TIMING)
    assert found == pytest.approx(expected, abs=5e-6)
    t, p = within(283.15, 0.2), within(360, 10 * absolute)
    flow = ureal(1, 0.0016) * ureal(1, 0.00125) * sqrt(t) * within(283.15, 0.2) / t  # (35)
    flow *= p / (within(84, 1.1 * barometer) + within(0.001, 0.025)) / humidity_factor(t, p)
    assert found == pytest.approx(gtc_bounds(flow, 0.02), abs=1e-9)


def irvis_state(pascals):
    data = tomllib.loads((ROOT / "procedures/irvis_upg/example.toml").read_text("utf-8"))
    data["pressure_sensor"]["error"] = "0.25 %"
    nozzles = [
        CertifiedNozzle(serial=str(q), flow=f"{q} m3/h", certificate="1", uncertainty="0.25 %")
        for q in (400, 100)
    ]
    state = (
        AbsolutePressure(98000, "Pa"),
        Temperature(22, "°C"),
        DifferentialPressure(pascals, "Pa"),
    )
    return FlowState(IrvisPassport.model_validate(data), nozzles, *state, Percent(0.25, "%"))


def test_irvis():
    state = irvis_state(1500)
    working = combined(*state.working_terms())
    standard = combined(*state.standard_terms(working))
    assert (working.value, standard.value) == pytest.approx((0.21139, 0.46532), abs=5e-6)
    # The formulas add limits as GTC adds uncertainties, so the limits go in as such.
    p, drop, t = ureal(98000, 400), ureal(1500, 25), ureal(295.15, 0.2)
    flow = (ureal(400, 1) + ureal(100, 0.25)) * p / (p + drop) * sqrt(t * ureal(1, 0.000348))
    flow *= ureal(1, 0.0000146)
    humidity = 0.001178 * math.exp(6.51625 + 0.06199 * 22) / 98000 * 2
    by_gtc = math.sqrt((flow.u / flow.x * 100) ** 2 + humidity)
    assert working.value == pytest.approx(by_gtc, abs=1e-6)
    converted = ureal(1, by_gtc / 100) * ureal(98000, 400) * ureal(98000, 25) / ureal(295.15, 0.2)
    assert standard.value == pytest.approx(converted.u / converted.x * 100, abs=1e-6)


def test_irvis_with_no_drop_is_the_limit_of_a_small_one():
    none, tiny = (combined(*irvis_state(pascals).working_terms()).value for pascals in (0, 1e-6))
    assert none == pytest.approx(tiny)
