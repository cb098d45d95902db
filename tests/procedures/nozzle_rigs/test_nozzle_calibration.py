"""Calibrating nozzles on the state standard: SPU-5 10.4.2, UPRA 10.2.1."""

import pytest
from laboratories import column
from rig_runs import CALIBRATED, assert_broke_off, say_no, seconds, verify


def remarks(run, words):
    return [note["en"] for note in run.operation("10.2.1")["notes"] if words in note["en"]]


@pytest.fixture(scope="module")
def disturbed(shipped):
    """Nozzles that are off their nominal flows, in air that warms for a while."""
    faults = "lowest-flow-error=3", "highest-flow-error=-2", "temperature-step"
    return verify(shipped, "upra", *(f"--sim-fault={fault}" for fault in faults))


def test_calibration_recovers_the_nozzles_true_flow(disturbed):
    run = disturbed
    true = [0.016 * 1.03, *(flow * 0.98 for flow in (0.25, 2.5, 16, 24))]
    # The model's nozzles are made to ±0.1 %.
    assert [column(c, "Q20,60") for c in run.checks("10.2.1")] == pytest.approx(true, rel=0.0015)
    assert [column(c, "uB") for c in run.checks("10.2.1")] == [0.05, 0.05, 0.04, 0.04, 0.04]
    for check in run.checks("8.2.2"):
        if check["symbol"] == "Q":
            assert check["value"] == pytest.approx(column(check, "By the equation"), rel=0.035)


def test_a_comparator_cycle_keeps_its_waits_and_counts(good):
    run = good("upra")
    cycle = run.behind(run.exhibits("10.2.1", "table")[2]["rows"][0])
    drops = [reading for reading in cycle if reading["channel"] == "differential_pressure"]
    assert len(drops) == 33
    opened = [run.commands("open_tested")[2], *run.commands("references")[:2]]
    assert seconds(opened[0]) - seconds(run.commands("warm")[0]) >= 300
    for stage, (command, wait) in enumerate(zip(opened, (60, 30, 30), strict=True)):
        first, last = drops[11 * stage], drops[11 * stage + 10]
        assert seconds(first) - seconds(command) >= wait
        assert seconds(last) - seconds(first) >= 30
    assert len(run.exhibits("10.2.1", "table")[0]["rows"]) == 11


def test_the_pump_of_each_standard_is_stopped(good):
    stops = [command["label"]["en"] for command in good("upra").commands("stop_standard")]
    # Table 4 sends nozzles of 0.016 to 24 m³/h to all three.
    assert [stop.split(",")[0][-4:] for stop in stops] == ["ЭУ-2", "ЭУ-3", "ЭУ-5"]


def test_an_annulled_measurement_stays_in_the_record(disturbed):
    run = disturbed
    run.assert_verdict("fit")
    rows = run.exhibits("10.2.1", "table")[2]["rows"]
    assert [bool(row["rejected"]) for row in rows] == [True] + [False] * 5
    assert column(run.checks("10.2.1")[2], "n") == 5


@pytest.mark.parametrize(
    ("procedure", "more", "clause"), [("spu5", [CALIBRATED], "10.4.2"), ("upra", [], "10.2.1")]
)
def test_a_drifting_temperature_condemns_no_nozzle(shipped, procedure, more, clause):
    run = verify(shipped, procedure, "--sim-fault=temperature-drift", *more)
    run.assert_stopped_at(clause, "incomplete")
    assert "annulled" in run.reasons


def test_the_suspect_humidity_cell_is_told_of(lab, good):
    assert not remarks(good("upra"), "humidity")
    air = "--sim-fault=room-temperature=22.8", "--sim-fault=room-humidity=55"
    printed = verify(lab, "upra", "-k", "nozzles", *air)
    lab.edit(
        "stations/sim.toml", "[roles]", '[procedures.upra]\nhumidity_cell = "corrected"\n[roles]'
    )
    corrected = verify(lab, "upra", "-k", "nozzles", *air)
    assert "taken as printed" in remarks(printed, "humidity")[0]
    assert "taken as 0.99973" in remarks(corrected, "humidity")[0]
    low, high = (column(run.checks("10.2.1")[0], "Q20,60") for run in (printed, corrected))
    assert high / low - 1 == pytest.approx(0.0005, abs=0.00014)


def test_a_bank_that_cannot_bracket_a_nozzle_is_refused(lab):
    lab.edit("procedures/upra/example.toml", '"24 m3/h"', '"20.1 m3/h"')
    lab.edit("instruments/register.toml", '"15.982 m3/h"', '"150 m3/h"')
    verify(lab, "upra").assert_refused("eu2.constants", "below and above 20.1 m³/h")


def test_a_weak_vacuum_on_the_calibrator(lab):
    lab.edit("sim/physics/flow_standard.py", "-78", "-60")
    assert verify(lab, "upra", "-k", "nozzles").statuses["10.2.1"] == "passed"
    verify(lab, "spu5", CALIBRATED).assert_stopped_at("10.4.2", "incomplete")


def test_a_nozzle_outside_its_bracket_is_not_extrapolated(shipped):
    run = verify(shipped, "upra", "-k", "nozzles", "--sim-fault=highest-flow-error=30")
    assert run.statuses["10.2.1"] == "error"
    assert "not between" in run.operation("10.2.1")["reason"]["en"]


@pytest.mark.parametrize(
    ("fault", "nominal"), [("lowest-flow-error=-20", 0.016), ("highest-flow-error=7", 2.5)]
)
def test_a_nozzle_far_from_its_nominal_flow_is_asked_back(lab, fault, nominal):
    """The first on the piston, the second on the comparator."""
    lab.edit("procedures/upra/example.toml", '    { serial = "2", flow = "0.25 m3/h" },\n', "")
    say_no(lab, "upra", "right_nozzle")
    run = verify(lab, "upra", "-k", "nozzles", f"--sim-fault={fault}")
    assert_broke_off(run, "10.2.1", f"nominally {nominal} m³/h")


def test_other_references_are_taken_for_a_nozzle_outside_the_first(shipped):
    run = verify(shipped, "upra", "-k", "nozzles", "--sim-fault=highest-flow-error=-8")
    found = [column(check, "Q20,60") for check in run.checks("10.2.1")[2:]]
    assert found == pytest.approx([2.3, 14.72, 22.08], rel=0.0015)
    for table, flow, nominal in zip(
        run.exhibits("10.2.1", "table")[2:5], found, (2.5, 16, 24), strict=True
    ):
        first, *others = table["rows"]
        assert "not between" in first["rejected"]["en"]
        for row in others:
            assert 0.9 * nominal <= column(row, "Q1") < flow < column(row, "Q2") <= 1.1 * nominal
    assert len(remarks(run, "nominally")) == 4


def test_no_flow_is_no_characteristic(lab):
    lab.edit("sim/physics/flow_standard.py", "bool(self.flowing and self.evacuated)", "0")
    wired = '"instruments.drivers.drycal:DryCal"\nlink = { serial = "COM10" }'
    lab.edit("stations/rigs.toml", wired, '"operator"')  # the driver would refuse it first
    run = verify(lab, "upra", "-k", "nozzles", station="rigs")
    assert_broke_off(run, "10.2.1", "nominally 0.016 m³/h")


def test_of_several_cells_the_one_that_table_6_names_must_measure(lab):
    lab.edit("sim/emulators/drycal.py", "[str] = ()", '[str] = ("Cell:10", "Cell:24", "Cell:44")')
    # Cell 10 measures the first nozzle, as it should, and cell 24 the second.
    lab.edit("sim/physics/flow_standard.py", '"Cell:44"', '"Cell:24"')
    run = verify(lab, "upra", "-k", "nozzles", station="rigs")
    assert_broke_off(run, "10.2.1", "the cell 44, and 'Cell:24 № 100501' measured")
    assert [check["passed"] for check in run.checks("10.2.1")] == [True]


def test_a_drift_over_all_the_cycles_is_told_of(lab):
    """A cycle takes under four minutes, in which the air warms by 0.05 K."""
    lab.edit("sim/benches/nozzle_rigs.py", "0.0015, 4000", "0.0002, 4000")
    run = verify(lab, "upra", "-k", "nozzles", "--sim-fault=temperature-drift")
    assert run.statuses["10.2.1"] == "passed"
    assert remarks(run, "over them all")
