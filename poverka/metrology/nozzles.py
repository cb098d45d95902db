"""Critical nozzles. Formulas are numbered as in SPU-5 (МП 1734-13-2025) and UPRA (МП 1721-13-2024).

A nozzle's characteristic is its flow at 20 °C and 60 % relative humidity.
"""

import math
from collections.abc import Sequence

from poverka.errors import InputError
from poverka.metrology.statistics import relative_deviation
from poverka.quantity import (
    AbsolutePressure,
    DifferentialPressure,
    Duration,
    Flow,
    Number,
    Percent,
    Temperature,
    Volume,
)

_BASE_KELVINS = 293.15
STANDARD_ATMOSPHERE = AbsolutePressure(101.325, "kPa")
#: Up to this flow, inclusive, a nozzle follows the rules for small ones.
SMALL_NOZZLE = Flow(1, "m³/h")
FEWEST_CYCLES = 4


def compared_flow(
    tested: DifferentialPressure,
    lower: tuple[Flow, DifferentialPressure],
    upper: tuple[Flow, DifferentialPressure],
) -> Flow:
    """SPU-5 (32), UPRA (3), m³/h: from the comparator's drop, between two reference nozzles'."""
    (q1, dp1), (q2, dp2) = ((flow.to("m³/h"), drop.to("Pa")) for flow, drop in (lower, upper))
    dp = tested.to("Pa")
    if not (0 < dp1 < dp2 and dp > 0):
        raise InputError(
            "перепад не растёт с расходом: {dp1}, {dp2}, на сопле {dp}; проверьте клапаны",
            "the drop does not rise with flow: {dp1}, {dp2}, nozzle {dp}; check the valves",
            dp1=lower[1],
            dp2=upper[1],
            dp=tested,
        )
    flow = dp * (q1 / dp1 + (dp - dp1) / (dp2 - dp1) * (q2 / dp2 - q1 / dp1))
    return Flow.calculated(flow, "m³/h", tested, *lower, *upper)


def piston_flow(
    flow: Flow,
    temperature: Temperature,
    in_calibrator: AbsolutePressure,
    at_nozzle: AbsolutePressure,
    humidity_factor: Number,
) -> Flow:
    """SPU-5 (34), UPRA (4), m³/h: the characteristic from one stroke of a piston calibrator."""
    factor = math.sqrt(_BASE_KELVINS / temperature.to("K")) * (in_calibrator / at_nozzle)
    inputs = flow, temperature, in_calibrator, at_nozzle, humidity_factor
    return Flow.calculated(flow.to("m³/h") * factor * humidity_factor.value, "m³/h", *inputs)


def type_a(flows: Sequence[Flow]) -> Percent:
    """SPU-5 (36) and (40), UPRA (5) and (9), %. Under ten values it takes the factor m."""
    n = len(flows)
    if n < FEWEST_CYCLES:
        raise InputError(
            "нужно не меньше {n} измерений", "it takes at least {n} measurements", n=FEWEST_CYCLES
        )
    m = math.sqrt((n - 1) / (n - 3)) if n < 10 else 1
    return relative_deviation(flows) * (m / math.sqrt(n))


def area_factor(nozzle: Flow, inlet: AbsolutePressure, nominal: Flow | None = None) -> Number:
    """UPRA (36) and (37): m, by which a nozzle's effective area grows with pressure.

    The `nominal` flow, where given, chooses between the two.
    """
    gain, offset = (0.00223, 1.0) if (nominal or nozzle) <= SMALL_NOZZLE else (0.0149, 1.057)
    m = 1 + gain / nozzle.to("m³/h") ** 0.25 * (1 - offset / (inlet / STANDARD_ATMOSPHERE))
    return Number.calculated(m, "", nozzle, inlet)


def rig_flow(
    nozzles: Sequence[Flow],
    temperature: Temperature,
    inlet: AbsolutePressure,
    in_meter: AbsolutePressure,
    humidity_factor: Number,
    *,
    overpressure: bool = False,
    nominal: Sequence[Flow] | None = None,
) -> Flow:
    """SPU-5 (6), UPRA (10) and (35), m³/h, with the meter at the nozzles' temperature."""
    total = sum(
        q.to("m³/h") * (area_factor(q, inlet, rated).value if overpressure else 1)
        for q, rated in zip(nozzles, nominal or nozzles, strict=True)
    )
    factor = math.sqrt(temperature.to("K") / _BASE_KELVINS) * (inlet / in_meter)
    inputs = *nozzles, temperature, inlet, in_meter, humidity_factor
    return Flow.calculated(total * factor / humidity_factor.value, "m³/h", *inputs)


def inflow(
    volume: Volume,
    duration: Duration,
    start: tuple[AbsolutePressure, Temperature],
    end: tuple[AbsolutePressure, Temperature],
) -> Flow:
    """SPU-5 (1), UPRA (1), m³/h: the leak into a closed section. UPRA (2) is its negative."""
    gain = (end[0] / start[0]) * (start[1] / end[1]) - 1
    return Flow.calculated(volume.to("m³") / duration.to("h") * gain, "m³/h", *start, *end)


def permitted_leak(lowest_flow: Flow, error: Percent) -> Flow:
    """A third of the error at the lowest flow, in all three methodologies."""
    return (lowest_flow * error.value * 0.01).divided(3).in_unit("m³/h")
