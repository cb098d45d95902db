"""10.4.1: the terms of formulas (8) and (9). They take the permitted errors, not the found ones."""

import math

from poverka import Percent, TemperatureDifference, Text
from poverka.metrology.uncertainty import Term
from procedures.nozzle_rigs import budget
from procedures.spu5 import limits

TIMING = budget.time(limits.TIME_LIMIT)


def flow_terms(nozzle_uncertainty: Percent) -> list[Term]:
    parts = limits.TEMPERATURE_LIMIT, budget.METER_THERMOMETER, limits.METER_TO_NOZZLE_DIFFERENCE
    error = TemperatureDifference(math.hypot(*(part.to("K") for part in parts)), "K")  # (23)
    temperature = budget.nozzle_temperature(error)
    atmosphere = budget.atmosphere(limits.ABSOLUTE_LIMIT, budget.vacuum_sensitivity())
    compressibility = Text("Сжимаемость воздуха", "Compressibility of air")
    return [
        budget.nozzle(nozzle_uncertainty),
        temperature,
        atmosphere,
        budget.drop(limits.DP_LIMIT, budget.vacuum_sensitivity()),
        budget.humidity_factor(temperature, atmosphere),
        Term("z", compressibility, limits.COMPRESSIBILITY_ERROR, "rectangular"),
        budget.meter_temperature(),
    ]
