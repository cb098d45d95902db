"""The uncertainty of measured errors, against GTC and the figures of the shipped register."""

import math

import pytest
from GTC import type_b, uncertainty, ureal
from laboratories import ROOT, Lab, column
from pypdf import PdfReader

from poverka import BenchError, Percent, Temperature, from_limits, share_of, stated_error
from poverka.metrology.uncertainty import is_near_a_limit, uncertainty_ratio


def within(value, limit):
    return ureal(value, type_b.uniform(limit))


def expected(result):
    return pytest.approx(2 * uncertainty(result), rel=2e-3)


def percents(*values):
    return [None if value is None else Percent(value, "%") for value in values]


def checks(run, symbol):
    found = [c for o in run.record["operations"] for c in o["checks"] if c["symbol"] == symbol]
    assert found
    return found


def pressure(kilopascals):
    """mensor-gauge, ±(10 Pa + 0.01 %), and ptu300, ±15 Pa, at about 100 kPa."""
    gauge = kilopascals - 100
    return within(gauge, 0.01 + 1e-4 * gauge) + within(100, 0.015)


@pytest.fixture(scope="module")
def near(tmp_path_factory):
    run = Lab(ROOT, tmp_path_factory.mktemp("near")).pytest(
        "procedures/ek270", "--station=sim", "--lang=en", "--sim-fault=pressure-error=0.139"
    )
    run.assert_verdict("fit")
    return run


def test_a_gauge_standard_and_a_barometer_both_count(near):
    for check in checks(near, "δp"):
        p, sure = column(check, "Standard"), check["uncertainty"]
        assert sure["value"] == pytest.approx(200 * uncertainty(p / pressure(p)), rel=0.01)
        assert sure["ratio"] == pytest.approx(0.15 / sure["value"])


def test_the_conversion_factor_takes_pressure_and_temperature(near):
    # At 0.2 MPa the gas is nearly ideal. At 1 MPa and 253 K, K adds to both sensitivities.
    ratios = []
    for check in checks(near, "δC"):
        p, t = column(check, "p ref"), column(check, "T ref")
        ideal = 100 * (p / t) / (pressure(p) / within(t, 0.02))
        ratios.append(check["uncertainty"]["value"] / (2 * uncertainty(ideal)))
    assert ratios[0] == pytest.approx(1, abs=0.015)
    assert 1.03 < ratios[2] < 1.1


def test_temperatures_and_the_difference_of_pressure(near):
    for check in checks(near, "δT"):
        t = column(check, "Standard")
        assert check["uncertainty"]["value"] == expected(100 * t / within(t, 0.02))
    for check in checks(near, "ΔT"):
        assert check["uncertainty"]["value"] == expected(within(0, 0.02))
    for check in checks(near, "γΔp"):
        dp = column(check, "Standard")
        assert check["uncertainty"]["value"] == expected(within(dp, 2e-4 + 1e-4 * dp) / 16 * 100)


def test_a_marginal_pass_is_flagged_and_still_passes(near):
    assert any(check["uncertainty"]["marginal"] for check in checks(near, "δp"))
    assert not any(check["uncertainty"]["marginal"] for check in checks(near, "δT"))
    assert "passed, marginal; U = 0.01" in " ".join(near.output.split())


def test_the_protocol_holds_the_very_bytes_of_the_record(near):
    attached = PdfReader(near.folder / "protocol.pdf").attachments["record.json"]
    assert attached == [(near.folder / "record.json").read_bytes()]


def test_a_failure_is_not_marginal(shipped):
    run = shipped.pytest("procedures/ek270", "--station=sim", "--sim-fault=pressure-error=0.155")
    run.assert_verdict("unfit")
    assert checks(run, "δp")[-1]["uncertainty"]["marginal"] is False


@pytest.mark.parametrize(
    ("procedure", "limits", "budget"),
    [
        # At the first point of each, in the check's unit.
        ("spu5", {"Δpa": 0.018, "Δpv": 0.01, "ΔΔp": 0.0002, "ΔT": 0.03, "δτ": 0.0025}, "U"),
        ("irvis_upg", {"γΔP": 0.002, "δF": 0.00002, "δI": 0.03}, "δQ"),
    ],
)
def test_the_channels_of_a_rig_have_it_and_its_budget_does_not(shipped, procedure, limits, budget):
    run = shipped.pytest(f"procedures/{procedure}", "--station=rigs")
    for symbol, limit in limits.items():
        first, *others = checks(run, symbol)
        assert first["uncertainty"]["value"] == expected(within(0, limit))
        assert all(check["uncertainty"] for check in others)
    assert not any(check["uncertainty"] for check in checks(run, budget))


def test_a_comparison_of_volumes_takes_the_prover_thermometers_and_computer(shipped):
    unit = "--unit=procedures/daniel/example_comparison.toml"
    run = shipped.pytest("procedures/daniel", "--station=proving", unit)
    # θt is β·100·√(0.2² + 0.2²), and β of a light oil product is from 0.0008 to 0.002 per kelvin.
    low, high = (2 * math.hypot(0.05, 0.025, b * 100 * 0.2 * 2**0.5) / 3**0.5 for b in (8e-4, 2e-3))
    assert all(low < check["uncertainty"]["value"] < high for check in checks(run, "δ"))


def test_a_standard_with_no_stated_error_gives_no_figure():
    class Unrated:
        def error_at(self, channel, value):
            raise BenchError("нет", "none")

    warm = Temperature(20, "°C")
    share = share_of(stated_error(Unrated(), None, warm), warm)
    assert from_limits(Percent(0.1, "%"), share) is None


@pytest.mark.parametrize(
    ("value", "low", "high", "ratio", "marginal"),
    [
        (0.13, -0.15, 0.15, 7.5, False),
        (0.131, -0.15, 0.15, 7.5, True),
        (-0.15, -0.15, 0.15, 7.5, True),
        (0.11, 0.1, 0.3, 5, True),
        (0.0, None, 0.1, 5, False),
    ],
)
def test_the_ratio_and_the_flag(value, low, high, ratio, marginal):
    assert uncertainty_ratio(*percents(low, high, 0.02)) == ratio
    assert is_near_a_limit(*percents(value, low, high, 0.02)) is marginal
