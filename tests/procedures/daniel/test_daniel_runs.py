"""A Daniel meter on the simulated loop: each method whole, and each fault."""

import pytest
from daniel_harness import FEWEST_POINTS, cheaply, edited, said
from laboratories import column

REGISTER, BENCH = "instruments/register.toml", "sim/benches/daniel.py"
CONTROL = ('use = "control_reserve"', 'use = "control"')
# θt = 0.085 %, which with the prover's 0.05 % and the computer's 0.025 % makes θΣ = 0.112 %.
EXPANSIVE = (
    ('kind = "product"', 'kind = "hydrocarbon"\nexpansion = 3e-3\nsource = "tables"'),
    ("sample =", "# sample ="),
)


@pytest.fixture
def verify(shipped, tmp_path):
    def run(example="", *faults, edits=(FEWEST_POINTS,), lab=shipped, station="sim", more=()):
        options = [f"--unit={edited(tmp_path, example, edits)}", *more]
        options += [f"--sim-fault={fault}" for fault in faults]
        if edits and lab is shipped:
            return cheaply(tmp_path, *options, station=station)
        options += [f"--station={station}", "--lang=en", *["--no-pdf"] * bool(edits)]
        return lab.pytest("procedures/daniel", *options)

    return run


def rows(run, title):
    tables = [t for t in run.exhibits("6.3", "table") if t["title"]["en"].endswith(title)]
    return [row for table in tables for row in table["rows"]]


def runs_of(run, remark=""):
    """Form Ж has the meter's runs in one table; Д and Е have them in a second part."""
    return rows(run, "(concluded)" + remark) or rows(run, "and calculation" + remark)


def rejections(table):
    return [row["rejected"]["en"] for row in table if row.get("rejected")]


def checked(run, symbol):
    return [check for check in run.checks("6.3") if check["symbol"] == symbol]


def true_k(flow, top=500, error=0):
    """The curve that the bench model states."""
    return 6000 * (1.0004 + 0.0002 * (2 * flow - 100 - top) / (top - 100) + error / 100)


def assert_recovers(run, symbol="K", **curve):
    run.assert_verdict("fit")
    points = rows(run, "Results at the points")
    assert points
    for row in points:
        found = column(row, "K") if symbol == "K" else 6000 / column(row, "MF")
        off = abs(found / true_k(column(row, "Q"), **curve) - 1) * 100
        assert off <= min(column(row, "δ"), 0.04)


@pytest.mark.parametrize(
    ("example", "station", "symbol", "top", "form", "runs"),
    [
        ("", "sim", "K", 500, "Д", 25),
        ("_masters", "sim", "K", 900, "Е", None),
        ("_weighing", "sim", "MF", 500, "Ж", 25),
        ("_control_reserve", "proving", "MF", 500, "Д", 35),
    ],
)
def test_each_method_recovers_the_true_factor(verify, example, station, symbol, top, form, runs):
    run = verify(example, edits=(), station=station)
    assert_recovers(run, symbol, top=top)
    assert any(f"Table {form}." in table["title"]["en"] for table in run.exhibits("6.3", "table"))
    assert runs in (None, len(runs_of(run)))
    assert len(checked(run, "S")) == len(rows(run, "Results at the points"))
    assert {check["high"] for check in checked(run, "δ")} == {0.15}
    if example == "":
        (whole,) = rows(run, "over the working range")
        for flow in (100, 500):
            assert abs(column(whole, "K") / true_k(flow) - 1) * 100 <= column(whole, "δ")
    if example == "_masters":
        assert run.commands("start_prover")
        titles = [table["title"]["en"] for table in run.exhibits("6.3", "table")]
        numbers = [title[8] for title in titles if title.startswith("Table Е.")]
        assert list(dict.fromkeys(numbers)) == list("1234568")
        assert {column(check, "Master") for check in checked(run, "δjk")} == {1, 2}
    if example == "_control_reserve":
        assert len(run.commands("start_prover")) == 35 * 5
        assert [check["high"] for check in checked(run, "δj")] == [0.1] * 5
        assert "Admitted to use as a control-reserve meter" in said(run)


def test_volumes_are_compared_at_a_ratio_of_exactly_three(verify):
    run = verify("_comparison")
    run.assert_verdict("fit")
    assert [check["formula"] for check in run.checks("6.3")] == ["4"] * 3
    errors = [check["value"] for check in run.checks("6.3")]
    assert errors == pytest.approx([0.02, 0.04, 0.06], abs=0.035)
    assert "Characteristic" not in said(run)


def test_a_failed_comparison_goes_on_by_repeated_runs(verify):
    run = verify("_comparison", "meter-error=-0.3")
    assert_recovers(run, error=-0.3)
    assert "Condition (5) is not met" in said(run)
    assert len(runs_of(run, ", comparing volumes")) == 9
    assert [check["formula"] for check in checked(run, "δ")] == ["50"]


def test_too_coarse_a_standard_compares_no_volumes(verify):
    # The factors in use must also survive the meter's 32-bit registers.
    edits = [
        ('"0.15 %"', '"0.149 %"'),
        ('"6000 ', '"6000.12 '),
        ("factor = 1 ", "factor = 0.9987 "),
    ]
    run = verify("_comparison", edits=[FEWEST_POINTS, *edits])
    assert_recovers(run)
    assert "under three times finer" in said(run)


@pytest.mark.parametrize(("limit", "formula"), [("0.3 %", "4"), ("0.299 %", "54")])
def test_master_meters_count_as_their_limit_in_the_ratio_of_three(verify, limit, formula):
    """The prover's 0.05 % would allow a comparison from 0.15 %; the 0.1 % of (Г.20), from 0.3 %."""
    edits = [FEWEST_POINTS, ('"0.15 %"', f'"{limit}"\nevaluation = "comparison"')]
    run = verify("_masters", edits=edits)
    run.assert_verdict("fit")
    assert {check["formula"] for check in checked(run, "δ")} == {formula}
    assert ("under three times finer" in said(run)) == (formula == "54")
    assert ("one KF and MF for the whole range" in said(run)) == (formula == "4")


def test_an_outlier_is_replaced_and_stays_in_the_record(verify):
    run = verify("", "outlier")
    assert_recovers(run)
    assert len(runs_of(run)) == 16
    assert rejections(runs_of(run)) == rejections(runs_of(run)[2:3]) == ["an outlier by appendix З"]


@pytest.mark.parametrize("fault", ["wide-scatter", "scatter=0.5"])
def test_scatter_twice_over_the_limit_is_unfit(verify, fault):
    run = verify("", fault)
    run.assert_stopped_at("6.3")
    assert (checked(run, "S")[0]["passed"], checked(run, "S")[0]["high"]) == (False, 0.05)
    assert rejections(runs_of(run))
    assert "Admitted" not in said(run)


def test_a_bent_curve_fails_both_attempts_as_one_constant(verify):
    run = verify("", "bent-curve", edits=[("lowest_", 'inner_flows = ["300 m3/h"]\nlowest_')])
    run.assert_stopped_at("6.3")
    assert (len(runs_of(run)), len(runs_of(run, ", second attempt"))) == (15, 21)
    # The middle point lies two thirds of 0.4 % from the mean.
    (check,) = checked(run, "δ")
    assert check["value"] == pytest.approx(1.1 * (0.267**2 + 0.061**2) ** 0.5, abs=0.02)
    assert "Admitted" not in said(run)


def test_a_bent_curve_fails_by_subranges_and_passes_as_a_broken_line(verify):
    """Over half the range K moves by 0.4 %: θA is 0.2 % by (39), and 0.1 % by (42)."""
    middle = ("lowest_", 'inner_flows = ["300 m3/h"]\nlowest_')
    run = verify("", "bent-curve", edits=[middle, ('= "constant"', '= "subranges"')])
    run.assert_stopped_at("6.3")
    assert (checked(run, "δ")[0]["formula"], checked(run, "δ")[0]["passed"]) == ("54", False)
    verify("", "bent-curve", edits=[middle, ('= "constant"', '= "linear"')]).assert_verdict("fit")


def test_a_file_must_have_the_points_that_the_passport_names(verify):
    edits = [("lowest_", 'inner_flows = ["150 m3/h"]\nlowest_')]
    run = verify(edits=edits, more=["--readings=tests/cases/daniel/crude.csv"])
    run.assert_stopped_at("6.3", "incomplete")
    assert "no point at 150" in run.reasons


def test_runs_in_drifting_temperature_are_repeated(verify):
    run = verify("", "thermal-drift")
    assert_recovers(run)
    assert {"4.5" in reason for reason in rejections(runs_of(run))} == {True}


def test_repeats_have_an_end(verify, lab):
    lab.edit("stations/sim.toml", "master_meters", "most_repeats = 0\nmaster_meters")
    run = verify("", "thermal-drift", lab=lab)
    run.assert_stopped_at("6.3", "incomplete")
    assert len(rejections(runs_of(run))) == 1


@pytest.mark.parametrize(
    ("example", "fault", "clause", "verdict"),
    [
        ("", "unsteady-flow", "5", "incomplete"),
        ("", "damaged", "6.1", "unfit"),
        ("", "dead-display", "6.2", "unfit"),
        ("", "wrong-software", "6.2.5", "unfit"),
        ("_masters", "bad-masters", "6.3", "incomplete"),
    ],
)
def test_a_fault_stops_the_work(verify, example, fault, clause, verdict):
    verify(example, fault).assert_stopped_at(clause, verdict)


def test_a_bad_master_meter_is_replaced(verify):
    run = verify("_masters", "bad-master")
    assert_recovers(run, top=900)
    assert {column(check, "Master") for check in checked(run, "δjk")} == {2, 3}
    assert len(rejections(rows(run, "№ 1 (concluded)"))) == 10


def test_a_master_meter_that_goes_bad_later_serves_at_no_point(verify, lab):
    lab.edit(BENCH, "and master == 1", "and master == 1 and run > 5")
    edits = [("lowest_", 'inner_flows = ["400 m3/h"]\nlowest_')]
    heading = "[master-2.constants]\n"
    lab.edit(REGISTER, heading, heading + 'line = "7"\nowner = "Terminal"\n')
    run = verify("_masters", "bad-master", edits=edits, lab=lab)
    assert "Master meter 2: line No. 7.\nMaster meter 2 belongs to: Terminal." in said(run)
    assert_recovers(run, top=900)
    assert {column(row, "k") for row in rows(run, "against the master meters")} == {2, 3}


def test_master_meters_over_their_limit_of_error_condemn_nothing(verify, lab):
    """With this oil's θt of 0.024 %, θΣ is 0.101 %. With the heaviest oil it would be 0.099 %."""
    lab.edit(REGISTER, '"0.05 %"', '"0.085 %"', after="[pipe-prover.constants]")
    run = verify("_masters", lab=lab)
    run.assert_stopped_at("6.3", "incomplete")
    assert not checked(run, "δjk")[0]["passed"]
    verify("_control_reserve", lab=lab).assert_refused("too coarse")


def test_a_control_meter_is_judged_at_its_points(verify):
    run = verify("_control_reserve", edits=[FEWEST_POINTS, CONTROL])
    assert_recovers(run, "MF")
    assert (len(checked(run, "δj")), checked(run, "δ")) == (3, [])
    assert "Admitted to use as a control meter" in said(run)
    # 836.4 kg/m³ at 20 °C: α15 = 8.44e-4 for a diesel fuel of about 840, so CTL is 0.99577.
    assert "The sample: ρ15 = 839.95 kg/m³" in said(run)
    # The standards give 0.099 %, which leaves no room for this scatter.
    edits = [FEWEST_POINTS, CONTROL, *EXPANSIVE, ("3e-3", "2.5e-3")]
    run = verify("_control_reserve", "scatter=0.035", edits=edits)
    run.assert_stopped_at("6.3")
    assert (checked(run, "δj")[-1]["passed"], checked(run, "δj")[-1]["high"]) == (False, 0.1)


def test_a_control_reserve_meter_may_be_admitted_as_working_only(verify):
    run = verify("_control_reserve", edits=[FEWEST_POINTS, *EXPANSIVE])
    run.assert_verdict("fit")
    assert "Admitted to use as a working meter" in said(run)
    assert "Not admitted as a control meter" in said(run)
    assert "the standards alone give 0.112" in said(run)
    edits = [FEWEST_POINTS, *EXPANSIVE, ("3e-3", "2.5e-3")]
    run = verify("_control_reserve", "scatter=0.035", "slip-in-file", edits=edits)
    run.assert_stopped_at("6.3", "incomplete")
    assert "will not be admitted as a control one" in run.reasons


def test_two_detector_pairs_and_a_launch_by_hand(verify, lab):
    lab.edit(REGISTER, '"1-2-1" = "2.01345 m3"', '"1-3-1" = "2.01345 m3", "2-4-2" = "1.9 m3"')
    lab.edit(
        "stations/sim.toml",
        "parts =",
        'typed = ["start_prover"]\nparts =',
        after="[instruments.flow-computer]",
    )
    run = verify(lab=lab)
    assert_recovers(run)
    pairs = [column(row, "Detectors")["en"] for row in rows(run, "and calculation")]
    assert pairs == ["1-3-1", "2-4-2"] * 9
    assert [command["typed"] for command in run.commands("start_prover")] == [True] * 9
    assert any(reading["channel"] == "run_count" for reading in run.record["readings"])


def test_the_operator_can_play_the_flow_computer(verify, lab):
    text = (lab.root / "stations/proving.toml").read_text("utf-8")
    text = text[: text.index("[instruments.daniel]")].replace("passes = 5", "passes = 2")
    parts = ["prover-sensors", "meter-sensors", "density-sensors", "densitometer"]
    text += '[instruments.daniel]\ndriver = "operator"\n[instruments.flow-computer]\n'
    text += f'driver = "operator"\nstandard = "flow-computer"\nparts = {parts}\n'
    lab.write("stations/typed.toml", text)
    run = verify(lab=lab, station="typed")
    assert_recovers(run)
    assert {r["typed"] for r in run.record["readings"] if r["channel"] == "pulses"} == {True}


def test_the_piston_is_never_launched_again_blindly(verify, lab):
    launch = "self._loop.launch(self._bench.prover, None)"
    lab.edit(BENCH, launch, f"{launch}\n        raise ValueError")
    moved = verify(lab=lab)
    assert_recovers(moved)
    assert len(moved.commands("start_prover")) == 15
    assert "the command is not repeated" in moved.output
    lab.edit(BENCH, launch, "pass")
    still = verify(lab=lab)
    still.assert_stopped_at("6.3", "incomplete")
    assert len(still.commands("start_prover")) == 1
    assert "where the piston is" in still.reasons


def test_few_pulses_must_be_counted_with_fractions(verify, lab):
    lab.edit(
        BENCH, "Number(round(self._result(channel), 3))", "Number(round(self._result(channel)))"
    )
    run = verify(lab=lab, station="proving")
    run.assert_stopped_at("6.3", "incomplete")
    assert "fractions of a period" in run.reasons
    lab.edit(REGISTER, "interpolates = true", "interpolates = false")
    verify(lab=lab, station="proving").assert_stopped_at("5", "incomplete")


def test_other_factors_in_the_meter_mean_a_wrong_passport(verify, lab):
    lab.edit(BENCH, ": passport.meter_factor}", ": Number(1.001)}")
    verify(lab=lab).assert_stopped_at("5", "incomplete")
    lab.edit(BENCH, ": passport.k_factor,", ": passport.k_factor * 2,")
    assert "K-factor in use" in verify(lab=lab).reasons


def test_a_flow_below_the_provers_leak_test_is_refused(verify):
    verify(edits=[('"100 m3/h"', '"39 m3/h"')]).assert_refused("too narrow")
