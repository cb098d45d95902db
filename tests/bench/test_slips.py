"""A slip in a file condemns no unit, and what is left of an example starts no real run."""

import re
from datetime import date
from enum import Enum
from pathlib import Path
from typing import Annotated, Literal

import pytest
from laboratories import ROOT
from pydantic import BeforeValidator, Field

from poverka import AbsolutePressure, InputError, Passport, Settings, Text
from poverka.bench.papers import Papers
from poverka.files import MOST_BYTES, read_toml
from poverka.lab.laboratory import find_laboratory
from poverka.lab.passport_table import passports_in_table
from poverka.lab.placeholders import is_placeholder, placeholders_in
from poverka.lab.station import load_station
from poverka.run.preparation import prepare
from poverka.validation import validate

PASSPORT = {
    "owner": "Owner",
    "range": ["0,2 МПа", "1 MPa"],
    "error": "0.15 %",
    "stored": {"sensor": "1000001"},
    "blocks": [{"name": "A", "nozzles": [{"serial": "1", "flow": "2 m3/h"}]}],
}


def shown(papers, numbers=(), expected=None, calculated=False):
    lines = papers.behind(numbers, expected, calculated=calculated)
    return [line.en.strip() for line in lines[1:]]


def test_a_value_that_had_to_equal_a_field_shows_that_field():
    papers = Papers("unit.toml", PASSPORT)
    assert shown(papers, expected="1000001") == ["stored.sensor = 1000001"]
    assert shown(papers, expected=AbsolutePressure(200, "kPa")) == ["range = 0,2 МПа; 1 MPa"]
    assert (
        shown(papers, expected="a default")
        == shown(papers)
        == [
            "range = 0,2 МПа; 1 MPa",
            "error = 0.15 %",
            "stored.sensor = 1000001",
            "blocks[1].name = A",
            "blocks[1].nozzles[1] = serial 1; flow 2 m3/h",
        ]
    )


def test_a_calculated_value_shows_the_constants_and_its_own_rows():
    papers = Papers("unit.toml", {"error": "1 %"}, {Text.of("P-1"): {"volume": "2 m3"}}, "log.csv")
    for number, (row, name, value) in enumerate([(2, "T", 1.5), (2, "N", 7), (3, "T", 9.0)], 1):
        label = {"ru": f"{name}, строка {row}", "en": f"{name}, row {row}"}
        papers.note(
            {"id": number, "instrument": "file", "label": label, "value": value, "unit": ""}
        )
    assert shown(papers) == ["error = 1 %"]
    assert shown(papers, [1, 2], calculated=True)[1:] == [
        "The register, P-1, with the certificate:",
        "volume = 2 m3",
        "The file log.csv, with the original log:",
        "T; N",
        "row 2: 1.5; 7",
    ]


@pytest.mark.parametrize(
    "body",
    [
        "try:\n    bad(verification)\nexcept BenchError:\n    good(verification)",
        "assert 1 == 2, 'a crack'",
        'verification.check_equal(Channel("v", str, TOY.title), "T-2", "T-1")',
        'type(operator)._inspect = lambda *_: (False, 1); verification.inspect("x", TOY.title)',
    ],
)
def test_a_slip_leaves_the_run_incomplete(toy, body):
    run = toy.trial(body).run("--sim-fault=slip-in-file")
    run.assert_stopped_at("2", "incomplete")
    assert "a slip in the typed values" in run.reasons
    assert all(check["passed"] for check in run.checks("2"))


@pytest.mark.parametrize(
    ("field", "made_up", "real"),
    [
        ("type_approval", ["00000-00", " 0000-24", "ХХХХХ-ХХ"], ["10000-00", "41978-13"]),
        ("a.standard_number", ["00000.00.2Р.00000001"], ["41978.13.2Р.00000001"]),
        ("nozzle.certificate", ["0000-11", "С-ХХХ/00-00-0000/01"], ["0001", "С-АМ/01-02-2026/5"]),
        ("laboratory.accreditation", ["RA.RU.000000"], ["RA.RU.310000"]),
        ("serial", [], ["00000-00"]),
    ],
)
def test_what_is_a_placeholder(field, made_up, real):
    assert [value for value in made_up + real if is_placeholder(field, value)] == made_up


@pytest.mark.parametrize("path", sorted(ROOT.glob("procedures/*/example*.toml")), ids=str)
def test_no_example_passport_passes_for_a_real_one(path):
    found = "\n".join(text.en for text in placeholders_in(path, read_toml(path)))
    written = path.read_text("utf-8")
    assert "owner: " in found
    assert found.count("type_approval: ") == written.count("type_approval =")
    assert found.count("certificate: ") == written.count("certificate =")


def test_deleting_the_example_lines_starts_no_real_run(lab):
    for name in (
        "stations/manual.toml",
        "instruments/register.toml",
        "procedures/ek270/example.toml",
    ):
        text = (lab.root / name).read_text("utf-8")
        lab.write(name, re.sub(r"(?m)^(example|simulate) = true", "", text))
    unit, laboratory = lab.root / "procedures/ek270/example.toml", find_laboratory(ROOT)
    lab.write(
        "stations/manual.toml",
        'register_file = "../instruments/register.toml"\n'
        + (lab.root / "stations/manual.toml").read_text("utf-8"),
    )
    station = load_station(laboratory, str(lab.root / "stations/manual.toml"))
    procedure = laboratory.procedure_in(ROOT / "procedures/ek270")
    prepare(laboratory, station, procedure, unit, date.today(), resumed={"passport": {}})
    run = lab.pytest("procedures/ek270", "--station=manual", f"--unit={unit}", "--lang=en")
    fields = ("name", "address", "accreditation", "sign_cipher", "head")
    run.assert_refused(
        "example.toml: type_approval: '00000-00' is left over",
        *(f"manual.toml: laboratory.{field}: " for field in fields),
        *(f".{field}: '" for field in ("standard_number", "certificate", "valid_until")),
    )


class Side(Enum):
    LEFT = "left"


class Pipe(Settings):
    kind: Literal["pipe"]
    size: int = Field(strict=True)


class Tank(Settings):
    kind: Literal["tank"]


class Model(Settings):
    factor: Literal["K", "MF"] | None = None
    prefix: Literal["ma", "MA"] = "ma"
    inputs: tuple[Literal["lf", "У"], ...] = ()
    number: Literal[1, 2] = 1
    name: Literal["1000", "БРМ"] = "БРМ"
    months: int | None = Field(default=None, strict=True, le=600)
    side: Side = Side.LEFT
    orders: dict[Literal["a"], Literal["big"]] = Field(default_factory=dict)
    prover: Annotated[Pipe | Tank, Field(discriminator="kind")] | None = None
    serial: str = "1"
    address: Annotated[int, BeforeValidator(lambda text: int(text, 16))] = 0


@pytest.mark.parametrize(
    ("field", "typed", "meant"),
    [
        ("factor", " mf", "MF"),
        ("inputs", ["LF", "у"], ("lf", "У")),
        ("number", "2", 2),
        ("name", 1000, "1000"),
        ("months", "12", 12),
        ("side", "Left", Side.LEFT),
        ("orders", {"A": "BIG"}, {"a": "big"}),
        ("prover", {"kind": "Pipe", "size": "150"}, Pipe(kind="pipe", size=150)),
        ("serial", "007", "007"),
        ("address", "10", 16),
    ],
)
def test_a_choice_in_any_case_and_a_whole_number_in_quotes(field, typed, meant):
    assert getattr(validate(Model, {field: typed}, Path("f")), field) == meant


def test_one_respelt_field_does_not_change_another():
    assert validate(Model, {"factor": "k", "address": "10"}, Path("f")).address == 16


@pytest.mark.parametrize(
    ("field", "typed"),
    [("prefix", "mA"), ("number", "3"), ("months", "1.5"), ("months", True), ("months", "601")],
)
def test_nothing_else_is_guessed(field, typed):
    with pytest.raises(InputError, match=f"f: {field}: "):
        validate(Model, {field: typed}, Path("f"))


def test_true_and_false_in_any_case(tmp_path):
    (path := tmp_path / "f.toml").write_text('a = True\nb = { c = FALSE }\nd = "x = True"\n')
    assert read_toml(path) == {"a": True, "b": {"c": False}, "d": "x = True"}


def test_a_file_has_a_size_limit(tmp_path):
    (path := tmp_path / "unit").write_bytes(b"a = 1 #".ljust(MOST_BYTES))
    assert read_toml(path) == {"a": 1}
    with path.open("ab") as file:
        file.truncate(11 * 2**20)
    with pytest.raises(InputError, match="unit: the file is larger than 2 MB"):
        read_toml(path)
    with pytest.raises(InputError, match="unit: the file is larger than 10 MB; check"):
        passports_in_table(path, Passport, tmp_path)
