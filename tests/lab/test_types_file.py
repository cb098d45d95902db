"""Passports that draw on the laboratory's file of types."""

import hashlib
import tomllib
from dataclasses import replace
from datetime import date

import pytest
import tomli_w
from laboratories import ROOT

from poverka import InputError
from poverka.files import read_toml
from poverka.lab.dotted_fields import value_at, without
from poverka.lab.laboratory import find_laboratory
from poverka.lab.passport_file import as_it_was, read_passport
from poverka.lab.station import load_station
from poverka.plugin.units import UnitOptions
from poverka.run.preparation import draft, prepare

SHIPPED = find_laboratory(ROOT)
PROCEDURES = {each.name: each for each in SHIPPED.all_procedures()}
EK270 = PROCEDURES["ek270"]
TYPES = """
[ek270."41000-13"]
model = "ЕК270"
interval_months = 60
mark_place = "both"
as_standard.rank = 2
software = [{ version = "2.00", checksum = "111" }, { version = "2.01", checksum = "222" }]
"""
OF_THE_TYPE = ["example", "interval_months", "mark_place", "software"]


@pytest.fixture
def laboratory(tmp_path):
    (tmp_path / "types.toml").write_text(TYPES, "utf-8")
    return replace(SHIPPED, register=str(tmp_path / "register.toml"))


def unit(folder, name="ek270", **fields):
    example = read_toml(ROOT / "procedures" / name / "example.toml")
    own = without(example, [*OF_THE_TYPE, "software_version", "software_checksum"])
    path = folder / "unit.toml"
    path.write_text(tomli_w.dumps(own | {"type_approval": "41000-13"} | fields), "utf-8")
    return path


@pytest.mark.parametrize("name", ["spu5", "upra", "irvis_upg", "daniel"])
def test_the_only_version_is_taken_whole(laboratory, tmp_path, name):
    software = {"name": "N 1", "identifier": "I", "version": "7", "checksum": "F", "algorithm": "A"}
    pasted = software | {"name": "N\u00a01"}
    approved = {"interval_months": 36, "mark_place": "both", "software": [pasted]}
    (tmp_path / "types.toml").write_text(tomli_w.dumps({name: {"41000-13": approved}}))
    passport = read_passport(laboratory, PROCEDURES[name], unit(tmp_path, name)).passport
    assert passport.software.model_dump() == software
    assert (passport.interval_months, passport.mark_place) == (36, "both")


@pytest.mark.parametrize("number", ["41000-13", "№ 41000–13"])
def test_a_version_brings_its_own_checksum(laboratory, tmp_path, number):
    path = unit(tmp_path, software_version="2.01", type_approval=number, model="EK270")
    file = read_passport(laboratory, EK270, path)
    assert (file.passport.software_checksum, file.passport.as_standard) == ("222", None)
    assert file.origins["from_type"] == ["interval_months", "mark_place", "software_checksum"]


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({}, r"software_version: .* several versions.*: 2.00 \(111\); 2.01 \(222\)"),
        ({"software_version": "2.02"}, "has '2.02', but the type 41000-13 in .* '2.00 [|] 2.01'"),
        (
            {"software_version": "2.00", "software_checksum": "222"},
            "unit.toml: software_checksum: the passport has '222', but .* types.toml has '111'",
        ),
        ({"software_version": "2.00", "interval_months": 0}, "has '0', but .* has '60'"),
        ({"type_approval": "41000-31"}, "has no type 41000-31; did you mean '41000-13'"),
        ({"software_version": "2.00", "year": "?"}, "the type 41000-13 gave: interval_months"),
    ],
)
def test_a_conflict_is_refused_with_both_named(laboratory, tmp_path, fields, said):
    with pytest.raises(InputError, match=said):
        read_passport(laboratory, EK270, unit(tmp_path, **fields))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("[ek270.", "[ek27.", "ek27: there is no such procedure; did you mean 'ek270'"),
        ('."41000-13"]', "]", "ek270: a type is headed"),
        ('"2.01"', "2.01", r'"41000-13".software\[2\].version: expected some text'),
        ('"222"', '"222", algorithm = "CRC"', r"software\[2\].algorithm: .* does not compare"),
        ("41000-13", "00000-00", "left over from an example"),
        ("\n[ek", '[ek270."№41000-13"]\n[ek', "given twice"),
    ],
)
def test_a_faulty_file_stops_only_passports_that_name_a_type(laboratory, tmp_path, old, new, said):
    (tmp_path / "types.toml").write_text(TYPES.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=f"types.toml: .*{said}"):
        read_passport(laboratory, EK270, unit(tmp_path, software_version="2.00"))
    assert read_passport(laboratory, EK270, ROOT / "procedures/ek270/example.toml").origins is None


def test_a_whole_passport_of_an_unlisted_type_stands_as_it_is(laboratory, tmp_path):
    path = unit(tmp_path, type_approval="5-5", software_version="2.09", software_checksum="9")
    job = draft(laboratory, load_station(SHIPPED, "sim"), EK270, path)
    assert (job.origins, job.passport_content) == (None, path.read_bytes())


def test_the_rows_of_a_batch_draw_on_it_too(laboratory, tmp_path):
    headings = "model;serial;owner;type_approval;software_version;pressure_range;pressure_error;"
    headings += "lowest_temperature;k_method;pulse_weight;volume_resolution"
    row = "ЕК270;{};O;41000-13;{};0.2 MPa|1 MPa;0.15 %;-40 °C;gost30319.2;10 imp/m3;0.0001 m3"
    table = tmp_path / "batch.csv"
    table.write_text("\n".join([headings, row.format(1, "2.00"), row.format(2, "2.01")]), "utf-8")
    units = UnitOptions(laboratory, load_station(SHIPPED, "sim"), EK270, [table], None, tmp_path)
    assert [each.job.passport.software_checksum for each in units.anew(None)] == ["111", "222"]


def test_the_papers_say_where_a_value_came_from(laboratory, tmp_path):
    path = unit(tmp_path, software_version="2.00", started_from="2025-0007, 01.02.2025")
    papers = draft(laboratory, load_station(SHIPPED, "sim"), EK270, path).papers()

    def shown(expected):
        return [line.en.strip() for line in papers.behind((), expected, calculated=False)]

    assert shown("111") == [
        "The file types.toml, type 41000-13, with the type description:",
        "software_checksum = 111",
        "also approved: 2.01 (222); if the unit has one of these, answer 'no'",
    ]
    heading, line = shown("1000001")
    assert "unit.toml (carried over from the verification 2025-0007, 01.02.2025)" in heading
    assert line == "stored.pressure_sensor_serial = 1000001"


def test_what_is_left_to_check_starts_no_run(laboratory, tmp_path):
    path = unit(tmp_path, software_version="2.00", to_check=["meter", "owner"])
    with pytest.raises(InputError, match="to_check: left from the last occasion: meter, owner"):
        prepare(laboratory, load_station(SHIPPED, "sim"), EK270, path, date.today())


def test_a_resumed_unit_keeps_what_its_type_said(laboratory, tmp_path):
    path = unit(tmp_path, software_version="2.00")
    began = read_passport(laboratory, EK270, path)
    (tmp_path / "types.toml").write_text(TYPES.replace("111", "999"), "utf-8")
    again = as_it_was(EK270, path, {"passport": began.data, "origins": began.origins})
    assert value_at(again.data, "software_checksum") == "111"


def test_a_run_is_resumed_and_rechecked_after_the_types_have_changed(toy):
    lab = toy.lab
    lab.write("instruments/types.toml", '[toy."7-20"]\ninterval_months = 24')
    lab.edit("unit.toml", "owner", 'type_approval = "7-20"\nowner')
    toy.trial("if os.path.exists('stop'): raise KeyboardInterrupt\ngood(verification)")
    stop = lab.write("stop", "")
    first = toy.run("--unit=unit.toml", "--no-pdf")
    first.assert_verdict("incomplete")
    stop.unlink()
    lab.write("instruments/types.toml", '[toy."7-20"]\ninterval_months = 6')
    assert toy.run(f"--resume={first.folder}", "--no-pdf").code == 0
    del first.record
    assert first.record["unit"]["interval_months"] == 24
    kept = (first.folder / "passport/unit.toml").read_bytes()
    assert first.record["provenance"]["passport"]["sha256"] == hashlib.sha256(kept).hexdigest()
    lab.write("instruments/types.toml", "not TOML")
    assert lab.poverka("recheck", first.folder).code == 0


def test_the_kept_copy_is_a_plain_passport(laboratory, tmp_path):
    whole = {"type_approval": "5-5", "software_version": "2.09", "software_checksum": "9"}
    job = draft(
        laboratory, load_station(SHIPPED, "sim"), EK270, unit(tmp_path, to_check=[], **whole)
    )
    assert (
        EK270.passport.model_validate(tomllib.loads(job.passport_content.decode())) == job.passport
    )
