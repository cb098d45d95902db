"""10.2.2: the terms of formulas (12) and (38), and the time that (13) and (39) add."""

from poverka import Percent, Text
from poverka.metrology.uncertainty import Term
from procedures.nozzle_rigs import budget
from procedures.upra import limits
from procedures.upra.passport import DropSensor, PressureSensor

TIMING = budget.time(limits.TIME_LIMIT)
_TEMPERATURE = budget.nozzle_temperature(limits.THERMOMETER_ERROR)


def vacuum_terms(nozzle: Percent, barometer: PressureSensor, dp_sensor: DropSensor) -> list[Term]:
    atmosphere = budget.atmosphere(barometer.absolute_error, budget.vacuum_sensitivity())
    return [
        budget.nozzle(nozzle),
        _TEMPERATURE,
        atmosphere,
        budget.drop(dp_sensor.absolute_error, budget.vacuum_sensitivity()),
        budget.humidity_factor(_TEMPERATURE, atmosphere),
        budget.meter_temperature(),
    ]


def overpressure_terms(
    nozzle: Percent, barometer: PressureSensor, dp_sensor: DropSensor, sensor: PressureSensor
) -> list[Term]:
    pa, dp = budget.LOWEST_ATMOSPHERE.to("kPa"), budget.LOWEST_DROP.to("kPa")
    error = budget.per_cent(sensor.absolute_error / limits.LOWEST_OVERPRESSURE)  # (50)
    pressure = Term(
        "p", Text("Давление перед соплами", "Pressure before the nozzles"), error, "rectangular"
    )
    area = Text("Коэффициент m", "Coefficient m")
    return [
        budget.nozzle(nozzle),
        Term("m", area, limits.AREA_FACTOR_UNCERTAINTY, "normal"),
        _TEMPERATURE,
        budget.atmosphere(barometer.absolute_error, -pa / (pa + dp)),  # (42)
        pressure,
        budget.drop(dp_sensor.absolute_error, dp / (pa + dp)),  # (43)
        budget.humidity_factor(_TEMPERATURE, pressure),
        budget.meter_temperature(),
    ]
