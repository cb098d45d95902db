"""ИВТМ-7 М 3 thermohygrometer. Its protocol is ASCII of its own, not Modbus."""

import re
import struct
from functools import cached_property

from pydantic import Field

from instruments.protocols.dialogue import Dialogue
from instruments.protocols.replies import measured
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


def _summed(body: str) -> str:
    return f"{body}{sum(body.encode('ascii')) % 256:02X}"


def _is_echo(line: str, command: str) -> bool:
    """A two-wire line gives back each request, and may add a stray byte as it turns round."""
    return re.fullmatch(f"[^!-~]*(?:{re.escape(command)})?", line) is not None


class Ivtm7(Driver[Link, Ivtm7Settings]):
    settings_model = Ivtm7Settings
    links = BYTE_LINKS

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, b"\r", b"\r", _is_echo)

    def identify(self) -> Identity:
        self.read_air_temperature()
        return Identity()

    def read_air_temperature(self) -> Temperature:
        return Temperature(self._float(_TEMPERATURE), "°C")

    def read_humidity(self) -> Percent:
        return Percent(self._float(_HUMIDITY), "%")

    def _float(self, data_address: int) -> float:
        header = f"{self.settings.address:04X}RR"
        match = self._talk.match(
            _summed(f"${header}{data_address:04X}04"),
            f"[^!]*(?P<frame>(?P<body>!{header}(?P<data>[0-9A-F]{{8}}))..)",
        )
        if match["frame"] != _summed(match["body"]):
            raise self.link.reject(match[0])
        (value,) = struct.unpack("<f", bytes.fromhex(match["data"]))
        return from_float32(measured(value))
