"""What a DryCal's replies mean: the record of a measurement, and the list of its parts."""

import re
from dataclasses import dataclass

from instruments.replies import NUMBER, measured
from poverka import AbsolutePressure, BenchError, Flow, Identity, Temperature, unexpected

_FLOW_UNITS = {"ccm": "mL/min", "mL/min": "mL/min", "L/min": "L/min"}
_PRESSURE_UNITS = {"mmHg": "mmHg", "mBar": "mbar", "kPa": "kPa"}
_STANDARD_PRESSURE = AbsolutePressure(760, "mmHg")
_FIELDS_BEFORE_PARTS = 15


@dataclass(frozen=True)
class Record:
    """One measurement. The flow is volumetric, at this temperature and pressure."""

    flow: Flow
    temperature: Temperature
    absolute_pressure: AbsolutePressure


def parse_record(reply: str) -> Record:
    fields = _fields(reply)
    if _base(fields[_FIELDS_BEFORE_PARTS:]) is None:  # a lost comma would shift every field
        raise unexpected(reply)
    try:
        shown = Flow(_number(fields[0]), _FLOW_UNITS[fields[2].removeprefix("s")])
        temperature = _temperature(*fields[5:7])
        pressure = AbsolutePressure(_number(fields[7]), _PRESSURE_UNITS[fields[8]])
        standardised = fields[2].startswith("s")
        if shown.value <= 0 or pressure.value <= 0 or standardised != any(fields[9:13]):
            raise unexpected(reply)
        if not standardised:
            return Record(shown, temperature, pressure)
        standard = _temperature(*fields[9:11])
        factors = _number(fields[11]), _number(fields[12])
    except (KeyError, ValueError):
        raise unexpected(reply) from None
    if factors != (1, 1):  # the manual's formula has no place for them
        raise BenchError(
            "расход приведён к стандартным условиям с газовой постоянной {gas} и множителем "
            "поршня {tare}, и пересчитать его нельзя; включите на калибраторе объёмный режим",
            "the flow is standardised with the gas constant {gas} and the piston tare {tare}, "
            "and cannot be converted back; put the calibrator in volumetric mode",
            gas=fields[11],
            tare=fields[12],
        )
    expansion = (_STANDARD_PRESSURE / pressure) * (temperature / standard)
    return Record(shown * expansion, temperature, pressure)


def parse_parts(reply: str) -> tuple[Identity, list[str]]:
    """The base, and the names of the cells on it."""
    fields = _fields(reply)
    if (base := _base(fields)) is None:
        raise unexpected(reply)
    return base, [field for field in fields if field.startswith("Cell")]


def _fields(reply: str) -> list[str]:
    return [field.strip() for field in reply.split(",")]


def _base(fields: list[str]) -> Identity | None:
    if len(fields) < 4 or fields[1] != "Base" or not all(fields[:4]):
        return None
    return Identity(fields[0], fields[2], fields[3])


def _number(field: str) -> float:
    if not re.fullmatch(NUMBER, field):
        raise ValueError(field)
    return measured(field)


def _temperature(number: str, unit: str) -> Temperature:
    value = Temperature(_number(number), "°C")
    if unit != "C" or value.to("K") <= 0:
        raise ValueError(number, unit)
    return value
