"""A Fluke 7341 bath."""

from poverka import Temperature
from sim.emulators.hart import HartEmulator


class Fluke7341Emulator(HartEmulator):
    decimals = 2
    _set_point = Temperature(25, "°C")

    def _reply(self, command: str) -> str | None:
        if command == "*ver":
            return "ver.7341,1.00"
        if command == "s":
            return f"set: {self._shown(self._set_point)}"
        if command.startswith("s="):
            value = float(command[2:])
            celsius = value if self._unit == "C" else (value - 32) / 1.8
            if -40 <= celsius <= 150:
                self._set_point = Temperature(celsius, "°C")
                self.device.set("temperature", self._set_point)
        return super()._reply(command)
