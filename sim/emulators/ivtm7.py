"""An ИВТМ-7 М 3."""

import struct

from instruments.drivers.ivtm7 import Ivtm7Settings
from poverka.simulation import LineEmulator

_CHANNELS = {"000004": ("air_temperature", "°C"), "000404": ("humidity", "%")}


def _checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) % 256:02X}"


class Ivtm7Emulator(LineEmulator[Ivtm7Settings]):
    reply_ending = "\r"
    decimals = 1

    @property
    def has_checksum(self) -> bool:
        return True

    def with_nan(self, reply: bytes, spelling: bytes) -> bytes:
        body = reply.decode()[:7] + "FFFFFFFF"
        return f"{body}{_checksum(body)}\r".encode()

    def answer(self, command: str) -> str | None:
        header, body = f"{self.settings.address:04X}RR", command[:-2]
        asked = _CHANNELS.get(body.removeprefix(f"${header}"))
        if asked is None or command[-2:] != _checksum(body):
            return None
        name, unit = asked
        value = round(self.device.read(name).to(unit), self.decimals)
        reply = f"!{header}{struct.pack('<f', value).hex().upper()}"
        return reply + _checksum(reply)
