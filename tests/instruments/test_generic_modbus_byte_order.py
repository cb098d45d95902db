"""`byte_order`, against the bytes that `struct` gives."""

import struct

import pytest

from instruments.drivers.generic_modbus import GenericModbusSettings, ModbusAction
from instruments.protocols.modbus_registers import Registers

LETTERS = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
VALUES = {"h": -1234, "H": 51234, "i": -123456789, "I": 3123456789, "f": 500.01, "d": 500.0123456}
ORDERS = ["ABCD", "CDAB", "badc", "Dcba"]


def on_the_wire(letter, order):
    data = struct.pack((">" if order.upper() in ("ABCD", "BADC") else "<") + letter, VALUES[letter])
    reading = ">" if order.upper() in ("ABCD", "DCBA") else "<"
    return list(struct.unpack(f"{reading}{len(data) // 2}H", data))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("kind", LETTERS)
def test_numbers_in_channels_and_actions(kind, order):
    value, words = VALUES[LETTERS[kind]], on_the_wire(LETTERS[kind], order)
    for enron in {False, len(words) > 1}:
        keys = {"register": 0, "type": kind, "byte_order": order, "enron": enron}
        place = Registers.model_validate(keys)
        assert (place.decode(words), place.encode(value)) == (value, words)
        assert ModbusAction.model_validate({**keys, "value": value}).words == words


@pytest.mark.parametrize(("order", "layout"), list(zip(ORDERS, ">><<", strict=True)))
def test_a_text_keeps_the_order_of_its_registers(order, layout):
    place = Registers(register=0, type="text", length=2, byte_order=order)
    words = list(struct.unpack(f"{layout}2H", b"K12\0"))
    assert (place.decode(words), place.encode("K12")) == ("K12", words)


def test_a_word_order_that_agrees_may_stay():
    place = Registers(register=0, type="float32", byte_order="DCBA", word_order="low_first")
    assert place.encode(VALUES["f"]) == on_the_wire("f", "DCBA")


@pytest.mark.parametrize(
    ("table", "keys", "cause"),
    [
        ("channels", {"byte_order": "DCBA", "word_order": "high_first"}, "contradicts"),
        ("actions", {"byte_order": "BADC", "word_order": "low_first", "value": 1}, "contradicts"),
        ("channels", {"byte_order": "ACBD"}, "CDAB"),
        ("channels", {"byte_order": "ABCD", "type": None, "table": "coil"}, "one bit"),
        ("channels", {"byte_order": "ABCD", "real_codes": [0xFFFF]}, "integer register"),
        ("channels", {"type": "int16", "real_codes": [-32768]}, "no sign"),
    ],
)
def test_what_is_refused(table, keys, cause):
    with pytest.raises(ValueError, match=cause):
        GenericModbusSettings.model_validate(
            {table: {"x": {"register": 0, "type": "float32", **keys}}}
        )
