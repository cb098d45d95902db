"""A pneumatic line with its source, and the standard that measures it."""

from random import Random

from poverka import AbsolutePressure, DifferentialPressure, GaugePressure
from sim.physics.room import Room
from sim.physics.world import Follower, World


class _Source:
    """A controller or a hand pump. `line.value` is the true absolute pressure, in Pa."""

    def __init__(self, world: World, room: Room, slew: float) -> None:
        self._world, self._room = world, room
        self._absolute: float | None = None
        self._above_room = 0.0
        #: By how many Pa the display that it is steered by reads high.
        self.misled_by = 0.0
        self.line = Follower(world, self._target, 1.5, rise=slew, fall=slew)
        self.peak = self.line.value
        world.add(self._track_peak)

    def _target(self) -> float:
        aim = self._room.pascals + self._above_room if self._absolute is None else self._absolute
        return aim if self.vented else aim - self.misled_by

    def _track_peak(self, seconds: float) -> None:
        self.peak = max(self.peak, self.line.value)

    def _aim(self, absolute: float | None, above_room: float) -> None:
        self._world.catch_up()
        self._absolute, self._above_room = absolute, above_room

    @property
    def vented(self) -> bool:
        return self._absolute is None and self._above_room == 0

    @property
    def gauge(self) -> float:
        return self.line.value - self._room.pascals

    def do_vent(self) -> None:
        self._aim(None, 0)


class PressureSource(_Source):
    def set_absolute_pressure(self, pressure: AbsolutePressure) -> None:
        self._aim(pressure.to("Pa"), 0)

    def set_gauge_pressure(self, pressure: GaugePressure) -> None:
        self._aim(None, pressure.to("Pa"))


class DpSource(_Source):
    def set_differential_pressure(self, pressure: DifferentialPressure) -> None:
        self._aim(None, pressure.to("Pa"))


class _Standard:
    def __init__(self, world: World, source: _Source, noise: Random, offset: float = 0) -> None:
        """It reads high by `offset`, in Pa."""
        self._world, self._source, self._noise, self._offset = world, source, noise, offset
        self._gain = 1 + noise.uniform(-5e-6, 5e-6)

    def _shown(self, pascals: float, decimals: int) -> float:
        return round(pascals * (self._gain + self._noise.gauss(0, 2e-6)) + self._offset, decimals)


class PressureStandard(_Standard):
    def read_absolute_pressure(self) -> AbsolutePressure:
        self._world.catch_up()
        return AbsolutePressure(self._shown(self._source.line.value, 0), "Pa")

    def read_gauge_pressure(self) -> GaugePressure:
        self._world.catch_up()
        return GaugePressure(self._shown(self._source.gauge, 0), "Pa")


class DpStandard(_Standard):
    def read_differential_pressure(self) -> DifferentialPressure:
        self._world.catch_up()
        return DifferentialPressure(self._shown(self._source.gauge, 1), "Pa")
