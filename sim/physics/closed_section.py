"""A closed volume of air that leaks, and that settles thermally after it is pumped."""

from sim.physics.room import Room
from sim.physics.world import Follower, World

# Below this difference the leak dies away; above it, it is taken as steady.
_FULL_LEAK_PASCALS = 300
# The walls soak up all but this share of the adiabatic change while the pump works.
_ADIABATIC_SHARE = 0.02


class ClosedSection:
    """`leak` is in m³/h at the section's own pressure, and `volume` in m³."""

    def __init__(
        self, world: World, room: Room, volume: float, leak: float, pascals: float
    ) -> None:
        self._room = room
        self._rate = leak / 3600 / volume
        self._air = Follower(world, lambda: room.kelvins, 70)
        self._air.value *= 1 + _ADIABATIC_SHARE * ((pascals / room.pascals) ** 0.286 - 1)
        self.sensor = Follower(world, lambda: self._air.value, 15)
        self._density: float = pascals / self._air.value
        world.add(self._step)

    @property
    def pascals(self) -> float:
        return self._density * self._air.value

    def _step(self, seconds: float) -> None:
        gap = self._room.pascals - self.pascals
        change = self._rate * seconds * min(abs(gap) / _FULL_LEAK_PASCALS, 1)
        self._density *= 1 + min(change, abs(gap) / self.pascals) * (1 if gap > 0 else -1)
