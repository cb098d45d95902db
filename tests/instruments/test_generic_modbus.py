from pathlib import Path

import pytest
from pymodbus.framer import FramerRTU

from instruments.channel_lists.bench import HUMIDITY, START, TEMPERATURE
from instruments.drivers.generic_modbus import GenericModbus, GenericModbusSettings
from poverka import BenchError, Channel, Identity, InputError, LinkError, Percent, Temperature, Text
from poverka.testing import transcript
from poverka.validation import validate

STATE = Channel("state", str, Text.of("state"))
SETTINGS = {
    "channels": {
        "humidity": {"register": 5, "table": "input", "type": "uint16", "scale": 0.1, "unit": "%"},
        "temperature": {
            "register": 7,
            "type": "int16",
            "scale": 0.1,
            "unit": "C",
            "writable": True,
        },
        "state": {"register": 8, "type": "uint16", "choices": {"idle": 0, "busy": 1}},
    },
    "actions": {"start": {"register": 9, "value": 1}},
}
NAMED = {
    "identify": {
        "model": {"register": 0, "type": "uint16", "expect": 38},
        "serial": {"register": 1, "type": "text", "length": 2},
    }
}


def exchange(request: str, reply: str) -> tuple[bytes, bytes]:
    def rtu(text: str) -> bytes:
        frame = bytes.fromhex(f"01 {text}")
        return frame + FramerRTU.compute_CRC(frame).to_bytes(2, "big")

    return rtu(request), rtu(reply) if reply else b""


def test_identifies_by_the_mapped_registers() -> None:
    exchanges = [exchange("03 0000 0001", "03 02 0026"), exchange("03 0001 0002", "03 04 4B313200")]
    with transcript(GenericModbus, exchanges, NAMED) as instrument:
        assert instrument.identify() == Identity("38", "K12")


def test_3812_is_not_38() -> None:
    with (
        transcript(GenericModbus, [exchange("03 0000 0001", "03 02 0EE4")], NAMED) as instrument,
        pytest.raises(LinkError, match="expected 38,"),
    ):
        instrument.identify()


def test_without_a_name_something_must_still_answer() -> None:
    with (
        transcript(GenericModbus, [exchange("04 0005 0001", "")], SETTINGS) as instrument,
        pytest.raises(LinkError, match="no reply"),
    ):
        instrument.identify()


def test_scaling_is_decimal() -> None:
    with transcript(
        GenericModbus, [exchange("04 0005 0001", "04 02 0003")], SETTINGS
    ) as instrument:
        assert instrument.read(HUMIDITY) == Percent(0.3, "%")


def test_an_unmapped_code_is_no_choice() -> None:
    exchanges = [exchange("03 0008 0001", f"03 02 000{code}") for code in (1, 2)]
    with transcript(GenericModbus, exchanges, SETTINGS) as instrument:
        assert instrument.read(STATE) == "busy"
        with pytest.raises(LinkError):
            instrument.read(STATE)


def test_a_setting_is_read_back() -> None:
    write = exchange("10 0007 0001 02 FF38", "10 0007 0001")
    exchanges = [
        *[write, exchange("03 0007 0001", "03 02 FF38")],
        *[write, exchange("03 0007 0001", "03 02 FF39")],
    ]
    with transcript(GenericModbus, exchanges, SETTINGS) as instrument:
        instrument.set(TEMPERATURE, Temperature(253.15, "K"))
        with pytest.raises(BenchError, match=r"19\.9 read back"):
            instrument.set(TEMPERATURE, Temperature(253.15, "K"))


@pytest.mark.parametrize("celsius", [20.04, 4000])
def test_what_the_register_cannot_hold_is_not_sent(celsius: float) -> None:
    with (
        transcript(GenericModbus, [], SETTINGS) as instrument,
        pytest.raises(BenchError, match="cannot be written"),
    ):
        instrument.set(TEMPERATURE, Temperature(celsius, "°C"))


@pytest.mark.parametrize("reply", ["", "90 02", "10 0007 0001"])
def test_an_unconfirmed_action_is_an_error_and_is_not_repeated(reply: str) -> None:
    with (
        transcript(
            GenericModbus, [exchange("10 0009 0001 02 0001", reply)], SETTINGS
        ) as instrument,
        pytest.raises(LinkError),
    ):
        instrument.do(START)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"type": "float32"}, "give word_order"),
        ({"type": "float"}, r"channels\.x\.type: expected one of: .*'float32'.*'text'$"),
        ({"type": "text"}, "length"),
        ({"type": "int16", "scale": 0}, "greater than 0"),
        ({"type": "int16", "set_register": 1}, "needs writable"),
        ({"type": "int16", "table": "input", "writable": True}, "give set_register"),
        ({"type": "text", "length": 2, "register": 65535}, "runs past"),
        ({}, "give type"),
        ({"type": "int16", "enron": True}, "enron = true needs a type"),
        ({"type": "float64", "enron": True, "register": 65535}, "runs past"),
        ({"type": "float64", "enron": True, "writable": True, "set_register": 65535}, "runs past"),
        ({"table": "coil", "type": "uint16"}, "a coil is one bit"),
        ({"table": "coil", "choices": {"on": 2}}, "choices are 0 and 1"),
    ],
)
def test_bad_channel_tables(table: dict[str, object], message: str) -> None:
    with pytest.raises(InputError, match=message):
        validate(GenericModbusSettings, {"channels": {"x": {"register": 0, **table}}}, Path("s"))
