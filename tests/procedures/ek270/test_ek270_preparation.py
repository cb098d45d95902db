"""What is refused on paper, each time by file, field and cause."""

from datetime import date

import pytest
from laboratories import ROOT

from poverka import InputError
from poverka.files import read_toml
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.run.preparation import prepare

FILES = {
    "passport": "procedures/ek270/example.toml",
    "register": "instruments/register.toml",
    "station": "stations/lab2.toml",
}


@pytest.fixture
def problems(tmp_path):
    """The message for the shipped files with some text replaced, or "" if they pass."""
    laboratory = find_laboratory(ROOT)
    procedure = laboratory.procedure_in(ROOT / "procedures/ek270")

    def attempt(*edits, today=date(2027, 1, 1), station="lab2", encoding="utf-8"):
        files = FILES | {"station": f"stations/{station}.toml"}
        texts = {name: (ROOT / path).read_text("utf-8") for name, path in files.items()}
        texts["station"] = 'register_file = "register.toml"\n' + texts["station"]
        for name, after, old, new in edits:
            place = texts[name].index(old, texts[name].index(after))
            texts[name] = texts[name][:place] + new + texts[name][place + len(old) :]
        for name, text in texts.items():
            (tmp_path / f"{name}.toml").write_text(text, encoding, newline="\r\n")
        try:
            loaded = load_station(laboratory, str(tmp_path / "station.toml"))
            prepare(laboratory, loaded, procedure, tmp_path / "passport.toml", today)
        except InputError as error:
            assert error.message.ru != error.message.en
            return error.message.en
        return ""

    return attempt


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_files_open_as_windows_saves_them(problems, encoding):
    assert problems(encoding=encoding) == ""


@pytest.mark.parametrize("station", ["lab2", "manual", "sim"])
def test_shipped_stations_still_run_in_ten_years(problems, station):
    assert problems(today=date(date.today().year + 10, 12, 31), station=station) == ""


def test_a_certificate_holds_through_its_last_day(problems):
    edit = ("register", "[fluke-probe]", "2099-12-31", '"31.12.2027"')
    assert problems(edit, today=date(2027, 12, 31)) == ""
    message = problems(edit, today=date(2028, 1, 1))
    assert (
        "register.toml: fluke-probe: 5615 No. 1006: the certificate ran out on 2027-12-31"
        in message
    )


@pytest.mark.parametrize(
    ("entry", "old", "new", "role", "cause"),
    [
        ("pace-absolute", '"10.5 MPa"', '"0.9 MPa"', "pressure_standard", "too narrow: 1 MPa"),
        ("pace-absolute", '"0.01 %"', '"0.046 %"', "pressure_standard", "too coarse: at 0.2 MPa"),
        ("pace-absolute", "rank = 2", "rank = 4", "pressure_standard", "rank 3 or better"),
        ("pace-absolute", ", rank = 2", "", "pressure_standard", "rank 3 or better"),
        ("pace-absolute", '"absolute_p', '"gauge_p', "pressure_standard", "too narrow"),
        ("pace-absolute", '"10 Pa"', '"10 K"', "pressure_standard", "'K' does not fit"),
        ("mensor-differential", "rank = 2", "rank = 3", "dp_standard", "rank 2 or better"),
        ("mensor-differential", '"0.2 Pa"', '"5 Pa"', "dp_standard", "too coarse"),
        ("fluke-probe", '"0.03 °C"', '"0.08 °C"', "thermometer", "too coarse: at −40 °C"),
        ("fluke-probe", 'error = "0.03 °C", ', "", "thermometer", "states no error"),
        ("fluke-7341", '"-40 °C"', '"-35 °C"', "bath", "too narrow: −40 °C"),
        ("siglent", '"50000"', '"9999"', "generator", "too narrow: 10000"),
        ("hmp", '"0.3 °C"', '"0.6 °C"', "room_temperature", "±0.5 K is allowed"),
        ("hmp", '"2 %"', '"5.1 %"', "room_humidity", "±5 % is allowed"),
        ("ptu300", '"15 Pa"', '"0.6 kPa"', "room_pressure", "±0.5 kPa is allowed"),
        ("computer-clock", '"0.1 s"', '"1 s"', "timer", "±0.6 s is allowed"),
    ],
)
def test_an_inadequate_standard_is_refused_by_name(problems, entry, old, new, role, cause):
    lines = problems(("register", f"[{entry}]", old, new)).splitlines()
    (line,) = (line for line in lines if f"station.toml: roles.{role}: " in line)
    assert " No. 10" in line
    assert cause in line


def test_a_standard_exactly_at_a_third_of_the_limit_is_taken(problems):
    # 10 Pa + 0.045 % of 200 kPa = 100 Pa = 0.15 % / 3.
    assert problems(("register", "[pace-absolute]", '"0.01 %"', '"0.045 %"')) == ""


def test_a_room_barometer_is_too_coarse_to_add_to_gauge_pressure(problems):
    edit = ("station", "[roles]", 'barometer = "calibrator"', 'barometer = "room"')
    rank = ("register", "[iva6]", 'error = "0.25 kPa"', 'error = "0.25 kPa", rank = 3')
    assert "roles.barometer: room (ИВА-6 No. 1015)" in problems(edit, rank, station="manual")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('serial = "27000001"', "serial = 27000001", "serial: expected some text in quotes"),
        ('serial = "27000001"', "", "serial: this field is required"),
        (
            "pressure_error",
            "presure_error",
            "presure_error: unknown field; did you mean 'pressure_error'",
        ),
        (
            "upper_limit",
            "uper_limit",
            "dp_sensor.uper_limit: unknown field; did you mean 'upper_limit'",
        ),
        ('"0.15 %"', '"0.2 %"', "pressure_error: 0.2 %: table 1"),
        ('"1 MPa"', "1", "pressure_range[2]: the unit is missing"),
        ('"1 MPa"', '"1 K"', "pressure_range[2]: the unit 'K' does not fit"),
        ('"1 MPa"', '"0.1 MPa"', "pressure_range: expected the lower limit, then the upper"),
        ('"1 MPa"', '"10 MPa"', "k_method: GOST 30319.2 ends at 7.5 MPa"),
        ('"2.00"', '"1.60"', "lowest_temperature: −40 °C: table 1 of the methodology allows: −23"),
        ('"2.00"', '"3.00"', "software_version: expected 1.XX or 2.XX"),
        ('"ЕК270"', '"ЕК260"', "model: the methodology is for"),
        ('"10 imp/m3"', '"0 imp/m3"', "pulse_weight: must be greater than zero"),
        (
            '"10 imp/m3"',
            '"300000 imp/m3"',
            "volume_resolution: the 20 pulses of 7.4 would not move",
        ),
        ('"16 kPa"', '"15 kPa"', "dp_sensor.upper_limit: 15 kPa: table 1"),
        ('"gost30319.2"', '"constant"', "constant_k: is given with"),
        ('["lf", "hf"]', "[]", "pulse_inputs: needs 1 or more"),
        ("base_pressure", "pressure", "stored: pressure: unknown field"),
        ('"101.325 kPa"', '"nan kPa"', "stored: base_pressure: 'nan kPa' is not a number"),
        ("[stored]", '[stored]\nk_method = "constant"', "stored: k_method: contradicts"),
        ("[stored]", '[stored]\ndp_range_high = "10 kPa"', "stored: dp_range_high: contradicts"),
        ('"ЕК270"', "«ЕК270»", "not valid TOML"),
    ],
)
def test_a_bad_passport(problems, old, new, message):
    assert f"passport.toml: {message}" in problems(("passport", "model", old, new))


def test_a_stored_value_may_repeat_the_passport(problems):
    assert problems(("passport", "", "[stored]", '[stored]\npressure_range_high = "10 bar"')) == ""


@pytest.mark.parametrize(
    ("line", "refused"),
    [
        ('dp_sensor_serial = "3000001"', True),
        ('dp_range_high = "16 kPa"', True),
        ('dp_sensor_serial = "000000"\ndp_range_high = "0 kPa"', False),
    ],
)
def test_a_dp_sensor_among_the_stored_data_cannot_go_untested(problems, line, refused):
    message = problems(
        ("passport", "", '[dp_sensor]\nupper_limit = "16 kPa"', ""),
        ("passport", "", "[stored]", f"[stored]\n{line}"),
    )
    assert "add [dp_sensor]" in message if refused else message == ""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('bath = "bath"\n', "", "roles.bath: no instrument is given"),
        ('bath = "bath"', 'bath = "bth"', "roles.bath: there is no instrument 'bth'; did you mean"),
        ('bath = "bath"', 'bath = "thermometer"', "cannot set temperature"),
        ('"absolute"', '"gauge"', "cannot read absolute_pressure"),
        ('"absolute"', '"abs"', "instruments.controller.settings.reference: expected one of"),
        (":DruckPace", ":Druck", "instruments.controller.driver: cannot load"),
        ('"fluke-7341"', '"fluke7341"', "instruments.bath.standard: the register has no entry"),
        ('standard = "fluke-7341"', "", "roles.bath: bath: it names no entry"),
        ('"fluke-7341"', '"hand-pump"', "has no certificate"),
        (
            'serial = "COM4"',
            'modbus_rtu = "COM4"',
            "instruments.bath.link: needs a link of the kind",
        ),
        (', line = "9600 8N1"', "", "instruments.thermometer.link.line: the maker's default"),
        ("[roles]", "[procedures.ek27]\n[roles]", "procedures.ek27: there is no such procedure"),
        (
            "one_sweep",
            "steadiness = 2\none_sweep",
            "steadiness: must be at most 0.5",
        ),
        ('standard = "hmp"', 'standard = "hmp"\ntyped = ["humidty"]', "hygrometer.typed: "),
    ],
)
def test_a_bad_station(problems, old, new, message):
    found = problems(("station", "[laboratory]", old, new))
    assert "station.toml: " in found
    assert message in found


def test_a_real_run_takes_no_example_of_any_kind(problems):
    message = problems(("station", "", "simulate = true", ""))
    assert "passport.toml: example: this is an example" in message
    assert "station.toml: laboratory.example: this is an example" in message
    assert "register.toml: pace-absolute: PACE5000 No. 1001: this is an example" in message


def test_modules_cannot_share_a_stroke(problems):
    halves = [
        ("register", "[metran518-1m]", '"-0.1 MPa"', '"0.15 MPa"'),
        ("station", "parts = [\n", '"metran518-6m",', ""),
        ("station", "parts = [\n", '"metran518-25m",', ""),
    ]
    assert "no single module suits all the points" in problems(*halves, station="manual")


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    (tmp_path / "file.toml").write_bytes('a = "Владелец"\n'.encode() + b"# \xe9\n")
    with pytest.raises(InputError, match="line 2: the encoding is broken"):
        read_toml(tmp_path / "file.toml")
