"""Several correctors on one manifold and in one bath."""

import json
from functools import partial

import pytest
from laboratories import ROOT, column
from openpyxl import Workbook

from benchmarks.bench_time import floor
from benchmarks.harness import verify
from poverka import InputError
from poverka.files import read_toml
from poverka.journal.record import record_of
from poverka.lab.passport_table import passports_in_table
from procedures.ek270.passport import Ek270Passport

HEADINGS = (
    "model;serial;owner;software_version;software_checksum;pressure_range;pressure_error;"
    "lowest_temperature;k_method;pulse_weight;volume_resolution;dp_sensor.upper_limit"
)


def row(serial, low="0,2 МПа", high="1 МПа", dp=""):
    return (
        f"ЕК270;{serial};=Владелец;2.00;12345;{low} | {high};0,15 %;-40 °C;gost30319.2;"
        f"10 imp/m3;0,0001 m3;{dp}"
    )


def table(folder, *rows, headings=HEADINGS):
    path = folder / "партия.csv"
    path.write_bytes("\r\n".join(["Партия № 7", headings, *rows]).encode("cp1251"))
    return path


def records(archive):
    found = (record_of(journal.parent) for journal in archive.rglob("journal.jsonl"))
    return sorted(found, key=lambda record: record["unit"]["serial"])


def verdicts(archive):
    return [record["verdict"] for record in records(archive)]


def checks(record, clause):
    return next(op["checks"] for op in record["operations"] if op["clause"] == clause)


def test_eight_with_one_bad_unit(tmp_path):
    options = "--sim-units=8", "--sim-fault=pressure-error=0.3@3"
    outcome = verify("ek270", *options, station="lab2", archive=tmp_path)
    assert (outcome.code, verdicts(tmp_path)) == (1, ["fit"] * 2 + ["unfit"] + ["fit"] * 5)
    batch = records(tmp_path)
    assert [op["clause"] for op in batch[2]["operations"] if op["status"] == "failed"] == ["9.1"]
    assert not [r for r in batch[2]["readings"] if r["clause"] == "9.2"]
    errors = {tuple(check["value"] for check in checks(record, "9.1")) for record in batch}
    assert len(errors) == 8  # two units may well agree at one point, but not at all of them
    assert not any(record["warnings"] for record in batch)
    one = verify("ek270", station="lab2").record["bench_seconds"]
    assert floor() <= one <= 1.10 * floor()
    assert batch[0]["bench_seconds"] <= 1.25 * one


def test_no_unit_restarts_the_stopwatch_under_anothers_hold():
    from poverka.batch.scheduler import BatchMember, Priority, work_together

    holder, straggler, events = BatchMember(), BatchMember(), []

    def hold():
        holder.settling = holder.timed = True
        for step in ("wait", "wait", "read"):
            holder.meet(
                Priority.WAIT if step == "wait" else Priority.READ,
                step,
                partial(events.append, step),
            )

    def restart():
        straggler.settling = True
        straggler.meet(Priority.MOVE, "start", partial(events.append, "start"))

    work_together({straggler: restart, holder: hold})
    assert events == ["wait", "wait", "read", "start"]


def watch_the_sensors(path):
    """The highest pressure that each sensor is truly given, in pascals."""
    from sim.benches.ek270 import Model

    peaks, for_unit = {}, Model.for_unit

    def watched(bench, passport, *rest):
        unit = for_unit(bench, passport, *rest)

        def step(seconds):
            pascals = bench.pressure.line.value * unit.pressure_connected
            if pascals > peaks.get(passport.serial, 0):
                peaks[passport.serial] = pascals
                path.write_text(json.dumps(peaks))

        bench.world.add(step)
        return unit

    Model.for_unit = watched


def test_units_of_different_ranges_from_a_table(shipped, tmp_path):
    rows = row("01", high="0,5 МПа"), row("02"), row("03", high="0,5 МПа", dp="16 кПа")
    peaks, archive = tmp_path / "peaks.json", tmp_path / "archive"
    probe = partial(watch_the_sensors, peaks)
    unit = f"--unit={table(tmp_path, *rows)}"
    outcome = verify("ek270", unit, station="lab2", archive=archive, prepare=probe)
    assert verdicts(archive) == ["fit"] * 3, outcome.output
    expected = {"01": 0.5e6, "02": 1e6, "03": 0.5e6}
    assert json.loads(peaks.read_text()) == pytest.approx(expected, rel=1e-3)
    first = records(archive)[0]
    assert first["unit"]["owner"]["ru"] == "=Владелец"
    assert [column(check, "Point") for check in checks(first, "9.2")] == [233.15, 293.15, 333.15]
    # The bath starts cold; the record keeps the order of table 6.
    times = [check["time"] for check in checks(first, "9.3")]
    assert times == sorted(times, reverse=True)
    assert shipped.poverka("recheck", archive / "simulated" / first["id"]).code == 0


def cut_off_at_the_second_point():
    import signal

    from poverka.journal.events import Journal

    write = Journal.write

    def writing(journal, event, data):
        write(journal, event, data)
        if event == "point" and data["index"] == 1:
            signal.raise_signal(signal.SIGTERM)

    Journal.write = writing


def test_a_silent_unit_drops_out_and_the_batch_is_resumed(tmp_path):
    options = "--sim-units=3", "--sim-fault=cable-pulled=100000@2"
    run = partial(verify, "ek270", station="lab2", archive=tmp_path)
    first = run(*options, prepare=cut_off_at_the_second_point)
    assert (first.code, verdicts(tmp_path)) == (2, ["incomplete"] * 3)
    reasons = [record["reasons"][0]["en"] for record in records(tmp_path)]
    assert ["9.2: interrupted" in reason for reason in reasons] == [True, False, True]
    assert (run(f"--resume={first.folder}").code, verdicts(tmp_path)) == (0, ["fit"] * 3)


def killed_once_a_unit_has_failed():
    import os

    from poverka.journal.events import Journal

    write, failed = Journal.write, []

    def writing(journal, event, data):
        write(journal, event, data)
        if event == "check" and failed:
            os._exit(9)
        failed.extend([1] * (event == "check" and not data["passed"]))

    Journal.write = writing


def test_a_kill_does_not_undo_a_failure_in_a_batch(tmp_path):
    options = "--sim-units=2", "--sim-fault=pressure-error=0.3@1"
    verify("ek270", *options, archive=tmp_path, prepare=killed_once_a_unit_has_failed)
    assert verdicts(tmp_path) == ["unfit", "incomplete"]


def test_a_batch_worked_by_hand(tmp_path):
    outcome = verify("ek270", "--sim-units=2", station="manual", archive=tmp_path)
    assert verdicts(tmp_path) == ["fit"] * 2, outcome.output


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["procedures/ek270", "--sim-units=17"], "from 1 to 16"),
        (["procedures/ek270", "--sim-units=2", "--sim-fault=damaged@3"], "from 1 to 2"),
        (
            ["procedures/upra", "--sim-units=2"],
            "--sim-units: the procedure upra verifies no more than 1",
        ),
        (["procedures/ek270", *["--unit=procedures/ek270/example.toml"] * 2], "is repeated"),
    ],
)
def test_refusals(shipped, options, cause):
    shipped.pytest(*options, "--station=sim", "--lang=en").assert_refused(cause)


def test_each_real_unit_needs_a_link_of_its_own():
    from poverka.lab.laboratory import find_laboratory
    from poverka.lab.station import load_station

    station = load_station(find_laboratory(ROOT), "lab2")
    wired = station.instruments["ek270"]
    second = wired.wiring.model_copy(update={"serial": "COM9"})
    station.instruments["ek270"] = type(wired)(
        **vars(wired) | {"simulated": False, "more_wirings": (second,)}
    )
    assert station.at_position(["ek270"], 2).instruments["ek270"].wiring.serial == "COM9"
    with pytest.raises(InputError, match="more_links: no link for unit 3"):
        station.at_position(["ek270"], 3)


@pytest.mark.parametrize(
    ("headings", "line", "cause"),
    [
        (
            HEADINGS.replace("dp_sensor", "dp_sensr"),
            row(1, dp="16 кПа"),
            "did you mean 'dp_sensor'",
        ),
        (HEADINGS, row(1, high="1"), r"партия.csv:3: pressure_range"),
        (HEADINGS, row(1) + ";extra", "row 3, column M"),
        (HEADINGS.replace("serial", "number"), row(1), "expected one table"),
    ],
)
def test_a_bad_table(tmp_path, headings, line, cause):
    with pytest.raises(InputError, match=cause):
        passports_in_table(table(tmp_path, line, headings=headings), Ek270Passport, tmp_path)


def test_a_workbook_with_numbers_for_text(tmp_path):
    book, cells = Workbook(), row(27000005).replace("=", "").split(";")
    cells[1], cells[6] = 27000005, 0.0015
    book.active.append(HEADINGS.split(";"))
    book.active.append([cell or None for cell in cells])
    book.active["G2"].number_format = "0.00%"
    book.save(tmp_path / "batch.xlsx")
    (path,) = passports_in_table(tmp_path / "batch.xlsx", Ek270Passport, tmp_path)
    assert (read_toml(path)["serial"], read_toml(path)["pressure_error"]) == ("27000005", "0.15 %")


def test_the_operator_is_told_how_long_is_left(lab):
    run = lab.pytest(
        "procedures/ek270", "--station=lab2", "--lang=en", "--sim-speed=1200", "--no-pdf"
    )
    run.assert_verdict("fit")
    assert "min left; you are " in run.output


def watch_the_cold(path):
    from sim.benches.ek270 import Model

    for_unit, coldest = Model.for_unit, {}

    def watched(bench, passport, *rest):
        unit = for_unit(bench, passport, *rest)

        def step(seconds):
            if (celsius := round(unit.gas_probe.element.value - 273.15)) < coldest.get(unit, 99):
                coldest[unit] = celsius
                path.write_text(json.dumps({u.passport.serial: t for u, t in coldest.items()}))

        bench.world.add(step)
        return unit

    Model.for_unit = watched


def test_the_one_sweep_takes_no_sensor_below_its_range(tmp_path):
    units = [f"--unit=procedures/ek270/{name}.toml" for name in ("example", "example_1xx")]
    probe, archive = partial(watch_the_cold, tmp_path / "cold.json"), tmp_path / "archive"
    outcome = verify("ek270", *units, station="lab2", archive=archive, prepare=probe)
    assert verdicts(archive) == ["fit"] * 2, outcome.output
    assert json.loads((tmp_path / "cold.json").read_text()) == {"27000001": -40, "27000002": -20}
    bath = [c["value"] for c in records(archive)[0]["commands"] if c["channel"] == "temperature"]
    assert bath == [-40, -20, 20, 60, 20]
