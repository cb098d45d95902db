"""ИВТМ-7 М 3 thermohygrometer. Its protocol is ASCII of its own, not Modbus."""

import re
import struct

from pydantic import Field

from instruments.replies import measured
from poverka import (
    BYTE_LINKS,
    Driver,
    Identity,
    Link,
    Percent,
    Settings,
    Temperature,
    from_float32,
)

_TEMPERATURE, _HUMIDITY = 0, 4


class Ivtm7Settings(Settings):
    address: int = Field(default=1, ge=1, le=0xFFFF)


def _framed(body: bytes) -> bytes:
    return b"%s%02X\r" % (body, sum(body) % 256)


class Ivtm7(Driver[Link, Ivtm7Settings]):
    settings_model = Ivtm7Settings
    links = BYTE_LINKS

    def identify(self) -> Identity:
        self.link.drain()
        self.read_air_temperature()
        return Identity()

    def read_air_temperature(self) -> Temperature:
        return Temperature(self._float(_TEMPERATURE), "°C")

    def read_humidity(self) -> Percent:
        return Percent(self._float(_HUMIDITY), "%")

    def _float(self, data_address: int) -> float:
        header = b"%04XRR" % self.settings.address
        self.link.write(_framed(b"$%s%04X04" % (header, data_address)))
        reply = self.link.read_until(b"\r")
        match = re.match(b"!%s([0-9A-F]{8})" % header, reply)
        if match is None or reply != _framed(match[0]):
            raise self.link.reject(reply)
        (value,) = struct.unpack("<f", bytes.fromhex(match[1].decode()))
        return from_float32(measured(value))
