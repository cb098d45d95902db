"""A good unit, from first prompt to record. Expected figures are those of МП 1912/1-311229-2023."""

import json
from datetime import datetime
from itertools import groupby

import jsonschema
import pytest
from laboratories import ROOT

CLAUSES = ["6", "7.1", "7.2", "7.3", "7.4", "8", "9.1", "9.2", "9.3", "9.4", "9.5", "10"]
KPA = {"Pa": 0.001, "hPa": 0.1, "kPa": 1, "bar": 100, "MPa": 1000}


@pytest.fixture(scope="module")
def runs(shipped):
    made = {}

    def run(station, *arguments):
        if (station, *arguments) not in made:
            outcome = shipped.pytest("procedures/ek270", f"--station={station}", *arguments)
            made[station, *arguments] = outcome
        return made[station, *arguments]

    return run


@pytest.fixture(params=["lab2", "sim", "manual"])
def run(request, runs):
    return runs(request.param)


def last(outcome, check, channel, instrument=None):
    """A reading behind a check, in kPa or K."""
    behind = [r for r in outcome.behind(check) if r["channel"] == channel]
    *_, reading = (r for r in behind if instrument in (None, r["instrument"]))
    if reading["unit"] == "°C":
        return reading["value"] + 273.15
    return reading["value"] * KPA.get(reading["unit"], 1)


def reference_pressure(outcome, check):
    if outcome.record["options"]["pressure_reference"] == "absolute":
        return last(outcome, check, "absolute_pressure")
    return last(outcome, check, "gauge_pressure") + last(outcome, check, "atmospheric_pressure")


def seconds(time):
    return datetime.fromisoformat(time).timestamp()


def test_every_operation_passes_in_order(run):
    run.assert_verdict("fit")
    assert list(run.statuses.items()) == [(clause, "passed") for clause in CLAUSES]
    assert run.record["simulated"]
    assert str(run.folder / "protocol.pdf") in run.output
    names = {path.name for path in run.folder.iterdir()}
    assert names == {
        "journal.jsonl",
        "seal.json",
        "wire.log",
        "passport",
        "source",
        "record.json",
        "protocol.pdf",
        "allure-results",
    }


def test_the_record_follows_the_published_schema(run):
    schema = json.loads((ROOT / "docs/record.schema.json").read_text("utf-8"))
    jsonschema.validate(run.record, schema)


def test_every_check_has_readings_behind_it(run):
    for operation in run.record["operations"]:
        for check in operation["checks"]:
            assert run.behind(check) or check["symbol"] == "complete", check
            known = {"operator", *run.record["instruments"]}
            assert {reading["instrument"] for reading in run.behind(check)} <= known


def test_the_room_is_measured_with_each_operation_or_typed_once_an_hour(run):
    for channel in ("air_temperature", "humidity", "atmospheric_pressure"):
        taken = [c for c in run.record["conditions"] if c["channel"] == channel]
        clauses = [c["clause"] for c in taken]
        assert (clauses[0], clauses[-1]) == (None, "9.5")
        if run.record["readings"][taken[0]["reading"] - 1]["typed"]:
            hours = [(seconds(c["time"]) - seconds(taken[0]["time"])) // 3600 for c in taken]
            assert hours == [0, 1, 2, 2]
        else:
            points = {"9.2": 3, "9.3": 4, "9.5": 3}
            assert all(clauses.count(c) == 1 + points.get(c, 0) for c in CLAUSES[:-1])
    limits = {(c["low"], c["high"], c["unit"]) for c in run.record["conditions"]}
    assert limits == {(15, 25, "°C"), (30, 80, "%"), (96, 104, "kPa")}


def test_a_bath_that_is_an_hour_away_is_not_polled_without_pause(run):
    assert sum(reading["clause"] == "9.3" for reading in run.record["readings"]) < 1000


def test_the_soak_waits_only_for_what_is_left(run):
    (check,) = run.checks("7.1")
    assert check["low"] == 2 <= check["value"] < 2.01
    soak = run.operation("7.1")
    assert 540 < seconds(soak["finished"]) - seconds(soak["started"]) < 660


def test_pulses_follow_formula_1(run):
    assert [c["value"] for c in run.commands("pulse_count")] == [20, 10000]
    assert [c["value"] for c in run.commands("pulse_frequency")] == [1, 500]
    assert [(c["value"], c["low"], c["high"]) for c in run.checks("7.4")] == [(2,) * 3, (1000,) * 3]


def test_pressure_follows_formula_2_up_and_down(run):
    points = [200, 400, 600, 800, 1000]
    checks = run.checks("9.1")
    assert [c["series"]["en"] for c in checks] == ["up"] * 5 + ["down"] * 5
    for check, point in zip(checks, points + points[::-1], strict=True):
        reference = reference_pressure(run, check)
        assert reference == pytest.approx(point, rel=0.01)
        error = (last(run, check, "pressure") - reference) / reference * 100
        assert check["value"] == pytest.approx(error, abs=1e-9)
        assert (check["low"], check["high"], check["formula"]) == (-0.15, 0.15, "2")
    assert seconds(checks[5]["time"]) - seconds(checks[4]["time"]) >= 60


@pytest.mark.parametrize(
    ("clause", "channel", "limit"), [("9.2", "temperature", 0.1), ("9.5", "ambient_temperature", 1)]
)
def test_temperatures_follow_formulas_3_and_7(run, clause, channel, limit):
    for check, point in zip(run.checks(clause), [233.15, 293.15, 333.15], strict=True):
        reference = last(run, check, "temperature", "thermometer")
        assert reference == pytest.approx(point, abs=1)
        error = last(run, check, channel, "ek270") - reference
        expected = error / reference * 100 if clause == "9.2" else error
        assert check["value"] == pytest.approx(expected, abs=1e-9)
        assert (check["low"], check["high"]) == (-limit, limit)


def test_each_stop_of_the_bath_is_held_a_minute_by_the_timer_once(run):
    held = [r for r in run.record["readings"] if r["channel"] == "elapsed"]
    # A hold that is broken at its end is begun again.
    assert [c for c, _ in groupby(r["clause"] for r in held)] == ["9.2", "9.3", "9.2"]
    assert min(r["value"] for r in held) >= 60
    assert [c["value"] for c in run.commands("temperature")] == [-40, -20, 20, 60, 20]
    checks = [(c["time"], clause) for clause in CLAUSES for c in run.checks(clause)]
    order = [clause for _, clause in sorted(checks) if clause in ("9.2", "9.3", "9.5")]
    assert order == ["9.2", "9.3", "9.5", "9.3", *["9.2", "9.3", "9.5"] * 2]


def test_no_more_than_180_values_are_typed(run):
    assert sum(reading["typed"] for reading in run.record["readings"]) <= 180


def test_conversion_follows_formulas_4_and_5_with_k_of_table_a2(run):
    table = [(200, 333.15, 0.99963), (600, 293.15, 0.99095), (1000, 253.15, 0.97174)]
    table += [(700, 233.15, 0.97405)]
    for check, (pressure, temperature, printed_k) in zip(run.checks("9.3"), table, strict=True):
        p, t = reference_pressure(run, check), last(run, check, "temperature")
        assert (p, t) == (pytest.approx(pressure, rel=0.01), pytest.approx(temperature, abs=1))
        k = next(column["value"] for column in check["columns"] if column["label"]["en"] == "K")
        assert k == pytest.approx(printed_k, abs=3e-4)  # the point is up to 0.7 % off the table's
        calculated = 293.15 * p / (101.325 * t * k)
        error = (last(run, check, "conversion_factor") - calculated) / calculated * 100
        assert check["value"] == pytest.approx(error, abs=1e-9)
        assert (check["low"], check["high"]) == (-0.19, 0.19)
    notes = " ".join(note["en"] for note in run.operation("9.3")["notes"])
    assert "GERG-2008" in notes
    assert "0.97405" in notes


def test_dp_follows_formula_6_after_the_zero_is_corrected(run):
    for check, point in zip(run.checks("9.4"), [1.6, 8, 16], strict=True):
        reference = last(run, check, "differential_pressure")
        assert reference == pytest.approx(point, rel=0.01)
        error = (last(run, check, "dp") - reference) / 16 * 100
        assert check["value"] == pytest.approx(error, abs=1e-9)
    (raw,) = (r for r in run.record["readings"] if r["channel"] == "dp_uncorrected")
    (correction,) = run.commands("dp_correction")
    assert correction["value"] == -raw["value"] != 0
    assert "dpТек = 0 kPa" in run.operation("9.4")["notes"][-1]["en"]


def test_the_owners_settings_are_put_back(run):
    readings = run.record["readings"]
    changed = {}
    for change in run.record["changes"]:
        found, restored = readings[change["found"] - 1], readings[change["restored"] - 1]
        assert (restored["channel"], restored["value"]) == (found["channel"], found["value"])
        changed[found["channel"]] = [c["value"] for c in run.commands(found["channel"])]
    assert changed["input_mode"] == ["hf", "lf"]
    assert changed["base_density"][0] == 0.6714
    assert (changed["nitrogen"][0], changed["carbon_dioxide"][0]) == (0.65, 0)
    assert (changed["temperature_alarm_low"][0], changed["temperature_alarm_high"][0]) == (-41, 61)
    assert len(run.commands("open_lock")) == len(run.commands("close_lock")) == 3


def test_the_record_tells_typed_values_from_others(runs):
    assert all(reading["typed"] for reading in runs("manual").record["readings"])
    typed = {r["channel"]: r["typed"] for r in runs("lab2").record["readings"]}
    assert typed["dp"]
    assert not typed["pressure"]
    assert not typed["absolute_pressure"]


def test_lab2_uses_all_three_kinds_of_link(runs):
    links = {(i["link"] or "none").split()[0] for i in runs("lab2").record["instruments"].values()}
    assert {"visa", "serial", "modbus_rtu"} <= links


def values(outcome):
    return [r["value"] for r in outcome.record["readings"] if r["channel"] != "soak_start"]


@pytest.mark.parametrize("station", ["lab2", "sim"])
def test_sockets_give_the_same_errors(runs, station):
    over_tcp = runs(station, "--simulate=tcp")
    over_tcp.assert_verdict("fit")
    assert over_tcp.record["simulation"]["mode"] == "tcp"
    for clause, noise in {
        "9.1": 0.003,
        "9.2": 0.005,
        "9.3": 0.005,
        "9.4": 0.002,
        "9.5": 0.03,
    }.items():
        direct = [check["value"] for check in runs(station).checks(clause)]
        assert [c["value"] for c in over_tcp.checks(clause)] == pytest.approx(direct, abs=noise)


def test_the_same_seed_gives_the_same_readings(runs):
    assert values(runs("lab2", "--sim-seed=0")) == values(runs("lab2"))


def test_only_the_modules_that_were_used_are_listed(runs):
    record = runs("manual").record
    listed = {s["id"] for s in record["standards"] if s["id"].startswith("metran518")}
    assert listed == {r["module"] for r in record["readings"] if r["instrument"] == "calibrator"}
    assert len({r["module"] for r in record["readings"] if r["channel"] == "gauge_pressure"}) == 1
    assert "metran518-25m" not in listed


def test_another_seed_gives_another_unit(runs):
    other = runs("lab2", "--sim-seed=7")
    other.assert_verdict("fit")
    assert other.checks("9.1")[2]["value"] != runs("lab2").checks("9.1")[2]["value"]


@pytest.mark.parametrize("station", ["lab2", "manual"])
def test_firmware_1(runs, station):
    run = runs(station, "--unit=procedures/ek270/example_1xx.toml")
    run.assert_verdict("fit")
    assert run.statuses["9.4"] == run.statuses["9.5"] == "not_applicable"
    assert [c["at"]["value"] for c in run.checks("9.2")] == [253.15, 293.15, 333.15]
    assert [c["high"] for c in run.checks("9.3")] == [0.37] * 3
    assert [c["value"] for c in run.commands("methane")] == [96.5, 94.1]
    assert [c["value"] for c in run.commands("helium")] == [0, 0.02]
