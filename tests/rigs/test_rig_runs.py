"""The three rigs, whole, and with each fault."""

import json
import math
from datetime import datetime

import jsonschema
import pytest
from laboratories import ROOT, Outcome, column
from pypdf import PdfReader

CALIBRATED = "--unit=procedures/spu5/example_calibrated.toml"
EXAMPLES = sorted(
    path.relative_to(ROOT).as_posix()
    for name in ("spu5", "upra", "irvis_upg")
    for path in (ROOT / "procedures" / name).glob("example*.toml")
)


def verify(lab, procedure, *more, station="sim", pdf=False):
    more += () if pdf else ("--no-pdf",)
    return lab.pytest(f"procedures/{procedure}", f"--station={station}", "--lang=en", *more)


@pytest.fixture(scope="module")
def good(shipped):
    made = {}

    def run(procedure):
        if procedure not in made:
            made[procedure] = verify(shipped, procedure)
        return made[procedure]

    return run


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_modification_is_fit(shipped, example):
    run = verify(shipped, example.split("/")[1], f"--unit={example}", pdf=True)
    run.assert_verdict("fit")
    jsonschema.validate(run.record, json.loads((ROOT / "docs/record.schema.json").read_bytes()))
    text = " ".join(page.extract_text() for page in PdfReader(run.folder / "protocol.pdf").pages)
    for words in (
        "not stated" if "irvis" in example else "rectangular",
        "Sensitivity",
        "Contribution",
        ": contributions",
        "Change of P/T",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("procedure", "more"), [("spu5", [CALIBRATED]), ("upra", []), ("irvis_upg", [])]
)
def test_typed_values_serve_as_well(shipped, procedure, more):
    run = verify(shipped, procedure, *more, station="rigs")
    run.assert_verdict("fit")
    assert all(r["typed"] for r in run.record["readings"] if r["instrument"] == "rig")
    leaky = verify(shipped, procedure, "--sim-fault=leak=2", *more, station="rigs")
    leaky.assert_stopped_at(LEAK_TESTS[procedure])


def test_all_procedures_in_one_command_over_sockets(shipped):
    run = shipped.pytest("procedures", "--station=sim", "--simulate=tcp")
    records = [json.loads((folder / "record.json").read_bytes()) for folder in run.folders]
    assert run.code == 0, run.output
    assert {r["procedure"] for r in records} >= {"ek270", "spu5", "upra", "irvis_upg", "daniel"}
    assert {r["verdict"] for r in records} == {"fit"}


LEAK_TESTS = {"spu5": "8.1", "upra": "8.1.1", "irvis_upg": "7.3"}


@pytest.mark.parametrize("procedure", LEAK_TESTS)
def test_the_leak_that_is_put_in_is_found(shipped, procedure):
    tight = verify(shipped, procedure, "--sim-fault=leak=0.5")
    tight.assert_verdict("fit")
    checks = tight.checks(LEAK_TESTS[procedure])
    checks += tight.checks("8.1.2") if procedure == "upra" else []
    assert [c["value"] / c["high"] for c in checks] == pytest.approx([0.5] * len(checks), abs=0.07)
    for times in (2, 3000):  # the second empties the section before the measurement begins
        verify(shipped, procedure, f"--sim-fault=leak={times}").assert_stopped_at(
            LEAK_TESTS[procedure]
        )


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
def test_just_inside_the_limits_is_fit(shipped, procedure, faults):
    verify(shipped, procedure, *(f"--sim-fault={f}" for f in faults.split())).assert_verdict("fit")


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


def test_spu5s_bounds_are_checks_after_the_nozzles(good):
    run = good("spu5")
    assert list(run.statuses)[-3:] == ["10.4.2", "10.4.1", "10.5"]
    bounds = {c["symbol"]: (round(c["value"], 5), c["high"]) for c in run.checks("10.4.1")}
    assert bounds == {"δ0(Q)": (0.29391, 0.3), "δ0(V)": (0.29532, 0.3)}
    (table,) = run.exhibits("10.4.1", "table")
    shares = [column(row, "Contribution") for row in table["rows"]]
    assert 2 * math.hypot(*shares) == pytest.approx(0.29532, abs=5e-6)


def seconds(entry):
    return datetime.fromisoformat(entry["time"]).timestamp()


def test_spu5s_pressure_goes_up_and_down_with_a_hold(good):
    checks = good("spu5").checks("10.1")
    for symbol, low, high, limit in (
        ("Δpa", 80, 110, 0.24),
        ("Δpv", 0, 100, 0.5),
        ("ΔΔp", 0, 25, 0.025),
    ):
        stroke = [c for c in checks if c["symbol"] == symbol and "2," not in c["series"]["en"]]
        points = [low + (high - low) * share for share in (0, 0.25, 0.5, 0.75, 1)]
        found = [column(check, "Standard") for check in stroke]
        assert found == pytest.approx(points + points[::-1], abs=0.05 * (high - low))
        assert {check["high"] for check in stroke} == {limit}
        assert seconds(stroke[5]) - seconds(stroke[4]) >= 60
    assert "pressure drop 2" in good("spu5").operation("10.1")["notes"][0]["en"]


def test_calibration_recovers_the_nozzles_true_flow(shipped):
    run = verify(
        shipped, "upra", "--sim-fault=lowest-flow-error=3", "--sim-fault=highest-flow-error=-2"
    )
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


def test_an_annulled_measurement_stays_in_the_record(shipped):
    run = verify(shipped, "upra", "--sim-fault=temperature-step")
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


@pytest.mark.parametrize(("procedure", "clause"), [("upra", "8.1.1"), ("irvis_upg", "7.3")])
def test_a_room_that_warms_over_a_degree_an_hour(shipped, procedure, clause):
    run = verify(shipped, procedure, "--sim-fault=room-drift")
    run.assert_stopped_at(clause, "incomplete")
    assert "an hour is allowed" in run.reasons


def test_the_suspect_humidity_cell_is_told_of(lab, good):
    assert not good("upra").operation("10.2.1")["notes"]
    lab.edit("sim/benches/nozzle_rigs.py", "else 21.5", "else 22.8")
    lab.edit("sim/physics/room.py", "return 48", "return 55")
    printed = verify(lab, "upra", "-k", "nozzles")
    lab.edit(
        "stations/sim.toml", "[roles]", '[procedures.upra]\nhumidity_cell = "corrected"\n[roles]'
    )
    corrected = verify(lab, "upra", "-k", "nozzles")
    assert "taken as printed" in printed.operation("10.2.1")["notes"][0]["en"]
    assert "taken as 0.99973" in corrected.operation("10.2.1")["notes"][0]["en"]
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


def test_a_change_against_the_leak_passes_with_a_warning(lab):
    lab.edit("sim/physics/closed_section.py", "(1 if gap > 0 else -1)", "(-1 if gap > 0 else 1)")
    run = verify(lab, "spu5", "-k", "leak", "--sim-fault=leak=1.3")
    assert run.statuses["8.1"] == "passed"
    assert "against the direction" in run.operation("8.1")["notes"][0]["en"]
    assert (
        verify(lab, "irvis_upg", "-k", "leak", "--sim-fault=leak=1.3").statuses["7.3"] == "failed"
    )


def leak_log(path, times_permitted, rows=180, block="БРМ"):
    """The small block may gain 0.25 % / 3 · 0.5 m³/h in 0.05 m³."""
    rate = times_permitted * 0.0025 / 3 * 0.5 / 3600 / 0.05
    lines = ["Журнал ИРВИС-ТП", "", "Блок;Время, с;Давление, кПа;Температура, °C"]
    lines += [f"{block};{t};{66 * (1 + rate * t):.6f};21.5".replace(".", ",") for t in range(rows)]
    path.write_text("\r\n".join(lines), "cp1251")
    return f"--readings={path}"


def test_leak_samples_from_a_file(shipped, tmp_path):
    log = tmp_path / "журнал.csv"
    run = verify(shipped, "irvis_upg", leak_log(log, 0.98))
    run.assert_verdict("fit")
    small, large = run.checks("7.3")
    assert small["value"] / small["high"] == pytest.approx(0.98, abs=1e-4)
    assert {reading["instrument"] for reading in run.behind(small)} == {"file"}
    assert {reading["instrument"] for reading in run.behind(large)} == {"irvis"}
    assert (run.folder / "readings" / log.name).read_bytes() == log.read_bytes()
    verify(shipped, "irvis_upg", leak_log(log, -1.02)).assert_stopped_at("7.3")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("БРМ;179;", "БРБ;179;", "has 179 samples"),
        ("БРМ;0;", "БР;0;", "row 4"),
        ("БРМ;7;", "БРМ;9;", "a step of 3 s"),
        ("БРМ;0;66,", "БРМ;0;96,", "60 kPa to 75 kPa"),
        ("БРМ;9;66,", "БРМ;9;0,", "a jump"),
        (", кПа", "", "unit"),
    ],
)
def test_a_bad_leak_log_means_no_run(shipped, tmp_path, old, new, words):
    log = tmp_path / "log.csv"
    option = leak_log(log, 0.5)
    log.write_bytes(log.read_bytes().replace(old.encode("cp1251"), new.encode("cp1251")))
    verify(shipped, "irvis_upg", option).assert_refused("log.csv", words)


def test_a_nozzle_outside_its_bracket_is_not_extrapolated(shipped):
    run = verify(shipped, "upra", "-k", "nozzles", "--sim-fault=highest-flow-error=30")
    assert run.statuses["10.2.1"] == "error"
    assert "not between" in run.operation("10.2.1")["reason"]["en"]


def test_air_that_cools_is_topped_up_and_not_condemned(lab):
    lab.edit("sim/physics/closed_section.py", "_ADIABATIC_SHARE = 0.02", "_ADIABATIC_SHARE = 0.1")
    topped_up = "        self.rig.section._air.value = self.room.kelvins if warm else self.rig.section._air.value\n"  # noqa: E501
    lab.edit("sim/benches/nozzle_rigs.py", "self.do_stop()", "warm = self.rig.section")
    lab.edit(
        "sim/benches/nozzle_rigs.py",
        "\n    def set_nozzles",
        topped_up
        + "        self.rig.section._density = pascals / self.rig.section._air.value\n\n"
        + "    def set_nozzles",
    )
    run = verify(lab, "upra", "-k", "overpressure_leak", "--sim-fault=leak=0")
    assert run.statuses["8.1.2"] == "passed"
    assert len(run.commands("close_off")) == 2


def test_one_step_of_a_coarse_thermometer_condemns_nothing(shipped, tmp_path):
    log = tmp_path / "log.csv"
    option = leak_log(log, 0)
    lines = log.read_bytes().splitlines()
    log.write_bytes(
        b"\n".join(lines[:93] + [line.replace(b";21,5", b";21,6") for line in lines[93:]])
    )
    verify(shipped, "irvis_upg", option).assert_stopped_at("7.3", "incomplete")


def test_a_nozzle_missing_from_the_file_means_no_run(lab):
    lab.edit("procedures/spu5/example.toml", '"24 m3/h"', '"2.4 m3/h"')
    verify(lab, "spu5").assert_refused("is one missing")


def add_to_model(lab, procedure, methods):
    name = f"sim/benches/{procedure}.py"
    lab.write(name, (lab.root / name).read_text("utf-8") + methods)


def stall(lab, seconds, at):
    """The rig answers late at these times after the first closing off."""
    methods = f"""
    def set_close_off(self, key):
        super().set_close_off(key)
        if "read_inlet_pressure" in vars(self.rig):
            return
        due, read = [self.clock.seconds() + t for t in {at}], self.rig.read_inlet_pressure
        def late():
            if due and self.clock.seconds() >= due[0]:
                del due[0]
                self.clock.sleep({seconds})
            return read()
        self.rig.read_inlet_pressure = late
"""
    add_to_model(lab, "irvis_upg", methods)


def test_a_late_leak_sample_starts_the_series_again(lab):
    stall(lab, 3, at=[15 * 60 + 178.5])  # the last of the 180
    run = verify(lab, "irvis_upg", "-k", "leak")
    assert run.statuses["7.3"] == "passed"
    (row,) = run.exhibits("7.3", "table")[0]["rows"]
    small = run.checks("7.3")[0]
    assert row["rejected"]
    assert len(row["readings"]) == len(small["readings"]) == 2 * 180
    assert not set(row["readings"]) & set(small["readings"])
    assert len(run.commands("close_off")) == 2  # once for each block


def test_a_link_that_stays_slow_is_given_up(lab):
    stall(lab, 3, at=[910, 920, 930])
    run = verify(lab, "irvis_upg", "-k", "leak")
    assert (run.statuses["7.3"], run.checks("7.3")) == ("error", [])
    assert len(run.exhibits("7.3", "table")[0]["rows"]) == 3
    assert run.commands("stop")


def test_a_block_that_emptied_during_a_stall_is_not_taken_for_tight(lab):
    stall(lab, 6000, at=[910])
    run = verify(lab, "irvis_upg", "-k", "leak", "--sim-fault=leak=40")
    assert run.statuses["7.3"] == "failed"
    assert "60 kPa to 75 kPa" in run.exhibits("7.3", "table")[0]["rows"][1]["rejected"]["en"]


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


@pytest.mark.parametrize(
    ("procedure", "part", "method", "breaks"),
    [
        ("spu5", "self.bath", "set_temperature", {"10.2": (3, 2)}),
        ("irvis_upg", "self", "set_nozzles", {"7.5.8": (8, 2), "7.5.10": (3, 1)}),
    ],
)
def test_whole_points_outlive_a_break(lab, procedure, part, method, breaks):
    """`breaks` has the call of the method that fails in each attempt, and the points kept."""
    methods = f"""
    _set_up = set_up
    def set_up(self):
        import pathlib, signal
        self._set_up()
        left, works = [int(pathlib.Path("break").read_text())], {part}.{method}
        def breaks(value):
            left[0] -= 1
            if left[0] == 0:
                signal.raise_signal(signal.SIGINT)
            works(value)
        {part}.{method} = breaks
"""
    add_to_model(lab, procedure, methods)
    first = None
    for call in (*(call for call, _ in breaks.values()), 0):
        lab.write("break", str(call))
        last = verify(lab, procedure, *([f"--resume={first.folder}"] if first else []))
        first = first or last
    run = Outcome(last.code, last.output, first.archive)
    run.assert_verdict("fit")
    for clause, (_, kept) in breaks.items():
        notes = [note["en"] for note in run.operation(clause)["notes"]]
        assert sum("measured before the break" in note for note in notes) == kept
        (earlier,) = run.operation(clause)["attempts"]
        before = [check["readings"] for check in earlier["checks"]]
        assert [check["readings"] for check in run.checks(clause)][: len(before)] == before


def test_a_typed_temperature_has_the_leak_samples_copied(lab):
    lab.edit("stations/sim.toml", "link =", 'typed = ["temperature"]\nlink =', after=".irvis]")
    run = verify(lab, "irvis_upg", "-k", "leak")
    assert (run.statuses["7.3"], len(run.commands("log_leak"))) == ("passed", 2)
