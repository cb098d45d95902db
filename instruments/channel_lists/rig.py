"""What the software of a critical-nozzle rig shows. It is typed, or read through a Modbus map."""

from dataclasses import replace
from typing import TypeVar

from poverka import (
    AbsolutePressure,
    Channel,
    Current,
    DifferentialPressure,
    Duration,
    Flow,
    Frequency,
    Percent,
    Quantity,
    Temperature,
    Text,
)


def _pressure(name: str, ru: str, en: str) -> Channel[AbsolutePressure]:
    return Channel(name, AbsolutePressure, Text(ru, en), "kPa")


FLOW = Channel("flow", Flow, Text("объёмный расход", "volume flow"), "m³/h")
TEMPERATURE = Channel("temperature", Temperature, Text("температура", "temperature"), "°C")
HUMIDITY = Channel("humidity", Percent, Text("влажность воздуха", "humidity of the air"), "%")
ABSOLUTE_PRESSURE = _pressure(
    "absolute_pressure", "абсолютное (атмосферное) давление", "absolute (atmospheric) pressure"
)
INLET_PRESSURE = _pressure(
    "inlet_pressure", "абсолютное давление перед соплами", "absolute pressure before the nozzles"
)
OUTLET_PRESSURE = _pressure(
    "outlet_pressure", "абсолютное давление за соплами", "absolute pressure after the nozzles"
)
DP = Channel("dp", DifferentialPressure, Text("перепад давления", "pressure drop"), "kPa")
#: How far the pressure after the nozzles is below the atmosphere: a positive number.
VACUUM = Channel("vacuum", DifferentialPressure, Text("разрежение", "vacuum"), "kPa")
INTERVAL = Channel("interval", Duration, Text("измеренное время", "measured time"), "s")
FREQUENCY = Channel("frequency", Frequency, Text("измеренная частота", "measured frequency"), "Hz")
CURRENT = Channel("current", Current, Text("измеренный ток", "measured current"), "mA")

Q = TypeVar("Q", bound=Quantity)


def numbered(channel: Channel[Q], count: int) -> list[Channel[Q]]:
    """For several transducers of a kind: `dp`, `dp_2`, `dp_3`. The first is before the nozzles."""
    return [
        replace(
            channel,
            name=channel.name + (f"_{number}" if number > 1 else ""),
            label=channel.label + (f" {number}" if count > 1 else ""),
        )
        for number in range(1, count + 1)
    ]
