"""`poverka template`."""

import pytest
from laboratories import ROOT
from openpyxl import load_workbook

from poverka.cli import main

UPRA = ROOT / "procedures/upra/example.toml"


@pytest.fixture(autouse=True)
def in_the_laboratory(monkeypatch):
    monkeypatch.chdir(ROOT)


def template(procedure, unit, output, *more):
    return main(["template", procedure, f"--unit={unit}", f"--output={output}", *more])


def test_it_has_the_passport_s_nozzles_and_the_station_s_cycles(tmp_path):
    station = (ROOT / "stations/rigs.toml").read_text("utf-8") + "\n[procedures.upra]\ncycles = 7\n"
    (tmp_path / "own.toml").write_text(station, "utf-8")
    option = f"--station={tmp_path / 'own.toml'}"
    assert template("procedures/upra", UPRA, tmp_path / "a.xlsx", option) == 0
    piston, comparator = (list(sheet.values) for sheet in load_workbook(tmp_path / "a.xlsx"))
    assert [row[0] for row in piston[-22:]] == ["1"] * 11 + ["2"] * 11
    assert "расход / flow, м³/ч" in piston[-23]
    assert [row[:3] for row in comparator[-63::21]] == [(n, 1, 1) for n in "345"]


def test_a_passport_s_text_is_never_a_formula(tmp_path):
    text = UPRA.read_text("utf-8").replace('"УПРА"', '"=1+1"').replace('l = "2"', 'l = "=A1"')
    (tmp_path / "unit.toml").write_text(text, "utf-8")
    assert template("upra", tmp_path / "unit.toml", tmp_path / "a.xlsx") == 0
    cells = [cell for row in load_workbook(tmp_path / "a.xlsx").active for cell in row]
    odd = [cell for cell in cells if str(cell.value).startswith("=")]
    assert len(odd) == 12
    assert all(cell.data_type == "s" and cell.quotePrefix for cell in odd)


@pytest.mark.parametrize(
    ("procedure", "unit", "name", "words"),
    [
        ("upra", UPRA, "taken.xlsx", "already exists"),
        ("upra", UPRA, "a.csv", "must end in .xlsx"),
        ("upro", UPRA, "a.xlsx", "no procedure 'upro'"),
        ("spu5", UPRA, "a.xlsx", "example.toml"),
        ("ek270", ROOT / "procedures/ek270/example.toml", "a.xlsx", "has no template"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, capsys, procedure, unit, name, words):
    (tmp_path / "taken.xlsx").write_bytes(b"a day's readings")
    assert template(procedure, unit, tmp_path / name) == 4
    assert words in capsys.readouterr().err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"a day's readings"]
