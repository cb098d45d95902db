"""A DryCal ML-500 with one cell, in volumetric mode."""

import math

from instruments.drycal import DryCalSettings
from poverka.simulation import LineEmulator

_SIGNIFICANT_DIGITS = 5


class DryCalEmulator(LineEmulator[DryCalSettings]):
    """The bench model lets the time of a stroke pass in its `do_measure`."""

    def power_on(self) -> None:
        self._flows: list[float] = []

    def answer(self, command: str) -> str:
        if command == "$GET DS DC":
            return self._measure()
        if command == "$GET PI DC":
            return self._parts()
        if command == "$RESET DC":
            self._flows.clear()
            return "$ACK 0"
        return "$ACK 1" if command == "$STOP DC" else "!NAK 12"

    def _measure(self) -> str:
        self.device.do("measure")
        flow = self.device.read("flow").to("mL/min")
        celsius = self.device.read("temperature").to("°C")
        pressure = self.device.read("absolute_pressure").to("mmHg")
        self._flows.append(flow)
        count = len(self._flows)
        return (
            f"{_shown(flow)},{_shown(sum(self._flows) / count)}, ccm, {count:02}, 10,"
            f"{celsius:.1f} ,C ,{pressure:.1f} ,mmHg,,,,,"
            f"{self.clock.now():%I:%M %p,%m/%d/%y}, {self._parts()}"
        )

    def _parts(self) -> str:
        cell = self.device.read("cell") if self.device.can("read", "cell") else "Cell:24"
        return f"ML-500, Base, {self.serial}, 2.04, ML-500, {cell}, 100501, 1.05,,,,,,,,,"


def _shown(flow: float) -> str:
    whole_digits = math.floor(math.log10(abs(flow))) + 1 if flow else 1
    return f"{flow:.{max(2, _SIGNIFICANT_DIGITS - whole_digits)}f}"
