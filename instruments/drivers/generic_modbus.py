"""Any Modbus instrument, with its register map given in the station file.

Registers are read by function 3 or 4, and written by 16. If the device refuses 16, a single one is
written by 6. A longer value is not, since it would be false between the writes: list its channel in
`typed`. Coils go by functions 1 and 5. An action is a uint16 unless it has a `type`, coded as a
channel's is. Without `identify.model`, the first channel is read to prove the link.

With `enron`, a 32-bit value takes one address and a float64 two, the high word first by default;
text and 16-bit values stay in ordinary registers. A float64 in one address, which a FloBoss S600+
offers, is not supported. By Enron's convention 1001–1999 are coils, 3001–3999 16-bit integers,
5001–5999 32-bit integers and 7001–7999 floats, and the number is the address on the wire. A wide
set point is read before it is written, so that a wrong width stops the write; an action is not.

In simulation, exception 2 means that the bench model lacks the channel or the action, and 3 that a
value does not fit.
"""

from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from instruments.drivers.families.channel_map import MappedChannel, cannot_write
from instruments.protocols.modbus_registers import (
    LAST_ADDRESS,
    WIDE_TYPES,
    ByteOrder,
    NumberType,
    Registers,
    WordOrder,
)
from instruments.protocols.replies import wrong_model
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


class ModbusChannel(MappedChannel, Registers):
    writable: bool = False
    #: The holding register or coil of the set point, where that is not the one that is read.
    set_register: int | None = Field(default=None, ge=0, le=LAST_ADDRESS)
    #: Extreme codes that are values here. A run takes any other for "no measurement".
    real_codes: tuple[int, ...] = Field(default=(), max_length=3)

    @model_validator(mode="after")
    def _codes_fit(self) -> Self:
        bits = {"int16": 16, "uint16": 16, "int32": 32, "uint32": 32}.get(self.type or "")
        if not all(bits and 0 <= code < 2**bits for code in self.real_codes):
            raise InputError(
                "real_codes — коды целочисленного регистра без знака, например [0x8000]",
                "real_codes are codes of an integer register, with no sign, such as [0x8000]",
            )
        return self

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
        if self.set_point.address + self.count - 1 > LAST_ADDRESS:
            raise InputError(
                "set_register выходит за адрес 65535", "set_register runs past address 65535"
            )
        if self.table == "coil" and not {str(c) for c in self.choices.values()} <= {"0", "1"}:
            raise InputError("коды в choices у coil — 0 и 1", "a coil's choices are 0 and 1")
        return self

    @property
    def set_point(self) -> Registers:
        """Where a setting is written and read back."""
        address = self.address if self.set_register is None else self.set_register
        table = "coil" if self.table == "coil" else "holding"
        return self.model_copy(update={"address": address, "table": table})


class ModbusAction(Settings):
    """One write, to a holding register or to a coil."""

    address: int | None = Field(default=None, alias="register", ge=0, le=LAST_ADDRESS)
    coil: int | None = Field(default=None, ge=0, le=LAST_ADDRESS)
    value: float = 1
    type: NumberType | None = None
    enron: bool = False
    word_order: WordOrder | None = None
    byte_order: ByteOrder | None = None

    @model_validator(mode="after")
    def _can_be_sent(self) -> Self:
        if (self.address is None) == (self.coil is None):
            raise InputError(
                "нужно ровно одно из: register, coil", "needs exactly one of: register, coil"
            )
        if self.coil is None and "value" not in self.model_fields_set:
            raise InputError("при register нужно value", "register needs value")
        place = self.place
        place.check()
        try:
            place.encode(self.value)
            # A command's code must not be rounded into another command.
            fits = self.type in ("float32", "float64") or self.value == int(self.value)
        except ValueError:
            fits = False
        if not fits:
            raise InputError(
                "value не помещается в {kind}",
                "value does not fit {kind}",
                kind=place.type or "coil (0, 1)",
            )
        return self

    @property
    def place(self) -> Registers:
        is_coil = self.coil is not None
        return Registers.model_construct(
            register=self.coil if is_coil else self.address,
            table="coil" if is_coil else "holding",
            type=self.type or (None if is_coil else "uint16"),
            enron=self.enron,
            word_order=self.word_order,
            byte_order=self.byte_order,
        )

    @property
    def words(self) -> list[int]:
        return self.place.encode(self.value)


class ModelRegisters(Registers):
    #: The number that they must hold, or text that they must contain.
    expect: int | str


class ModbusIdentity(Settings):
    model: ModelRegisters | None = None
    serial: Registers | None = None
    firmware: Registers | None = None


class GenericModbusSettings(Settings):
    #: For every 32-bit or 64-bit value that does not say otherwise. It must be the first field.
    enron: bool = False
    identify: ModbusIdentity = ModbusIdentity()
    channels: dict[str, ModbusChannel] = Field(default_factory=dict)
    actions: dict[str, ModbusAction] = Field(default_factory=dict)

    @field_validator("identify", "channels", "actions", mode="before")
    @classmethod
    def _inherit_enron(cls, tables: object, info: ValidationInfo) -> object:
        # Before the tables are checked, since it decides whether they need a word order.
        if not (info.data.get("enron") and isinstance(tables, dict)):
            return tables
        return {
            name: {"enron": True, **table}
            if isinstance(table, dict) and table.get("type") in WIDE_TYPES
            else table
            for name, table in tables.items()
        }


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

    def can_repeat(self, name: str) -> bool:
        return self.settings.channels[name].repeatable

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
        place = mapped.set_point
        if place.is_wide:
            self._fetch(place)  # proves the width: a lax device would take half of the value
        self._store(place, registers)
        mapped.confirm(channel, written, mapped.decode(self._fetch(place), as_text=as_text))

    def do(self, action: Action) -> None:
        """One frame, whatever becomes of the reply: a second could launch a piston again."""
        mapped = self.settings.actions[action.name]
        self._store(mapped.place, mapped.words)

    def _fetch(self, place: Registers) -> list[int]:
        if place.table == "coil":
            return [int(self.link.read_coil(place.address))]
        return self.link.read(
            place.address, place.count, input_registers=place.table == "input", enron=place.enron
        )

    def _store(self, place: Registers, words: list[int]) -> None:
        if place.table == "coil":
            self.link.write_coil(place.address, on=words == [1])
        else:
            self.link.write(place.address, words, enron=place.enron)

    def _text(self, place: Registers | None) -> str | None:
        return None if place is None else str(place.decode(self._fetch(place), as_text=True))
