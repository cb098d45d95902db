"""Files from the field, and the methodology's own forms, read as the plain table of their runs."""

import csv
from pathlib import Path

import pytest
from daniel_harness import cheaply, said
from laboratories import ROOT, column
from openpyxl import Workbook
from test_daniel_readings import by_masters, on_water, read, refusal, saved, table, unit, values

CASES = ROOT / "tests/cases/daniel/layouts"
PLAIN = "№ точки;T, с;N;t ПУ, °C;P ПУ, МПа;t УПР, °C;P УПР, МПа;Плотность;t ПП, °C;P ПП, МПа"


def runs():
    """The fifteen runs behind every case 12, as j, i and the nine values."""
    text = (CASES / "12a-form-D2.csv").read_text("utf-8-sig").replace(",", ".")
    rows = list(csv.reader(text.splitlines(), delimiter=";"))[1:]
    return [[*map(int, row[0].split("/")), *map(float, row[1:])] for row in rows]


def written(folder, rows, suffix):
    path = Path(folder, f"form{suffix}")
    rows = [row.split(";") if isinstance(row, str) else row for row in rows]
    if suffix == ".csv":
        path.write_text("".join(";".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return path
    book = Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


@pytest.fixture
def plain(tmp_path):
    return repr(read(saved(tmp_path, [[f'"{h}"' for h in PLAIN.split(";")], *plain_rows()])))


def plain_rows():
    return [[j, *figures] for j, _, *figures in runs()]


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.glob("12*")))
def test_a_layout_from_the_field_reads_as_the_plain_table(case, plain):
    assert repr(read(CASES / case)) == plain


def test_the_layouts_are_fit_and_the_protocol_lists_what_was_left_out(tmp_path):
    run = cheaply(tmp_path, f"--readings={CASES / '12e-summary-rows.csv'}")
    run.assert_verdict("fit")
    assert round(column(table(run, "Д.4")[0], "K"), 2) == 6002.22
    assert round(values(run, "δ")[0], 4) == 0.0772
    listed = [line.split()[1] for line in said(run).splitlines() if "left out" in line]
    assert listed == ["7", "8", "14", "15", "21", "22"]


@pytest.mark.parametrize(
    ("case", "row", "why"),
    [
        ("01-mean-row", 7, "S = "),
        ("01b-mean-as-fifth", 6, "4 runs count"),
        ("02-rejected-note", 9, "4 runs count"),
    ],
)
def test_a_mean_or_a_rejected_run_does_not_make_a_meter_fit(tmp_path, case, row, why):
    run = cheaply(tmp_path, f"--readings={CASES / case}.csv")
    run.assert_stopped_at("6.3", "incomplete")
    assert why in run.reasons
    assert f"Row {row} of the file is left out" in said(run)


@pytest.mark.parametrize(("case", "count"), [("01-mean-row", 5), ("01b-mean-as-fifth", 4)])
@pytest.mark.parametrize("label", ["", "6"])
def test_a_mean_needs_no_name(tmp_path, case, count, label):
    text = (CASES / f"{case}.csv").read_text("utf-8-sig").replace("Среднее", label)
    points = read(written(tmp_path, text.splitlines(), ".csv"))
    assert [len(point) for point in points.values()] == [count] * 3


def form_d():
    first = [
        [f"{j}/{i}", 100, "", t, tp, "", pp, *[1.0001] * 4, 0.0008, rho, td, pd, ""]
        for j, i, t, _, tp, pp, _, _, rho, td, pd in runs()
    ]
    second = [
        [f"{j}/{i}", n, tm, pm, 0.99, 1.001, 166.2, 2.01, 1, 6002.1]
        for j, i, _, n, _, _, tm, pm, *_ in runs()
    ]
    return [
        "ПРОТОКОЛ № 17",
        "УПР: Тип;3814;Зав. №;120045",
        "Д.1 Внешний осмотр: соответствует",
        "Таблица Д.1 – Исходные данные",
        "Детекторы ПУ;ПУ;;;;УПР",
        ";V0, м3;D, мм;S, мм;E, МПа;KFуст, имп/м3",
        [1, 2, 3, 4, 5, 6],
        ["1-2", 2.01345, 387.4, 9.53, 206800, 6000],
        "Таблица Д.2 – Результаты измерений и вычислений",
        "№ точки / № измер. j/i;Qij, м3/ч;по ПУ;;;;;;;;;;по ПП;;;",
        ";;Детекто- ры ПУ;Tij, с;tПУ ij, °C;tст ij, °C;PПУ ij, МПа;CTSij;CPSij;CTLПУ ij;CPLПУ ij;"
        "βij, °C-1;ρij, кг/м3;tПП ij, °C;PПП ij, МПа;WВij, %",
        list(range(1, 17)),
        *first,
        "Таблица Д.2(окончание)",
        "№ точки / № измер.;по УПР;;;;;;;;",
        ";Nij, имп;tУПР ij, °C;PУПР ij, МПа;CTLУПР ij;CPLУПР ij;fij, Гц;Vij, м3;MFуст;Kij, имп/м3",
        [1, *range(21, 30)],
        *second,
        "Таблица Д.3 – Результаты поверки УПР в точках рабочего диапазона измерений расхода",
        "№ точки (j);Qj, м3/ч;fj, Гц;Kj (MFj), имп/м3;S0УПРj, %;θt, %;t0,95 m;δj, %",
        list(range(1, 9)),
        *([j, 100 * j, 166.2, 6002.1, 0.01, 0.02, 2.776, 0.07] for j in (1, 2, 3)),
        "Заключение: УПР к дальнейшей эксплуатации годен",
        "Поверитель:;инженер;________;Иванов И. И.",
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_whole_of_form_d(tmp_path, plain, suffix):
    assert repr(read(written(tmp_path, form_d(), suffix))) == plain


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_english_headings_in_two_tiers(tmp_path, plain, suffix):
    header = [
        "Point;Run;Time, s;Pulses;Prover;;Meter;;Densitometer;;",
        ";;;;Temperature, °C;Pressure, MPa;T (°C);P (MPa);Density, kg/m3;t, °C;p, MPa",
    ]
    assert repr(read(written(tmp_path, header + runs(), suffix))) == plain


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_table_zh_1(tmp_path, suffix):
    rows = [
        "№ точ/ № изм j/i;Установка с весовым устройством;;;;УПР;;;;;;",
        ";Qij, м3/ч;Tij, с;tПУ ij, °C;Vij, м3;fij, Гц;tij, °C;Pij, МПа;ρij, кг/м3;Nij, имп;"
        "Kij (MFij), имп/м3;VУПРij, м3",
        list(range(1, 13)),
        ["2/1", 100, 180.2, 20.1, 5.0021, 166.6, 20.4, 0.41, 998.2, 30031, 6003.7, 5.0052],
    ]
    (run,) = read(written(tmp_path, rows, suffix), unit(tmp_path, "example_weighing"))[2]
    found = run.time, run.tank_temperature, run.weighed, run.meter.temperature, run.meter.pressure
    assert [each.value for each in (*found, run.pulses)] == [180.2, 20.1, 5.0021, 20.4, 0.41, 30031]


def form_e():
    """The runs of `by_masters`, in tables Е.2, Е.3 for each master meter, and Е.5."""
    rows = by_masters()[1:]

    def labelled(kind, *columns):
        return [[f"{r[0]}/{i}", *(r[c] for c in columns)] for i, r in enumerate(rows[kind::5], 1)]

    label = "№ точки / № измер. j/i"
    prover = f"{label};Tij, с;tПУ ij, °C;PПУ ij, МПа"
    form = ["Таблица Е.2", prover, *labelled(0, 1, 2, 3), *labelled(4, 1, 2, 3)]
    form += ["Таблица Е.2(окончание)", f"{label};Nij, имп;tУПР ij, °C;PУПР ij, МПа"]
    form += [*labelled(0, 4, 5, 6), *labelled(4, 4, 5, 6)]
    for k, at in ((1, 7), (2, 10)):
        form += [f"Таблица Е.3 - Определение коэффициентов преобразования ТПР № {k}", prover]
        form += [*labelled(k, 1, 2, 3), "Таблица Е.3(окончание)", f"{label};по ТПР;;"]
        form += [";Nijk, имп;tТПРijk, °C;PТПРijk, МПа", *labelled(k, at, at + 1, at + 2)]
    form += ["Таблица Е.4", "№ ТПР/ № точки;Qjk, м3/ч;KТПРjk, имп/м3", ["1/2", 450, 6000.1]]
    form += ["Таблица Е.5", f"{label};№ ТПР;tТПРijk, °C;PТПРijk, МПа;NТПРjk, имп"]
    for one, other in zip(labelled(3, 8, 9, 7), labelled(3, 11, 12, 10), strict=True):
        form += [[one[0], 1, *one[1:]], ["", 2, *other[1:]]]
    form += ["Таблица Е.5(окончание)", f"{label};Tij, с;tУПРij, °C;PУПРij, МПа;Nij, имп"]
    return form + labelled(3, 1, 5, 6, 4)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_tables_of_form_e(tmp_path, suffix):
    def unordered(path):
        return {j: sorted(map(repr, own)) for j, own in read(path, on_water(tmp_path)).items()}

    assert unordered(written(tmp_path, form_e(), suffix)) == unordered(
        saved(tmp_path, by_masters())
    )


def test_a_master_meter_must_be_named(tmp_path):
    form = [row.replace(" № 2", "") if isinstance(row, str) else row for row in form_e()]
    message = refusal(written(tmp_path, form, ".csv"), on_water(tmp_path))
    assert "needs the master meter's number, 1 to 8" in message


def test_a_mark_may_stand_in_place_of_the_detectors(tmp_path):
    rows = [f"{PLAIN};Детекторы", *([*row, "1-2-1"] for row in plain_rows())]
    rows[2][-1] = "брак"
    assert [len(own) for own in read(written(tmp_path, rows, ".csv")).values()] == [4, 5, 5]
