"""A stirred liquid bath and the probes that are put into it."""

from random import Random

from poverka import Temperature
from sim.physics.room import Room
from sim.physics.world import Follower, World

_HEATING, _COOLING = 2 / 60, 1 / 60  # K/s
# The bath's own sensor is no standard: the liquid settles this far from the set point.
_CONTROL_OFFSET = 0.04
_HUNTING_SECONDS = 45


class Bath:
    def __init__(self, world: World, room: Room, hunting: float = 0) -> None:
        """With `hunting`, its controller swings that many kelvins about the set point."""
        self._world, self._hunting = world, hunting
        self.set_point = room.kelvins
        self.liquid = Follower(world, self._target, 60, rise=_HEATING, fall=_COOLING)

    def _target(self) -> float:
        # A square wave: the liquid turns sharply, and has no crest flat enough to pass for steady.
        side = 1 if self._world.seconds // _HUNTING_SECONDS % 2 else -1
        return self.set_point + _CONTROL_OFFSET + self._hunting * side

    def set_temperature(self, temperature: Temperature) -> None:
        self._world.catch_up()
        self.set_point = temperature.to("K")

    def read_temperature(self) -> Temperature:
        self._world.catch_up()
        return Temperature(round(self.liquid.value - _CONTROL_OFFSET, 2), "K")


class Probe:
    """A sensor that lags behind the bath, or behind the room until it is immersed."""

    def __init__(self, world: World, room: Room, bath: Bath, lag: float) -> None:
        self._world = world
        self.immersed = False
        self.element = Follower(
            world, lambda: bath.liquid.value if self.immersed else room.kelvins, lag
        )

    def immerse(self) -> None:
        self._world.catch_up()
        self.immersed = True


class ReferenceThermometer:
    def __init__(self, world: World, probe: Probe, noise: Random, offset: float = 0) -> None:
        """It reads high by `offset`, in K."""
        self._world, self._probe, self._noise = world, probe, noise
        self._bias = offset + noise.uniform(-0.001, 0.001)

    def read_temperature(self) -> Temperature:
        self._world.catch_up()
        kelvins = self._probe.element.value + self._bias + self._noise.gauss(0, 0.0005)
        return Temperature(round(kelvins, 3), "K")
