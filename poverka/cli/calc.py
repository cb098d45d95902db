"""`poverka calc`: the calculations of a verification, one subcommand for each quantity."""

import argparse
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from poverka.cli import add_language
from poverka.errors import InputError, refusal
from poverka.metrology import gas
from poverka.numbers import format_number
from poverka.quantity import AbsolutePressure, Density, Number, Percent, Quantity, Temperature
from poverka.text import Language, Text

Q = TypeVar("Q", bound=Quantity)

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
_K_OPTIONS = {
    "method": " | ".join(_METHODS),
    "pressure": 'абсолютное давление / absolute pressure: "2.5 MPa"',
    "temperature": 'температура / temperature: "278.15 K", "-20 °C"',
    "density": "плотность при стандартных условиях / standard density, kg/m³ (gost30319.2)",
    "n2": "азот / nitrogen, mol %% (gost30319.2)",
    "co2": "диоксид углерода / carbon dioxide, mol %% (gost30319.2)",
    "gas": "состав / composition, mol %%: methane=99.35,nitrogen=0.65 (gost30319.3, gerg2008)",
    "k": "коэффициент сжимаемости / compressibility ratio (constant)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    quantities = parser.add_subparsers(dest="quantity", required=True)
    summary = "коэффициенты сжимаемости K и коррекции C / compressibility K and conversion factor C"
    k = quantities.add_parser("k", help=summary, description=summary, allow_abbrev=False)
    # argparse would take "-20C" for an option, and has no public way to say otherwise.
    k._negative_number_matcher = re.compile(r"-[.,]?\d")
    for option, description in _K_OPTIONS.items():
        # Collected and checked here: argparse lets the last repeat win, and speaks only English.
        k.add_argument(f"--{option}", action="append", help=description)
    k.add_argument("--json", action="store_true", help="вывести JSON / print JSON")
    add_language(k)
    k.set_defaults(calculate=_calculate_k)


def run(arguments: argparse.Namespace) -> int:
    print(arguments.calculate(arguments))
    return 0


def _calculate_k(arguments: argparse.Namespace) -> str:
    given = _k_options(arguments)
    method = given["method"]
    pressure = _quantity(given, "pressure", AbsolutePressure)
    temperature = _quantity(given, "temperature", Temperature)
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


def _k_options(arguments: argparse.Namespace) -> dict[str, str]:
    """The options as typed, once it is known that they are the method's own, each given once."""
    typed = {name: values for name in _K_OPTIONS if (values := getattr(arguments, name))}
    method = typed.get("method", [""])[0]
    if method not in _METHODS:
        raise InputError(
            "--method: укажите один из методов: {known}",
            "--method: give one of: {known}",
            known=", ".join(_METHODS),
        )
    needed = ("method", "pressure", "temperature", *_METHODS[method][1])
    problems = []
    for name in _K_OPTIONS:
        if name in typed and name not in needed:
            problem = Text("не относится к методу {method}", "does not belong to method {method}")
        elif name in needed and name not in typed:
            problem = Text("обязателен для метода {method}", "is required by method {method}")
        elif len(typed.get(name, ())) > 1:
            problem = Text("указан несколько раз", "is given more than once")
        else:
            continue
        problems.append(Text.of(f"--{name} ") + problem.format(method=method))
    if problems:
        raise refusal(problems)
    return {name: values[0] for name, values in typed.items()}


def _k(given: dict[str, str], pressure: AbsolutePressure, temperature: Temperature) -> Number:
    if given["method"] == "constant":
        return _quantity(given, "k", Number)
    if given["method"] == "gerg2008":
        composition = _composition(given["gas"])
        return gas.k_gerg2008(composition, pressure, temperature)
    if given["method"] == "gost30319.3":
        composition = _composition(given["gas"])
        with _advising_in_the_cold(temperature):
            return gas.k_gost30319_3(composition, pressure, temperature)
    density = _quantity(given, "density", Density, "kg/m³")
    nitrogen, dioxide = (_quantity(given, name, Percent, "%") for name in ("n2", "co2"))
    with _naming("--density, --n2, --co2"):
        density_gas = gas.DensityGas(density, nitrogen, dioxide)
    with _advising_in_the_cold(temperature):
        return gas.k_gost30319_2(density_gas, pressure, temperature)


def _quantity(given: dict[str, str], option: str, kind: type[Q], default_unit: str = "") -> Q:
    with _naming(f"--{option}"):
        return kind.parse(given[option], default_unit)


def _composition(text: str) -> gas.Composition:
    fractions: dict[str, Percent] = {}
    with _naming("--gas"):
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
            with _naming(name):
                fractions[name] = Percent.parse(value, "%")
        return gas.Composition(fractions)


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise refusal([Text.of(f"{place}: ") + error.message]) from None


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
