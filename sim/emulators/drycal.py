"""A DryCal ML-500 with the cells of the maker's example. The bench model says which measures."""

import math
from collections.abc import Sequence

from instruments.drivers.drycal import DryCalSettings
from poverka.simulation import LineEmulator

_SIGNIFICANT_DIGITS = 5
# Serial number, revision, calibration constant and stroke counter.
_CELLS = {
    "Cell:10": ("100500", "1.05", "16902111210", "00000028222"),
    "Cell:24": ("100501", "1.05", "06902111210", "00000008222"),
    "Cell:44": ("100503", "2.04", "04902111210", "00000508222"),
}


class DryCalEmulator(LineEmulator[DryCalSettings]):
    """The bench model lets the time of a stroke pass in its `do_measure`."""

    revision = "2.04"
    #: The cells that stay on the base beside the one that measures.
    other_cells: Sequence[str] = ()
    #: In °C; `None` is the volumetric mode.
    standardised_to: float | None = None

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
        unit, standard = "ccm", ",,,"
        if self.standardised_to is not None:
            flow *= pressure / 760 * (273.15 + self.standardised_to) / (273.15 + celsius)
            unit, standard = "sccm", f"{self.standardised_to:.2f},C,1.000,1.000".removeprefix("0")
        self._flows.append(flow)
        count, cell = len(self._flows), self._cell()
        return (
            f"{_shown(flow)},{_shown(sum(self._flows) / count)}, {unit}, {count:02}, 10,"
            f"{celsius:.1f} ,C ,{pressure:.1f} ,mmHg,{standard},"
            f"{self.clock.now():%I:%M %p,%m/%d/%y}, ML-500, Base, {self.serial}, {self.revision}, "
            f"ML-500, {cell}, {', '.join(_particulars(cell)[:2])},,,,,,,,,"
        )

    def _cell(self) -> str:
        return str(self.device.read("cell")) if self.device.can("read", "cell") else "Cell:24"

    def _parts(self) -> str:
        reply = f"ML-500, Base, {self.serial}, Base,,,,"
        for position, cell in enumerate(sorted({self._cell(), *self.other_cells}), start=1):
            serial, revision, constant, strokes = _particulars(cell)
            reply += f"ML-500, {cell}, {serial}, {revision} , {position}, {constant}, {strokes}, "
        return reply + ",,,,,,,"


def _particulars(cell: str) -> tuple[str, str, str, str]:
    return _CELLS.get(cell, _CELLS["Cell:24"])


def _shown(flow: float) -> str:
    whole_digits = math.floor(math.log10(abs(flow))) + 1 if flow else 1
    return f"{flow:.{max(2, _SIGNIFICANT_DIGITS - whole_digits)}f}"
