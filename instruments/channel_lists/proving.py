"""What a flow computer and a liquid meter show. Each site has its own map, or types them."""

from dataclasses import dataclass, replace
from typing import TypeVar

from poverka import (
    Action,
    Channel,
    Density,
    Duration,
    Flow,
    GaugePressure,
    Number,
    Percent,
    PulseWeight,
    Quantity,
    Temperature,
    Text,
    Volume,
)

V = TypeVar("V", bound=Quantity)


@dataclass(frozen=True)
class Place:
    """Somewhere that the liquid's temperature and gauge pressure are measured."""

    name: str
    where: Text

    @property
    def temperature(self) -> Channel[Temperature]:
        label = Text("температура ", "temperature ") + self.where
        return Channel(f"{self.name}_temperature", Temperature, label, "°C")

    @property
    def pressure(self) -> Channel[GaugePressure]:
        label = Text("избыточное давление ", "gauge pressure ") + self.where
        return Channel(f"{self.name}_pressure", GaugePressure, label, "MPa")


PROVER = Place("prover", Text("в ПУ", "in the prover"))
METER = Place("meter", Text("в УПР", "in the meter"))
DENSITOMETER = Place("density", Text("в плотномере", "in the densitometer"))
TANK = Place("tank", Text("в баке", "in the tank"))


def master(number: int) -> Place:
    return Place(f"master_{number}", Text("в ТПР {n}", "in master meter {n}").format(n=number))


def master_pulses(number: int) -> Channel[Number]:
    label = Text("импульсы ТПР {n}", "pulses of master meter {n}").format(n=number)
    return Channel(f"master_{number}_pulses", Number, label)


#: What a result's name ends in, for each of a prover's volumes in turn.
SECTIONS = ("", "_b", "_c", "_d", "_e", "_f", "_g", "_h")


def section(channel: Channel[V], place: int) -> Channel[V]:
    """The result for the prover's volume at that place, counted from 0, of the same launch."""
    if not place:
        return channel
    label = channel.label + Text(", участок {n}", ", section {n}").format(n=place + 1)
    return replace(channel, name=channel.name + SECTIONS[place], label=label)


def second_pair(channel: Channel[V]) -> Channel[V]:
    """The result between the prover's second pair of detectors."""
    return section(channel, 1)


FLOW = Channel("flow", Flow, Text("расход", "flow"), "m³/h")
#: It changes each time that a measurement has ended and its results can be read.
RUN_COUNT = Channel("run_count", Number, Text("счётчик измерений", "count of measurements"))
RUN_TIME = Channel("run_time", Duration, Text("время измерения", "time of the measurement"), "s")
PULSES = Channel("pulses", Number, Text("импульсы УПР", "pulses of the meter"))
BAR_TEMPERATURE = Channel(
    "bar_temperature",
    Temperature,
    Text("температура планки детекторов", "detector bar's temperature"),
    "°C",
)
DENSITY = Channel("density", Density, Text("плотность", "density"), "kg/m³")
WATER = Channel("water", Percent, Text("объёмная доля воды", "water content"), "%")
VOLUME = Channel(
    "volume",
    Volume,
    Text("объём по весовому устройству в условиях УПР", "weighed volume, as in the meter"),
    "m³",
)

START_PROVER = Action(
    "start_prover",
    Text("запустите поршень и дождитесь результата", "launch the piston, and wait for the result"),
)
START_MASTER = Action(
    "start_master",
    Text(
        "запустите поршень для ТПР и дождитесь результата",
        "launch the piston for the master meter, and wait for the result",
    ),
)
START_COMPARISON = Action(
    "start_comparison",
    Text(
        "запустите сличение с ТПР и дождитесь результата",
        "start the comparison with the master meters, and wait for the result",
    ),
)
START_WEIGHING = Action(
    "start_weighing",
    Text("выполните налив и дождитесь результата", "fill the tank, and wait for the result"),
)

# The meter.
K_FACTOR = Channel("k_factor", PulseWeight, Text("коэффициент KFуст", "K-factor in use"), "imp/m³")
METER_FACTOR = Channel("meter_factor", Number, Text("коэффициент MFуст", "meter factor in use"))
