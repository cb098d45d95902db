"""Rigs and standards that are not the examples. The passports are in tests/cases/rigs."""

import json

import pytest
from laboratories import ROOT, column
from rig_runs import CALIBRATED, assert_broke_off, failed_check, say_no, verify

CASES = ROOT / "tests" / "cases" / "rigs"
COLD = "--sim-fault=room-temperature=10.5"
EXPECTED = json.loads((CASES / "expected.json").read_bytes())


def of(run, clause, symbol):
    return [check for check in run.checks(clause) if check["symbol"] == symbol]


def notes(run, clause):
    return "\n".join(note["en"] for note in run.operation(clause)["notes"])


def spu5_nominal_flow(run):
    assert [check["low"] for check in of(run, "8.2.2", "P1/P2")] == [2.5, 1.25]


def spu5_needless_small_nozzle(run):
    spu5_nominal_flow(run)
    measured = [check["value"] for check in of(run, "8.2.2", "Q")]
    assert [column(check, "Flow") for check in of(run, "8.2.2", "P1/P2")] == measured


def upra_nominal_flow(run):
    row = run.exhibits("10.2.2.2", "table")[0]["rows"][0]
    by_36 = 1 + 0.00223 / 1.005**0.25 * (1 - 101.325 / 360)
    assert column(row, "Q20,60") > 1
    assert column(row, "m at 360 kPa") == pytest.approx(by_36, abs=1e-6)


def upra_two_pressures(run):
    pressures = [column(check, "P1 in") for check in of(run, "8.2.2", "P̄")]
    assert pressures == pytest.approx([360, 800], rel=0.002)


def irvis_range_between_sums(run):
    for clause in ("7.5.8", "7.5.9", "7.5.10"):
        assert [column(check, "Point") for check in run.checks(clause)] == [0.5, 500, 1000]
        flows = [column(check, "Flow") for check in run.checks(clause)]
        assert flows == pytest.approx([0.5, 500, 1100], rel=0.02)


def irvis_no_middle_flow(run):
    run.assert_refused("a flow of 500 m³/h", "gives 900 m³/h")


def spu5_smallest_nozzle_omitted(run):
    run.assert_refused("lowest_flow", "gives 0.1 m³/h", "is one missing")


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_gives_its_right_result(shipped, name):
    case = EXPECTED[name]
    faults = [f"--sim-fault={case['sim_fault']}"] if "sim_fault" in case else []
    run = verify(shipped, case["procedure"], f"--unit={CASES / name}", *faults)
    assert run.code in case["exit"], run.output
    if also := globals().get(name.removesuffix(".toml")):
        also(run)


def test_cold_air_calls_for_one_more_nozzle(shipped):
    """At 10.5 °C the 39 m³/h of two nozzles are under 38."""
    unit = f"--unit={CASES / 'spu5_needless_small_nozzle.toml'}"
    run = verify(shipped, "spu5", unit, "-k", "regime", COLD)
    assert run.statuses["8.2.2"] == "passed", run.output
    ((row,),) = (table["rows"] for table in run.exhibits("8.2.2", "table"))
    assert (column(row, "Nozzles")["en"], column(row, "Flow") < 38) == ("4, 5", True)
    assert of(run, "8.2.2", "P1/P2")[-1]["low"] == 2.5


def test_irvis_tries_the_regime_of_a_set_that_7_4_did_not(lab):
    lab.edit("procedures/irvis_upg/example.toml", '"1000 m3/h"', '"1015 m3/h"')
    lab.edit("sim/physics/nozzle_rig.py", "_LINE_DROP_AT_TOP = 1500", "_LINE_DROP_AT_TOP = 4000")
    run = verify(lab, "irvis_upg", "-k", "test_range", COLD)
    assert run.statuses["7.5.1"] == "passed", run.output
    assert [check["symbol"] for check in run.checks("7.5.1")] == ["Q", "ε", "Q"]


def test_modification_u_gives_both_permitted_leaks(good):
    """A third of 0.5 % of 0.06 m³/h, and of 0.016 m³/h."""
    run = good("upra")
    assert "0.06 m³/h: the permitted leak is 0.0001 m³/h" in notes(run, "8.1.2")
    assert "0.016 m³/h, it would be 0.00002667 m³/h" in notes(run, "8.1.2")
    assert "whole rig" not in notes(run, "8.1.1")


def test_a_certified_flow_far_from_the_nominal_one_is_asked_back(lab):
    lab.edit("procedures/spu5/example.toml", '"4 m3/h"', '"4.6 m3/h", nominal_flow = "4 m3/h"')
    say_no(lab, "spu5", "right_nozzle")
    assert_broke_off(verify(lab, "spu5", "-k", "nozzles"), "10.4.2", "nominally 4 m³/h")


def test_a_screen_far_from_the_certificates_is_asked_back(lab):
    """Condition (6) is one-sided, and would pass it."""
    say_no(lab, "irvis_upg", "right_nozzle")
    run = verify(lab, "irvis_upg", "-k", "test_range", "--sim-fault=lowest-flow-error=-20")
    assert_broke_off(run, "7.5.1", "Are just these open")


@pytest.mark.parametrize(
    ("procedure", "old", "new", "fault", "tests", "clause"),
    [
        ("upra", '"0.25 %"', '"2.5 %"', "leak=0", "nozzles or vacuum_budget", "10.2.2.1"),
        ("irvis_upg", '"0.3 %"', '"0.03 %"', "leak=0", "idd or working", "7.5.8"),
        ("irvis_upg", "= 0.8", "= 0.08", "leak=0", "regime", "7.4"),
        ("spu5", '"24 m3/h"', '"23.5 m3/h"', "highest-flow-error=-4", "regime", "8.2.2"),
        ("spu5", '"2 L"', '"2.5 L"', "leak=2", "leak", "8.1"),
        ("spu5", '"1.0"', '"1.7"', "wrong-software", "software", "9"),
    ],
)
def test_a_figure_of_the_file_is_compared_with_the_paper_before_it_condemns(
    lab, procedure, old, new, fault, tests, clause
):
    after = "dp_sensor" if procedure == "upra" else ""
    lab.edit(f"procedures/{procedure}/example.toml", old, new, after=after)
    run = verify(lab, procedure, "-k", tests, f"--sim-fault={fault}", "--sim-fault=slip-in-file")
    run.assert_verdict("incomplete")
    assert_broke_off(run, clause, "slip")


@pytest.mark.parametrize(
    ("procedure", "test", "clause", "error", "offset"),
    [("spu5", "pressure_channels", "10.1", 0.11, 12), ("irvis_upg", "idd", "7.5.3.1", 1.05, 30)],
)
def test_a_dp_standards_zero_hides_no_error(shipped, procedure, test, clause, error, offset):
    faults = f"--sim-fault=dp-error={error}", f"--sim-fault=dp-standard-offset={offset}"
    run = verify(shipped, procedure, "-k", test, *faults)
    assert failed_check(run, clause)["symbol"] in ("ΔΔp", "γΔP")


def test_standards_off_zero_condemn_no_sound_rig(lab):
    """The absolute standard is true here: the barometer would catch it."""
    lab.edit("sim/benches/spu5.py", "self.absolute.misled_by = ", "")
    lab.edit("sim/benches/spu5.py", 'noise("absolute"), pressure', 'noise("absolute")')
    faults = "--sim-fault=dp-standard-offset=-40", "--sim-fault=pressure-standard-offset=600"
    run = verify(lab, "spu5", "-k", "pressure_channels", *faults)
    assert run.statuses["10.1"] == "passed", run.output
    assert notes(run, "10.1").count("This zero is taken off") == 2


@pytest.mark.parametrize(
    ("tests", "clause"), [("pressure_channels", "10.1"), ("nozzles", "10.4.2")]
)
def test_an_absolute_standard_that_belies_the_barometer(shipped, tests, clause):
    run = verify(
        shipped, "spu5", CALIBRATED, "-k", tests, "--sim-fault=pressure-standard-offset=400"
    )
    assert_broke_off(run, clause, "on the vented line")
    assert not run.checks(clause)


def test_a_thermometers_certificate_undoes_its_offset(lab):
    arguments = "-k", "temperature_channels", "--sim-fault=thermometer-offset=-0.45"
    errors = [check["value"] for check in verify(lab, "spu5", *arguments).checks("10.2")]
    assert errors[0] == pytest.approx(0.45, abs=0.13)
    corrections = '{ at = "-50 °C", add = "0.45 K" }, { at = "200 °C", add = "0.45 K" }'
    channel = 'channel = "temperature",'
    lab.edit(
        "instruments/register.toml",
        channel,
        f"{channel} corrections = [{corrections}],",
        after="[mit8-probe]",
    )
    assert verify(lab, "spu5", *arguments).statuses["10.2"] == "passed"
