"""The room on the day, anywhere inside what a methodology allows."""

import math
from dataclasses import dataclass

from benchmarks.drawn.case import Case, Dice

Span = tuple[float, float]


@dataclass(frozen=True)
class Room:
    celsius: float
    humidity: float
    kilopascals: float

    @property
    def flow_band(self) -> float:
        """The share by which a flow on a rig's screen may differ from its nozzles' sum.

        It goes as √T, and is stated for 20 °C and 60 %. The rest is the humidity, the day's swing,
        the nozzles' make and the noise.
        """
        return abs(math.sqrt((273.15 + self.celsius) / 293.15) - 1) + 0.009


def draw(dice: Dice, case: Case, celsius: Span, humidity: Span, kilopascals: Span) -> Room:
    """It keeps off the limits by the day's swing and by what the room's instruments may be off."""
    room = Room(
        round(dice.uniform(celsius[0] + 1.2, celsius[1] - 1.2), 1),
        round(dice.uniform(humidity[0] + 5, humidity[1] - 5)),
        round(dice.uniform(kilopascals[0] + 0.4, kilopascals[1] - 0.4), 1),
    )
    case.climate = {
        "room-temperature": room.celsius,
        "room-humidity": room.humidity,
        "atmosphere": room.kilopascals,
    }
    return room
