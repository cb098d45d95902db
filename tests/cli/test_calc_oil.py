"""`poverka calc oil`, as it is typed. Expected values are the Р 50.2.076 conversion example."""

import json
import shlex
from collections.abc import Callable
from pathlib import Path

import pytest

from poverka.cli import main

Calc = Callable[[str], tuple[int, str, str]]

CRUDE = "--liquid crude --density 836.15"
POINT = "--temperature '27.30 °C' --pressure '2.45 MPa'"
TARGET = "--to-temperature 16.32C --to-pressure 1.28MPa"


@pytest.fixture
def calc(capsys: pytest.CaptureFixture[str]) -> Calc:
    def run(line: str) -> tuple[int, str, str]:
        code = main(["calc", "oil", *shlex.split(line)])
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "line",
    [
        f"{CRUDE} {POINT}",
        f"--liquid crude --density15 843.502 {POINT}",
        "--liquid crude --density '836,15 кг/м3' --temperature '300,45 К' --pressure '24,5 бар'",
    ],
)
def test_json(calc: Calc, line: str) -> None:
    code, out, err = calc(f"{line} {TARGET} --json")
    assert (code, err) == (0, "")
    answer = json.loads(out)
    target = answer["target"]
    assert (answer["liquid"], answer["group"]) == ("crude", "crude oil")
    assert (answer["temperature_c"], answer["pressure_mpa"]) == (27.3, 2.45)
    assert (answer["rho15"], answer["density"]) == pytest.approx((843.502, 836.15), abs=1e-3)
    assert (answer["ctl"], answer["cpl"]) == pytest.approx((0.9893528, 1.0019518), abs=2e-7)
    assert (answer["beta"], answer["gamma"]) == pytest.approx((8.7759e-4, 7.9512e-4), abs=1e-8)
    assert (target["ctl"], target["cpl"]) == pytest.approx((0.9988605, 1.0009524), abs=1e-7)
    assert target["density"] == pytest.approx(843.34334, abs=1e-3)


def test_pressures_are_zero_unless_given(calc: Calc) -> None:
    assert "target" not in json.loads(calc(f"{CRUDE} {POINT} --json")[1])
    answer = json.loads(calc(f"{CRUDE} --temperature -5C --to-temperature 15C --json")[1])
    assert (answer["cpl"], answer["target"]["cpl"]) == (1, 1)
    assert answer["target"]["density"] == answer["rho15"]


def test_text_is_russian_unless_asked(calc: Calc) -> None:
    line = f"{CRUDE} {POINT} {TARGET}"
    for said in ("нефть", "ρ15 = 843,50 кг/м³", "CTL = 0,989353", "ρ = 843,34 кг/м³"):
        assert said in calc(line)[1]
    for said in ("crude oil", "ρ15 = 843.50 kg/m³", "CPL = 1.001952", "ρ = 843.34 kg/m³"):
        assert said in calc(f"{line} --lang en")[1]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("", "lubricant\n--density or --density15 is required\n--temperature is required"),
        (f"--liquid water --density 999 {POINT}", "--liquid must be one of: crude, product"),
        (f"{CRUDE} --density15 840 {POINT}", "--density excludes --density15"),
        (f"{CRUDE} {POINT} --pressure 1MPa", "--pressure is given more than once"),
        (f"{CRUDE} {POINT} --to-pressure 1MPa", "--to-temperature is required"),
        (f"{CRUDE} --temperature 20", "--temperature: the unit is missing"),
        (f"{CRUDE} --temperature 20C --pressure 2", "--pressure: the unit is missing"),
        (f"{CRUDE} --temperature 20C --pressure ''", "--pressure: '' is not a number"),
        (f"{CRUDE} {POINT} --to-temperature 2MPa", "--to-temperature: the unit 'MPa'"),
        (f"{CRUDE} --temperature 20K", "20 K (−253.15 °C) is outside the range"),
        (f"{CRUDE} {POINT} --to-temperature 300C", "--to-pressure: the liquid's temperature"),
        (f"--liquid crude --density nan {POINT}", "--density: 'nan' is not a number"),
        (f"--liquid crude --density 0,836 {POINT}", "outside table В.1"),
        (f"--liquid lubricant --density15 800 {POINT}", "801.3 ≤ ρ15"),
    ],
)
def test_refusals(calc: Calc, line: str, said: str) -> None:
    code, out, err = calc(f"{line} --json --lang en")
    assert (code, out) == (4, "")
    assert said in err


def test_the_documented_commands_run(calc: Calc) -> None:
    page = (Path(__file__).parents[2] / "docs/metrologist/oil.md").read_text(encoding="utf-8")
    start = "poverka calc oil "
    lines = [line.removeprefix(start) for line in page.splitlines() if line.startswith(start)]
    assert {calc(line)[0] for line in lines} == {0}


def test_help(calc: Calc, capsys: pytest.CaptureFixture[str]) -> None:
    with pytest.raises(SystemExit) as stopped:
        calc("--help")
    assert stopped.value.code == 0
    assert "--density15" in capsys.readouterr().out
