"""`poverka calc k`, as it is typed. Expected values are rows of the EK270 appendix А."""

import json
import shlex
from collections.abc import Callable

import pytest

from poverka.cli import main

Calc = Callable[[str], tuple[int, str, str]]

TABLE_4 = "--method gost30319.2 --density 0.6714 --n2 0.65 --co2 0"
TABLE_5 = (
    "methane=96.5,ethane=1.8,propane=0.45,isobutane=0.1,n_butane=0.1,isopentane=0.05,"
    "n_pentane=0.03,hexane=0.07,nitrogen=0.3,carbon_dioxide=0.6"
)
POINT = "--pressure '2 MPa' --temperature '253.15 K'"
COLD = "--pressure '0.5 MPa' --temperature -40C"


@pytest.fixture
def calc(capsys: pytest.CaptureFixture[str]) -> Calc:
    def run(line: str) -> tuple[int, str, str]:
        code = main(["calc", "k", *shlex.split(line)])
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "k", "c"),
    [
        (f"{TABLE_4} {POINT}", 0.94117, 24.2861234),
        (f"{TABLE_4} --pressure 20bar --temperature '-20 °C'", 0.94117, 24.2861234),
        (f"{TABLE_4} --pressure 2MPa --temperature -20C", 0.94117, 24.2861234),
        (f"{TABLE_4} --pressure=2MPa --temperature=-20,0С", 0.94117, 24.2861234),
        (
            "--method gost30319.2 --density '0,6714 кг/м3' --n2 0,65% --co2 0 "
            "--pressure '2,0 МПа' --temperature '253,15 К'",
            0.94117,
            24.2861234,
        ),
        (f"--method gost30319.3 --gas {TABLE_5} {POINT}", 0.934870, 24.449740),
        (f"--method gost30319.3 --gas {TABLE_5.replace('.', ',')} {POINT}", 0.934870, 24.449740),
        (f"--method gerg2008 --gas {TABLE_5} {COLD}", 0.980561, 6.327515),
        (f"--method gerg2008 --gas 'Methane = 99,35 %; nitrogen=0,65,' {COLD}", 0.98206, 6.317820),
        (f"--method constant --k 0,98206 {COLD}", 0.98206, 6.317820),
    ],
)
def test_json(calc: Calc, line: str, k: float, c: float) -> None:
    code, out, err = calc(f"{line} --json")
    assert (code, err) == (0, "")
    answer = json.loads(out)
    assert (answer["k"], answer["c"]) == pytest.approx((k, c), rel=1e-4)
    assert answer["stand_in"] == ("gerg2008" in line)


def test_the_documented_commands_describe_much_the_same_gas(calc: Calc) -> None:
    by_density, by_composition = (
        json.loads(calc(f"{gas} --pressure '2.5 MPa' --temperature '278.15 K' --json")[1])
        for gas in (
            "--method gost30319.2 --density 0.70 --n2 1.0 --co2 0.5",
            "--method gost30319.3 "
            "--gas methane=96.5,ethane=1.8,propane=1.1,nitrogen=0.3,carbon_dioxide=0.3",
        )
    )
    assert by_density["k"] == pytest.approx(by_composition["k"], rel=3e-3)
    assert (by_density["pressure_mpa"], by_density["temperature_k"]) == (2.5, 278.15)


def test_text_is_russian_unless_asked(calc: Calc) -> None:
    line = f"--method constant --k 0.980561 {COLD}"
    assert "Коэффициент сжимаемости K = 0,980561\nКоэффициент коррекции C = 6,3275" in calc(line)[1]
    assert "K = 0.980561\nConversion factor C = 6.3275" in calc(f"{line} --lang en")[1]


def test_the_stand_in_is_labelled(calc: Calc) -> None:
    line = f"--method gerg2008 --gas methane=100 {COLD}"
    assert "замена ГОСТ Р 70927" in calc(line)[1]
    assert "stand-in for GOST R 70927" in calc(f"{line} --lang en")[1]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"{TABLE_4} --pressure 2 --temperature 20C", "--pressure: the unit is missing"),
        (f"{TABLE_4} --pressure 2MPa --temperature -20", "--temperature: the unit is missing"),
        (f"{TABLE_4} --pressure 2K --temperature 20C", "--pressure: the unit 'K' does not fit"),
        (f"{TABLE_4} --pressure nan --temperature 20C", "--pressure: 'nan' is not a number"),
        (f"{TABLE_4} --pressure 10MPa --temperature 20C", "10 MPa is outside the range"),
        (f"{TABLE_4} --temperature 20C", "--pressure is required"),
        (f"{TABLE_4} {POINT} --pressure 3MPa", "--pressure is given more than once"),
        (f"{TABLE_4} {POINT} --gas methane=100", "--gas does not belong"),
        (f"{TABLE_4} {POINT} --k 1", "--k does not belong"),
        (f"--method gost30319.3 --gas methane=100 --n2 0 {POINT}", "--n2 does not belong"),
        (f"--method gost30319.2 --density 0.7 --n2 1 {POINT}", "--co2 is required"),
        (f"--method gost30319.2 --density 0.7 --n2 -1 --co2 0 {POINT}", "nitrogen −1 %"),
        (f"--method gost30319.2 --density '' --n2 1 --co2 0 {POINT}", "--density: ''"),
        (f"--method gerg2008 --gas methane=100 {POINT}", "use GOST 30319.2 or GOST 30319.3"),
        (f"--method constant {POINT}", "--k is required"),
        (f"--method constant --k 0 {POINT}", "K 0 must be above 0"),
        (f"--method nx19 {POINT}", "--method: give one of: gost30319.2"),
        (POINT, "--method: give one of"),
    ],
)
def test_refusals(calc: Calc, line: str, said: str) -> None:
    code, out, err = calc(f"{line} --json --lang en")
    assert (code, out) == (4, "")
    assert said in err


@pytest.mark.parametrize(
    ("gas", "said"),
    [
        ("methane=50,Methane=50", "methane is given more than once"),
        ("methane=99,etane=1", "unknown component 'etane'"),
        ("methane=99", "the sum of the mole fractions 99 %"),
        ("", "the sum of the mole fractions 0 %"),
        ("methane", "write component=fraction"),
        ("methane=99 ethane=1", "write component=fraction"),
        ("methane=96, 5", "write component=fraction"),
        ("methane=99,3,5", "methane: '99,3,5' is not a number"),
        ("methane={x}", "methane: '{x}' is not a number"),
    ],
)
def test_bad_gas(calc: Calc, gas: str, said: str) -> None:
    code, out, err = calc(f"--method gost30319.3 --gas '{gas}' {POINT} --lang en")
    assert (code, out) == (4, "")
    assert err.startswith("--gas: ")
    assert said in err


@pytest.mark.parametrize("gas", [TABLE_4, "--method gost30319.3 --gas methane=100"])
def test_a_cold_point_says_what_to_use_instead_in_both_languages(calc: Calc, gas: str) -> None:
    code, _, err = calc(f"{gas} {COLD}")
    assert code == 4
    assert err.count("--method gerg2008") == err.count("--method constant") == 2


def test_help(calc: Calc, capsys: pytest.CaptureFixture[str]) -> None:
    with pytest.raises(SystemExit) as stopped:
        calc("--help")
    assert stopped.value.code == 0
    assert "--gas" in capsys.readouterr().out
