"""The terms that the budgets of SPU-5 and UPRA share, and how any budget is shown."""

import math
from collections.abc import Sequence

from poverka import (
    AbsolutePressure,
    Cells,
    DifferentialPressure,
    Number,
    Percent,
    Temperature,
    TemperatureDifference,
    Text,
    Verification,
)
from poverka.metrology.uncertainty import Term, expanded

# The worst operating conditions, the same in both methodologies.
LOWEST_ATMOSPHERE = AbsolutePressure(84, "kPa")
LOWEST_DROP = DifferentialPressure(0.001, "kPa")
_LOWEST_TEMPERATURE = Temperature(10, "°C")
_HUMIDITY_ERROR, _LOWEST_HUMIDITY = 2.0, 30.0
METER_THERMOMETER = TemperatureDifference(0.2, "K")

_CONTRIBUTION = Text("Вклад", "Contribution")
_DISTRIBUTIONS = {
    "normal": Text("нормальное, k = 2", "normal, k = 2"),
    "rectangular": Text("равномерное", "rectangular"),
    "combined": Text("суммарное", "combined"),
    "as_stated": Text("не задано", "not stated"),
}


def per_cent(share: float) -> Percent:
    return Percent(share * 100, "%")


def nozzle(uncertainty: Percent) -> Term:
    return Term("Q20,60", Text("Расход сопла", "Nozzle's flow"), uncertainty, "normal")


def _of_temperature(error: TemperatureDifference) -> Percent:
    return per_cent(error.to("K") / _LOWEST_TEMPERATURE.to("K"))


def nozzle_temperature(error: TemperatureDifference) -> Term:
    source = Text("Температура перед соплами", "Temperature before the nozzles")
    return Term("Tn", source, _of_temperature(error), "rectangular", 0.5)


def meter_temperature() -> Term:
    source = Text("Температура в счётчике", "Temperature in the meter")
    return Term("Tm", source, _of_temperature(METER_THERMOMETER), "rectangular")


def atmosphere(error: AbsolutePressure, sensitivity: float) -> Term:
    source = Text("Атмосферное давление", "Atmospheric pressure")
    return Term("pa", source, per_cent(error / LOWEST_ATMOSPHERE), "rectangular", sensitivity)


def drop(error: DifferentialPressure, sensitivity: float) -> Term:
    """Thousands of per cent of so small a drop. The sensitivity cancels that."""
    source = Text("Перепад давления", "Pressure drop")
    return Term("Δp", source, per_cent(error / LOWEST_DROP), "rectangular", sensitivity)


def vacuum_sensitivity() -> float:
    """SPU-5 (12), (13); UPRA (16), (17): Δp / (pa − Δp)."""
    return LOWEST_DROP.to("kPa") / (LOWEST_ATMOSPHERE.to("kPa") - LOWEST_DROP.to("kPa"))


def humidity_factor(temperature: Term, pressure: Term) -> Term:
    """SPU-5 (18), (19), (26); UPRA (22), (23), (29), (48)."""
    humidity = _HUMIDITY_ERROR / _LOWEST_HUMIDITY * 100 / math.sqrt(3)
    parts = 0.002 * temperature.standard.value, 0.004 * pressure.standard.value, 0.002 * humidity
    source = Text("Поправка на влажность", "Humidity factor")
    return Term("K", source, Percent(math.hypot(*parts), "%"), "combined")


def time(error: Percent) -> Term:
    return Term("τ", Text("Время (только для объёма)", "Time (volume only)"), error, "rectangular")


def show(verification: Verification, title: Text, terms: Sequence[Term]) -> None:
    """The budget as a table, and a chart of its contributions."""
    rows: list[Cells] = [
        {
            Text("Источник", "Source"): term.source,
            Text("Значение", "Value"): term.value,
            Text("Распределение", "Distribution"): _DISTRIBUTIONS[term.distribution],
            Text.of("u"): term.standard,
            Text("Чувствительность", "Sensitivity"): Number(float(f"{term.sensitivity:.4g}")),
            _CONTRIBUTION: term.contribution,
        }
        for term in terms
    ]
    verification.table(title, rows, decimals={_CONTRIBUTION: 5}, detail=True)
    verification.bars(
        title + Text(": вклады", ": contributions"),
        {term.source: term.contribution for term in terms},
    )


def check_bounds(
    verification: Verification,
    flow: Sequence[Term],
    timing: Term,
    limit: Percent,
    formulas: tuple[str, str],
) -> None:
    """The confidence bounds of flow and of volume."""
    show(verification, Text("Бюджет неопределённости", "Uncertainty budget"), [*flow, timing])
    bounds = (
        ("δ0(Q)", Text("Доверительные границы для расхода", "Confidence bounds of flow"), flow),
        (
            "δ0(V)",
            Text("Доверительные границы для объёма", "Confidence bounds of volume"),
            [*flow, timing],
        ),
    )
    for (symbol, title, terms), formula in zip(bounds, formulas, strict=True):
        verification.check(symbol, expanded(*terms), high=limit, title=title, formula=formula)
