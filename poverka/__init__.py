"""Legal verification of flow instruments as pytest runs: the API of procedures and drivers."""

from poverka.bench.bench import Bench
from poverka.bench.comparison import ErrorLimit, Pair, Reference, SetPoint
from poverka.bench.exhibits import Cells, Curve, Rejected
from poverka.bench.instrument import Instrument, Vented
from poverka.bench.operator import Operator
from poverka.bench.settling import Settled, Timer, Watch
from poverka.bench.stated_errors import share_of, stated_error
from poverka.bench.verification import Verification
from poverka.clock import Clock
from poverka.driver import Action, Channel, Driver, Identity, Verb
from poverka.errors import BenchError, InputError, LinkError, PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.lab.moved_modules import keep_released_imports
from poverka.lab.passport import Passport
from poverka.lab.procedure import Exercise, Need, Procedure, Role, RoomLimit
from poverka.links.failures import silence, unexpected
from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.wiring import BYTE_LINKS, MODBUS_LINKS
from poverka.metrology.deviation import reduced_error, relative_error
from poverka.metrology.uncertainty import from_limits
from poverka.numbers import from_float32
from poverka.quantity import (
    AbsolutePressure,
    Area,
    Current,
    Density,
    DifferentialPressure,
    Duration,
    Flow,
    Frequency,
    GaugePressure,
    Length,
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
from poverka.validation import Day, Phrase, Positive, Settings, suggestion

__all__ = [
    "BYTE_LINKS",
    "MODBUS_LINKS",
    "AbsolutePressure",
    "Action",
    "Area",
    "Bench",
    "BenchError",
    "Cells",
    "Channel",
    "Clock",
    "Current",
    "Curve",
    "Day",
    "Density",
    "DifferentialPressure",
    "Driver",
    "Duration",
    "ErrorLimit",
    "Exercise",
    "Flow",
    "Frequency",
    "GaugePressure",
    "Identity",
    "InputError",
    "Instrument",
    "Laboratory",
    "Length",
    "Link",
    "LinkError",
    "ModbusLink",
    "Need",
    "Number",
    "Operator",
    "Pair",
    "Passport",
    "Percent",
    "Phrase",
    "Positive",
    "PoverkaError",
    "Procedure",
    "PulseWeight",
    "Quantity",
    "Reference",
    "Rejected",
    "Role",
    "RoomLimit",
    "SetPoint",
    "Settings",
    "Settled",
    "Temperature",
    "TemperatureDifference",
    "Text",
    "Timer",
    "Unit",
    "Vented",
    "Verb",
    "Verification",
    "Voltage",
    "Volume",
    "Watch",
    "from_float32",
    "from_limits",
    "keep_released_imports",
    "reduced_error",
    "relative_error",
    "share_of",
    "silence",
    "stated_error",
    "suggestion",
    "unexpected",
]
