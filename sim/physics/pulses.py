"""A generator of counted bursts."""

from collections.abc import Callable

from poverka import Frequency, Number
from sim.physics.world import World


class PulseGenerator:
    """`receiver` gets the numbers, within their burst, of the pulses just sent, and their rate."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._count, self._hertz = 1, 1000.0
        self._started: float | None = None
        self._sent = 0
        self.output_on = False
        self.receiver: Callable[[range, float], None] | None = None
        world.add(self._step)

    def set_pulse_count(self, count: Number) -> None:
        self._count = round(count.value)

    def set_pulse_frequency(self, frequency: Frequency) -> None:
        self._hertz = frequency.to("Hz")

    def do_burst(self) -> None:
        self._world.catch_up()
        self._started, self._sent, self.output_on = self._world.seconds, 0, True

    def do_output_off(self) -> None:
        self._world.catch_up()
        self._started, self.output_on = None, False

    def _step(self, seconds: float) -> None:
        if self._started is None:
            return
        due = min(self._count, int((self._world.seconds - self._started) * self._hertz) + 1)
        if self.receiver:
            self.receiver(range(self._sent, due), self._hertz)
        self._sent = due
        if due == self._count:
            self._started = None
