"""The reader of `--readings`: every form gives the right numbers or a message that points."""

import io
import random
import re
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from poverka.driver import Channel
from poverka.errors import InputError
from poverka.logged import Field, LoggedFile, limits
from poverka.quantity import AbsolutePressure, Duration, GaugePressure, Number, Percent, Temperature
from poverka.text import Text


def field(name, kind, headings, choices=None, **options):
    channel = Channel(name, kind, Text(name, name), choices=choices or {})
    return Field(channel, headings, **options)


BLOCK = field("block", str, ["block", "блок"], required=False)
TIME = field("time", Duration, ["T", "time", "время"], unit="s")
PRESSURE = field("pressure", AbsolutePressure, ["P", "давление", "p_mpa|MPa"])
HEAT = field("temperature", Temperature, ["t", "температура"])
LEAK = [BLOCK, TIME, PRESSURE, HEAT]

HEAD = "T, с;P, кПа;t, °C\n"
BODY = "0;1001,5;-0,5\n60;101,325;20\n"
COMMAS = "T (s),P (kPa),t (°C)"
ROWS = [["T, с", "P, кПа", "t, °C"], [0, 1001.5, -0.5], [60, 101.325, 20]]
EXPECTED = [(0, 1001.5, -0.5), (60, 101.325, 20)]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logged") / "log.csv"

    def read(content, fields=LEAK):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return LoggedFile(path).table(fields)

    return read


def numbers(rows):
    return [(row[TIME].to("s"), row[PRESSURE].to("kPa"), row[HEAT].to("°C")) for row in rows]


def refused(read, content, fields=LEAK):
    with pytest.raises(InputError) as caught:
        read(content, fields)
    assert re.search("[а-я]{4}", caught.value.message.ru)
    return str(caught.value)


def workbook(rows=ROWS, change=None, **cells):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for reference, value in cells.items():
        book.active[reference] = value
    if change:
        change(book.active)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def formatted(reference, number_format, rows=ROWS):
    return workbook(rows, lambda sheet: setattr(sheet[reference], "number_format", number_format))


def patched(content, pattern, replacement):
    """The workbook with its sheet's XML changed, for what openpyxl cannot write."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            if name.endswith("sheet1.xml"):
                data, count = re.subn(pattern, replacement, data)
                assert count
            new.writestr(name, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"]
)
@pytest.mark.parametrize(("delimiter", "newline"), [(";", "\r\n"), ("\t", "\r")])
def test_encodings_and_delimiters(read, encoding, delimiter, newline):
    text = (HEAD + BODY).replace(";", delimiter).replace("\n", newline)
    assert numbers(read(text.encode(encoding))) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + HEAD + BODY,
        '"Газприбор" ООО, стенд 2\n\n' + HEAD + ";;\n" + BODY + "\n\n",
        COMMAS + "\n0,1001.5,-0.5,\n60,101.325,20,\n",
        COMMAS + ',note\n0,"1001,5","-0,5",\n60,"101,325",20,"a,\nb"\n',
        COMMAS + '\n0,"1,001.5",-0.5\n60,101.325,20\n',
        HEAD + " 0 ;1\u00a0001,5;−0,5\n6E+01;\u2009101,325 кПа;20 оС\n",
        "T;P;t\nс;[кПа];°С\n" + BODY,
        HEAD + "-;-;-\n" + BODY,
        "с;кПа;°С\nT;P;t\n" + BODY,
        "ВРЕМЯ;ДАВЛЕНИЕ, КПА абс.;ТЕМПЕРАТУРА, ГРАД. С\n" + BODY,
        "Т;Р кПа;t, C\n" + BODY,
        "t, s;p, kPa;T, °C\n" + BODY,
        "T, С;P, КПА;T, °C\n" + BODY,
        "t, с;p, кпа;t, °c\n" + BODY,
        "time_min;P MPa;t [K]\n0;1,0015;272,65\n1;0,101325;293,15\n",
        ";T;x;P, kPa;P atm;p, kPa;t, ℃;\n;0;a;1001,5;1;2;-0,5;\n;60;b;101,325;1;2;20;\n",
        "T;P;t\ns;kPa;°C\n0;1001,5;-0,5\nT;P;t\n60;101,325;20\n",
        HEAD + "0;1001,5;-0,5\nt, °C;P, Па;T, мин\n20;101325;1\n",
    ],
)
def test_forms_of_text(read, text):
    assert numbers(read(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a;b\n1;2\n", "no header"),
        (HEAD, "no data rows"),
        ("T;P, kPa\n0;1\n", "row 1: there is no column for 'temperature'"),
        ("T;P;t, °C\n" + BODY, "row 2, column B 'P': the unit is missing"),
        ("T;P, psi;t, °C\n" + BODY, "column B 'P, psi': the unit 'psi' does not fit"),
        ("T;P, кПа изб.;t, °C\n" + BODY, "does not fit"),
        ("time, °C;P, kPa;t, °C\n" + BODY, "no unit of time"),
        ("T;p_mpa, kPa;t, °C\n" + BODY, "conflict"),
        (HEAD + "s;bar;°C\n" + BODY, "conflict"),
        (HEAD + "0;1 bar;20\n", "row 2, column B 'P, кПа': the units conflict"),
        ("T;P, kPa;t, °C\n1 min;1;5\n2;1;5\n", "row 3, column A 'T': the unit is missing"),
        ("T;P, kPa;Давление, кПа;t, °C\n0;1;2;3\n", "columns B 'P, kPa', C 'Давление, кПа'"),
        ("T;P, kPa;T\n" + BODY, "columns A 'T', C 'T'"),
        ("T, мин,P (kPa),t (°C)\n0,5,101,20\n", "cut the unit off"),
        (HEAD + "0;;20\n", "row 2, column B 'P, кПа': the value is missing"),
        (HEAD + "0;1,234;20\n1;1.5;20\n", "row 2, column B 'P, кПа': is '1,234' a fraction"),
        (HEAD + "0;1,234;20\n1;1,234.5;20\n", "'1,234' a fraction"),
        (HEAD + "0;1,234;20.5\n", "'1,234' a fraction"),
        (HEAD + "0;998;20,5\n1;1,002;20,5\n", "'1,002' a fraction"),
        (HEAD + "0;1.234;20\n", "'1.234' a fraction"),
        (COMMAS + '\n0,"1,234",20\n', "'1,234' a fraction"),
        (COMMAS + "\n0,101,3,20\n", "row 2: there are too many values"),
        (COMMAS + ",note\n0,101,3,20,\n", "too many values"),
        (COMMAS + ",\n0,101,3,20\n", "too many values"),
        (HEAD + "0;101;3;20\n", "more values than headings"),
        ("T;P, kPa;t, °C;x\n0;101;20;7\n1;20;7\n", "row 3: there are fewer values"),
        ('T;P, kPa;t, °C;x\n0;101;20;"a\n1;101;20;b\n', "row 2: a quote is not closed"),
        (HEAD + "0;01.фев;20\n", "a date"),
        (HEAD + "0:10;1;20\n", "a date or a time"),
        ("блок;" + HEAD + "А;0;1;20\nСреднее;5;1;20\n", "row 3: 'Среднее' is a summary"),
        (HEAD + BODY + "Дальше в барах\n", "row 4: 'Дальше в барах' is not a row"),
        (HEAD + "1;2;3\n" + BODY, "column numbers"),
        (BODY + HEAD + BODY, "row 1: this looks like a measurement"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as .xlsx"),
        (b"PK\x03\x04", "damaged"),
        ("<html><table>", "neither CSV nor xlsx"),
        (HEAD + "1;" * 300, "too large"),
    ],
)
def test_refusals_of_text(read, text, message):
    assert message in refused(read, text)


@pytest.mark.parametrize(
    "cell",
    ["NaN", "inf", "1,", "1e999", "1 2", "10²", "1,2,3", "1-2", "1/2", "5%", "1_0", "<5", "-"],
)
def test_no_number_is_made_of_something_else(read, cell):
    assert "row 2, column B 'P, кПа'" in refused(read, f"{HEAD}0;{cell};20\n")


def test_ten_problems_are_shown(read):
    lines = refused(read, HEAD + "0;x;20\n" * 25).splitlines()
    assert len(lines) == 11
    assert lines[-1] == "… and 15 more"


def test_a_heading_that_fits_two_fields_is_refused(read):
    fields = [field(name, GaugePressure, [name], unit="kPa") for name in ("Pa", "pA")]
    assert "column A 'PA': this may be any of" in refused(read, "PA;pa\n1;2\n", fields)


def test_a_row_knows_its_place(read):
    row = read("Журнал\n\n" + HEAD + BODY)[1]
    assert (row.number, row.get(BLOCK)) == (5, None)
    error = row.error(HEAT, Text("жарко", "too hot"))
    assert error.message.ru.endswith("log.csv, строка 5, столбец C «t, °C»: жарко")
    with pytest.raises(InputError, match="row 5: there is no column for 'block'; head it with"):
        row[BLOCK]


def test_choices_go_by_key_or_name(read):
    side = field("side", str, ["ёмкость"], {"in": Text("Приём", "Inlet")})
    assert [row[side] for row in read("Емкость\nIN\nприем\ninlet\n", [side])] == ["in"] * 3
    assert "expected one of: Inlet (in)" in refused(read, "Емкость\nout\n", [side])


def test_a_block_may_be_called_like_a_total(read):
    rows = read("блок;" + HEAD + "max;0;1;20\nmax;1;1;20\n")
    assert [row[BLOCK] for row in rows] == ["max", "max"]


def test_a_proving_in_english_and_russian(read):
    pulses = field("pulses", Number, ["pulses", "N"])
    pressure = field("pressure", GaugePressure, ["p_prover_mpa|MPa", "P ТПУ"])
    english = (Path(__file__).parents[1] / "cases/daniel/crude.csv").read_text("utf-8")
    russian = english.replace(",", ";").replace(".", ",")
    russian = russian.replace("pulses", "N, имп").replace("p_prover_mpa", "Р тпу, МПа")
    for text in (english, russian):
        rows = read(text, [pulses, pressure])
        assert len(rows) == 25
        assert (rows[0][pulses].value, rows[0][pressure].to("kPa")) == (12086.9, 1183)


FORMULA = workbook(B2="=1001+0.5")
NO_VALUE = rb"<v ?/>|<v></v>"


@pytest.mark.parametrize(
    "content",
    [
        workbook([["Журнал"], [], *ROWS], G9="заметка"),
        workbook(B2="1 001,5", B3="101,325"),
        workbook(change=lambda sheet: sheet.parent.create_sheet("Титул", 0).append(["Время"])),
        formatted("B2", '0.0" кПа"'),
        patched(FORMULA, NO_VALUE, b"<v>1001.5</v>"),
        patched(workbook(), rb'ref="A1:C3"', b'ref="A1:B2"'),
    ],
    ids=["title", "text", "other-sheet", "unit-in-format", "formula", "wrong-dimension"],
)
def test_forms_of_workbook(read, content):
    assert numbers(read(content)) == EXPECTED


def test_a_merged_name_covers_its_rows(read):
    rows = [[name, *row] for name, row in zip(["Блок", 1, None], ROWS, strict=True)]
    content = workbook(rows, lambda sheet: sheet.merge_cells("A2:A3"))
    assert [row[BLOCK] for row in read(content)] == ["1", "1"]


def test_a_percentage_is_what_excel_shows(read):
    humidity = field("humidity", Percent, ["RH"], unit="%")
    assert read(formatted("A2", "0%", [["RH"], [0.57]]), [humidity])[0][humidity].value == 57


def hide_row(sheet):
    sheet.row_dimensions[3].hidden = True


WORKBOOK_REFUSALS = {
    "sheet 'Sheet', row 2, column B 'P, кПа': '2024": workbook(B2=datetime(2024, 2, 1)),
    "the error #DIV/0!": workbook(B2="#DIV/0!"),
    "'True' is not a number": workbook(B2=True),
    "no calculated value": FORMULA,
    "open the file in Excel": patched(FORMULA, NO_VALUE, b"<v>0</v>"),
    "sums up its column": patched(workbook(B3="=AVERAGE(B2:B2)"), NO_VALUE, b"<v>5</v>"),
    "formatted as a percentage": formatted("B2", "0%"),
    "the units conflict": formatted("B2", '0" bar"'),
    "in thousands": formatted("B2", "#,##0,"),
    "1183 stands among fractions": workbook(B2=1183, B3="1,18"),
    "row 3: the row is hidden": workbook(change=hide_row),
    "several sheets": workbook(change=lambda sheet: sheet.parent.copy_worksheet(sheet)),
    "too large": workbook(A1000000=1),
}


@pytest.mark.parametrize("message", WORKBOOK_REFUSALS)
def test_refusals_of_workbook(read, message):
    assert message in refused(read, WORKBOOK_REFUSALS[message])


def test_sizes_are_bounded(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacks to more" in refused(read, workbook())
    assert "larger than 10 MB" in refused(read, bytes(limits.FILE_BYTES + 1))


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        LoggedFile(tmp_path / "none.csv")
    with pytest.raises(InputError, match="cannot be read"):
        LoggedFile(tmp_path)


def damaged(content, seed):
    chance, data = random.Random(seed), bytearray(content)
    data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data)


PIECES = [HEAD, BODY, COMMAS, "sep=", "кПа", "Итого", "1,234", *'T;,.\t\n" 019e-({}\0']


@settings(max_examples=200, derandomize=True, database=None, deadline=None)
@given(
    st.binary()
    | st.binary().map(lambda tail: HEAD.encode() + tail)
    | st.lists(st.sampled_from(PIECES), max_size=30).map("".join)
    | st.builds(damaged, st.sampled_from([(HEAD + BODY).encode(), workbook()]), st.integers())
)
def test_any_bytes_give_rows_or_our_error(read, content):
    try:
        rows = read(content)
    except InputError as error:
        assert "log.csv" in error.message.ru
    else:
        assert numbers(rows)
