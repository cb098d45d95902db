"""Each check of the three rigs fails where it must, and a fault of the bench condemns nothing."""

import pytest
from laboratories import column
from rig_runs import LEAK_TESTS, add_to_model, assert_broke_off, failed_check, say_no, verify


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
        ("upra", "", "highest-flow-error=-11", "8.2.2"),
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


def edit_example(lab, procedure, old, new, after=""):
    lab.edit(f"procedures/{procedure}/example.toml", old, new, after=after)


@pytest.mark.parametrize(
    ("procedure", "test", "clause", "key"),
    [
        ("upra", "documents", "7.1.1", "last_verification"),
        ("upra", "documents", "7.1.1", "parts_verified"),
        ("irvis_upg", "documents", "7.1.1", "certificates"),
        *(
            ("upra", "inspection", "7.1.2", k)
            for k in ("appearance", "coatings", "cables", "clean")
        ),
        ("upra", "function", "8.2.1", "valves"),
        ("upra", "stopwatch", "10.1", "stopwatch_record"),
    ],
)
def test_each_inspection_can_fail(lab, procedure, test, clause, key):
    say_no(lab, procedure, key)
    assert failed_check(verify(lab, procedure, "-k", f"test_{test}"), clause)["symbol"] == key


@pytest.mark.parametrize(
    ("part", "tests", "clause"),
    [
        ("[pressure_sensor]", "pressure_sensor", "7.5.2"),
        ("[thermohygrometer]", "test_thermometer", "7.5.4"),
        ("[thermohygrometer]", "test_hygrometer", "7.5.5"),
    ],
)
def test_a_certificate_that_has_run_out(lab, part, tests, clause):
    edit_example(lab, "irvis_upg", "2099-12-31", "2020-01-01", part)
    assert failed_check(verify(lab, "irvis_upg", "-k", tests), clause)["symbol"] == "N"


def test_a_wrong_checksum(lab):
    add_to_model(
        lab, "upra", '\n    def set_up(self):\n        self.rig.software["checksum"] = "F"\n'
    )
    run = verify(lab, "upra", "-k", "test_software")
    assert failed_check(run, "9")["symbol"] == "software_checksum"


@pytest.mark.parametrize(
    ("procedure", "test", "clause", "outlet", "limit"),
    [
        # Before the nozzles there are about 100 kPa at the lowest flow, and 99 at the highest.
        ("upra", "regime", "8.2.2", "41_000", ("low", 2.5)),
        ("upra", "regime", "8.2.2", "80_500 if self._load > 0.5 else 24_000", ("low", 1.25)),
        ("irvis_upg", "regime", "7.4", "80_500 if self._load > 0.5 else 24_000", ("high", 0.8)),
    ],
)
def test_the_regime_is_judged_at_each_end(lab, procedure, test, clause, outlet, limit):
    lab.edit("sim/physics/nozzle_rig.py", "24_000 + 12_000 * self._load", f"({outlet})")
    assert failed_check(verify(lab, procedure, "-k", test), clause)[limit[0]] == limit[1]


@pytest.mark.parametrize(
    ("pascals", "symbol", "side", "limit"),
    [(820_000, "P̄", "high", 8), (440_000, "Q", "high", 0.066), (130_000, "Q", "low", 61.75)],
)
def test_upras_limits_under_overpressure(lab, pascals, symbol, side, limit):
    lab.edit("sim/benches/upra.py", 'pressure.to("Pa")', str(pascals))
    check = failed_check(verify(lab, "upra", "-k", "regime"), "8.2.2")
    assert (check["symbol"], check[side]) == (symbol, pytest.approx(limit))


@pytest.mark.parametrize(("nozzle", "symbol"), [("0.256", "δ0(V)"), ("0.26", "δ0(Q)")])
def test_spu5s_bounds_can_fail(lab, nozzle, symbol):
    """With 0.25 % they are 0.29391 and 0.29532 %, so only a nozzle past its own limit gets here."""
    lab.edit("procedures/spu5/limits.py", "Percent(0.25,", "Percent(0.27,")
    edit_example(lab, "spu5", '"0.25 %"', f'"{nozzle} %"')
    run = verify(lab, "spu5", "-k", "test_nozzles or test_budget")
    assert failed_check(run, "10.4.1")["symbol"] == symbol


@pytest.mark.parametrize(
    ("procedure", "test", "clause"), [("upra", "conclusion", "10.3"), ("irvis_upg", "closing", "8")]
)
def test_no_conclusion_without_the_other_operations(shipped, procedure, test, clause):
    run = verify(shipped, procedure, "-k", test)
    assert [check["passed"] for check in run.checks(clause)] == [False]


@pytest.mark.parametrize(
    ("procedure", "old", "new", "key", "test", "clause", "words"),
    [
        ("spu5", '"0.25 %"', '"2.5 %"', "nozzle_figures", "nozzles", "10.4.2", "U = 2.5 %"),
        ("irvis_upg", '"0.25 %" }', '"0.025 %" }', "nozzle_figures", "documents", "7.1.1", "0.025"),
        ("irvis_upg", '"0.25 %"', '"2.5 %"', "configuration", "documents", "7.1.1", "±2.5 %"),
        ("upra", "2099-12-31", "2020-01-01", "latest_certificate", "stopwatch", "10.1", "2020"),
        ("upra", "checksum =", "# checksum =", "no_checksum", "software", "9", "no checksum"),
    ],
)
def test_a_slip_in_the_file_is_put_to_the_verifier(
    lab, procedure, old, new, key, test, clause, words
):
    edit_example(lab, procedure, old, new)
    say_no(lab, procedure, key)
    assert_broke_off(verify(lab, procedure, "-k", f"test_{test}"), clause, words)


@pytest.mark.parametrize(
    ("procedure", "old", "new", "test", "clause", "field"),
    [
        ("upra", '"110 kPa"', '"110 hPa"', "regime", "8.2.2", "barometer.upper_limit"),
        ("upra", '"10 kPa"', '"10 Pa"', "regime", "8.2.2", "dp_sensor.span"),
        ("irvis_upg", '"160 kPa"', '"16 kPa"', "working", "7.5.8", "pressure_sensor.upper_limit"),
        ("irvis_upg", '"10 kPa"', '"1 kPa"', "idd or working", "7.5.8", "dp_sensor.upper_limit"),
    ],
)
def test_too_small_a_range_cannot_flatter_a_budget(lab, procedure, old, new, test, clause, field):
    edit_example(lab, procedure, old, new)
    assert_broke_off(verify(lab, procedure, "-k", test), clause, field)


@pytest.mark.parametrize(("procedure", "clause"), [("upra", "8.2.2"), ("irvis_upg", "7.4")])
def test_a_dead_sensor_shows_no_critical_regime(lab, procedure, clause):
    dead = 'AbsolutePressure(0, "Pa")'
    lab.edit("sim/physics/nozzle_rig.py", 'self._absolute("outlet", lambda: self.outlet)', dead)
    assert_broke_off(verify(lab, procedure, "-k", "regime"), clause, "impossible")


def test_repeatability_at_one_flow_does_not_stand_for_another(lab):
    methods = """
    def set_nozzles(self, serials):
        self.rig.open = self.rig.open or serials.split(", ")
"""
    add_to_model(lab, "irvis_upg", methods)
    run = verify(lab, "irvis_upg", "-k", "repeatability")
    assert_broke_off(run, "7.5.10", "see which are open")
    assert [column(check, "Point") for check in run.checks("7.5.10")] == [0.5]
