"""The state standard's rigs, on which a nozzle is calibrated: a comparator and a piston."""

from random import Random

from poverka import AbsolutePressure, DifferentialPressure, Flow, GaugePressure, Temperature
from sim.physics.nozzle_flow import choked_flow
from sim.physics.room import Room
from sim.physics.world import Follower, World

_STROKE_SECONDS = 12
_PISTON_DROP = 180.0


class FlowStandard:
    """What both rigs share: the nozzle that is mounted, and the air that it draws."""

    def __init__(self, world: World, room: Room, noise: Random) -> None:
        self._world, self._room, self._noise = world, room, noise
        self._characteristic = 1.0
        self._scatter = 0.0
        #: The flow by which the piston's cell was chosen.
        self.nominal = 1.0
        self.flowing = 0.0
        self.evacuated = False
        #: The air warms at this rate, in K/s, from the moment that a nozzle is mounted.
        self.warming = 0.0
        #: It warms only for this long.
        self.warming_seconds = 0.0
        self._mounted_at = 0.0
        self._drop = Follower(world, self._laminar_drop, 2.5)

    def mount(self, characteristic: float, scatter: float) -> None:
        """`scatter` is the share by which its flow differs each time that it is opened."""
        self._world.catch_up()
        self._characteristic, self._scatter, self.flowing = characteristic, scatter, 0.0
        self.evacuated = False
        self._mounted_at = self._world.seconds

    def open(self, characteristic: float | None) -> None:
        """Reference nozzles of that flow; or, with `None`, the one under test."""
        self._world.catch_up()
        self.flowing = characteristic or self._scattered()

    def _scattered(self) -> float:
        return self._characteristic * self._noise.gauss(1, self._scatter)

    @property
    def _kelvins(self) -> float:
        warmed = min(self._world.clock.seconds() - self._mounted_at, self.warming_seconds)
        return self._room.kelvins + self.warming * warmed

    def _laminar_drop(self) -> float:
        """A comparator is picked to suit the nozzle. It is laminar, with some inlet loss."""
        share = self.flowing / self._characteristic
        return 1000 * share + 60 * share**2

    def read_differential_pressure(self) -> DifferentialPressure:
        self._world.catch_up()
        return DifferentialPressure(round(self._drop.value * self._noise.gauss(1, 3e-4), 2), "Pa")

    def read_temperature(self) -> Temperature:
        return Temperature(round(self._kelvins - 273.15, 2), "°C")

    def do_measure(self) -> None:
        self._world.clock.sleep(_STROKE_SECONDS)

    def read_cell(self) -> str:
        return "Cell:10" if self.nominal <= 0.03 else "Cell:44"

    def read_flow(self) -> Flow:
        """In the piston's cylinder, where the air is a little denser than at the nozzle."""
        at_nozzle = choked_flow(self._scattered(), self._kelvins, self._room.humidity)
        flow = at_nozzle * (1 - _PISTON_DROP / self._room.pascals) * self._noise.gauss(1, 3e-4)
        return Flow(float(f"{flow * bool(self.flowing and self.evacuated):.5g}"), "m³/h")

    def read_absolute_pressure(self) -> AbsolutePressure:
        return self._room.read_atmospheric_pressure()


class NozzleLine:
    """The sensors just before and after a nozzle on the piston calibrator."""

    def __init__(self, room: Room, standard: FlowStandard) -> None:
        self._room, self._standard = room, standard

    def read_absolute_pressure(self) -> AbsolutePressure:
        drop = _PISTON_DROP * bool(self._standard.flowing)
        return AbsolutePressure(round(self._room.pascals - drop), "Pa")

    def read_gauge_pressure(self) -> GaugePressure:
        return GaugePressure(-78 if self._standard.evacuated else 0, "kPa")
