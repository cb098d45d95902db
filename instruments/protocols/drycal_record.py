"""What a DryCal's replies mean: the record of a measurement, and the list of its parts."""

import re
from dataclasses import dataclass
from itertools import pairwise

from instruments.protocols.replies import NUMBER, measured
from poverka import AbsolutePressure, BenchError, Flow, Identity, Temperature, unexpected

_FLOW_UNITS = {"ccm": "mL/min", "mL/min": "mL/min", "L/min": "L/min"}
_PRESSURE_UNITS = {"mmHg": "mmHg", "mBar": "mbar", "kPa": "kPa"}
_STANDARD_PRESSURE = AbsolutePressure(760, "mmHg")
_FIELDS_BEFORE_PARTS = 15
_STRAY_BYTES = re.compile(r"[^!-~]*")


@dataclass(frozen=True)
class Record:
    """One measurement. The flow is volumetric, at this temperature and pressure."""

    flow: Flow
    temperature: Temperature
    absolute_pressure: AbsolutePressure
    #: The cell that measured. Its `model` is such as "Cell:24".
    cell: Identity


def parse_record(reply: str) -> Record:
    fields = _fields(reply)
    parts = fields[_FIELDS_BEFORE_PARTS:]
    cells = _cells(parts)
    if _base(parts) is None or len(cells) != 1:  # a lost comma would shift every field
        raise unexpected(reply)
    # A stray byte may be the flow's first digit, damaged. The average of one stroke tells.
    if fields[0] != reply.partition(",")[0].strip("\0 ") and fields[0] != fields[1]:
        raise unexpected(reply)
    try:
        shown = Flow(_number(fields[0]), _FLOW_UNITS[fields[2].removeprefix("s")])
        temperature = _temperature(*fields[5:7])
        pressure = AbsolutePressure(_number(fields[7]), _PRESSURE_UNITS[fields[8]])
        standardised = fields[2].startswith("s")
        if shown.value <= 0 or pressure.value <= 0 or standardised != any(fields[9:13]):
            raise unexpected(reply)
        if not standardised:
            return Record(shown, temperature, pressure, cells[0])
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
    return Record(shown * expansion, temperature, pressure, cells[0])


def parse_parts(reply: str) -> tuple[Identity, list[Identity]]:
    """The base, and the cells on it."""
    fields = _fields(reply)
    if (base := _base(fields)) is None:
        raise unexpected(reply)
    return base, _cells(fields)


def _fields(reply: str) -> list[str]:
    return [field.strip("\0 ") for field in _STRAY_BYTES.sub("", reply, count=1).split(",")]


def _base(fields: list[str]) -> Identity | None:
    if len(fields) < 4 or fields[1] != "Base" or not all(fields[:3]):
        return None
    # In the list of parts, the word "Base" stands where the base's revision would.
    return Identity(fields[0], fields[2], None if fields[3] in ("", "Base") else fields[3])


def _cells(fields: list[str]) -> list[Identity]:
    return [
        Identity(name, serial)
        for name, serial in pairwise(fields)
        if name.startswith("Cell") and serial
    ]


def _number(field: str) -> float:
    if not re.fullmatch(NUMBER, field):
        raise ValueError(field)
    return measured(field)


def _temperature(number: str, unit: str) -> Temperature:
    value = Temperature(_number(number), "°C")
    if unit != "C" or value.to("K") <= 0:
        raise ValueError(number, unit)
    return value
