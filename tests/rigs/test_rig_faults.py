"""Each check of the three rigs fails where it must, and a fault of the bench condemns nothing."""

import pytest
from rig_runs import LEAK_TESTS, add_to_model, verify


@pytest.mark.parametrize(
    ("procedure", "unit", "fault", "clause"),
    [
        ("spu5", "", "missing-documents", "7.1.1"),
        ("spu5", "", "damaged", "7.1.2"),
        ("spu5", "_modification_2", "leak=2", "8.1"),
        ("spu5", "", "dead-display", "8.2.1"),
        ("spu5", "", "subcritical", "8.2.2"),
        ("spu5", "", "lowest-flow-error=-6", "8.2.2"),
        ("spu5", "", "highest-flow-error=7", "8.2.2"),
        ("spu5", "", "wrong-software", "9"),
        ("spu5", "", "pressure-error=0.23", "10.1"),
        ("spu5", "", "vacuum-error=-0.55", "10.1"),
        ("spu5", "", "dp-error=0.11", "10.1"),
        ("spu5", "", "temperature-error=0.32", "10.2"),
        ("spu5", "", "time-error=-0.027", "10.3"),
        ("spu5", "_calibrated", "scattered-nozzle", "10.4.2"),
        ("spu5", "_calibrated", "scattered-large-nozzle", "10.4.2"),
        ("upra", "_r", "leak=2", "8.1.2"),
        ("upra", "", "subcritical", "8.2.2"),
        ("upra", "_r", "subcritical", "8.2.2"),
        ("upra", "", "lowest-flow-error=11", "8.2.2"),
        ("upra", "", "highest-flow-error=-5", "8.2.2"),
        ("upra", "", "wrong-software", "9"),
        ("upra", "", "scattered-nozzle", "10.2.1"),
        ("irvis_upg", "", "missing-documents", "7.1.1"),
        ("irvis_upg", "", "dead-display", "7.2.1"),
        ("irvis_upg", "", "wrong-software", "7.2.2"),
        ("irvis_upg", "_brm", "leak=2", "7.3"),
        ("irvis_upg", "", "subcritical", "7.4"),
        ("irvis_upg", "", "lowest-flow-error=6", "7.5.1"),
        ("irvis_upg", "", "highest-flow-error=-6", "7.5.1"),
        ("irvis_upg", "", "dp-error=1.05", "7.5.3.1"),
        ("irvis_upg", "", "frequency-error=0.011", "7.5.6"),
        ("irvis_upg", "", "current-error=-0.11", "7.5.7"),
        ("irvis_upg", "", "flow-scatter=0.12", "7.5.10"),
    ],
)
def test_each_fault_ends_at_its_own_clause(shipped, procedure, unit, fault, clause):
    passport = f"--unit=procedures/{procedure}/example{unit}.toml"
    verify(shipped, procedure, passport, f"--sim-fault={fault}").assert_stopped_at(clause)


@pytest.mark.parametrize(
    ("procedure", "faults"),
    [
        (
            "spu5",
            "pressure-error=0.21 vacuum-error=0.5 dp-error=0.095 "
            "temperature-error=0.28 time-error=0.023",
        ),
        ("upra", "lowest-flow-error=-20 highest-flow-error=-3"),
        ("irvis_upg", "dp-error=0.95 frequency-error=0.009 current-error=0.09 lowest-flow-error=4"),
    ],
)
def test_inside_the_limits_is_fit_and_the_leak_put_in_is_found(shipped, procedure, faults):
    run = verify(shipped, procedure, *(f"--sim-fault={f}" for f in ("leak=0.5", *faults.split())))
    run.assert_verdict("fit")
    checks = run.checks(LEAK_TESTS[procedure])
    checks += run.checks("8.1.2") if procedure == "upra" else []
    assert [c["value"] / c["high"] for c in checks] == pytest.approx([0.5] * len(checks), abs=0.07)


@pytest.mark.parametrize(
    ("procedure", "changes", "clause"),
    [
        ("spu5", [('"0.25 %"', '"0.26 %"', "")], "10.4.2"),
        ("upra", [("2099-12-31", "2020-01-01", "")], "10.1"),
        ("upra", [('"0.25 %"', '"2.5 %"', "dp_sensor")], "10.2.2.1"),
        ("upra", [('"0.1 %"', '"0.25 %"', ""), ('"0.05 %"', '"0.1 %"', "")], "10.2.2.2"),
        ("irvis_upg", [('"0.15 %"', '"0.26 %"', "")], "7.5.2"),
        (
            "irvis_upg",
            [("irvis_idd = true", 'certificate = "1"\nvalid_until = 2020-01-01', "")],
            "7.5.3",
        ),
        (
            "irvis_upg",
            [
                ("irvis_idd = true", 'certificate = "1"\nvalid_until = 2099-01-01', ""),
                ('"1 %"', '"1.5 %"', ""),
            ],
            "7.5.3",
        ),
        ("irvis_upg", [('"0.2 °C"', '"0.4 °C"', "")], "7.5.4"),
        ("irvis_upg", [('"2 %"', '"3.5 %"', "")], "7.5.5"),
        ("irvis_upg", [('"0.3 %"', '"0.25 %"', "")], "7.5.8"),
        ("irvis_upg", [('"0.5 %"', '"0.35 %"', "")], "7.5.9"),
    ],
)
def test_papers_that_do_not_suffice(lab, procedure, changes, clause):
    for old, new, after in changes:
        lab.edit(f"procedures/{procedure}/example.toml", old, new, after=after)
    verify(lab, procedure).assert_stopped_at(clause)


def test_a_nozzle_missing_from_the_file_means_no_run(lab):
    lab.edit("procedures/spu5/example.toml", '"24 m3/h"', '"2.4 m3/h"')
    verify(lab, "spu5").assert_refused("is one missing")


@pytest.mark.parametrize(("procedure", "clause"), [("upra", "8.1.1"), ("irvis_upg", "7.3")])
def test_a_room_that_warms_over_a_degree_an_hour(shipped, procedure, clause):
    run = verify(shipped, procedure, "--sim-fault=room-drift")
    run.assert_stopped_at(clause, "incomplete")
    assert "an hour is allowed" in run.reasons


@pytest.mark.parametrize(("test", "clause"), [("range", "7.5.1"), ("repeatability", "7.5.10")])
def test_flows_count_only_with_the_air_of_5_2(lab, test, clause):
    methods = """
    def do_widest_line(self):
        self.rig.fed["temperature"] = lambda: 273.15 + 31
"""
    add_to_model(lab, "irvis_upg", methods)
    run = verify(lab, "irvis_upg", "-k", f"test_{test}")
    assert run.statuses[clause] == "error"
    assert "5.2" in run.operation(clause)["reason"]["en"]


def test_100_s_do_not_stand_for_3600_s(lab):
    lab.edit("sim/benches/spu5.py", 'interval.to("s") * 1.00001', "100.001")
    run = verify(lab, "spu5", "-k", "time_integration")
    assert (run.statuses["10.3"], len(run.checks("10.3"))) == ("error", 1)
