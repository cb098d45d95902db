"""Section 7 and the appendices, in process. Expected values are worked out from the text here."""

import math
import tomllib
from dataclasses import replace

import pytest
from laboratories import ROOT
from scipy import stats

from poverka import (
    BenchError,
    Density,
    Duration,
    Flow,
    GaugePressure,
    InputError,
    Number,
    Percent,
    PulseWeight,
    Temperature,
    TemperatureDifference,
    Volume,
)
from poverka.metrology.proving import grubbs, outlier, student, total_error
from poverka.validation import validate
from procedures.daniel.evaluation import Evaluator
from procedures.daniel.measurement import Measurement, Spot
from procedures.daniel.passport import DanielPassport
from procedures.daniel.runs import Calculator
from procedures.daniel.series import Series, require_fractions
from procedures.daniel.standards import Prover

EXAMPLE = ROOT / "procedures/daniel/example.toml"
REGISTER = tomllib.loads((ROOT / "instruments/register.toml").read_text("utf-8"))
WATER = {"kind": "water", "temperature": "20 °C", "pressure": "0 MPa"}
CRUDE = {**WATER, "kind": "crude", "sample": {"density": "850 kg/m3", "temperature": "15 °C"}}
CRUDE_ALPHA = 613.9723 / 850**2
TABLE_B2 = (2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.160, 2.145)
TABLE_Z1 = (1.715, 1.887, 2.020, 2.126, 2.215, 2.290, 2.355)
EVALUATOR = Evaluator(0.05, 0.025, lambda channel, temperature: 0.2)


def passport(**changes):
    fields = tomllib.loads(EXAMPLE.read_text("utf-8")) | {"liquid": WATER} | changes
    return validate(DanielPassport, {k: v for k, v in fields.items() if v is not None}, EXAMPLE)


def prover(name="pipe-prover", **changes):
    return Prover.model_validate(REGISTER[name]["constants"] | {"volumes": {"a": "2 m3"}} | changes)


def spot(celsius=20, megapascals=0):
    return Spot(Temperature(celsius, "°C"), GaugePressure(megapascals, "MPa"))


def by_prover(pulses=12000, seconds=72, **changes):
    """At the base conditions: 2 m³, at 100 m³/h."""
    plain = Measurement(Duration(seconds, "s"), Number(pulses), spot(), "a", spot())
    return replace(plain, **changes)


def run_of(measurement, standard=None, **changes):
    return Calculator(passport(**changes), standard or prover()).meter_run(measurement, {})


def series_of(runs, **more):
    series = Series(1, Flow(100, "m³/h"), **more)
    for run in runs:
        series.add(run)
    return series


def point(k, steps=(0, 0, 0, 0, 0)):
    return series_of(run_of(by_prover(2 * (k + step))) for step in steps)


def test_the_tables_are_used_as_printed():
    assert tuple(map(student, range(5, 16))) == TABLE_B2
    assert tuple(map(grubbs, range(5, 12))) == TABLE_Z1


def test_the_tables_agree_with_scipy_and_go_on_by_it():
    for n in range(3, 60):
        t = stats.t.ppf(1 - 0.025 / n, n - 2)
        h = (n - 1) / math.sqrt(n) * math.sqrt(t * t / (n - 2 + t * t))
        assert grubbs(n) == pytest.approx(h, abs=1e-3 if 5 <= n <= 11 else 1e-7)
        quantile = stats.t.ppf(0.975, n - 1)
        assert student(n) == pytest.approx(quantile, abs=1e-3 if 5 <= n <= 15 else 1e-7)


@pytest.mark.parametrize(
    ("values", "place"),
    [
        ([-1, 1, -1, 1, -8], 4),
        ([5, 5, 5, 5, 5], None),
        ([-1, 1, 8, -1, 1], 2),
        ([-1, 1, 7, -1, 1], None),
    ],
)
def test_an_outlier_is_found_on_either_side(values, place):
    """U is 1.723 with ±8 and 1.704 with 7, and h is 1.715."""
    assert outlier(values) == place


@pytest.mark.parametrize(
    ("deviation", "expected"),
    [
        (0, 0.055),
        (0.0068, 0.055),  # θ/S0 = 8.09
        (0.0069, 0.061531),  # 7.97: (0.019154 + 0.055) / (0.0069 + 0.028868) · 0.029681
        (0.068, 0.185904),  # 0.809: (0.188768 + 0.055) / (0.068 + 0.028868) · 0.073874
        (0.07, 0.19432),  # 0.786: ε
    ],
)
def test_the_branches_of_the_total_error(deviation, expected):
    error = total_error([0.03, 0.04], deviation, 2.776 * deviation)
    assert (error.systematic, error.total) == pytest.approx((0.055, expected), abs=5e-6)


def test_a_ratio_of_exactly_eight_takes_both_parts():
    assert total_error([0.5], 0.0625, 0.17).factor is not None


def test_the_published_compact_prover_run():
    """Its CTS is given, so the walls are made to give it; the ratio of its CPL is 1 − 1e-5."""
    liquid = {**CRUDE, "kind": "product", "sample": {**CRUDE["sample"], "density": "840 kg/m3"}}
    walls = prover("compact-prover", volumes={"a": "0.2463 m3"}, expansion=3.096e-5)
    measurement = by_prover(
        14796.164, prover=spot(30), meter=spot(29.9), bar_temperature=Temperature(30, "°C")
    )
    run = run_of(measurement, walls, liquid=liquid, factor="MF", k_factor="60000 imp/m3")
    assert run.at_standard["CTS"].value == pytest.approx(1.000324, abs=5e-7)
    assert run.at_standard["CTL"].value == pytest.approx(0.987296, abs=5e-7)
    assert run.at_device["CTL"].value == pytest.approx(0.987381, abs=5e-7)
    assert run.volume.value * 0.987381 * 1.000150 == pytest.approx(0.243286, abs=1e-6)
    assert run.factor.value * 1.000150 / 1.000160 == pytest.approx(0.99900, abs=5e-6)


@pytest.mark.parametrize("share", [0.95, 1])
def test_water_by_a_pipe_prover(share):
    measurement = by_prover(prover=spot(25, 1), meter=spot(27, 1.5))
    standard = prover(pressure_factor=share != 1)
    walls = (1 + 3 * 1.12e-5 * 5) * (1 + share * 387.4 / (2.068e5 * 9.53))
    volume = 2 * walls * (1 + 2.6e-4 * 2) * (1 - 4.91e-4 * 0.5)
    run = run_of(measurement, standard, meter_factor=1.002)
    assert run.volume.value == pytest.approx(volume, rel=1e-12)
    assert run.flow.value == pytest.approx(volume * 50)
    assert run.factor.value == pytest.approx(12000 * 1.002 / volume)
    run = run_of(measurement, standard, meter_factor=1.002, factor="MF")
    assert run.factor.value == pytest.approx(volume * 6000 / 12000)
    indicated = Calculator(passport(meter_factor=1.002), standard).indicated(run)
    assert indicated.value == pytest.approx(2.004)


def test_a_compact_provers_bar_has_its_own_temperature():
    measurement = by_prover(prover=spot(28), bar_temperature=Temperature(5, "°C"))
    cts = run_of(measurement, prover("compact-prover")).at_standard["CTS"]
    assert cts.value == pytest.approx((1 + 2.16e-5 * 8) * (1 - 1.44e-6 * 15), rel=1e-12)


def test_entered_factors():
    liquid = {**WATER, "kind": "hydrocarbon", "expansion": 2e-3, "source": "tables"}
    measurement = by_prover(
        prover=replace(spot(), entered=(Number(0.99), Number(1.004))),
        meter=replace(spot(), entered=(Number(0.98), Number(1.006))),
    )
    run = run_of(measurement, liquid=liquid)
    assert run.volume.value == pytest.approx(2 * 0.99 * 1.004 / (0.98 * 1.006))


def test_the_range_and_both_kinds_of_subrange():
    points = [point(6000, (-2, -1, 0, 1, 2)), point(6003), point(6012)]
    deviation = math.sqrt(2.5) / 60 / math.sqrt(5)
    thermal = 0.026 * math.sqrt(0.08)
    whole = EVALUATOR.whole_range(points)
    assert whole.factor.value == pytest.approx(6005)
    assert (whole.mean_deviation, whole.random) == pytest.approx((deviation, 2.776 * deviation))
    assert whole.total.value == pytest.approx(1.1 * math.hypot(0.05, thermal, 0.025, 700 / 6005))
    steps = EVALUATOR.subranges(points, linear=False)
    assert [each.factor.value for each in steps] == pytest.approx([6001.5, 6007.5])
    assert [each.approximation for each in steps] == pytest.approx([150 / 6001.5, 450 / 6007.5])
    assert [each.mean_deviation for each in steps] == pytest.approx([deviation, 0])
    lines = EVALUATOR.subranges(points, linear=True)
    assert [each.approximation for each in lines] == pytest.approx([150 / 12003, 450 / 12015])


def test_a_weighing_rigs_error_is_widened_only_over_a_range():
    def weighed(pulses):
        measurement = by_prover(pulses, prover=None, weighed=Volume(2, "m³"))
        return series_of(run_of(measurement, method="weighing") for _ in range(5))

    points = [weighed(11998), weighed(12002)]
    assert EVALUATOR.point(points[0]).total.value == 0.05
    assert EVALUATOR.whole_range(points).total.value == pytest.approx(
        1.1 * math.hypot(0.05, 1 / 60)
    )


def test_master_meters_pass_their_error_on_and_beta_is_taken_in_them():
    calculator = Calculator(passport(liquid=CRUDE, method="masters"), prover())
    proving = by_prover(pulses=1, meter=None, masters={1: (Number(6200), spot(30))})
    master = series_of(calculator.master_run(replace(proving, pulses=None)) for _ in range(5))
    thermal = (CRUDE_ALPHA + 1.6 * CRUDE_ALPHA**2 * 15) * 100 * math.sqrt(0.08)
    own = 1.1 * math.hypot(0.05, thermal, 0.025)
    assert EVALUATOR.point(master).total.value == pytest.approx(own, rel=1e-9)
    count = Number(master.factor.value * 2)
    compared = by_prover(prover=None, meter=spot(30), masters={1: (count, spot(30))})
    runs = [calculator.meter_run(compared, {1: master.factor}) for _ in range(5)]
    by_master = series_of(runs, masters={1: master})
    assert by_master.factor.value == pytest.approx(6000)
    assert EVALUATOR.point(by_master).total.value == pytest.approx(
        1.1 * math.hypot(own, thermal, 0.025)
    )
    direct = series_of(calculator.meter_run(by_prover(), {}) for _ in range(5))
    assert EVALUATOR.whole_range([direct, by_master]).masters == pytest.approx(own)


def test_a_master_meter_must_run_at_the_flow_it_was_proved_at():
    calculator = Calculator(passport(method="masters"), prover())
    proving = replace(by_prover(seconds=144, masters={1: (Number(6200), spot())}), pulses=None)
    master = Series(1, Flow(50, "m³/h"))
    master.add(calculator.master_run(proving))
    uneven = by_prover(prover=None, masters={1: (Number(3200), spot()), 2: (Number(3000), spot())})
    run = calculator.meter_run(uneven, dict.fromkeys((1, 2), PulseWeight(3100, "imp/m³")))
    assert run.flow.value == pytest.approx(100)
    assert not series_of([run], masters={1: master, 2: master}).good


@pytest.mark.parametrize(
    ("changes", "clause"),
    [
        ({"seconds": 72 / 1.024}, None),
        ({"seconds": 72 / 1.026}, "4.4"),
        ({"seconds": 72 / 0.974}, "4.4"),
        ({"change": TemperatureDifference(0.2, "K")}, None),
        ({"change": TemperatureDifference(0.21, "K")}, "4.5"),
        ({"meter": spot(30)}, None),
        ({"meter": spot(30.1)}, "4.6"),
        ({"meter": spot(9.9)}, "4.6"),
    ],
)
def test_a_run_outside_the_conditions_is_kept_but_does_not_count(changes, clause):
    (run,) = series_of([run_of(by_prover(**changes))]).runs
    assert clause in run.rejected.en if clause else run.rejected is None


def test_too_much_water_and_no_pulses_are_the_benchs_faults():
    wet = by_prover(water=Percent(5.1, "%"), density=Density(850, "kg/m³"), densitometer=spot())
    with pytest.raises(BenchError, match="water content"):
        run_of(wet, liquid=CRUDE)
    with pytest.raises(BenchError, match="did not take place"):
        run_of(by_prover(0))


def test_few_pulses_need_fractions():
    for counts in ([10000, 10001], [9000, 9000.4]):
        require_fractions(series_of(run_of(by_prover(n)) for n in counts))
    for counts in ([9000, 9001], [9999, 10001]):
        with pytest.raises(BenchError, match="fractions"):
            require_fractions(series_of(run_of(by_prover(n)) for n in counts))


def test_the_points():
    assert [flow.value for flow in passport().flows] == [100, 200, 300, 400, 500]
    assert [flow.value for flow in passport(inner_flows=[]).flows] == [100, 300, 500]
    narrow = passport(inner_flows=[], lowest_flow="400 m3/h")
    assert [flow.value for flow in narrow.flows] == [400, 500]
    uneven = passport(inner_flows=["150 m3/h"], evaluation="comparison")
    assert [flow.value for flow in uneven.possible_flows] == [100, 150, 300, 500]


CONTROL = {"use": "control", "error": None}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model": "Daniel 3818"}, "3812 or 3814"),
        ({"error": None}, "error: is given"),
        ({"use": "control"}, "error: is given"),
        ({**CONTROL, "model": "Daniel 3812"}, "only a 3814"),
        ({**CONTROL, "evaluation": "comparison"}, "only a 3814"),
        ({**CONTROL, "runs": 6}, "at least 7"),
        ({"runs": 4}, "at least 5"),
        ({"inner_flows": ["600 m3/h"]}, "must rise"),
        ({"method": "weighing", "liquid": CRUDE}, "water only"),
        ({"prover_up_to": "200 m3/h"}, "prover_up_to"),
        ({"liquid": {**WATER, "temperature": "31 °C"}}, "4.6"),
        ({"liquid": {**CRUDE, "water": "5.1 %"}}, "4.2"),
        ({"liquid": {**CRUDE, "water": "1 %", "water_in_line": True}}, "crude oil only"),
        ({"liquid": {**WATER, "kind": "hydrocarbon"}}, "expansion and source"),
        ({"liquid": {**CRUDE, "sample": {"density": "500 kg/m3", "temperature": "15 °C"}}}, "611"),
        ({"software": {"identifier": "Daniel 3810", "version": "1.0"}}, "checksum"),
    ],
)
def test_a_passport_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        passport(**changes)
