"""Numbers and text in 16-bit Modbus registers. Within a register the high byte comes first."""

import struct
from collections.abc import Sequence
from typing import Literal

from instruments.replies import measured
from poverka import from_float32, unexpected

NumberType = Literal["int16", "uint16", "int32", "uint32", "float32", "float64"]
WordOrder = Literal["high_first", "low_first"]

_LAYOUTS: dict[NumberType, str] = {
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "float32": ">f",
    "float64": ">d",
}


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
