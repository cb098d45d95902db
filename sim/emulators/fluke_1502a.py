"""A Fluke 1502A thermometer readout."""

from sim.emulators.hart import HartEmulator


class Fluke1502AEmulator(HartEmulator):
    decimals = 3
    width = 8

    def _reply(self, command: str) -> str | None:
        return f"HART,1502A,{self.serial},1.10" if command == "*idn?" else super()._reply(command)
