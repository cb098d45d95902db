"""The day's weather in a bench's room."""

from typing import Any

from poverka import Text
from poverka.simulation import BenchModel, Fault
from sim.physics.room import Room

CLIMATE = (
    Fault("room-temperature", Text("°C", "°C"), 0, 45),
    Fault("room-humidity", Text("%", "%"), 3, 97),
    Fault("atmosphere", Text("кПа", "kPa"), 60, 110),
)


def room_of(bench: BenchModel[Any], *, too_hot: float) -> Room:
    """`too_hot` is its temperature with the fault `hot-room`."""
    faults = bench.faults
    return Room(
        bench.clock,
        bench.noise("room"),
        too_hot if "hot-room" in faults else faults.get("room-temperature", 21.5),
        3 * ("room-drift" in faults),
        pascals=faults.get("atmosphere", 100.2) * 1000,
        humidity=faults.get("room-humidity", 48),
    )
