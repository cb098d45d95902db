"""What the gas calculations refuse, and the edges that they must still take."""

import re
from collections.abc import Callable
from dataclasses import FrozenInstanceError
from functools import partial
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poverka import (
    AbsolutePressure,
    Density,
    GaugePressure,
    InputError,
    Number,
    Percent,
    Temperature,
    TemperatureDifference,
)
from poverka.metrology import aga8
from poverka.metrology.gas import (
    Composition,
    DensityGas,
    conversion_factor,
    k_gerg2008,
    k_gost30319_2,
    k_gost30319_3,
)


def density_gas(density: float, n2: float = 0, co2: float = 0) -> DensityGas:
    return DensityGas(Density(density, "kg/m³"), Percent(n2, "%"), Percent(co2, "%"))


def composition(**percents: float) -> Composition:
    return Composition({name: Percent(value, "%") for name, value in percents.items()})


def at(megapascals: float, kelvins: float) -> tuple[AbsolutePressure, Temperature]:
    return AbsolutePressure(megapascals, "MPa"), Temperature(kelvins, "K")


METHODS: dict[str, Callable[..., Number]] = {
    "density": partial(k_gost30319_2, density_gas(0.7)),
    "detail": partial(k_gost30319_3, composition(methane=100)),
    "stand-in": partial(k_gerg2008, composition(methane=100)),
}


@pytest.mark.parametrize(
    ("method", "pressures", "temperatures"),
    [
        ("density", (0.099, 7.575), (250, 350)),
        ("detail", (0.099, 30.3), (250, 350)),
        ("stand-in", (0.099, 0.707), (232.15, 250)),
    ],
)
def test_a_range_includes_its_corners_and_nothing_beyond(
    method: str, pressures: tuple[float, float], temperatures: tuple[float, float]
) -> None:
    calculate = METHODS[method]
    for p, p_beyond in zip(pressures, (-1e-6, 1e-6), strict=True):
        for t, t_beyond in zip(temperatures, (-1e-3, 1e-3), strict=True):
            assert 0.5 < calculate(*at(p, t)).value < 1.1
            with pytest.raises(InputError, match="range {} MPa to {} MPa".format(*pressures)):
                calculate(*at(p + p_beyond, t))
            with pytest.raises(InputError, match="range {} K to {} K".format(*temperatures)):
                calculate(*at(p, t + t_beyond))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("p", "t"), [(0, 250), (-0.5, 250), (500, 250), (0.5, 20), (0.5, -20)])
def test_nonsense_points(method: str, p: float, t: float) -> None:
    with pytest.raises(InputError, match="outside the range"):
        METHODS[method](*at(p, t))


@pytest.mark.parametrize("method", ["density", "detail"])
def test_a_cold_point_is_named_in_both_languages_with_what_to_use(method: str) -> None:
    with pytest.raises(InputError) as caught:
        METHODS[method](AbsolutePressure(0.5, "MPa"), Temperature(-30, "°C"))
    message = caught.value.message
    assert "−30 °C (243,15 К) — вне диапазона от 250 К до 350 К" in message.ru
    assert "−30 °C (243.15 K) is outside the range 250 K to 350 K" in message.en
    assert "GERG-2008" in message.ru
    assert "GERG-2008" in message.en


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ((0.659, 0, 0), "0.659 kg/m³ is outside the range 0.66 kg/m³ to 1.05 kg/m³"),
        ((1.051, 0, 0), "1.051 kg/m³ is outside"),
        ((-0.7, 0, 0), "−0.7 kg/m³ is outside"),
        ((0.9, -0.01, 0), "nitrogen −0.01 % is outside the range 0 % to 20 %"),
        ((0.9, 20.01, 0), "nitrogen 20.01 %"),
        ((0.9, 0, -0.01), "carbon dioxide −0.01 %"),
        ((0.9, 0, 20.01), "carbon dioxide 20.01 %"),
        ((0.67, 20, 20), "0.67 kg/m³ is too low"),
        ((float("nan"), 0, 0), "not a number"),
    ],
)
def test_bad_density_gas(values: tuple[float, float, float], named: str) -> None:
    with pytest.raises(InputError, match=re.escape(named)):
        density_gas(*values)


@pytest.mark.parametrize("megapascals", [1, 3, 3.5, 5, 7.5])
def test_a_gas_that_the_equation_would_condense(megapascals: float) -> None:
    with pytest.raises(InputError, match="no single gaseous state"):
        k_gost30319_2(density_gas(1.05), *at(megapascals, 250))


@settings(deadline=None, derandomize=True, database=None)
@given(
    st.tuples(st.floats(0.66, 1.05), st.floats(0, 20), st.floats(0, 20)),
    st.tuples(st.floats(0.099, 7.575), st.floats(250, 350)),
)
def test_the_whole_range_gives_a_k_or_a_refusal(
    gas: tuple[float, float, float], point: tuple[float, float]
) -> None:
    try:
        k = k_gost30319_2(density_gas(*gas), *at(*point))
    except InputError:
        return
    assert 0.2 < k.value < 1.02


@pytest.mark.parametrize(
    ("percents", "named"),
    [
        ({}, "sum of the mole fractions 0 %"),
        ({"methane": 99.98}, "99.98 % is outside the range 99.99 % to 100.01 %"),
        ({"methane": 99, "ethane": 1.02}, "100.02 %"),
        ({"methane": 0.99, "ethane": 0.01}, "sum of the mole fractions 1 %"),
        ({"methane": 100, "ethane": 1, "propane": -1}, "propane −1 %"),
        ({"methane": 99, "butane": 1}, "unknown component 'butane'; use one of: methane"),
        ({"methane": 69.9, "nitrogen": 20, "carbon_dioxide": 10.1}, "methane 69.9 %"),
        ({"methane": 100, "ethane": float("nan")}, "not a number"),
    ],
)
def test_bad_composition(percents: dict[str, float], named: str) -> None:
    with pytest.raises(InputError, match=re.escape(named)):
        composition(**percents)


@pytest.mark.parametrize(
    "most",
    [
        {"ethane": 10},
        {"propane": 3.5},
        {"isobutane": 0.7, "n_butane": 0.8},
        {"isopentane": 0.2, "n_pentane": 0.3},
        {"hexane": 0.1},
        {"nitrogen": 20},
        {"carbon_dioxide": 20},
        {"helium": 0.5},
        {"hydrogen": 10},
        {"heptane": 0.01, "octane": 0.01, "nonane": 0.01, "decane": 0.01, "oxygen": 0.07}
        | {"argon": 0.01, "water": 0.01, "carbon_monoxide": 0.01, "hydrogen_sulfide": 0.01},
    ],
    ids=lambda most: next(iter(most)),
)
def test_each_group_of_components_has_its_limit(most: dict[str, float]) -> None:
    methane = 100 - sum(most.values())
    assert 0.9 < k_gost30319_3(composition(methane=methane, **most), *at(1, 290)).value < 1
    first = next(iter(most))
    with pytest.raises(InputError, match="the mole fraction of"):
        composition(methane=methane, **most | {first: most[first] + 0.001})


@pytest.mark.parametrize("methane", [96.49, 96.5, 96.51])
def test_a_sum_on_its_limit_is_taken(methane: float) -> None:
    composition(methane=methane, ethane=1.8, propane=1.1, nitrogen=0.3, carbon_dioxide=0.3)


def test_a_checked_gas_cannot_be_changed() -> None:
    fractions = {"methane": Percent(100, "%")}
    gas: Any = Composition(fractions)
    fractions["ethane"] = Percent(50, "%")
    assert {gas} == {composition(methane=100)}
    with pytest.raises(TypeError):
        gas.fractions["ethane"] = Percent(50, "%")
    with pytest.raises(FrozenInstanceError):
        gas.fractions = fractions
    with pytest.raises(FrozenInstanceError):
        density_gas(0.7).nitrogen = Percent(50, "%")  # type: ignore[misc]


def test_no_convergence_gives_no_number() -> None:
    assert aga8.z("detail", {"methane": 100}, 1000, 20) is None


@pytest.mark.parametrize(
    ("p", "t", "k"), [(0, 290, 1), (-1, 290, 1), (1, 0, 1), (1, -20, 1), (1, 290, 0), (1, 290, -1)]
)
def test_formula_5_needs_positive_values(p: float, t: float, k: float) -> None:
    with pytest.raises(InputError, match="must be above 0"):
        conversion_factor(*at(p, t), Number(k))


@pytest.mark.parametrize("calculate", [*METHODS.values(), partial(conversion_factor, k=Number(1))])
def test_the_wrong_kind_of_point(calculate: Callable[..., Number]) -> None:
    pressure, temperature = at(0.5, 250)
    for point in (
        (GaugePressure(0.5, "MPa"), temperature),
        (0.5, temperature),
        (pressure, TemperatureDifference(250, "K")),
        (temperature, pressure),
    ):
        with pytest.raises(TypeError):
            calculate(*point)


@pytest.mark.parametrize(
    ("call", "arguments"),
    [
        (k_gost30319_2, (composition(methane=100), *at(0.5, 250))),
        (k_gost30319_3, (density_gas(0.7), *at(0.5, 250))),
        (k_gerg2008, (density_gas(0.7), *at(0.5, 250))),
        (conversion_factor, (*at(0.5, 250), Percent(1, "%"))),
        (DensityGas, (0.7, Percent(1, "%"), Percent(0, "%"))),
        (DensityGas, (Density(0.7, "kg/m³"), Number(0.01), Percent(0, "%"))),
        (Composition, ({"methane": 100},)),
    ],
)
def test_the_wrong_kind_of_gas(call: Callable[..., object], arguments: tuple[object, ...]) -> None:
    with pytest.raises(TypeError):
        call(*arguments)
