"""Each fault ends the run at its own clause, and just inside the limit it does not."""

import pytest

# Typesetting takes longer than the run, so one failure of each clause gets a protocol.
TYPESET = {"damaged", "dead-keypad", "wrong-settings", "lost-pulses=1", "wrong-version"}
TYPESET |= {"hysteresis=0,155", "temperature-error=0.245", "k-error=0.2", "dp-error=0.105"}
TYPESET |= {"ambient-sensor-error=-1.03"}


def verify(lab, fault):
    return lab.pytest("procedures/ek270", "--station=lab2", "--sim-fault", fault)


@pytest.mark.parametrize(
    ("fault", "clause", "symbol"),
    [
        ("wrong-appearance", "6", "appearance"),
        ("wrong-marking", "6", "marking"),
        ("damaged", "6", "undamaged"),
        ("dead-keypad", "7.2", "keypad"),
        ("wrong-settings", "7.3", "pressure_range_high"),
        ("lost-pulses=1", "7.4", "ΔV"),
        ("lost-pulses=20", "7.4", "ΔV"),
        ("lost-hf-pulses=1", "7.4", "ΔV"),
        ("wrong-version", "8", "software_version"),
        ("wrong-checksum", "8", "software_checksum"),
        ("pressure-error=0.155", "9.1", "δp"),
        ("pressure-error=-5", "9.1", "δp"),
        ("hysteresis=0,155", "9.1", "δp"),
        ("temperature-error=0.245", "9.2", "δT"),
        ("temperature-error=-0.245", "9.2", "δT"),
        ("k-error=0.2", "9.3", "δC"),
        ("k-error=-0.2", "9.3", "δC"),
        ("dp-error=0.105", "9.4", "γΔp"),
        ("ambient-sensor-error=-1.03", "9.5", "ΔT"),
    ],
)
def test_a_fault_of_the_unit_is_unfit_at_its_clause(shipped, cheap, fault, clause, symbol):
    run = verify(shipped, fault) if fault in TYPESET else cheap("--sim-fault", fault)
    run.assert_stopped_at(clause)
    *before, failed = run.checks(clause)
    assert (failed["symbol"], failed["passed"]) == (symbol, False)
    assert all(check["passed"] for check in before)
    assert all(change["restored"] for change in run.record["changes"])
    assert (run.folder / "protocol.pdf").exists()
    if fault.startswith("hysteresis"):
        assert failed["series"]["en"] == "down"
    if clause in ("9.1", "9.3", "9.4"):
        assert run.commands("vent", clause)[-1]["time"] >= failed["time"]


@pytest.mark.parametrize(
    ("fault", "clause", "error"),
    [
        ("pressure-error=0.145", "9.1", 0.145),
        ("pressure-error=-0.145", "9.1", -0.145),
        ("hysteresis=0.145", "9.1", 0.145),
        ("temperature-error=0.22", "9.2", 0.22 / 233.15 * 100),
        ("temperature-error=-0.22", "9.2", -0.22 / 233.15 * 100),
        ("k-error=0.18", "9.3", -0.18),
        ("dp-error=-0.095", "9.4", -0.095),
        ("ambient-sensor-error=0.97", "9.5", 0.97),
    ],
)
def test_just_inside_the_limit_is_fit_and_the_error_is_found(cheap, fault, clause, error):
    run = cheap("--sim-fault", fault)
    run.assert_verdict("fit")
    worst = max((check["value"] for check in run.checks(clause)), key=abs)
    assert worst == pytest.approx(error, rel=0.035)


def test_a_typed_value_that_fails_is_asked_about_and_then_stands(cheap):
    cheap("--sim-fault=pressure-error=0.155", station="manual").assert_stopped_at("9.1")


def test_a_hot_room_is_incomplete_and_nothing_moves(shipped):
    run = verify(shipped, "hot-room")
    run.assert_verdict("incomplete")
    assert set(run.statuses.values()) == {"not_run"}
    assert "air temperature is 28" in run.reasons
    assert not run.record["commands"]
    assert (run.folder / "protocol.pdf").exists()


def test_a_loose_hose_does_not_condemn_the_unit(cheap):
    run = cheap("--sim-fault=loose-hose")
    run.assert_stopped_at("9.1", "incomplete")
    assert not run.checks("9.1")


def test_an_unknown_fault_lists_the_known_ones(shipped):
    known = ["pressure-error=X", "k-error=X", "dp-error=X", "temperature-error=X", "hot-room"]
    known += ["ambient-sensor-error=X", "hysteresis=X", "lost-pulses=X", "wrong-checksum"]
    verify(shipped, "rust").assert_refused("rust", *known)


def test_a_subset_is_incomplete_and_is_never_sealed(shipped):
    run = shipped.pytest("procedures/ek270", "--station=lab2", "-k", "keypad or closing")
    run.assert_verdict("incomplete")
    assert (run.statuses["7.2"], run.statuses["10"]) == ("passed", "error")
    assert "sealed" not in {reading["channel"] for reading in run.record["readings"]}


def test_one_file_of_the_procedure_is_a_subset_too(shipped):
    run = shipped.pytest(
        "procedures/ek270/test_9_errors.py::test_conversion_error", "--station=lab2"
    )
    run.assert_verdict("incomplete")
    assert len(run.statuses) == 12
    assert [clause for clause, status in run.statuses.items() if status != "not_run"] == ["9.3"]


def test_a_failure_after_a_gap_condemns_nobody(cheap):
    run = cheap("--sim-fault=pressure-error=0.3", "-k", "test_pressure")
    run.assert_verdict("incomplete")
    assert run.statuses["9.1"] == "failed"


def test_a_passport_file_that_narrows_the_scope_stops_the_run(cheap):
    cheap("--sim-fault=wrong-passport").assert_stopped_at("6", "incomplete")
