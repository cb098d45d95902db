import pytest

from instruments.protocols.modbus_registers import (
    NumberType,
    decode_number,
    decode_text,
    encode_number,
    encode_text,
)
from poverka import LinkError


@pytest.mark.parametrize(
    ("kind", "value", "high_first"),
    [
        ("int16", -2, [0xFFFE]),
        ("uint16", 65534, [0xFFFE]),
        ("int32", -65538, [0xFFFE, 0xFFFE]),
        ("uint32", 0x8001_0002, [0x8001, 0x0002]),
        ("float32", 30.56, [0x41F4, 0x7AE1]),
        ("float64", 0.1, [0x3FB9, 0x9999, 0x9999, 0x999A]),
    ],
)
def test_numbers_in_both_orders(kind: NumberType, value: float, high_first: list[int]) -> None:
    assert decode_number(high_first, kind, "high_first") == value
    assert decode_number(high_first[::-1], kind, "low_first") == value
    assert encode_number(value, kind, "high_first") == high_first
    assert encode_number(value, kind, "low_first") == high_first[::-1]


@pytest.mark.parametrize(
    "registers",
    [[0x7FC0, 0], [0xFF80, 0], [0x7F7F, 0xFFFF], encode_number(9.9e37, "float32", "high_first")],
)
def test_no_value_is_an_error(registers: list[int]) -> None:
    with pytest.raises(LinkError):
        decode_number(registers, "float32", "high_first")


@pytest.mark.parametrize(("kind", "value"), [("uint16", -1), ("int16", 32768), ("float32", 1e39)])
def test_nothing_wraps_around(kind: NumberType, value: float) -> None:
    with pytest.raises(ValueError, match="does not fit"):
        encode_number(value, kind, "high_first")


def test_text() -> None:
    assert encode_text("ABC", 3) == [0x4142, 0x4300, 0]
    assert decode_text([0x4142, 0x4320, 0x00FF]) == "ABC"
    with pytest.raises(ValueError, match="does not fit"):
        encode_text("ABC", 1)
    with pytest.raises(LinkError):
        decode_text([0xFFFF])
