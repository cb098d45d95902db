"""A returning unit starts from its last passport."""

import json

import pytest
from laboratories import ROOT

from benchmarks.archive_list import synthetic_run
from poverka import Passport, Text
from poverka.archive.mistakes import declare_mistaken
from poverka.archive.server.other_benches import record_found
from poverka.cli import main
from poverka.files import read_toml
from poverka.lab.laboratory import find_laboratory
from poverka.run import returning
from poverka.run.returning import last_visit, to_check_in

PROCEDURES = {each.name: each for each in find_laboratory(ROOT).all_procedures()}
EK270 = PROCEDURES["ek270"]


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """Every run in it had one passport, whose owner was corrected in the protocol."""

    def with_passport(*run):
        record = record_found(*run)
        passport = {"serial": "77", "owner": "A slip", "software_version": "2.00"}
        record["unit"] |= {
            "passport": passport | {"software_checksum": "111", "pulse_weight": "10 imp/m3"},
            "origins": {"from_type": ["software_checksum"]},
            "year": None,
            "type_approval": "41000-13",
        }
        return record

    monkeypatch.setattr(returning, "record_found", with_passport)
    return tmp_path / "archive"


def test_it_is_the_last_real_verdict_on_that_very_unit(archive):
    assert last_visit(archive, EK270, "77") is None
    synthetic_run(archive, "2025-01-01", "77", simulated=True)
    assert last_visit(archive, EK270, "77") is None
    synthetic_run(archive, "2025-06-01", "77", finished=False)
    assert last_visit(archive, EK270, "77").run["number"] == "2025-06-01/77"
    synthetic_run(archive, "2021-01-01", "77")
    synthetic_run(archive, "2022-01-01", "77", errors=[9])
    synthetic_run(archive, "2023-01-01", "177")
    synthetic_run(archive, "2024-01-01", "77", procedure="spu5")
    assert last_visit(archive, EK270, " 77 ").run["number"] == "2022-01-01/77"


def test_a_mistaken_run_is_passed_over(archive, monkeypatch):
    monkeypatch.setattr("poverka.archive.mistakes.pattern_for", lambda *_: None)
    synthetic_run(archive, "2021-01-01", "77")
    slip = synthetic_run(archive, "2022-01-01", "77")
    declare_mistaken(slip, by=Text.of("Head"), reason=Text.of("Another unit"), station=None)
    assert last_visit(archive, EK270, "77").run["number"] == "2021-01-01/77"


def test_the_command_writes_it_without_what_the_type_gave(archive, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    synthetic_run(archive, "2022-01-31", "77", owner="ООО «Газ»")
    options = [f"--archive={archive}", f"--output={tmp_path / 'unit.toml'}"]
    assert main(["passport", "ek270", "77", *options]) == 0
    assert read_toml(tmp_path / "unit.toml") == {
        "started_from": "2022-01-31/77, 31.01.2022",
        "to_check": ["owner", "software_version", "pulse_weight"],
        "serial": "77",
        "owner": "ООО «Газ»",
        "type_approval": "41000-13",
        "software_version": "2.00",
        "pulse_weight": "10 imp/m3",
    }
    assert main(["passport", "ek270", "77", *options]) == 4
    assert main(["passport", "ek270", "78", *options]) == 4
    said = capsys.readouterr().err
    assert "it exists" in said
    assert "no real verification of No. 78" in said


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("procedures/*/example.toml")), ids=lambda path: path.parent.name
)
def test_no_certificate_nozzle_or_factor_slips_through(path):
    model, example = PROCEDURES[path.parent.name].passport, read_toml(path)
    assert set(model.changeable) <= model.model_fields.keys()
    unseen = {k: v for k, v in example.items() if k not in to_check_in(model, example)}
    for key in ("certificate", "valid_until", "nozzles", "k_factor", "meter_factor", "meter"):
        assert f'"{key}"' not in json.dumps(unseen, default=str)


def test_a_procedure_that_does_not_say_has_everything_checked():
    class Own(Passport):
        factor: float

    written = {"model": "M", "serial": "1", "owner": "O", "factor": 2}
    assert to_check_in(Own, written) == ["owner", "factor"]
