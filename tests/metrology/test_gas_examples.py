"""Gases other than those of appendix А, against published examples and other implementations."""

import subprocess
import sys

import pytest

from poverka import AbsolutePressure, Density, Number, Percent, Temperature
from poverka.metrology.gas import (
    BASE_PRESSURE,
    BASE_TEMPERATURE,
    Composition,
    DensityGas,
    conversion_factor,
    k_gerg2008,
    k_gost30319_2,
    k_gost30319_3,
)
from sim.physics.compressibility import detail_k, virial_k

# ГОСТ 30319.2-96, appendix Г.
EXAMPLE_G3 = {
    "methane": 98.2722,
    "ethane": 0.5159,
    "propane": 0.1607,
    "n_butane": 0.0592,
    "nitrogen": 0.8858,
    "carbon_dioxide": 0.0668,
    "n_pentane": 0.0157,
    "hexane": 0.0055,
    "heptane": 0.0016,
    "octane": 0.0009,
    "helium": 0.0157,
}


def by_density(density: float, n2: float, co2: float, p: float, t: float) -> float:
    gas = DensityGas(Density(density, "kg/m³"), Percent(n2, "%"), Percent(co2, "%"))
    return k_gost30319_2(gas, AbsolutePressure(p, "MPa"), Temperature(t, "K")).value


def by_composition(fractions: dict[str, float], p: float, t: float) -> float:
    gas = Composition({name: Percent(value, "%") for name, value in fractions.items()})
    return k_gost30319_3(gas, AbsolutePressure(p, "MPa"), Temperature(t, "K")).value


@pytest.mark.parametrize(
    ("p", "t", "g2", "g3"),
    [(2.001, 270, 0.9521, 0.9520), (3.997, 290, 0.9262, 0.9262), (7.503, 330, 0.9244, 0.9246)],
)
def test_examples_of_the_1996_edition(p: float, t: float, g2: float, g3: float) -> None:
    assert round(by_density(0.6799, 0.8858, 0.0668, p, t), 4) == g2
    assert round(virial_k(0.6799, 0.8858, 0.0668, p * 1e6, t), 4) == g2
    assert round(by_composition(EXAMPLE_G3, p, t), 4) == g3
    assert round(detail_k(EXAMPLE_G3, p * 1e6, t), 4) == g3


# The examples above hold almost no CO2. These are z / zc from pygerg 0.1.0 (SGERG-88), which has
# the same virial coefficients but finds H and zc in its own way: hence the wider tolerance.
@pytest.mark.parametrize(
    ("density", "n2", "co2", "p", "t", "k"),
    [
        (0.91501, 6.927, 15, 3, 258.15, 0.89424),
        (0.91501, 6.927, 15, 7.5, 250.15, 0.67867),
        (0.91501, 6.927, 15, 7, 323.15, 0.90086),
        (0.89099, 17.231, 8, 3, 258.15, 0.91001),
        (0.89099, 17.231, 8, 7.5, 250.15, 0.74121),
        (0.89099, 17.231, 8, 7, 323.15, 0.91955),
        (0.84285, 19.528, 2, 3, 258.15, 0.91483),
        (0.84285, 19.528, 2, 7.5, 250.15, 0.75917),
        (0.84285, 19.528, 2, 7, 323.15, 0.92514),
    ],
)
def test_gases_rich_in_inerts(
    density: float, n2: float, co2: float, p: float, t: float, k: float
) -> None:
    assert by_density(density, n2, co2, p, t) == pytest.approx(k, rel=3e-4)


def test_the_closed_form_holds_where_a1_changes_sign() -> None:
    # For this gas A1 = 0 near 7.24 MPa. The firmware's iteration has no cube root to go wrong.
    for kilopascals in range(7200, 7501):
        expected = virial_k(0.8, 0, 0, kilopascals * 1000, 250)
        assert by_density(0.8, 0, 0, kilopascals / 1000, 250) == pytest.approx(expected, rel=1e-9)


def test_standard_conditions() -> None:
    assert by_composition(EXAMPLE_G3, 0.101325, 293.15) == 1
    # The equation of state gives 0.9981529 there, and the standard's short formula 0.9981215.
    assert by_density(0.6714, 0.65, 0, 0.101325, 293.15) == pytest.approx(0.9981529 / 0.9981215)
    assert conversion_factor(BASE_PRESSURE, BASE_TEMPERATURE, Number(1)) == Number(1)


def test_formula_5_takes_any_unit() -> None:
    c = conversion_factor(AbsolutePressure(10.1325, "bar"), Temperature(20, "°C"), Number(0.8))
    assert c == Number(12.5)


def test_a_rounded_analysis_is_rescaled() -> None:
    assert by_composition({"methane": 99.99}, 7, 253.15) == by_composition(
        {"methane": 100}, 7, 253.15
    )


def test_results_name_every_reading_behind_them_once() -> None:
    pressure = AbsolutePressure(0.5, "MPa", sources=(1, 2))
    temperature = Temperature(250, "K", sources=(3,))
    nitrogen = Percent(1, "%", sources=(4,))
    light = DensityGas(Density(0.7, "kg/m³", sources=(5,)), nitrogen, Percent(0, "%", sources=(6,)))
    mixture = Composition({"methane": Percent(99, "%", sources=(5, 6)), "nitrogen": nitrogen})
    k = k_gost30319_2(light, pressure, temperature)
    for result in (
        k,
        k_gost30319_3(mixture, pressure, temperature),
        k_gerg2008(mixture, pressure, temperature),
        conversion_factor(pressure, temperature, k),
        conversion_factor(pressure, temperature, Number(1, sources=(4, 5, 6))),
    ):
        assert sorted(result.sources) == [1, 2, 3, 4, 5, 6]


def test_pyaga8_is_imported_only_when_needed() -> None:
    code = "import sys, poverka.metrology.gas; sys.exit('pyaga8' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
