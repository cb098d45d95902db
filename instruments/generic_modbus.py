"""Any Modbus instrument, with its register map given in the station file."""

from decimal import Decimal
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from instruments.channel_map import MappedChannel, cannot_write
from instruments.modbus_registers import (
    NumberType,
    WordOrder,
    decode_number,
    decode_text,
    encode_number,
    encode_text,
    register_count,
)
from instruments.replies import plain, wrong_model
from poverka import (
    MODBUS_LINKS,
    Action,
    Channel,
    Driver,
    Identity,
    InputError,
    ModbusLink,
    Quantity,
    Settings,
    Verb,
)

_LAST_ADDRESS = 0xFFFF


class Registers(Settings):
    """Where one value lies, and how it is coded."""

    # An attribute named `register` would shadow one that every pydantic model has.
    address: int = Field(alias="register", ge=0, le=_LAST_ADDRESS)
    table: Literal["holding", "input"] = "holding"
    type: Literal[NumberType, "text"]
    word_order: WordOrder | None = None
    length: int | None = Field(default=None, ge=1, le=120)
    scale: float = Field(default=1.0, gt=0)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.type == "text") != (self.length is not None):
            raise InputError(
                'length, число регистров, указывают при type = "text", и только при нём',
                'length, the number of registers, goes with type = "text", and only with it',
            )
        # Makers differ, and the wrong order can give a plausible number.
        if self.type != "text" and self.count > 1 and self.word_order is None:
            raise InputError(
                'укажите word_order: "high_first" или "low_first"',
                'give word_order: "high_first" or "low_first"',
            )
        if self.address + self.count - 1 > _LAST_ADDRESS:
            raise InputError("значение выходит за адрес 65535", "the value runs past address 65535")
        return self

    @property
    def count(self) -> int:
        return (self.length or 0) if self.type == "text" else register_count(self.type)

    def decode(self, registers: list[int], *, as_text: bool = False) -> float | str:
        if self.type == "text":
            return decode_text(registers)
        number = decode_number(registers, self.type, self.word_order or "high_first")
        # In decimal, so that 2016 × 0.01 is 20.16 and not a hair above a limit.
        scaled = float(Decimal(repr(number)) * Decimal(repr(self.scale)))
        return plain(scaled) if as_text else scaled

    def encode(self, value: float | str) -> list[int]:
        """A `ValueError` if the registers cannot hold it."""
        if self.type == "text":
            return encode_text(str(value), self.count)
        number = float(Decimal(repr(float(value))) / Decimal(repr(self.scale)))
        return encode_number(number, self.type, self.word_order or "high_first")


class ModbusChannel(MappedChannel, Registers):
    writable: bool = False
    #: The holding register of the set point, where that is not the one that is read.
    set_register: int | None = Field(default=None, ge=0, le=_LAST_ADDRESS)

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        if self.set_register is not None and not self.writable:
            raise InputError(
                "при set_register нужно writable = true", "set_register needs writable = true"
            )
        if self.writable and self.table == "input" and self.set_register is None:
            raise InputError(
                "во входной регистр нельзя писать; укажите set_register",
                "an input register cannot be written; give set_register",
            )
        return self

    @property
    def set_address(self) -> int:
        return self.address if self.set_register is None else self.set_register


class ModbusAction(Settings):
    address: int = Field(alias="register", ge=0, le=_LAST_ADDRESS)
    value: int = Field(ge=0, le=0xFFFF)


class ModelRegisters(Registers):
    #: The number that they must hold, or text that they must contain.
    expect: int | str


class ModbusIdentity(Settings):
    model: ModelRegisters | None = None
    serial: Registers | None = None
    firmware: Registers | None = None


class GenericModbusSettings(Settings):
    identify: ModbusIdentity = ModbusIdentity()
    channels: dict[str, ModbusChannel] = Field(default_factory=dict)
    actions: dict[str, ModbusAction] = Field(default_factory=dict)


class GenericModbus(Driver[ModbusLink, GenericModbusSettings]):
    settings_model = GenericModbusSettings
    links = MODBUS_LINKS

    def identify(self) -> Identity:
        identify = self.settings.identify
        model = self._text(identify.model)
        if identify.model is not None:
            expected, shown = str(identify.model.expect), model or ""
            if not (expected in shown if identify.model.type == "text" else expected == shown):
                raise wrong_model(shown, expected)
        elif self.settings.channels:
            self._fetch(next(iter(self.settings.channels.values())))  # something must answer
        return Identity(model, self._text(identify.serial), self._text(identify.firmware))

    def can(self, verb: Verb, name: str) -> bool:
        if verb == "do":
            return name in self.settings.actions
        mapped = self.settings.channels.get(name)
        return mapped is not None and (verb == "read" or mapped.writable)

    def read(self, channel: Channel[Any]) -> Quantity | str:
        mapped = self.settings.channels[channel.name]
        shown = mapped.decode(self._fetch(mapped), as_text=channel.kind is str)
        return mapped.to_value(channel, shown)

    def set(self, channel: Channel[Any], value: Quantity | str) -> None:
        mapped, as_text = self.settings.channels[channel.name], channel.kind is str
        assert mapped.writable
        written = mapped.from_value(channel, value)
        try:
            registers = mapped.encode(written)
        except ValueError:
            raise cannot_write(channel, value) from None
        # A value that the registers would round too far must not reach the instrument at all.
        if not mapped.agrees(channel, written, mapped.decode(registers, as_text=as_text)):
            raise cannot_write(channel, value)
        self.link.write(mapped.set_address, registers)
        shown = mapped.decode(self.link.read(mapped.set_address, mapped.count), as_text=as_text)
        mapped.confirm(channel, written, shown)

    def do(self, action: Action) -> None:
        mapped = self.settings.actions[action.name]
        self.link.write(mapped.address, [mapped.value])

    def _fetch(self, place: Registers) -> list[int]:
        return self.link.read(place.address, place.count, input_registers=place.table == "input")

    def _text(self, place: Registers | None) -> str | None:
        return None if place is None else str(place.decode(self._fetch(place), as_text=True))
