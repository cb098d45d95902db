"""The EK270's Modbus map, and Elster's ways of holding a value in registers."""

from contextlib import suppress
from typing import Literal, Self, cast, get_args

from pydantic import Field, field_validator, model_validator

from instruments.channel_lists.ek270 import CHANNELS
from instruments.protocols.ek270.settings import ModeCodes, require_distinct, require_known
from instruments.protocols.modbus_registers import WordOrder, decode_number, encode_number
from poverka import InputError, Quantity, Settings, unexpected

SERIAL_NUMBER = "serial_number"

Integer = Literal["int16", "uint16", "int32", "uint32"]
Format = Literal[Integer, "float32", "counter", "bcd3", "bcd4"]
_SIZES = {"int16": 1, "uint16": 1, "counter": 3, "bcd3": 3, "bcd4": 4}


class Register(Settings):
    #: As the manual counts, from 1.
    number: int = Field(ge=1, le=65533, strict=True)
    format: Format = "float32"
    unit: str | None = None

    @property
    def wire_address(self) -> int:
        return self.number - 1

    @property
    def size(self) -> int:
        return _SIZES.get(self.format, 2)

    def decode(self, words: list[int], order: WordOrder) -> str:
        """The value as a decimal numeral."""
        digits = "".join(f"{word:04X}" for word in words)
        if self.format == "bcd3" or self.format == "bcd4":
            if not digits.isdecimal():
                raise unexpected(digits)
            return str(int(digits))
        if self.format != "counter":
            number = decode_number(words, self.format, order)
            return repr(number) if self.format == "float32" else str(int(number))
        # The order applies to all three words: with the low one first, the fraction leads.
        high, low, fraction = words if order == "high_first" else words[::-1]
        if fraction > 9999:
            raise unexpected(digits)
        return f"{int(decode_number([high, low], 'uint32', 'high_first'))}.{fraction:04}"

    def reading(self, words: list[int], order: WordOrder) -> float:
        """The value of a quantity. An integer's extreme codes stand for overflow or no value."""
        number = float(self.decode(words, order))
        half = 2 ** (16 * min(self.size, 2) - 1)
        extremes = (-half, half - 1) if self.format.startswith("int") else (2 * half - 1,)
        if self.format != "float32" and int(number) in extremes:
            raise unexpected(" ".join(f"{word:04X}" for word in words))
        return number

    def encode(self, number: float, order: WordOrder) -> list[int] | None:
        """`None` where the register cannot hold the number."""
        with suppress(ValueError):
            if self.format == "float32":
                return encode_number(number, self.format, order)
            if self.format in get_args(Integer) and number == int(number):
                return encode_number(number, cast(Integer, self.format), order)
        return None


#: The EK260's factory assignment; the EK270's own is not published.
FACTORY_MAP = {
    "base_pressure": Register(number=301, unit="bar"),
    "base_temperature": Register(number=303, unit="°C"),
    "pressure": Register(number=305, unit="bar"),
    "temperature": Register(number=309, unit="°C"),
    "conversion_factor": Register(number=311),
    "nitrogen": Register(number=319, unit="%"),
    "hydrogen": Register(number=321, unit="%"),
    "carbon_dioxide": Register(number=323, unit="%"),
    "base_density": Register(number=325, unit="kg/m³"),
    "working_volume": Register(number=501, format="counter", unit="m³"),
    SERIAL_NUMBER: Register(number=817, format="bcd3"),
}


def _require_fit(name: str, register: Register) -> None:
    channel = CHANNELS.get(name)
    formats: tuple[Format, ...] = get_args(Integer)
    if channel and issubclass(channel.kind, Quantity):
        formats += ("float32", "counter")
        try:
            channel.kind.find_unit(register.unit or "")
        except InputError as error:
            raise InputError("{name}: {why}", "{name}: {why}", name=name, why=error) from None
    elif not (channel and channel.choices):
        formats += ("bcd3", "bcd4")
    if register.format not in formats:
        raise InputError(
            "{name}: нужен format из числа: {formats}",
            "{name}: format must be one of: {formats}",
            name=name,
            formats=", ".join(formats),
        )


class Ek270ModbusSettings(ModeCodes):
    word_order: WordOrder = "high_first"
    registers: dict[str, Register] = Field(default_factory=dict)
    #: Channels of the factory map that this unit does not have there.
    without: tuple[str, ...] = ()

    @property
    def register_map(self) -> dict[str, Register]:
        kept = {name: at for name, at in FACTORY_MAP.items() if name not in self.without}
        return kept | self.registers

    @field_validator("registers")
    @classmethod
    def _registers_fit_channels(cls, registers: dict[str, Register]) -> dict[str, Register]:
        require_known(registers, [*CHANNELS, SERIAL_NUMBER])
        for name, register in registers.items():
            _require_fit(name, register)
        return registers

    @field_validator("without")
    @classmethod
    def _only_factory_channels(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        require_known(names, FACTORY_MAP.keys() - {SERIAL_NUMBER})
        return names

    @model_validator(mode="after")
    def _no_overlap(self) -> Self:
        require_distinct(
            (name, register.number + offset)
            for name, register in self.register_map.items()
            for offset in range(register.size)
        )
        return self
