"""Numbers and text in Modbus registers, as 16-bit words in the order of the wire."""

import struct
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from instruments.protocols.replies import measured, plain
from poverka import InputError, Settings, from_float32, unexpected

NumberType = Literal["int16", "uint16", "int32", "uint32", "float32", "float64"]
WordOrder = Literal["high_first", "low_first"]
#: The bytes of a 32-bit number as they come on the wire; A is the most significant.
ByteOrder = Annotated[
    Literal["ABCD", "CDAB", "BADC", "DCBA"],
    BeforeValidator(lambda given: given.upper() if isinstance(given, str) else given),
]

LAST_ADDRESS = 0xFFFF
#: The types that fill whole Enron registers.
WIDE_TYPES = ("int32", "uint32", "float32", "float64")

_LAYOUTS: dict[NumberType, str] = {
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "float32": ">f",
    "float64": ">d",
}


class Registers(Settings):
    """Where one value lies, and how it is coded. A coil is coded as one word, 0 or 1."""

    # An attribute named `register` would shadow one that every pydantic model has.
    address: int = Field(alias="register", ge=0, le=LAST_ADDRESS)
    table: Literal["holding", "input", "coil"] = "holding"
    type: Literal[NumberType, "text"] | None = None
    enron: bool = False
    word_order: WordOrder | None = None
    byte_order: ByteOrder | None = None
    length: int | None = Field(default=None, ge=1, le=120)
    scale: float = Field(default=1.0, gt=0)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.check()
        return self

    def check(self) -> None:
        """An `InputError` unless the keys go together."""
        if self.table == "coil":
            order = self.word_order or self.byte_order
            if self.type or order or self.length or self.enron or self.scale != 1:
                raise InputError(
                    "coil — один бит; уберите type, word_order, byte_order, length, scale и enron",
                    "a coil is one bit; remove type, word_order, byte_order, length, scale "
                    "and enron",
                )
            return
        if self.type is None:
            raise InputError('укажите type, например "float32"', 'give type, such as "float32"')
        if (self.type == "text") != (self.length is not None):
            raise InputError(
                'length, число регистров, указывают при type = "text", и только при нём',
                'length, the number of registers, goes with type = "text", and only with it',
            )
        if self.enron and not self.is_wide:
            raise InputError(
                "при enron = true нужен type из: {types}",
                "enron = true needs a type out of: {types}",
                types=", ".join(WIDE_TYPES),
            )
        # Makers differ, and the wrong order can give a plausible number.
        if self.is_wide and not self.enron and not (self.word_order or self.byte_order):
            raise InputError(
                'укажите word_order: "high_first" или "low_first"; либо byte_order, как "ABCD"',
                'give word_order: "high_first" or "low_first"; or byte_order, such as "ABCD"',
            )
        if self.word_order not in (None, self._word_order):
            raise InputError(
                'byte_order = "{bytes}" противоречит word_order = "{words}"; оставьте одно',
                'byte_order = "{bytes}" contradicts word_order = "{words}"; keep one of them',
                bytes=self.byte_order,
                words=self.word_order,
            )
        if self.address + self.count - 1 > LAST_ADDRESS:
            raise InputError("значение выходит за адрес 65535", "the value runs past address 65535")

    @property
    def is_wide(self) -> bool:
        return self.type in WIDE_TYPES

    @property
    def count(self) -> int:
        """How many addresses it takes."""
        if self.type == "text":
            return self.length or 0
        return register_count(self.type or "uint16") // (2 if self.enron else 1)

    def decode(self, words: list[int], *, as_text: bool = False) -> float | str:
        words = self._swapped(words)
        if self.type == "text":
            return decode_text(words)
        number = decode_number(words, self.type or "uint16", self._word_order)
        # In decimal, so that 2016 × 0.01 is 20.16 and not a hair above a limit.
        scaled = float(Decimal(repr(number)) * Decimal(repr(self.scale)))
        return plain(scaled) if as_text else scaled

    def encode(self, value: float | str) -> list[int]:
        """A `ValueError` if the registers cannot hold it."""
        if self.type == "text":
            return self._swapped(encode_text(str(value), self.count))
        number = float(Decimal(repr(float(value))) / Decimal(repr(self.scale)))
        if self.table == "coil" and number not in (0, 1):
            raise ValueError(f"{value} does not fit a coil")
        return self._swapped(encode_number(number, self.type or "uint16", self._word_order))

    @property
    def _word_order(self) -> WordOrder:
        if self.byte_order is None:
            return self.word_order or "high_first"
        return "low_first" if self.byte_order in ("CDAB", "DCBA") else "high_first"

    def _swapped(self, words: list[int]) -> list[int]:
        """The two bytes of each word, where the device sends the low one first."""
        if self.byte_order not in ("BADC", "DCBA"):
            return words
        return [word >> 8 | (word & 0xFF) << 8 for word in words]


def register_count(kind: NumberType) -> int:
    return struct.calcsize(_LAYOUTS[kind]) // 2


def decode_number(registers: Sequence[int], kind: NumberType, order: WordOrder) -> float:
    """NaN and infinity are a `LinkError`."""
    (value,) = struct.unpack(_LAYOUTS[kind], _bytes(_ordered(registers, order)))
    return from_float32(measured(value)) if kind == "float32" else measured(value)


def encode_number(value: float, kind: NumberType, order: WordOrder) -> list[int]:
    """The nearest value of that type; a `ValueError` if it is outside the type's range."""
    try:
        data = struct.pack(_LAYOUTS[kind], value if kind.startswith("float") else round(value))
    except (struct.error, OverflowError) as error:
        raise ValueError(f"{value} does not fit {kind}") from error
    return _ordered(_registers(data), order)


def decode_text(registers: Sequence[int]) -> str:
    """ASCII, padded with spaces or ended by a zero byte."""
    data = _bytes(registers).partition(b"\0")[0]
    if not (data.isascii() and data.decode().isprintable()):
        raise unexpected(data)
    return data.decode().strip()


def encode_text(text: str, count: int) -> list[int]:
    """A `ValueError` if it is too long or not ASCII."""
    if len(text) > 2 * count or not (text.isascii() and text.isprintable()):
        raise ValueError(f"{text!r} does not fit {count} registers of ASCII")
    return _registers(text.encode().ljust(2 * count, b"\0"))


def _ordered(registers: Sequence[int], order: WordOrder) -> list[int]:
    return list(registers if order == "high_first" else reversed(registers))


def _bytes(registers: Sequence[int]) -> bytes:
    return struct.pack(f">{len(registers)}H", *registers)


def _registers(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))
