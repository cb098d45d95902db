"""Legal verification of flow instruments as pytest runs: the API of procedures and drivers."""

from poverka.clock import Clock
from poverka.driver import Action, Channel, Driver, Identity, Verb
from poverka.errors import BenchError, InputError, LinkError, PoverkaError
from poverka.files import Settings
from poverka.links.link import Link, unexpected
from poverka.links.modbus import ModbusLink
from poverka.links.wiring import BYTE_LINKS, MODBUS_LINKS
from poverka.metrology.deviation import reduced_error, relative_error
from poverka.numbers import from_float32
from poverka.quantity import (
    AbsolutePressure,
    Density,
    DifferentialPressure,
    Duration,
    Frequency,
    GaugePressure,
    Number,
    Percent,
    PulseWeight,
    Quantity,
    Temperature,
    TemperatureDifference,
    Unit,
    Voltage,
    Volume,
)
from poverka.text import Text

__all__ = [
    "BYTE_LINKS",
    "MODBUS_LINKS",
    "AbsolutePressure",
    "Action",
    "BenchError",
    "Channel",
    "Clock",
    "Density",
    "DifferentialPressure",
    "Driver",
    "Duration",
    "Frequency",
    "GaugePressure",
    "Identity",
    "InputError",
    "Link",
    "LinkError",
    "ModbusLink",
    "Number",
    "Percent",
    "PoverkaError",
    "PulseWeight",
    "Quantity",
    "Settings",
    "Temperature",
    "TemperatureDifference",
    "Text",
    "Unit",
    "Verb",
    "Voltage",
    "Volume",
    "from_float32",
    "reduced_error",
    "relative_error",
    "unexpected",
]
