"""Stations, registers and passports as people type and save them."""

import copy
import io
import re
import sys
import tomllib
from datetime import date, datetime
from pathlib import PureWindowsPath

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from laboratories import ROOT

from poverka import Duration, Flow, Temperature, Volume
from poverka.archive.run_folder import new_folder
from poverka.errors import InputError
from poverka.files import read_toml
from poverka.lab import passport_file, register, station
from poverka.lab.laboratory import find_laboratory
from poverka.run import preparation
from poverka.streams import tolerate_any_output
from poverka.validation import Settings, suggestion, validate

LAB = find_laboratory(ROOT)
PROCEDURES = {procedure.name: procedure for procedure in LAB.all_procedures()}
STATION, REGISTER = ROOT / "stations/sim.toml", ROOT / "instruments/register.toml"
PASSPORTS = {name: ROOT / "procedures" / name / "example.toml" for name in PROCEDURES}
ENTRY = '[t]\nname = "Термометр"\nmodel = "ПТСВ"\nserial = "1"\ncertificate = "С"\n'


def quick(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("Мои документы") / "файл № 1.toml"

    def saved(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


def refused(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    assert re.search("[а-я]{4}", caught.value.message.ru.rpartition(".toml")[2])
    return str(caught.value)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "cp1251", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_each_kind_of_file_reads_the_same_however_it_was_saved(saved, encoding):
    for path in (STATION, REGISTER, *PASSPORTS.values()):
        text = path.read_text("utf-8").encode("cp1251", "replace").decode("cp1251")
        assert read_toml(saved(text.replace("\n", "\r\n").encode(encoding))) == tomllib.loads(text)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf16_that_is_nearly_all_russian(saved, encoding):
    assert read_toml(saved(f'a="{"Я" * 99}"'.encode(encoding))) == {"a": "Я" * 99}


def test_the_dos_code_page_is_refused_and_not_garbled(saved):
    assert "line 2: the encoding is broken" in refused(
        register.load_register, saved(ENTRY.encode("cp866"))
    )
    assert read_toml(saved('a = "«A» — 20 °C"'.encode("cp1251"))) == {"a": "«A» — 20 °C"}


@pytest.mark.parametrize(
    "day",
    [
        "2027-12-31",
        '"2027-12-31"',
        '"31.12.2027"',
        "31.12.2027",
        "31.12.2027 # до",
        "'31.12.2027 г.'",
    ],
)
def test_dates(saved, day):
    entry = register.load_register(saved(f"{ENTRY}valid_until = {day}"))["t"]
    assert entry.valid_until == date(2027, 12, 31)


@pytest.mark.parametrize(
    "day", ["12.31.2027", "31.12.27", "31.02.2027", '"01/02/2027"', "2027", "2027-12-31T10:00:00"]
)
def test_a_doubtful_date_is_refused(saved, day):
    path = saved(f"{ENTRY}valid_until = {day}")
    assert "is not a date" in refused(register.load_register, path)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a = { b = 1.2.2027, c = 1 }", {"b": "1.2.2027", "c": 1}),
        ("a = -0,98 # K", -0.98),
        ("a = 16,6e-6", 16.6e-6),
        ("a\u00a0=\u00a00,5", 0.5),
        ("\ufeff\ufeffa = 1\n\x1a", 1),
        ("a = [\n1,2\n]", [1, 2]),
        ('a = "\\" = 31.12.2027,\u00a0"', '" = 31.12.2027,\u00a0'),
        ('# "\na = """\nb = 0,5\nc = 31.12.2027\n"""', "b = 0,5\nc = 31.12.2027\n"),
        ("a = '''\nb = 0,5\n'''", "b = 0,5\n"),
    ],
)
def test_what_is_not_quite_toml_is_understood_and_text_is_left_alone(saved, text, value):
    assert read_toml(saved(text)) == {"a": value}


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("low = 0,5 МПа", "straight quotes"),
        ("name = «Термометр»", "straight quotes"),
        ('sеrial = "1"', "Latin letters"),
        ("b = { c = 0,5 }", "straight quotes"),
        ("a = 2", "given twice"),
        ('b = "C:\\Users\\Иван"', "Write '/'"),
        ("b = [1,", "Close each"),
    ],
)
def test_a_slip_shows_its_line_and_what_to_do(saved, line, advice):
    message = refused(read_toml, saved(f"a = 1\n{line}\n"))
    assert f"line 2: {line}" in message
    assert advice in message


def test_a_name_that_no_file_can_have(tmp_path):
    assert "no such file" in refused(read_toml, tmp_path / "a\0.toml")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((f"−0,5 {u}", Temperature(-0.5, "°C")) for u in ("°С", "℃", "оС", "град.С", "ºC")),
        *((f"1 200,5 {u}", Flow(1200.5, "m³/h")) for u in ("м3/ч", "м³/час", "куб.м/ч", "М^3/Ч")),
        ("60 дм3/мин", Flow(3.6, "m³/h")),
        ("1000 см3/мин", Flow(1, "L/min")),
        ("0,5 куб. м", Volume(500, "L")),
        ("2 часа", Duration(120, "min")),
    ],
)
def test_russian_units(text, value):
    assert type(value).parse(text) == value


def _keys(node, place=()):
    """The place of each key, in a list's first item only."""
    if isinstance(node, list) and node:
        yield from _keys(node[0], (*place, 0))
    elif isinstance(node, dict) and set(node) != {"ru", "en"}:
        for key, value in node.items():
            yield (*place, key)
            yield from _keys(value, (*place, key))


def _table(data, place):
    for step in place[:-1]:
        data = data[step]
    return data


def _misspell(data, place):
    data = copy.deepcopy(data)
    table = _table(data, place)
    table[place[-1] + place[-1][-1]] = table.pop(place[-1])
    return data


@pytest.mark.parametrize("name", PROCEDURES)
def test_each_misspelt_key_of_a_passport_gets_its_suggestion(name):
    data = read_toml(PASSPORTS[name])
    for place in _keys(data):
        arguments = PROCEDURES[name].passport, _misspell(data, place), PASSPORTS[name]
        hint = f"did you mean '{place[-1]}'"
        assert re.search(hint, refused(validate, *arguments))


@pytest.fixture(scope="module")
def prepared():
    """Prepare a run from the data of a station and a register, with no file to parse."""

    def prepared(name, files):
        with pytest.MonkeyPatch.context() as patch:
            for module in (station, register, passport_file):
                patch.setattr(module, "read_toml", lambda path: files.get(path) or SHIPPED[path])
            loaded = station.load_station(LAB, "sim")
            return preparation.prepare(LAB, loaded, PROCEDURES[name], None, date(2027, 1, 1))

    return prepared


SHIPPED = {path: read_toml(path) for path in (STATION, REGISTER, *PASSPORTS.values())}


@pytest.mark.parametrize(
    ("name", "path", "place"),
    [
        ("ek270", STATION, "language"),
        ("ek270", STATION, "laboratory.accreditation"),
        ("ek270", STATION, "procedures.ek270"),
        ("ek270", STATION, "procedures.ek270.pressure_reference"),
        ("ek270", STATION, "roles.thermometer"),
        ("ek270", STATION, "instruments.bath.standard"),
        ("ek270", STATION, "instruments.bath.link.serial"),
        ("upra", STATION, "instruments.upra.settings.channels"),
        ("upra", STATION, "instruments.upra.settings.channels.flow"),
        ("upra", STATION, "instruments.upra.settings.channels.flow.word_order"),
        ("ek270", REGISTER, "mit8-probe.valid_until"),
        ("ek270", REGISTER, "mit8-probe.ranges.0.error"),
        ("daniel", REGISTER, "pipe-prover.constants.pressure_factor"),
    ],
)
def test_a_misspelt_key_at_any_level_gets_its_suggestion(prepared, name, path, place):
    steps = [int(step) if step.isdigit() else step for step in place.split(".")]
    message = refused(prepared, name, {path: _misspell(SHIPPED[path], steps)})
    assert re.search(f"(did you mean|meant to be) '{steps[-1]}'", message), message


def test_a_misspelt_channel_of_a_range_gets_its_suggestion(prepared):
    data = copy.deepcopy(SHIPPED[REGISTER])
    data["mit8-probe"]["ranges"][0]["channel"] = "temprature"
    assert "is 'temprature' meant to be 'temperature'" in refused(
        prepared, "ek270", {REGISTER: data}
    )


def test_a_suggestion_is_not_misled_by_a_name_or_by_case():
    class Inner(Settings):
        depth: int = 0

    class Middle(Settings):
        inner: Inner | None = None

    class Outer(Settings):
        tables: dict[str, Middle]

    data = {"tables": {"inner": {"iner": {}}}}
    assert "did you mean 'inner'" in refused(validate, Outer, data, STATION)
    assert "did you mean 'MIT-8'" in suggestion("mit8", ["MIT-8", "PTU"]).en


@pytest.mark.parametrize(
    ("code_page", "shown"),
    [
        ("cp866", "Щит № 1: dp = -0,2 м3, tau <= 5"),
        ("cp1251", "Щит № 1: dp = -0,2 м3, tau <= 5"),
        ("cp437", "Shchit No. 1: δp = -0,2 m3, τ ≤ 5"),
        ("ascii", "Shchit No. 1: dp = -0,2 m3, tau <= 5"),
    ],
)
def test_a_legacy_console_stays_readable(monkeypatch, code_page, shown):
    stream = io.TextIOWrapper(io.BytesIO(), code_page, write_through=True)
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, stream)
    tolerate_any_output()
    stream.write("Щит № 1: δp = −0,2 м³, τ ≤ 5")
    assert stream.buffer.getvalue().decode(code_page) == shown


def test_a_whole_run_from_typed_files_on_a_console_without_cyrillic(lab):
    def retyped(name, encoding):
        text = (ROOT / name).read_text("utf-8").replace("2099-12-31", "31.12.2099")
        text = re.sub(r'"(\d+)\.(\d+) m3/h"', r'"\1,\2 м3/час"', text).replace("60001", "../№ 1:*")
        (lab.root / name).write_bytes(text.replace("\n", "\r\n").encode(encoding, "replace"))
        return lab.root / name

    retyped("stations/sim.toml", "utf-16-le")
    retyped("instruments/register.toml", "cp1251")
    unit = retyped("procedures/upra/example.toml", "utf-8-sig").rename(lab.root / "паспорт.toml")
    run = lab.pytest("procedures/upra", "--station=sim", f"--unit={unit}", PYTHONIOENCODING="cp437")
    run.assert_verdict("fit")
    assert run.record["unit"]["serial"] == "../№ 1:*"
    assert "prigod" in run.output.lower()
    assert "??" not in run.output


@quick(60)
@given(st.text(min_size=1, max_size=128))
@example("../../x")
@example("CON")
@example('a:b*?"<>|\\. ')
@example("𝟘" * 128)
def test_any_serial_number_makes_a_safe_folder(tmp_path_factory, serial):
    archive = tmp_path_factory.getbasetemp() / "serials"
    folder = new_folder(archive, "upra", serial, datetime(2027, 1, 1), True)
    assert folder.resolve().parent.parent == archive.resolve()
    assert not re.search(r'[\x00-\x1f<>:"/\\|?*]|[. ]$', folder.name)
    assert not PureWindowsPath(folder.name).is_reserved()


def _own_error_or_value(read, *arguments):
    try:
        read(*arguments)
    except InputError as error:
        assert error.message.ru != error.message.en


PIECES = [ENTRY, "valid_until", "31.12.2027", "0,5", '"""', "'''", *"=[]{},.#\"'\\\n\r\0\u00a0"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=20).map("".join)


@quick(200)
@given(
    st.binary()
    | st.builds(str.encode, TEXTS, st.sampled_from(["utf-8", "utf-16", "utf-16-be", "cp1251"]))
    | st.builds(bytes.__add__, st.sampled_from([b"\xff\xfe", b"\xef\xbb\xbf"]), st.binary())
)
@example(b"a = " + b"[" * 5000)
@example(b"a = " + b"9" * 5000)
@example(b"\xc0\x98")
def test_any_bytes_give_a_value_or_our_error(saved, content):
    path = saved(content)
    _own_error_or_value(register.load_register, path)
    _own_error_or_value(station.load_station, LAB, str(path))
    for procedure in PROCEDURES.values():
        _own_error_or_value(lambda p: validate(p.passport, read_toml(path), path), procedure)


ODD = [
    0,
    -1,
    10**400,
    1e308,
    float("nan"),
    True,
    date(1, 1, 1),
    "",
    "{",
    "я",
    [],
    [[]],
    {},
    {"": 1},
]
SIZES = ["0", "-1", "1e-320", "1e308", "1e999"]


def _spoilt(draw, data):
    """Random bytes rarely get past TOML, so one value of a good file is replaced."""
    data = copy.deepcopy(data)
    place = draw(st.sampled_from(list(_keys(data))))
    table = _table(data, place)
    unit = str(table[place[-1]]).partition(" ")[2][:8]
    table[place[-1]] = draw(st.sampled_from([*ODD, *(f"{size} {unit}" for size in SIZES)]))
    return data


@pytest.mark.parametrize("name", PROCEDURES)
@quick(15)
@given(st.data())
def test_any_value_in_any_file_gives_a_job_or_our_error(prepared, name, data):
    path = data.draw(st.sampled_from([PASSPORTS[name], STATION, REGISTER]))
    _own_error_or_value(prepared, name, {path: _spoilt(data.draw, SHIPPED[path])})
