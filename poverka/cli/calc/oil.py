"""`poverka calc oil`: an oil's density at 15 °C and its corrections CTL and CPL."""

import argparse
import json
from typing import get_args

from poverka.cli.calc.options import naming, quantity, single_values
from poverka.metrology.oil import Family, Oil, oil_at_15, oil_from
from poverka.numbers import format_number
from poverka.quantity import Density, GaugePressure, Temperature
from poverka.text import Language, Text

SUMMARY = "плотность нефти при 15 °C, CTL и CPL / an oil's density at 15 °C, CTL and CPL"

_FAMILIES: dict[str, Family] = {family: family for family in get_args(Family)}
OPTIONS = {
    "liquid": "нефть, нефтепродукт, смазочное масло: " + " | ".join(_FAMILIES),
    "density": "измеренная плотность / measured density, kg/m³",
    "density15": "плотность при 15 °C, вместо --density / density at 15 °C instead, kg/m³",
    "temperature": 'температура / temperature: "27.3 °C"',
    "pressure": 'избыточное давление, иначе 0 / gauge pressure, 0 if left out: "2.45 MPa"',
    "to-temperature": "температура, к которой пересчитать / temperature to convert to",
    "to-pressure": "избыточное давление при ней, иначе 0 / gauge pressure there, 0 if left out",
}

_Point = tuple[Temperature, GaugePressure]
_DECIMALS = {"density": 2, "ctl": 6, "cpl": 6, "beta": 8, "gamma": 8}


def calculate(arguments: argparse.Namespace) -> str:
    given = _options(arguments)
    point = _point(given, "")
    target = _point(given, "to-") if "to-temperature" in given else None
    oil = _oil(given, point)
    figures = _figures(oil, point)
    # The oil is sound by now, so a refusal here is about the target.
    with naming("--to-temperature, --to-pressure"):
        target_figures = _figures(oil, target) if target else None
    rho15 = oil.density15.to("kg/m³")
    if arguments.json:
        answer = {"liquid": oil.family, "group": oil.group.name.en, "rho15": rho15, **figures}
        return json.dumps(answer | ({"target": target_figures} if target else {}))
    language: Language = arguments.lang or "ru"
    heading = Text(
        "Группа по таблице В.1: {group}\nПлотность при 15 °C ρ15 = {rho15} кг/м³",
        "Group of table В.1: {group}\nDensity at 15 °C ρ15 = {rho15} kg/m³",
    ).format(group=oil.group.name, rho15=format_number(rho15, language, _DECIMALS["density"]))
    parts = [heading[language], _paragraph(point, figures, language)]
    if target and target_figures:
        parts.append(_paragraph(target, target_figures, language))
    return "\n".join(parts)


def _options(arguments: argparse.Namespace) -> dict[str, str]:
    typed = {name for name in OPTIONS if getattr(arguments, name)}
    problems = {}
    if (arguments.liquid or [""])[0] not in _FAMILIES:
        problem = Text("должен быть одним из: {known}", "must be one of: {known}")
        problems["liquid"] = problem.format(known=", ".join(_FAMILIES))
    if {"density", "density15"} <= typed:
        problems["density"] = Text("нельзя указать вместе с --density15", "excludes --density15")
    if not {"density", "density15"} & typed:
        problems["density"] = Text("или --density15 обязателен", "or --density15 is required")
    if "temperature" not in typed:
        problems["temperature"] = Text("обязателен", "is required")
    if "to-pressure" in typed and "to-temperature" not in typed:
        problems["to-temperature"] = Text(
            "обязателен вместе с --to-pressure", "is required with --to-pressure"
        )
    return single_values(arguments, OPTIONS, problems)


def _point(given: dict[str, str], prefix: str) -> _Point:
    temperature = quantity(given, f"{prefix}temperature", Temperature)
    if f"{prefix}pressure" not in given:
        return temperature, GaugePressure(0, "MPa")
    return temperature, quantity(given, f"{prefix}pressure", GaugePressure)


def _oil(given: dict[str, str], point: _Point) -> Oil:
    family = _FAMILIES[given["liquid"]]
    if "density15" in given:
        return oil_at_15(family, quantity(given, "density15", Density, "kg/m³"))
    return oil_from(family, quantity(given, "density", Density, "kg/m³"), *point)


def _figures(oil: Oil, point: _Point) -> dict[str, float]:
    t, p = point
    return {
        "temperature_c": t.to("°C"),
        "pressure_mpa": p.to("MPa"),
        "density": oil.density(t, p).to("kg/m³"),
        "ctl": oil.ctl(t).value,
        "cpl": oil.cpl(t, p).value,
        "beta": oil.expansion(t),
        "gamma": oil.compressibility(t),
    }


def _paragraph(point: _Point, figures: dict[str, float], language: Language) -> str:
    shown = {name: format_number(figures[name], language, n) for name, n in _DECIMALS.items()}
    return Text(
        "При {t} и избыточном давлении {p}:\n  ρ = {density} кг/м³\n"
        "  CTL = {ctl}\n  CPL = {cpl}\n  β = {beta} 1/°C\n  γ = {gamma} 1/МПа",
        "At {t} and a gauge pressure of {p}:\n  ρ = {density} kg/m³\n"
        "  CTL = {ctl}\n  CPL = {cpl}\n  β = {beta} 1/°C\n  γ = {gamma} 1/MPa",
    ).format(t=point[0], p=point[1], **shown)[language]
