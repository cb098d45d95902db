"""The rigs' series from `--readings`: a filled template gives its run, and no guard is lost."""

import csv
import io
import re
from copy import copy
from datetime import date
from functools import cache

import pytest
from laboratories import ROOT, Outcome
from openpyxl import load_workbook

from benchmarks import typed_values
from benchmarks.filled_templates import filled
from benchmarks.harness import verify
from poverka import InputError
from poverka.lab.laboratory import find_laboratory
from poverka.lab.readings_template import workbook
from poverka.lab.station import load_station
from poverka.logged.likeness import Likeness, packed, written
from poverka.run.preparation import draft, prepare

SPU5, UPRA, IRVIS = "spu5/example_calibrated.toml", "upra/example.toml", "irvis_upg/example.toml"
PISTON, COMPARATOR = "ЭУ-5", "ЭУ-2, ЭУ-3"
LOGGED = {
    SPU5: ["10.1", "10.2", "10.3", "10.4.2", "10.4.1"],
    UPRA: ["10.2.1", "10.2.2.1", "10.2.2.2"],
    IRVIS: ["7.3", "7.5.3.1", "7.5.6", "7.5.7", "7.5.10"],
}


def unit(example):
    return ROOT / "procedures" / example


def run(example, folder, *options, **more):
    done = verify(
        unit(example).parent.name,
        f"--unit={unit(example)}",
        "--lang=en",
        *options,
        archive=folder / "archive",
        **more,
    )
    return Outcome(done.code, done.output, folder / "archive")


@cache
def at_the_bench(example):
    return typed_values.fit(unit(example).parent.name, f"--unit={unit(example)}", station="sim")


@cache
def _content(example, only=None):
    book = filled(at_the_bench(example), unit(example))
    for sheet in [each for each in book if only not in (None, each.title)]:
        book.remove(sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


class Table:
    """A sheet of the filled template. Rows count from its first row of data; −1 is the last."""

    def __init__(self, example, name, *, alone=True):
        self.example, self.book = (
            example,
            load_workbook(io.BytesIO(_content(example, name if alone else None))),
        )
        self.sheet = self.book[name]
        self.top = next(r[0].row for r in self.sheet.iter_rows() if r[1].value is not None) + 1

    def cell(self, row, heading):
        named = rf"(^|/ ){re.escape(heading)}(,|$)"
        (column,) = [c.column for c in self.sheet[self.top - 1] if re.search(named, c.value or "")]
        return self.sheet.cell(self.top + row if row >= 0 else self.sheet.max_row + 1 + row, column)

    def add(self, row, heading, amount):
        self.cell(row, heading).value += amount

    def clear(self, rows):
        for row in rows:
            for cell in self.sheet[self.top + row]:
                if cell.fill.fill_type:
                    cell.value = None

    def repeat(self, rows, counter, number):
        """Those rows once more, at the end, under another number."""
        for values in [[cell.value for cell in self.sheet[self.top + row]] for row in rows]:
            self.sheet.append(values)
            self.cell(-1, counter).value = number

    def save(self, folder):
        self.book.save(folder / "log.xlsx")
        return folder / "log.xlsx"


@cache
def _bench(name):
    laboratory = find_laboratory(ROOT)
    procedure = laboratory.procedure_in(ROOT / "procedures" / name)
    return laboratory, load_station(laboratory, "sim"), procedure


def prepared(example, path, passport=None):
    bench = _bench(unit(example).parent.name)
    return prepare(*bench, passport or unit(example), date.today(), path)


def refusal(example, path, passport=None):
    with pytest.raises(InputError) as refused:
        prepared(example, path, passport)
    return refused.value.message.en


def results(record, clauses):
    checks = [c for op in record["operations"] if op["clause"] in clauses for c in op["checks"]]
    figures = [(c["value"], c.get("uncertainty", None) or {"value": 0}) for c in checks]
    return [figure for value, stated in figures for figure in (value, stated["value"])]


@pytest.mark.parametrize("example", [SPU5, UPRA])
def test_an_all_typed_rig_takes_at_most_150_values_and_gives_the_same_results(example, tmp_path):
    live, logged = typed_values.both_ways(example, tmp_path)
    assert typed_values.typed(logged) <= 150 < typed_values.typed(live)
    expected = results(live, LOGGED[example])
    assert results(logged, LOGGED[example]) == pytest.approx(expected, rel=1e-9, abs=1e-12)
    assert not [c for c in logged["commands"] if c["clause"] in LOGGED[example]]


@pytest.mark.parametrize("example", [SPU5, IRVIS])
def test_a_filled_template_gives_its_run_and_rechecks(example, shipped, tmp_path):
    (file := tmp_path / "log.xlsx").write_bytes(_content(example))
    done = run(example, tmp_path, f"--readings={file}")
    done.assert_verdict("fit")
    expected = results(at_the_bench(example), LOGGED[example])
    assert results(done.record, LOGGED[example]) == pytest.approx(expected, rel=1e-3, abs=1e-12)
    for clause in set(LOGGED[example]) - {"10.4.1"}:
        behind = [reading for check in done.checks(clause) for reading in done.behind(check)]
        assert {reading["instrument"] for reading in behind} == {"file"}
    notes = [note["en"] for note in done.operation(LOGGED[example][2])["notes"]]
    assert any("come from the file, rows" in note for note in notes)
    rechecked = shipped.poverka("recheck", str(done.folder))
    assert rechecked.code == 0, rechecked.output


def test_what_the_file_leaves_empty_is_measured_and_such_a_run_resumes(tmp_path):
    table = Table(UPRA, PISTON)
    table.clear(range(11, 22))
    options = f"--readings={table.save(tmp_path)}"
    stopped = run(UPRA, tmp_path, options, prepare=_break_at_the_second_nozzle)
    stopped.assert_stopped_at("10.2.1", "incomplete")
    verify("upra", f"--resume={stopped.folder}", archive=stopped.archive)
    done = Outcome(0, "", stopped.archive)
    assert done.record["verdict"] == "fit"
    sources = [{r["instrument"] for r in done.behind(check)} for check in done.checks("10.2.1")]
    assert [each == {"file"} for each in sources] == [True, False, False, False, False]


def _break_at_the_second_nozzle():
    from poverka import BenchError
    from procedures.nozzle_rigs.piston import PistonMeasurement

    def broken(*_):
        raise BenchError("сбой", "a fault")

    PistonMeasurement.measure = broken


def _answering_no(key):
    def prepare():
        from poverka.simulation.operator import SimulatedOperator

        answer = SimulatedOperator.answer

        def answered(self, prompt):
            if prompt.key != key:
                return answer(self, prompt)
            print(prompt.text.en)
            return "no"

        SimulatedOperator.answer = answered

    return prepare


def test_a_slip_is_shown_before_it_condemns_with_the_zero_behind_it(tmp_path):
    table = Table(SPU5, "10.1 pv")
    table.add(2, "rig: vacuum", 1)
    option = f"--readings={table.save(tmp_path)}"
    run(SPU5, tmp_path / "true", option).assert_stopped_at("10.1")
    slip = run(SPU5, tmp_path / "slip", option, prepare=_answering_no("papers_agree"))
    slip.assert_stopped_at("10.1", "incomplete")
    assert f"row {table.top + 2}: " in slip.output
    assert "standard, vented" in slip.output


def test_what_no_file_shows_is_confirmed_before_any_work(tmp_path):
    table = Table(UPRA, COMPARATOR)
    table.add(1, "ΔP 7", 30)
    option = f"--readings={table.save(tmp_path)}"
    denied = run(UPRA, tmp_path, option, prepare=_answering_no("log_is_right"))
    denied.assert_stopped_at("7.1.1", "incomplete")
    for words in ("evened out for 5 min", "unusual values (1)", f"row {table.top + 1}, column M"):
        assert words in denied.reasons


@pytest.mark.parametrize(
    ("example", "sheet", "row", "heading", "value", "words"),
    [
        (SPU5, "10.1 pa", 1, "standard of absolute pressure", 89.1, "must be 87.5 kPa ± 1.5"),
        (SPU5, "10.1 pa", 6, "stroke", "прямой ход", "down is expected"),
        (SPU5, "10.1 pa", 2, "point", 102.5, "95 kPa is expected"),
        (SPU5, "10.1 pa", 5, "hold", 59, "at least 1 min"),
        (SPU5, "10.1 pa", 0, "barometer", 98, "allow them to differ"),
        (SPU5, "10.1 pa", 0, "standard, vented", None, "missing"),
        (SPU5, "10.1 pv", 0, "standard, vented", -5, "then zero it"),
        (SPU5, "10.1 pv", 1, "standard of gauge pressure", 25, "must be −25 kPa ± 5"),
        (SPU5, "10.1 pv", 3, "rig: vacuum", None, "missing"),
        (SPU5, "10.2 t", 0, "reference thermometer", 11.2, "must be 10.5 °C ± 0.5"),
        (SPU5, "10.2 t", 0, "rig: temperature", -300, "physically impossible"),
        (SPU5, "10.3 τ", 1, "timer", 3500, "± 36"),
        (SPU5, PISTON, 0, "nozzle", "3", "calibrates the nozzles No. 1, 2"),
        (SPU5, PISTON, 0, "cell", "SL-800-44", "asks for the cell 10"),
        (SPU5, PISTON, 0, "gauge after the nozzle", -60, "must be at most −65"),
        (SPU5, PISTON, 10, "gauge after the nozzle", -60, "must be at most −65"),
        (SPU5, PISTON, 10, "gauge after the nozzle", None, "missing"),
        (SPU5, PISTON, 0, "before the nozzle, vented", 95, "allow them to differ"),
        (SPU5, PISTON, 0, "humidity", 8, "outside the humidity table"),
        (SPU5, PISTON, 0, "humidity", 88, "the room must be at 0 % to 80 %"),
        (SPU5, "10.1 pa", 3, "barometer", 105, "the room must be at 84 kPa to 104.6 kPa"),
        (UPRA, PISTON, 10, "barometer", 95, "the room must be at 96 kPa to 104 kPa"),
        (SPU5, COMPARATOR, 1, "temperature", 29, "4 cycles count, and 5 are needed"),
        (SPU5, PISTON, 12, "flow", 1.1, "outside its range in the register"),
        (SPU5, PISTON, 4, "stroke", 6, "5 is expected"),
        (SPU5, PISTON, 4, "calibrator's temperature", 23, "add the series that repeats it"),
        (SPU5, COMPARATOR, 0, "zero", 2500, "then zero it"),
        (SPU5, COMPARATOR, 1, "references", "Э99", "names of the register"),
        (SPU5, COMPARATOR, 1, "references", "Э6 + Э6", "each once"),
        (SPU5, COMPARATOR, 1, "references", "Э7", "within 10 %"),
        (SPU5, COMPARATOR, 1, "references", "Э7 + Э5 + Э4", "stage 3 must give more"),
        (SPU5, COMPARATOR, 2, "temperature", 23, "4 cycles count, and 5 are needed"),
        (SPU5, COMPARATOR, 0, "ΔP 3", 2000, "is not between"),
        (SPU5, COMPARATOR, 0, "ΔP 11", None, "missing"),
        (SPU5, COMPARATOR, 0, "hold", 45, "at least 60 s"),
        (SPU5, COMPARATOR, 1, "time of sampling", 20, "at least 30 s"),
        (SPU5, COMPARATOR, 4, "stage", 3, "2 is expected"),
        (IRVIS, "7.5.3.1 ΔP", 1, "standard of the drop", 2.7, "must be 2.5 kPa ± 0.1"),
        (IRVIS, "7.5.6 F", 1, "counter's period", 0.0103, "must be 0.01 s"),
        (IRVIS, "7.5.7 I", 1, "calibrator's current", 4.1, "must be 4 mA"),
        (IRVIS, "7.5.10 Q", 0, "receiver's temperature", 31, "conditions of 5.2"),
        (IRVIS, "7.5.10 Q", 0, "Q 4", 0, "no flow"),
        (IRVIS, "7.5.10 Q", 0, "Q 4", 5, "is not the point"),
        (IRVIS, "7.5.10 Q", 0, "open nozzles", "2", "1 is expected"),
    ],
)
def test_what_the_bench_would_not_go_on_with_refuses_the_file(
    tmp_path, example, sheet, row, heading, value, words
):
    table = Table(example, sheet)
    table.cell(row, heading).value = value
    said = refusal(example, table.save(tmp_path))
    assert words in said
    assert f"sheet '{sheet}', row " in said


@pytest.mark.parametrize(
    ("example", "sheet", "rows", "words"),
    [
        (SPU5, "10.1 pa", [9], "9 points are filled in, and 10"),
        (SPU5, "10.1 pa", [3], "102.5 kPa is expected"),
        (SPU5, PISTON, [10], "10 strokes, and 11"),
        (SPU5, COMPARATOR, [14], "not finished"),
        (SPU5, COMPARATOR, [12, 13, 14], "4 cycles count, and 5"),
        (IRVIS, "7.3", range(100, 180), "has 100 samples"),
    ],
)
def test_a_half_filled_series_refuses_the_file(tmp_path, example, sheet, rows, words):
    table = Table(example, sheet)
    table.clear(rows)
    assert words in refusal(example, table.save(tmp_path))


@pytest.mark.parametrize("example", [SPU5, UPRA, IRVIS, "daniel/example_masters.toml"])
def test_an_empty_template_starts_no_run(tmp_path, example):
    job = draft(*_bench(unit(example).parent.name), unit(example))
    (tmp_path / "empty.xlsx").write_bytes(workbook(job.procedure, job.passport, job.options, "en"))
    assert "no measurement is filled in" in refusal(example, tmp_path / "empty.xlsx")


def test_annulled_work_stays_in_the_protocol_and_its_repeat_counts(tmp_path):
    strokes = Table(SPU5, PISTON, alone=False)
    strokes.repeat(range(11), "series", 2)
    assert "only an annulled one is repeated" in refusal(SPU5, strokes.save(tmp_path))
    strokes.add(5, "calibrator's temperature", 0.2)
    cycles = copy(strokes)
    cycles.sheet, cycles.top = strokes.book[COMPARATOR], Table(SPU5, COMPARATOR).top
    cycles.repeat(range(3), "cycle", 6)
    cycles.add(2, "temperature", 0.3)
    done = run(SPU5, tmp_path, f"--readings={strokes.save(tmp_path)}")
    done.assert_verdict("fit")
    tables = [table["rows"] for table in done.exhibits("10.4.2", "table")]
    assert [sum(bool(row["rejected"]) for row in rows) for rows in tables[:4]] == [11, 0, 1, 0]
    expected = results(at_the_bench(SPU5), ["10.4.2"])
    assert results(done.record, ["10.4.2"]) == pytest.approx(expected, rel=1e-6)


def test_no_more_is_annulled_than_the_station_allows(tmp_path):
    table = Table(SPU5, COMPARATOR)
    table.add(2, "temperature", 0.3)
    for cycle in range(6, 11):
        table.repeat(range(3), "cycle", cycle)
    assert "annulled time after time" in refusal(SPU5, table.save(tmp_path))


def doubts(table, folder):
    log = prepared(table.example, table.save(folder)).logged
    return [doubt.message.en for series in log.series.values() for doubt in series.doubts]


def test_figures_that_would_hide_in_a_mean_or_narrow_a_scatter_are_asked_back(tmp_path):
    assert not doubts(Table(SPU5, PISTON, alone=False), tmp_path)
    strokes = Table(SPU5, PISTON)
    for row in range(11):
        strokes.cell(row, "flow").value = 0.016
    strokes.cell(12, "flow").value = 0.46
    same, far = doubts(strokes, tmp_path)
    assert "all strokes are the same" in same
    assert "nominally 0.4" in far
    cycles = Table(SPU5, COMPARATOR)
    cycles.repeat(range(3), "cycle", 6)
    assert f"those of row {cycles.top}" in doubts(cycles, tmp_path)[0]
    current = Table(IRVIS, "7.5.7 I")
    current.add(1, "I 2", 0.005)
    assert "is far from" in doubts(current, tmp_path)[0]


def test_one_sheet_will_do_as_csv_and_under_any_name(tmp_path):
    table = Table(SPU5, "10.1 Δp")
    with (tmp_path / "log.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=";").writerows(table.sheet.values)
    table.sheet.title = "Лист1"
    for path in (tmp_path / "log.csv", table.save(tmp_path)):
        assert list(prepared(SPU5, path).logged.series) == ["10.1 Δp"]


def test_a_damaged_heading_or_a_second_copy_of_a_sheet_is_not_passed_over(tmp_path):
    table = Table(SPU5, "10.3 τ", alone=False)
    twin = table.book.copy_worksheet(table.sheet)
    assert "several sheets" in refusal(SPU5, table.save(tmp_path))
    table.book.remove(twin)
    table.sheet.cell(table.top - 1, 2).value = "?"
    assert "there is no column for 'timer'" in refusal(SPU5, table.save(tmp_path))
    (tmp_path / "other.csv").write_text("a;b\n1;2\n", "utf-8")
    assert "poverka template" in refusal(SPU5, tmp_path / "other.csv")


def test_a_released_leak_log_may_stand_in_the_workbook(tmp_path):
    table = Table(IRVIS, "7.5.7 I")
    leak = table.book.create_sheet("Лист2")
    for row in [["блок", "время", "P, кПа", "T, °C"], *(["БРМ", n, 66, 21] for n in range(180))]:
        leak.append(row)
    log = prepared(IRVIS, table.save(tmp_path)).logged
    assert (list(log.series), list(log.leaks)) == (["7.5.7 I"], ["БРМ"])


def test_one_nozzle_s_series_is_known_among_another_unit_s_new_ones(tmp_path):
    def is_known(table):
        series = prepared(SPU5, table.save(tmp_path)).logged_file.measured_series()
        return any(Likeness(each).is_in(archived) for each in series)

    table = Table(SPU5, COMPARATOR)
    archived = packed(written(prepared(SPU5, table.save(tmp_path)).logged_file))
    for row in range(15):
        table.add(row, "ΔP 1", 1e-6)
    assert is_known(table)
    for row in range(15, table.sheet.max_row - table.top + 1):
        table.add(row, "ΔP 1", 1e-6)
    assert not is_known(table)


def changed_passport(example, folder, old, new):
    text = unit(example).read_text("utf-8")
    assert old in text
    (folder / "unit.toml").write_text(text.replace(old, new), "utf-8")
    return folder / "unit.toml"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"50002"', '"50003"', "made for No. 50002, and the passport is of No. 50003"),
        ("dp_transducers = 1", "dp_transducers = 0", "sheet '10.1 Δp': by this passport"),
    ],
)
def test_a_workbook_made_for_another_passport_is_refused(tmp_path, old, new, words):
    file = Table(SPU5, PISTON, alone=False).save(tmp_path)
    assert words in refusal(SPU5, file, changed_passport(SPU5, tmp_path, old, new))


def test_a_sheet_saved_as_csv_still_names_its_unit(tmp_path):
    with (tmp_path / "log.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=";").writerows(Table(SPU5, "10.1 Δp").sheet.values)
    other = changed_passport(SPU5, tmp_path, '"50002"', '"50003"')
    assert "made for No. 50002," in refusal(SPU5, tmp_path / "log.csv", other)


@pytest.mark.parametrize(
    ("example", "sheet", "heading"),
    [
        (SPU5, COMPARATOR, "ΔP 12, Па"),
        (SPU5, "10.2 t", "установка: температура 2 / rig: temperature 2, °C"),
        (IRVIS, "7.5.10 Q", "Q11"),
    ],
)
def test_one_more_sample_or_transducer_is_not_passed_over(tmp_path, example, sheet, heading):
    table = Table(example, sheet)
    column = table.sheet.max_column + 1
    table.sheet.cell(table.top - 1, column, heading)
    assert prepared(example, table.save(tmp_path)).logged.series
    table.sheet.cell(table.top, column, 15)
    assert "would not count" in refusal(example, table.save(tmp_path))


def test_a_signature_may_stand_under_a_filled_table_or_an_empty_one(tmp_path):
    table = Table(SPU5, PISTON, alone=False)
    table.clear(range(22))
    for sheet in table.book:
        sheet.cell(sheet.max_row + 2, 1, "Поверитель Иванов И. И.")
    series = prepared(SPU5, table.save(tmp_path)).logged.series
    assert [key for key in series if "nozzle" in key] == ["nozzle 3", "nozzle 4", "nozzle 5"]


def test_a_series_pasted_under_a_like_nozzle_is_asked_back(tmp_path):
    table = Table(SPU5, PISTON)
    for row in range(table.top, table.top + 11):
        for source, target in zip(table.sheet[row][1:], table.sheet[row + 11][1:], strict=True):
            target.value = source.value
    twins = changed_passport(SPU5, tmp_path, '"0.4 m3/h"', '"0.016 m3/h"')
    (doubt,) = prepared(SPU5, table.save(tmp_path), twins).logged.series["nozzle 2"].doubts
    assert "those of the nozzle No. 1" in doubt.message.en


def test_references_that_do_not_match_their_drops_are_asked_back(tmp_path):
    """Э2 for Э3 in every cycle shows no scatter, and moves the nozzle's flow by 1.2 %."""
    table = Table(SPU5, COMPARATOR)
    assert table.cell(1, "references").value == "Э3 + Э4 + Э7"
    for row in range(1, 15, 3):
        table.cell(row, "references").value = "Э2 + Э4 + Э7"
    option = f"--readings={table.save(tmp_path)}"
    denied = run(SPU5, tmp_path, option, prepare=_answering_no("right_references"))
    denied.assert_stopped_at("10.4.2", "incomplete")
    assert "Э2 + Э4 + Э7" in denied.reasons
