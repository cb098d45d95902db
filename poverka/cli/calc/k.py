"""`poverka calc k`: the compressibility ratio K of a gas and its conversion factor C."""

import argparse
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager

from poverka.cli.calc.options import naming, quantity, single_values
from poverka.errors import InputError, refusal
from poverka.metrology import gas
from poverka.numbers import format_number
from poverka.quantity import AbsolutePressure, Density, Number, Percent, Temperature
from poverka.text import Language, Text

SUMMARY = "коэффициенты сжимаемости K и коррекции C / compressibility K and conversion factor C"

# Each method's title, and the options that it needs besides the point.
_METHODS = {
    "gost30319.2": (
        Text("ГОСТ 30319.2-2015 (GERG-91 мод.)", "GOST 30319.2-2015 (GERG-91 mod.)"),
        ("density", "n2", "co2"),
    ),
    "gost30319.3": (
        Text("ГОСТ 30319.3-2015 (AGA8, z без округления)", "GOST 30319.3-2015 (AGA8, z unrounded)"),
        ("gas",),
    ),
    "gerg2008": (
        Text(
            "GERG-2008 — замена ГОСТ Р 70927-2023, а не расчёт по нему",
            "GERG-2008, a stand-in for GOST R 70927-2023 and not that standard's own method",
        ),
        ("gas",),
    ),
    "constant": (Text("условно-постоянное значение K", "an entered constant K"), ("k",)),
}
OPTIONS = {
    "method": " | ".join(_METHODS),
    "pressure": 'абсолютное давление / absolute pressure: "2.5 MPa"',
    "temperature": 'температура / temperature: "278.15 K", "-20 °C"',
    "density": "плотность при стандартных условиях / standard density, kg/m³ (gost30319.2)",
    "n2": "азот / nitrogen, mol %% (gost30319.2)",
    "co2": "диоксид углерода / carbon dioxide, mol %% (gost30319.2)",
    "gas": "состав / composition, mol %%: methane=99.35,nitrogen=0.65 (gost30319.3, gerg2008)",
    "k": "коэффициент сжимаемости / compressibility ratio (constant)",
}


def calculate(arguments: argparse.Namespace) -> str:
    given = _options(arguments)
    method = given["method"]
    pressure = quantity(given, "pressure", AbsolutePressure)
    temperature = quantity(given, "temperature", Temperature)
    k = _k(given, pressure, temperature)
    c = gas.conversion_factor(pressure, temperature, k)
    if arguments.json:
        return json.dumps(
            {
                "method": method,
                "stand_in": method == "gerg2008",
                "pressure_mpa": pressure.to("MPa"),
                "temperature_k": temperature.to("K"),
                "k": k.value,
                "c": c.value,
            }
        )
    language: Language = arguments.lang or "ru"
    return Text(
        "Метод: {method}\nАбсолютное давление {p}, температура {t}\n"
        "Коэффициент сжимаемости K = {k}\nКоэффициент коррекции C = {c}",
        "Method: {method}\nAbsolute pressure {p}, temperature {t}\n"
        "Compressibility ratio K = {k}\nConversion factor C = {c}",
    ).format(
        method=_METHODS[method][0],
        p=pressure,
        t=temperature,
        k=format_number(k.value, language, 6),
        c=format_number(c.value, language, 6),
    )[language]


def _options(arguments: argparse.Namespace) -> dict[str, str]:
    """The options as typed, once it is known that they are the method's own, each given once."""
    method = (arguments.method or [""])[0]
    if method not in _METHODS:
        raise InputError(
            "--method: укажите один из методов: {known}",
            "--method: give one of: {known}",
            known=", ".join(_METHODS),
        )
    needed = ("method", "pressure", "temperature", *_METHODS[method][1])
    problems = {}
    for name in OPTIONS:
        if getattr(arguments, name) and name not in needed:
            problem = Text("не относится к методу {method}", "does not belong to method {method}")
        elif name in needed and not getattr(arguments, name):
            problem = Text("обязателен для метода {method}", "is required by method {method}")
        else:
            continue
        problems[name] = problem.format(method=method)
    return single_values(arguments, OPTIONS, problems)


def _k(given: dict[str, str], pressure: AbsolutePressure, temperature: Temperature) -> Number:
    if given["method"] == "constant":
        return quantity(given, "k", Number)
    if given["method"] == "gerg2008":
        composition = _composition(given["gas"])
        return gas.k_gerg2008(composition, pressure, temperature)
    if given["method"] == "gost30319.3":
        composition = _composition(given["gas"])
        with _advising_in_the_cold(temperature):
            return gas.k_gost30319_3(composition, pressure, temperature)
    density = quantity(given, "density", Density, "kg/m³")
    nitrogen, dioxide = (quantity(given, name, Percent, "%") for name in ("n2", "co2"))
    with naming("--density, --n2, --co2"):
        density_gas = gas.DensityGas(density, nitrogen, dioxide)
    with _advising_in_the_cold(temperature):
        return gas.k_gost30319_2(density_gas, pressure, temperature)


def _composition(text: str) -> gas.Composition:
    fractions: dict[str, Percent] = {}
    with naming("--gas"):
        # No name starts with a digit, so a comma before one is a decimal comma.
        for item in filter(None, map(str.strip, re.split(r";|,(?!\d)", text))):
            name, equals, value = (part.strip() for part in item.partition("="))
            if not equals or "=" in value:
                raise InputError(
                    "«{item}»: пишите компонент=доля через запятую: methane=99,35,nitrogen=0,65",
                    "'{item}': write component=fraction with commas: methane=99.35,nitrogen=0.65",
                    item=item,
                )
            name = name.lower()
            if name in fractions:
                raise InputError(
                    "компонент {name} указан несколько раз",
                    "the component {name} is given more than once",
                    name=name,
                )
            with naming(name):
                fractions[name] = Percent.parse(value, "%")
        return gas.Composition(fractions)


@contextmanager
def _advising_in_the_cold(temperature: Temperature) -> Iterator[None]:
    """The library names the other methods; this adds the options that choose them."""
    try:
        yield
    except InputError as error:
        if temperature >= gas.COLDEST:
            raise
        options = Text(
            ": --method gerg2008 --gas … или --method constant --k …",
            ": --method gerg2008 --gas … or --method constant --k …",
        )
        raise refusal([error.message + options]) from None
