"""Fluke (Hart) 1502A thermometer readout."""

from instruments.protocols.hart import HartInstrument
from poverka import Identity


class Fluke1502A(HartInstrument):
    def identify(self) -> Identity:
        match = self._introduce("*IDN?", r"HART,1502A,([^,]+),([^,]+)", "Fluke 1502A")
        self.read_temperature()  # its letter is the read-back of the unit
        return Identity("1502A", match[1].strip(), match[2].strip())
