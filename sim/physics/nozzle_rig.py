"""A rig of critical nozzles: its air, and what its software makes of its sensors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random

from poverka import (
    AbsolutePressure,
    Current,
    DifferentialPressure,
    Duration,
    Flow,
    Frequency,
    Percent,
    Temperature,
)
from sim.physics.closed_section import ClosedSection
from sim.physics.nozzle_flow import choked_flow, choking, widened
from sim.physics.room import Room
from sim.physics.world import World

_LINE_DROP_AT_TOP = 1500.0


@dataclass(frozen=True)
class RigFlaws:
    """Per cent of reading, apart from the temperature's, which is in K."""

    pressure: float = 0
    vacuum: float = 0
    dp: float = 0
    temperature: float = 0
    time: float = 0
    frequency: float = 0
    current: float = 0
    #: Per cent by which the smallest nozzle, and all the others, differ from the passport.
    lowest_flow: float = 0
    highest_flow: float = 0
    flow_scatter: float = 0.008
    weak_pump: bool = False


class NozzleRig:
    """`nozzles` are the true characteristics, in m³/h. Of several transducers the last is worst."""

    def __init__(
        self, world: World, room: Room, nozzles: Mapping[str, float], flaws: RigFlaws, noise: Random
    ) -> None:
        self._world, self._room, self._flaws, self._noise = world, room, flaws, noise
        self.nozzles = nozzles
        self.software: dict[str, str] = {}
        self.transducers = {"dp": 1, "temperature": 1}
        #: Whether the absolute transducer stands before the nozzles, and not in the room.
        self.absolute_at_inlet = False
        self.open: list[str] = []
        self.supply: float | None = None
        self.section: ClosedSection | None = None
        #: What a sensor senses while it is taken out of the rig, and what is at an input.
        self.fed: dict[str, Callable[[], float]] = {}

    @property
    def _load(self) -> float:
        return sum(self.nozzles[serial] for serial in self.open) / sum(self.nozzles.values())

    @property
    def outlet(self) -> float:
        if not self.open or self.supply:
            return self._room.pascals
        return 24_000 + 12_000 * self._load + 62_000 * self._flaws.weak_pump

    @property
    def _drop(self) -> float:
        """Across the measuring line. It goes as the square of the flow that really passes."""
        if self.section:
            return self._room.pascals - self.section.pascals
        inlet = self.supply or self._room.pascals
        flows = (self.nozzles[s] * choking(self.nozzles[s], inlet, self.outlet) for s in self.open)
        return _LINE_DROP_AT_TOP * (sum(flows) / sum(self.nozzles.values())) ** 2

    @property
    def inlet(self) -> float:
        return self.supply or self._room.pascals - self._drop

    @property
    def _kelvins(self) -> float:
        return self.section.sensor.value if self.section else self._room.kelvins

    def _sensed(self, name: str, own: Callable[[], float], per_cent: float, sigma: float) -> float:
        self._world.catch_up()
        return self.fed.get(name, own)() * (1 + per_cent / 100) + self._noise.gauss(0, sigma)

    def _absolute(self, name: str, own: Callable[[], float]) -> AbsolutePressure:
        return AbsolutePressure(round(self._sensed(name, own, self._flaws.pressure, 0.7)), "Pa")

    def read_absolute_pressure(self) -> AbsolutePressure:
        return self._absolute(
            "absolute", lambda: self.inlet if self.absolute_at_inlet else self._room.pascals
        )

    def read_inlet_pressure(self) -> AbsolutePressure:
        return self._absolute("inlet", lambda: self.inlet)

    def read_outlet_pressure(self) -> AbsolutePressure:
        return self._absolute("outlet", lambda: self.outlet)

    def read_vacuum(self) -> DifferentialPressure:
        pascals = self._sensed(
            "vacuum", lambda: self._room.pascals - self.outlet, self._flaws.vacuum, 2
        )
        return DifferentialPressure(round(pascals, -1), "Pa")

    def _dp(self, share: float) -> DifferentialPressure:
        pascals = self._sensed("dp", lambda: self._drop, self._flaws.dp * share, 0.1)
        return DifferentialPressure(round(pascals, 1), "Pa")

    def temperature(self, share: float = 1) -> Temperature:
        kelvins = self._sensed("temperature", lambda: self._kelvins, 0, 0.001)
        return Temperature(round(kelvins + self._flaws.temperature * share - 273.15, 2), "°C")

    def read_humidity(self) -> Percent:
        return self._room.read_humidity()

    def read_flow(self) -> Flow:
        """The software takes every open nozzle to be choked, whether it is or not."""
        self._world.catch_up()
        total = sum(widened(self.nozzles[serial], self.supply) for serial in self.open)
        in_meter = self._room.pascals + (self._drop if self.supply else 0)
        flow = choked_flow(total, self._kelvins, self._room.humidity) * self.inlet / in_meter
        return Flow(
            float(f"{flow * self._noise.gauss(1, self._flaws.flow_scatter / 100):.6g}"), "m³/h"
        )

    def read_interval(self) -> Duration:
        return Duration(round(self._sensed("interval", float, self._flaws.time, 0), 3), "s")

    def read_frequency(self) -> Frequency:
        hertz = self._sensed("frequency", float, self._flaws.frequency, 0)
        return Frequency(float(f"{hertz * self._noise.gauss(1, 1e-6):.7g}"), "Hz")

    def read_current(self) -> Current:
        return Current(round(self._sensed("current", float, self._flaws.current, 2e-5), 5), "mA")

    def __getattr__(self, name: str) -> Callable[[], object]:
        """The numbered transducers, and the software's identity."""
        verb, _, channel = name.partition("_")
        kind, _, suffix = channel.partition("_")
        if verb == "read" and kind == "software" and suffix in self.software:
            return lambda: self.software[suffix]
        if verb == "read" and kind in self.transducers and (suffix or "1").isdigit():
            share = int(suffix or 1) / max(self.transducers[kind], 1)
            if share <= 1:
                return lambda: self._dp(share) if kind == "dp" else self.temperature(share)
        raise AttributeError(name)
