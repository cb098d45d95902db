"""Repeated measurements as people lay them out: what counts, what is listed, what is refused."""

import io
import random
import re
import statistics
import zipfile

import pytest
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

from poverka import Channel, Duration, GaugePressure, InputError, Number, Temperature, Text
from poverka.logged import Field, LoggedFile


def field(name, kind, *headings, **options):
    return Field(Channel(name, kind, Text(name, name)), headings, **options)


POINT = field("point", Number, "точка", "point", "j/i")
TIME = field("time", Duration, "T", unit="s")
PULSES = field("pulses", Number, "N")
INLET = field("inlet", Temperature, "t вход", "t inlet")
OUTLET = field("outlet", Temperature, "t выход", "t outlet")
PRESSURE = field("pressure", GaugePressure, "P")
FIELDS = [POINT, TIME, PULSES, INLET, OUTLET, PRESSURE]

HEAD = ["Точка", "№ изм.", "T, с", "N", "t вход, °C", "t выход, °C", "P, МПа", "Примечание"]
RUNS = [
    [1, 1, 61.27, 9041.37, 18.42, 18.71, 0.612, ""],
    [1, 2, 61.58, 9044.92, 18.47, 18.66, 0.618, ""],
    [1, 3, 61.09, 9039.15, 18.36, 18.79, 0.607, ""],
    [1, 4, 61.73, 9046.08, 18.51, 18.62, 0.615, ""],
    [2, 1, 20.41, 9050.66, 18.93, 19.24, 0.583, ""],
    [2, 2, 20.66, 9047.21, 18.85, 19.31, 0.577, ""],
    [2, 3, 20.29, 9053.84, 18.99, 19.17, 0.589, ""],
    [2, 4, 20.52, 9045.49, 18.81, 19.35, 0.574, ""],
]
ALL = [(run[0], run[3]) for run in RUNS]
BUT_THE_SECOND = [ALL[0], *ALL[2:]]


def as_text(rows):
    def cell(value):
        return str(value).replace(".", ",") if isinstance(value, float) else str(value)

    return "".join(";".join(map(cell, row)) + "\n" for row in rows).encode()


def as_book(rows, change=None):
    book = Workbook()
    for row in rows:
        book.active.append([None if value == "" else value for value in row])
    if change:
        change(book.active)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("series") / "runs.csv"

    def file(content):
        path.write_bytes(content if isinstance(content, bytes) else as_text(content))
        return LoggedFile(path)

    return file


@pytest.fixture(scope="module")
def read(file):
    def read(content):
        """The point and count of each run, and the reason for each row that was left out."""
        rows = file(content).series(FIELDS, by=POINT)
        notes = {int(re.search(r"\d+", note.en)[0]): note.en for note in rows[0]._left_out}
        return [(row[POINT].value, row[PULSES].value) for row in rows], notes

    return read


def refusal(read, content):
    with pytest.raises(InputError) as caught:
        read(content)
    assert re.search("строка|файл", caught.value.message.ru)
    return caught.value.message.en


def changed(at, column, value, runs=RUNS):
    rows = [list(run) for run in runs]
    rows[at][column] = value
    return rows


def mean_of(runs, digits=4):
    return [round(statistics.fmean(run[i] for run in runs), digits) for i in range(2, 7)]


REJECTING = """брак|БРАК!|забраковано|Брак, не учитывать|не учитывается|неучтено|исключено|искл.
|исключить из расчёта|промах|грубый промах по Граббсу|выброс|аннулировано|недействительно|незачёт
|не засчитано|не в счёт|отклонено|отброшено|сбой|пробное|ошибочное измерение|скачок расхода, брак
|брак (утечка в кране)|брак; вместо него изм. 5|rejected|REJECT|Run discarded|excluded - air in line
|do not use|don't count|not valid|invalid|void|outlier|ignore this run|aborted|bad run"""
HARMLESS = """норма|ок|не брак|брака нет|без выбросов|промахов не обнаружено|вместо забракованного
|повтор после сбоя|взамен брака|отклонение 0,01|среднее давление выросло|max flow|not rejected
|no outlier|replaces the rejected run|no error|repeat|Макс"""
UNCLEAR = """брак?|изм. 3 брак|утечка исключена|воздух удалён|не годен|не соответствует|FAIL
|ошибка|повторить|?|вместо изм. 3 (брак)|run 2 was rejected"""


def words(text):
    return text.replace("\n", "").split("|")


def noted(note, heading="Примечание"):
    return as_text([[*HEAD[:-1], heading], *changed(1, 7, f'"{note}"')])


@pytest.mark.parametrize("note", words(REJECTING))
def test_a_run_marked_as_rejected_is_left_out_and_listed(read, note):
    runs, notes = read(noted(note))
    assert runs == BUT_THE_SECOND
    assert list(notes) == [3]
    assert f"rejected by the mark '{note}'" in notes[3]
    assert "9044,92" in notes[3]


@pytest.mark.parametrize("note", words(HARMLESS))
def test_another_note_leaves_the_run_in(read, note):
    assert read(noted(note)) == (ALL, {})


@pytest.mark.parametrize("note", words(UNCLEAR))
def test_a_note_that_may_mean_either_is_refused(read, note):
    assert "runs.csv, row 3, column H 'Примечание': the mark" in refusal(read, noted(note))


@pytest.mark.parametrize(
    ("heading", "usual", "mark"),
    [
        ("Учитывать", "да", "нет"),
        ("Valid", 1, 0),
        ("Used?", "+", "-"),
        ("Брак", "", "x"),
        ("Промах", "нет", "да"),
        ("Rejected", 0, 1),
    ],
)
def test_a_column_may_ask_whether_the_run_counts(read, heading, usual, mark):
    rows = changed(1, 7, mark, [[*run[:-1], usual] for run in RUNS])
    assert read([[*HEAD[:-1], heading], *rows])[0] == BUT_THE_SECOND


@pytest.mark.parametrize(("column", "mark"), [(1, "брак"), (3, "брак"), (1, "2 (брак)")])
def test_a_mark_may_stand_in_any_cell(read, column, mark):
    assert read([HEAD, *changed(1, column, mark)])[0] == BUT_THE_SECOND


@pytest.mark.parametrize("at", [0, 3, 9])
def test_a_remark_that_rejects_other_rows_is_refused(read, at):
    rows = [HEAD, *RUNS]
    rows.insert(at, ["Измерение 1/2 не учитывать"])
    assert f"row {at + 1}: 'Измерение 1/2 не учитывать' does not mark" in refusal(read, rows)


@pytest.mark.parametrize("save", [as_text, as_book])
@pytest.mark.parametrize("column", [0, 1, 7])
@pytest.mark.parametrize(
    "label", ["Среднее", "Ср. знач.", "ИТОГО по точке 1:", "Mean", "Point 1 average", "СКО, %"]
)
def test_a_named_summary_is_left_out(read, save, column, label):
    summary = changed(0, column, label, [[1, "", 61.4, 9043, 18.4, 18.7, 0.6, ""]])
    runs, notes = read(save([HEAD, *RUNS[:4], *summary, *RUNS[4:]]))
    assert runs == ALL
    assert list(notes) == [6]
    assert "a summary" in notes[6]


@pytest.mark.parametrize("at", [0, 2, 4])
@pytest.mark.parametrize("labels", [(1, ""), (1, 5), ("", ""), (1, "x")])
@pytest.mark.parametrize("digits", [3, 12])
def test_an_unnamed_mean_is_left_out_wherever_it_stands(read, at, labels, digits):
    rows = [*RUNS[:at], [*labels, *mean_of(RUNS[:4], digits), ""], *RUNS[at:]]
    if (at, labels[0]) == (0, ""):
        assert "row 2, column A 'Точка': the value is missing" in refusal(read, [HEAD, *rows])
        return
    runs, notes = read([HEAD, *rows])
    assert runs == ALL
    assert "the mean of the other rows" in notes[at + 2]


def test_a_mean_may_include_a_rejected_run_or_copy_a_column(read):
    rows = [*changed(1, 7, "брак")[:4], [1, 5, *mean_of(RUNS[:4]), ""], *RUNS[4:]]
    assert read([HEAD, *rows])[0] == BUT_THE_SECOND
    assert read([HEAD, *RUNS, [2, 5, *mean_of(RUNS[4:])[:4], 0.583, ""]])[0] == ALL


def test_no_run_of_a_coarse_log_is_taken_for_a_mean(read):
    chance = random.Random(1)
    rows = [
        [j, i, *(round(chance.gauss(*c), d) for *c, d in columns), ""]
        for columns in [
            [(60, 0.1, 1), (12000, 1.5, 0), (20, 0.04, 1), (20, 0.04, 1), (1, 0.004, 2)]
        ]
        for j in range(1, 201)
        for i in range(1, 6)
    ]
    assert len(read(as_book([HEAD, *rows]))[0]) == 1000


def test_coarse_rows_that_end_every_series_as_means_are_asked_back(read):
    def rows(note):
        coarse = [(61.1, 9041, 18.4), (61.5, 9045, 18.6), (61.3, 9043, 18.5)]
        return [
            [j, i, *figures, 18.7, 0.6, note * (i == 3)]
            for j in (1, 2)
            for i, figures in enumerate(coarse, 1)
        ]

    assert "row 4: the row equals the mean of the others" in refusal(read, [HEAD, *rows("")])
    assert len(read([HEAD, *rows("измерено")])[0]) == 6
    assert len(read([HEAD, *rows("mean")])[0]) == 4


def test_summaries_may_stand_together_at_the_end(read):
    rows = [[j, "СКО", "", 0.02 * j, *[""] * 4] for j in (1, 2)]
    assert read([HEAD, *RUNS, *rows])[0] == ALL


def test_one_mark_may_cover_several_rows(read):
    marked = changed(1, 7, "брак")
    merged = as_book([HEAD, *marked], lambda sheet: sheet.merge_cells("H3:H4"))
    for content in (merged, *([HEAD, *changed(2, 7, word, marked)] for word in ("то же", "-//-"))):
        assert read(content)[0] == [ALL[0], *ALL[3:]]


def test_a_level_of_flow_is_no_summary(read):
    rows = [[*run[:-1], "среднее" if run[0] == 1 else "макс"] for run in RUNS]
    assert read([HEAD, *rows]) == (ALL, {})
    extreme = [2, "", 20.66, 9053.84, 18.99, 19.35, 0.589, "макс"]
    assert "row 10, column H 'Примечание': 'макс'" in refusal(read, [HEAD, *RUNS, extreme])


def once(runs=RUNS):
    return [[run[0] if run[1] == 1 else "", *run[1:]] for run in runs]


def untitled(rows):
    return [row[1:] for row in rows]


def paired(rows):
    return [[f"{row[0]}/{row[1]}", *row[2:]] for row in rows]


LAYOUTS = {
    "once": [HEAD, *once()],
    "once, over a page": [HEAD, *once()[:2], HEAD, *once()[2:]],
    "j/i": [["j/i", *HEAD[2:]], ["I", 2, 3, 4, 5, 6, 7], *paired(RUNS)],
    "titles": [
        *[["Точка расхода № 1, Q = 100,5 м3/ч"], HEAD[1:], *untitled(RUNS[:4])],
        *[["Flow point 2: 300 m³/h"], HEAD[1:], *untitled(RUNS[4:])],
    ],
    "titles under one header": [
        *[HEAD[1:], ["1-я точка"], *untitled(RUNS[:4])],
        *[["Point", 2], *untitled(RUNS[4:])],
    ],
    "places above": [
        ["Точка", "№ изм.", "по счётчику", "", "вход", "выход", "", ""],
        ["", "", "T, с", "N", "t, °C", "t, °C", "P, МПа", "Примечание"],
        *RUNS,
    ],
    "places below": [
        ["Point", "Run", "T, s", "N", "t, °C", "", "P", "Note"],
        ["", "", "", "", "inlet", "outlet", "MPa", ""],
        *RUNS,
    ],
    "three tiers": [
        ["Точка", "№ изм.", "вход", "", "", "выход", "", "Примечание"],
        ["", "", "Tij", "Nij", "tij", "tij", "Pij", ""],
        ["", "", "с", "имп", "°C", "°C", "МПа", ""],
        *RUNS,
    ],
    "footer": [
        *[HEAD, *RUNS, ["K, имп/м3", "", "", 6002.2], ["Промахов не выявлено"]],
        *[["Поверитель", "", "________", "Иванов И. И."], ["Date:", "24.12.2026"]],
    ],
    "other tables": [
        *[["Таблица 1 — Исходные данные"], ["V0", "D", "S", "E", "α", "δ", "K"], [2] * 7],
        *[["Таблица 2"], HEAD, *RUNS],
        *[["Таблица 3 — Результаты"], ["Точка", "Q", "f", "K", "S", "θ", "δ"], [1, *[5.5] * 6]],
    ],
    "parts": [
        ["j/i", *HEAD[2:5]],
        *(row[:4] for row in paired(RUNS)),
        ["Таблица 2 (окончание)"],
        ["j/i", *HEAD[5:]],
        [1, 5, 6, 7],
        *([row[0], *row[4:]] for row in paired(RUNS)),
    ],
}


@pytest.mark.parametrize("save", [as_text, as_book])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_runs(file, save, layout):
    rows = file(save(LAYOUTS[layout])).series(FIELDS, by=POINT)
    assert [[row[each].value for each in FIELDS] for row in rows] == [
        [run[0], *run[2:7]] for run in RUNS
    ]


def test_every_row_that_is_no_run_is_listed(read):
    notes = read(LAYOUTS["footer"])[1]
    assert list(notes) == [10, 12, 13]
    assert notes[10].startswith("Rows 10 to 11 of the file are left out: a title or a remark")
    assert (
        "a signature, date or conclusion. It reads: Поверитель; ________; Иванов И. И." in notes[12]
    )


def test_a_rejected_run_still_gives_its_point_to_the_next(read):
    assert read([HEAD, *changed(4, 7, "брак", once())])[0] == [*ALL[:4], *ALL[5:]]


def test_a_run_in_parts_is_rejected_and_named_in_both(read):
    rows = LAYOUTS["parts"]
    runs, notes = read(changed(13, 3, "брак", rows))
    assert runs == BUT_THE_SECOND
    assert "the same measurement as in row 14" in notes[3]
    assert "row 14, column C 'P, МПа'" in refusal(read, changed(13, 2, "0,6l8", rows))
    assert "row 3: the table's other part has no run 1/2" in refusal(read, rows[:13] + rows[14:])
    assert "row 4: row 3 has the number 1/2 too" in refusal(read, changed(3, 0, "1/2", rows))


SLIPS = {
    "row 3, column A 'Точка': the value is missing": [HEAD, *changed(1, 0, "")],
    "row 6, column A 'Точка': the value is missing": [HEAD, *changed(4, 0, "", once())],
    "row 3, column A 'j/i': the value": [["j/i", *HEAD[2:]], *changed(1, 0, "", paired(RUNS))],
    "row 3, column A 'Точка': 'l' is not": [HEAD, *changed(1, 0, "l")],
    "row 3, column D 'N': 'error' is not": [HEAD, *changed(1, 3, "error")],
    "row 10, column C 'T, с': 'не измерено'": [HEAD, *RUNS, [2, 5, "не измерено", *[""] * 5]],
    "row 10, column D 'N': the value is missing": [HEAD, *RUNS, [2, 5, 20.4, *[""] * 5]],
    "row 10: '2 5 20,4 9050 18,9 19,2 0,58' is": [HEAD, *RUNS, ["2 5 20,4 9050 18,9 19,2 0,58"]],
    "row 7, column A 'Точка': this says 2": [HEAD, *RUNS[:4], ["Точка 3"], *RUNS[4:]],
    "row 8: there is no column for 'point'": [
        *[["Точка 1"], HEAD[1:], *untitled(RUNS[:4])],
        *[["Точка 300 м3/ч"], *untitled(RUNS[4:])],
    ],
}


@pytest.mark.parametrize("message", SLIPS)
def test_a_run_with_a_slip_is_an_error_and_never_left_out(read, message):
    assert message in refusal(read, SLIPS[message])


def test_a_repeated_header_with_a_slip_loses_no_runs(read):
    rows = [HEAD, *RUNS[:4], ["Таблица 2"], *changed(0, 2, "Вермя", [HEAD]), *RUNS[4:]]
    assert "row 7: there is no column for 'time'" in refusal(read, rows)


def strike(cells, rich=None):
    def change(sheet):
        for cell in (cell for row in sheet[cells] for cell in row):
            cell.font = Font(strike=True)
        for reference, value in (rich or {}).items():
            sheet[reference] = value

    return as_book([HEAD, *RUNS], change)


def struck(text):
    return TextBlock(InlineFont(strike=True), text)


def rewritten(content, edit):
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        members = {name: old.read(name).decode() for name in old.namelist()}
    edit(members)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name, text in members.items():
            new.writestr(name, text)
    return stream.getvalue()


SHEET = "xl/worksheets/sheet1.xml"


def share_strings(members):
    """Excel keeps text in one table for the workbook, and openpyxl in each cell."""
    strings = []

    def shared(found):
        strings.append(f"<si>{found[2]}</si>")
        return f't="s"{found[1]}><v>{len(strings) - 1}</v>'

    members[SHEET] = re.sub(r't="inlineStr"([^>]*)><is>(.*?)</is>', shared, members[SHEET])
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    members["xl/sharedStrings.xml"] = f'<sst xmlns="{main}">{"".join(strings)}</sst>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    members["[Content_Types].xml"] = members["[Content_Types].xml"].replace("</Types>", entry)


STRUCK_AS_TEXT = strike("A3:F3", {"G3": CellRichText(struck("0,618"))})
CORRECTED = strike("H3:H3", {"D3": CellRichText(struck("90"), "44,92")})


@pytest.mark.parametrize(
    "content",
    [strike("A3:H3"), strike("C3:G3"), STRUCK_AS_TEXT, rewritten(STRUCK_AS_TEXT, share_strings)],
    ids=["row", "values", "rich", "shared"],
)
def test_a_struck_row_is_a_rejected_run(read, content):
    runs, notes = read(content)
    assert runs == BUT_THE_SECOND
    assert "struck through" in notes[3]


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (strike("D3:D3"), "D"),
        (strike("B3:B3"), "B"),
        (CORRECTED, "D"),
        (rewritten(CORRECTED, share_strings), "D"),
    ],
    ids=["value", "number", "rich", "shared"],
)
def test_one_struck_cell_is_refused(read, content, column):
    assert re.search(f"row 3, column {column} '.*': only a part of the row", refusal(read, content))


def test_a_struck_note_rejects_nothing(read):
    assert read(strike("H3:H3", {"H3": "проверить кран"})) == (ALL, {})
    assert "row 3, column H" in refusal(read, strike("H3:H3", {"H3": "брак"}))


def test_a_strike_by_a_rule_cannot_be_seen_and_is_refused(read):
    def rule(**font):
        made = FormulaRule(formula=["$D2>9050"], font=Font(**font))
        return as_book([HEAD, *RUNS], lambda sheet: sheet.conditional_formatting.add("A2:G9", made))

    assert "row 2: conditional formatting" in refusal(read, rule(strike=True))
    assert read(rule(bold=True)) == (ALL, {})


def test_a_row_of_formulas_is_a_summary_and_one_formula_a_slip(read):
    def dragged(members):
        first = '<f t="shared" ref="C10:G10" si="0">AVERAGE(C6:C9)</f><v>5</v>'
        text = re.sub(r"<f>FIRST</f><v ?/?>(</v>)?", first, members[SHEET])
        members[SHEET] = re.sub(
            r"<f>NEXT</f><v ?/?>(</v>)?", '<f t="shared" si="0"/><v>5</v>', text
        )

    def book(*cells):
        return rewritten(as_book([HEAD, *RUNS, [2, 5, *cells]]), dragged)

    assert read(book("=FIRST", *["=NEXT"] * 4))[0] == ALL
    assert "row 10, column C" in refusal(read, book("=FIRST", 9050.1, 18.9, 19.2, 0.58))


def test_merged_cells_give_the_point(read):
    def merge(sheet):
        sheet.merge_cells("A2:A5")
        sheet.merge_cells("A6:A9")

    assert read(as_book([HEAD, *once()], merge)) == (ALL, {})


@pytest.mark.parametrize(
    "content",
    [noted("брак"), strike("A3:H3"), as_text([HEAD, *changed(1, 1, "Среднее")])],
    ids=["marked", "struck", "summary"],
)
def test_a_plain_table_leaves_out_no_row_of_figures(file, content):
    """Each of its rows may be a check of its own, which the unit must not escape."""
    message = refusal(lambda content: file(content).table(FIELDS), content)
    assert re.search("row 3.*delete the row", message)


def test_a_plain_table_keeps_a_failed_row_and_lists_a_signature(file):
    rows = file(noted("FAIL") + "Поверитель Иванов\n".encode()).table(FIELDS)
    assert len(rows) == 8
    assert "Row 10 of the file is left out: a signature" in rows[0]._left_out[0].en


@pytest.mark.parametrize("titled", [False, True])
def test_a_series_may_have_a_name(file, titled):
    block = field("block", str, "блок", "block", required=False)
    rows = [["Блок", *HEAD[2:4]]]
    for name, runs in (("БРМ-1", RUNS[:4]), ("Б 2", RUNS[4:])):
        rows += [[f"Block {name}"]] * titled
        rows += [["" if titled or run[1] > 1 else name, *run[2:4]] for run in runs]
    found = file([*rows, ["Итого", 300, 7], ["Оператор Петров"]]).series(
        [block, TIME, PULSES], block
    )
    assert [row[block] for row in found] == ["БРМ-1"] * 4 + ["Б 2"] * 4
    assert len(found[0]._left_out) == 2 + 2 * titled
