"""What Hart instruments share. They are left in °F, in full duplex, and sending unasked."""

from typing import ClassVar

from poverka import Settings, Temperature
from poverka.simulation import LineEmulator


class HartEmulator(LineEmulator[Settings]):
    decimals: ClassVar[int]
    #: A number is padded with spaces to this many characters.
    width: ClassVar[int] = 1

    def power_on(self) -> None:
        self._unit = "F"
        self._sampling = True

    def unprompted(self) -> bytes:
        return f"{self._reply('t')}\r\n".encode() if self._sampling else b""

    def answer(self, command: str) -> str:
        reply = self._reply(command.lower().replace(" ", ""))
        return command if reply is None else f"{command}\r\n{reply}"

    def _reply(self, command: str) -> str | None:
        if command == "t":
            return f"t: {self._shown(self.device.read('temperature'))}"
        if command == "u":
            return f"u: {self._unit}"
        if command in ("u=c", "u=f"):
            self._unit = command[-1].upper()
        elif command.startswith("sa="):
            self._sampling = command != "sa=0"
        return None

    def _shown(self, temperature: Temperature) -> str:
        celsius = temperature.to("°C")
        value = celsius if self._unit == "C" else celsius * 1.8 + 32
        return f"{value:{self.width}.{self.decimals}f} {self._unit}"
