"""Runs logged in the field, from the file to the record and the printed form."""

import codecs
import json
import re
import tomllib

import pytest
from daniel_harness import cheaply
from laboratories import ROOT, column
from openpyxl import Workbook
from pypdf import PdfReader

from poverka import InputError
from poverka.logged import LoggedFile
from procedures.daniel.logged import read_run_log
from procedures.daniel.passport import DanielPassport

CRUDE = ROOT / "tests/cases/daniel/crude.csv"
EXPECTED = json.loads(CRUDE.with_name("crude.expected.json").read_bytes())
LABELS = {
    "k": "K",
    "s": "S",
    "theta_t": "θt",
    "theta_a": "θA",
    "theta": "θΣ",
    "s0": "S0",
    "eps": "ε",
    "ratio": "θ/S0",
    "delta": "δ",
}
RUSSIAN = (
    "№ точки;T, с;N;t ПУ, °C;P ПУ, МПа;t УПР, °C;P УПР, МПа;Плотность, кг/м³;t ПП, °C;P ПП, МПа"
)
# Five counts about their mean, whose standard deviation is √2.5 pulses.
NOISE = (-2, -1, 0, 1, 2)
# The prover's volume at 20 °C and no pressure, where every correction is 1.
V0 = 2.01345


def crude():
    return [line.split(",") for line in CRUDE.read_text("utf-8").splitlines()]


def joined(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\r\n" for row in rows)


def saved(folder, rows):
    path = folder / "runs.csv"
    path.write_bytes(joined(rows).encode())
    return path


def unit(folder, example="example", **changes):
    text = (ROOT / f"procedures/daniel/{example}.toml").read_text("utf-8")
    for key, value in changes.items():
        line = "" if value is None else f'{key} = "{value}"'
        text, count = re.subn(rf"(?m)^{key} = .*$", line, text)
        assert count == 1
    path = folder / "unit.toml"
    path.write_text(text, "utf-8")
    return path


def verify(folder, path, passport=None):
    return cheaply(folder, f"--readings={path}", *[f"--unit={passport}"] * bool(passport))


def printed(lab, path, passport=None):
    more = [f"--unit={passport}"] if passport else []
    return lab.pytest("procedures/daniel", "--station=sim", "--lang=en", "--readings", path, *more)


def read(path, passport=ROOT / "procedures/daniel/example.toml"):
    passport = DanielPassport.model_validate(tomllib.loads(passport.read_text("utf-8")))
    log = read_run_log(passport, LoggedFile(path))
    return {
        point: [log.measurement(row, lambda row, field: row[field], None) for row in rows]
        for point, rows in log.points.items()
    }


def refusal(*arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return caught.value.message.en


def table(run, number):
    tables = run.exhibits("6.3", "table")
    return [row for t in tables if f"Table {number}." in t["title"]["en"] for row in t["rows"]]


def values(run, symbol):
    return [check["value"] for check in run.checks("6.3") if check["symbol"] == symbol]


def assert_agree(rows, expected):
    for row, figures in zip(rows, expected, strict=True):
        for key, figure in figures.items():
            # A point has no error of approximation, and its form no such column.
            if (key, figure) != ("theta_a", 0):
                assert round(column(row, LABELS[key]), 6) == figure, key


@pytest.fixture(scope="module")
def published(shipped):
    return printed(shipped, CRUDE)


def test_the_published_case_is_fit_by_its_checks(published):
    published.assert_verdict("fit")
    assert [round(s, 6) for s in values(published, "S")] == [p["s"] for p in EXPECTED["points"]]
    assert [round(d, 6) for d in values(published, "δ")] == [EXPECTED["range"]["delta"]]
    checks = published.checks("6.3")
    assert [check["high"] for check in checks] == [0.05] * 5 + [0.15]
    assert {r["instrument"] for check in checks for r in published.behind(check)} == {"file"}
    assert {command["instrument"] for command in published.record["commands"]} <= {"operator"}


def test_points_and_range_agree_to_the_last_digit(published):
    assert set(EXPECTED) == {"points", "range", "subranges_constant", "subranges_linear"}
    assert_agree(table(published, "Д.3"), EXPECTED["points"])
    assert_agree(table(published, "Д.4"), [EXPECTED["range"]])


def test_the_runs_are_the_files_and_average_to_the_points(published):
    runs = table(published, "Д.2")[25:]
    assert [column(run, "N") for run in runs] == [float(row[2]) for row in crude()[1:]]
    means = [sum(column(run, "K") for run in runs[at : at + 5]) / 5 for at in range(0, 25, 5)]
    assert [round(k, 6) for k in means] == [point["k"] for point in EXPECTED["points"]]


@pytest.mark.parametrize(
    ("characteristic", "key"), [("subranges", "subranges_constant"), ("linear", "subranges_linear")]
)
def test_subranges_agree_to_the_last_digit(tmp_path, characteristic, key):
    run = verify(tmp_path, CRUDE, unit(tmp_path, characteristic=characteristic))
    run.assert_verdict("fit")
    assert_agree(table(run, "Д.5"), EXPECTED[key])
    assert [round(d, 6) for d in values(run, "δ")] == [each["delta"] for each in EXPECTED[key]]


def test_the_original_is_kept(published):
    assert (published.folder / "readings/crude.csv").read_bytes() == CRUDE.read_bytes()


def test_form_d_is_printed_whole_and_rounded(published):
    pages = PdfReader(published.folder / "protocol.pdf").pages
    texts = [" ".join(page.extract_text().split()) for page in pages]
    wide = [page.mediabox.width > page.mediabox.height for page in pages]
    assert all(flipped for flipped, text in zip(wide, texts, strict=True) if "Table Д" in text)
    assert not wide[0]
    assert not wide[-1]
    text = " ".join(texts)
    assert "Continued" not in text
    assert "1/1 12087 24.35 1.278" in text
    assert "6000.77 0.021 2.776 0.009 0.026 0.024 0.067 7.21" in text
    assert "K = 6002.78 imp/m³" in text


def russian(rows):
    return joined([[RUSSIAN], *([cell.replace(".", ",") for cell in r] for r in rows[1:])], ";")


def spaced(rows, space):
    return [rows[0], *([*r[:2], r[2][:2] + space + r[2][2:], *r[3:]] for r in rows[1:])]


WAYS = {
    "windows-1251": lambda rows: russian(rows).replace("³", "3").encode("cp1251"),
    "utf-16": lambda rows: joined(rows, "\t").encode("utf-16"),
    "utf-16-unmarked": lambda rows: russian(rows).encode("utf-16-le"),
    "bom": lambda rows: codecs.BOM_UTF8 + joined(rows).encode(),
    "semicolons": lambda rows: joined(rows, ";").encode(),
    "tabs": lambda rows: joined(rows, "\t").encode(),
    "decimal-commas": lambda rows: joined(rows, ";").replace(".", ",").encode(),
    "spaces": lambda rows: joined(spaced(rows, " ")).encode(),
    "no-break-spaces": lambda rows: russian(spaced(rows, "\xa0")).encode(),
    "capitals": lambda rows: joined(rows).upper().encode(),
    "russian": lambda rows: russian(rows).encode(),
    "russian-capitals": lambda rows: russian(rows).upper().encode(),
    "russian-small": lambda rows: russian(rows).lower().encode(),
    "title": lambda rows: ("Поверка УПР, линия 1\r\n\r\n" + russian(rows)).encode(),
    "empty-rows": lambda rows: joined(rows).replace("\n", "\n,,,,,,,,,\n\n").encode(),
    "extra-columns": lambda rows: joined(
        [["Дата", *rows[0], "K", "V"], *(["01.02.2026", *r, "6000", "2"] for r in rows[1:])]
    ).encode(),
    "other-order": lambda rows: joined([row[::-1] for row in rows]).encode(),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_reads_the_same(tmp_path, way):
    path = tmp_path / "runs.csv"
    path.write_bytes(WAYS[way](crude()))
    points = read(path)
    assert repr(points) == repr(read(CRUDE))
    assert points[1][0].pulses.value == 12086.9
    assert points[5][4].densitometer.pressure.to("MPa") == 1.151


def test_a_workbook_gives_the_same_result(tmp_path):
    book, path = Workbook(), tmp_path / "поверка.xlsx"
    for row in (["Поверка"], [], RUSSIAN.split(";"), *(list(map(float, r)) for r in crude()[1:])):
        book.active.append(row)
    book.save(path)
    run = verify(tmp_path, path)
    run.assert_verdict("fit")
    assert_agree(table(run, "Д.4"), [EXPECTED["range"]])
    assert (run.folder / "readings" / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("index", range(10))
@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_missing_value_is_named_by_row_and_column(tmp_path, index, cell):
    rows = crude()
    rows[7][index] = cell
    place = f"row 8, column {'ABCDEFGHIJ'[index]} '{rows[0][index]}'"
    assert place in refusal(saved(tmp_path, rows))


@pytest.mark.parametrize(
    ("index", "cell"), [(0, "1.5"), (0, "0"), (1, "0"), (2, "-12088.24"), (2, '"12,088"'), (7, "0")]
)
def test_an_ambiguous_or_impossible_value_is_refused(tmp_path, index, cell):
    rows = crude()
    rows[7][index] = cell
    assert f"row 8, column {'ABCDEFGHIJ'[index]}" in refusal(saved(tmp_path, rows))


@pytest.mark.parametrize(
    ("index", "cell", "words"),
    [(7, "85.125", "table В.1"), (3, "241.3", "temperature"), (6, "12.78", "gauge pressure")],
)
def test_a_value_beyond_appendix_v_is_named_by_its_row(tmp_path, index, cell, words):
    rows = crude()
    rows[7][index] = cell
    message = refusal(saved(tmp_path, rows))
    assert "row 8" in message
    assert words in message


def test_a_missing_column_is_named_with_its_headings(tmp_path):
    message = refusal(saved(tmp_path, [row[:-1] for row in crude()]))
    assert "there is no column for" in message
    assert "p_density_mpa" in message


def test_a_pressure_must_state_its_unit(tmp_path):
    rows = crude()
    rows[0][4] = "P ПУ"
    assert "column E 'P ПУ': the unit is missing" in refusal(saved(tmp_path, rows))


def test_a_repeated_row_is_refused_before_the_run(tmp_path):
    rows = crude()
    verify(tmp_path, saved(tmp_path, [*rows, rows[3]])).assert_refused("row 27", "repeats row 4")


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_bytes(CRUDE.read_bytes().ljust(10 * 2**20 + 1, b"\n"))
    assert "larger than 10 MB" in refusal(path)


def test_scatter_over_its_limit_is_incomplete_and_names_the_outlier(tmp_path):
    rows = crude()
    rows[8][2] = "12125.5"
    run = verify(tmp_path, saved(tmp_path, rows))
    run.assert_stopped_at("6.3", "incomplete")
    failed = run.checks("6.3")[-1]
    assert (failed["symbol"], failed["passed"], column(failed, "Point")) == ("S", False, 2)
    assert "outlier: run 2/3" in run.reasons


def test_an_error_over_its_limit_is_unfit_at_the_last_attempt(tmp_path):
    rows = crude()
    for row in rows[21:]:
        row[2] = f"{float(row[2]) * 1.003:.2f}"
    run = verify(tmp_path, saved(tmp_path, rows))
    run.assert_stopped_at("6.3")
    # The last point is 0.27 % off the mean, and δ cannot be less than that.
    assert values(run, "δ")[0] > 0.27
    assert [r for r in run.record["readings"] if r["channel"] == "last_attempt"]
    assert not run.record["conclusions"]


@pytest.mark.parametrize(
    ("kept", "words"), [(25, "4 runs count, and 5 are needed"), (21, "no point at 500")]
)
def test_too_few_runs_or_points_are_incomplete(tmp_path, kept, words):
    run = verify(tmp_path, saved(tmp_path, crude()[:kept]))
    run.assert_stopped_at("6.3", "incomplete")
    assert words in run.reasons


def test_the_weighing_rig(tmp_path):
    rows = [["point", "time_s", "pulses", "volume_m3", "t_tank_c", "t_meter_c", "p_meter_mpa"]]
    for point in range(1, 6):
        rows += [[point, 180 / point, 30030 + off, 5, 20.1, 20.2, 0.4] for off in NOISE]
    run = verify(tmp_path, saved(tmp_path, rows), unit(tmp_path, "example_weighing"))
    run.assert_verdict("fit")
    points = table(run, "Ж.2")
    assert [column(p, "Q") for p in points] == pytest.approx([100, 200, 300, 400, 500])
    assert [column(p, "MF") for p in points] == pytest.approx([5 * 6000 / 30030] * 5)
    assert [column(p, "θ rig") for p in points] == [0.04] * 5
    assert values(run, "S") == pytest.approx([2.5**0.5 / 30030 * 100] * 5, rel=1e-4)
    assert [column(row, "V") for row in table(run, "Ж.1")] == [5] * 25


def test_each_count_is_rounded_by_its_own_size(shipped, tmp_path):
    rows = [["point", "time_s", "pulses", "volume_m3", "t_tank_c", "t_meter_c", "p_meter_mpa"]]
    for point, volume in ((1, 1), (2, 5)):
        rows += [[point, 36, 6000 * volume + 0.374 + off, volume, 20, 20, 0.4] for off in NOISE]
    run = printed(shipped, saved(tmp_path, rows), unit(tmp_path, "example_weighing"))
    text = " ".join(page.extract_text() for page in PdfReader(run.folder / "protocol.pdf").pages)
    assert "1.00000 6000.37 20.00" in text
    assert "5.00000 30000 20.00" in text


def by_masters():
    """K is 6000 at 100 and 200 m³/h by the prover, and 6003 at 900 by masters of 6000 and 6100."""
    rows = [["point", "time_s"]]
    for place in ("prover", "meter", "master_1", "master_2"):
        pulses = {"prover": [], "meter": ["pulses"]}.get(place, [f"pulses_{place}"])
        rows[0] += [*pulses, f"t_{place}_c", f"p_{place}_mpa"]
    still, idle = [20, 0], ["", "", ""]

    def counted(pulses):
        return [f"{pulses:.4f}", *still]

    for off in NOISE:
        slow, fast = f"{V0 * 36:.4f}", f"{V0 * 8:.4f}"
        rows += [
            [1, slow, *still, *counted(6000 * V0 + off), *idle, *idle],
            [2, fast, *still, *idle, *counted(6000 * V0 + off), *idle],
            [2, fast, *still, *idle, *idle, *counted(6100 * V0 + off)],
            [2, 40, "", "", *counted(60030 + off), *counted(30000), *counted(30500)],
            [3, f"{V0 * 18:.4f}", *still, *counted(6000 * V0 + off), *idle, *idle],
        ]
    return rows


def on_water(folder):
    return unit(folder, "example_masters", kind="water", water_in_line=None)


def test_master_meters_mixed_with_the_prover(tmp_path):
    run = verify(tmp_path, saved(tmp_path, by_masters()), on_water(tmp_path))
    run.assert_verdict("fit")
    assert [column(row, "K") for row in table(run, "Е.4")] == pytest.approx([6000, 6100])
    assert [column(row, "K") for row in table(run, "Е.6")] == pytest.approx([6000, 6000, 6003])
    assert [column(row, "Q") for row in table(run, "Е.6")] == pytest.approx(
        [100, 200, 900], rel=1e-5
    )
    assert values(run, "Sk") == pytest.approx([2.5**0.5 / V0 / k * 100 for k in (6000, 6100)])


def test_one_run_of_a_master_meter_that_serves_nowhere_is_only_printed(tmp_path):
    rows = by_masters()
    rows.append([1, *rows[2][1:7], "12080.5", *rows[2][8:]])
    verify(tmp_path, saved(tmp_path, rows), on_water(tmp_path)).assert_verdict("fit")


def test_a_scattering_master_says_nothing_of_the_meter(tmp_path):
    rows = by_masters()
    rows[2][7] = "12090.5"
    run = verify(tmp_path, saved(tmp_path, rows), on_water(tmp_path))
    run.assert_stopped_at("6.3", "incomplete")
    assert "master meter 1" in run.reasons


@pytest.mark.parametrize(("index", "place"), [(4, "E 'pulses'"), (10, "K 'pulses_master_2'")])
def test_a_lost_count_does_not_make_another_kind_of_run(tmp_path, index, place):
    rows = by_masters()
    rows[4][index] = ""
    message = refusal(saved(tmp_path, rows), on_water(tmp_path))
    assert f"row 5, column {place}: the value is missing" in message
