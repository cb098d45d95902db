"""The `link` table of a station's instrument."""

import os
import re
from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from poverka.errors import InputError
from poverka.quantity import Duration
from poverka.validation import Positive, Settings

LinkKind = Literal["visa", "serial", "modbus_rtu", "modbus_tcp"]
BYTE_LINKS: tuple[LinkKind, ...] = ("visa", "serial")
MODBUS_LINKS: tuple[LinkKind, ...] = ("modbus_rtu", "modbus_tcp")
_LONGEST_PAUSE = 10


@dataclass(frozen=True)
class SerialLine:
    baud: int
    data_bits: int
    parity: str
    stop_bits: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"([1-9]\d{1,6}) +([78])([NEO])([12])", text.strip().upper())
        if match is None:
            raise InputError(
                '«{text}»: укажите скорость и формат, например "9600 8N1"',
                "'{text}': give the rate and the format, such as \"9600 8N1\"",
                text=text,
            )
        return cls(int(match[1]), int(match[2]), match[3], int(match[4]))


def split_address(text: str) -> tuple[str, int]:
    """Host and port of "host:port"."""
    match = re.fullmatch(r"\[?([^\s/]+?)\]?:(\d{1,5})", text, re.ASCII)
    if match is None or int(match[2]) > 65535:
        raise InputError(
            '«{text}»: укажите адрес и порт, например "127.0.0.1:502"',
            "'{text}': give the host and the port, such as \"127.0.0.1:502\"",
            text=text,
        )
    return match[1], int(match[2])


class Wiring(Settings):
    visa: str | None = None
    serial: str | None = None
    modbus_rtu: str | None = None
    modbus_tcp: str | None = None
    line: str | None = None
    address: int | None = Field(default=None, ge=0, le=255)
    backend: str = "@py"
    timeout: Positive[Duration] = Duration(3, "s")
    #: Whether all that is written comes back, as through an optical head or a two-wire adapter.
    echo: bool = False
    #: The least silence on the line before each write.
    pause: Duration | None = None

    @field_validator("address")
    @classmethod
    def _is_not_a_broadcast(cls, address: int | None, info: ValidationInfo) -> int | None:
        if address == 0 and info.data.get("modbus_tcp") is None:
            raise InputError(
                "должно быть не меньше 1: на адрес 0 отвечают только по Modbus TCP",
                "must be at least 1: address 0 is answered only on Modbus TCP",
            )
        return address

    @field_validator("pause")
    @classmethod
    def _is_a_short_wait(cls, pause: Duration | None) -> Duration | None:
        if pause is not None and not 0 <= pause.to("s") <= _LONGEST_PAUSE:
            raise InputError(
                "должно быть от 0 до {most} с", "must be from 0 to {most} s", most=_LONGEST_PAUSE
            )
        return pause

    @field_validator("line")
    @classmethod
    def _line_is_readable(cls, line: str) -> str:
        SerialLine.parse(line)
        return line

    @field_validator("modbus_tcp", "modbus_rtu")
    @classmethod
    def _has_host_and_port(cls, target: str, info: ValidationInfo) -> str:
        if info.field_name == "modbus_tcp" or target.startswith("socket://"):
            split_address(target.removeprefix("socket://"))
        return target

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if len(self._kinds()) != 1:
            raise InputError(
                "нужно ровно одно из полей: {kinds}",
                "needs exactly one of: {kinds}",
                kinds=", ".join(BYTE_LINKS + MODBUS_LINKS),
            )
        return self

    def _kinds(self) -> list[LinkKind]:
        return [kind for kind in BYTE_LINKS + MODBUS_LINKS if getattr(self, kind) is not None]

    @property
    def kind(self) -> LinkKind:
        return self._kinds()[0]

    @property
    def target(self) -> str:
        return str(getattr(self, self.kind))

    @property
    def port_name(self) -> str:
        """The same for every spelling of one port."""
        if self.target.startswith("/"):
            return os.path.realpath(self.target)
        return self.target.upper().removeprefix("\\\\.\\")

    @property
    def definitions(self) -> str | None:
        """The file of a pyvisa-sim back end; empty for its built-in one. None for any other."""
        file, _, library = self.backend.rpartition("@")
        return file if self.kind == "visa" and library == "sim" else None

    @property
    def is_serial_port(self) -> bool:
        """Whether the line settings matter: a gateway on a socket has its own."""
        if self.kind == "visa":
            return self.target.upper().startswith("ASRL")
        return self.kind != "modbus_tcp" and not self.target.startswith("socket://")

    @property
    def serial_line(self) -> SerialLine:
        return SerialLine.parse(self.line or "9600 8N1")
