"""Enron registers, coils and actions on the wire. Frames are written out from the protocol."""

from pathlib import Path

import pytest

from instruments.channel_lists.bench import PULSE_COUNT, START
from instruments.drivers.generic_modbus import GenericModbus, GenericModbusSettings
from poverka import BenchError, Channel, InputError, LinkError, Number, Text
from poverka.testing import transcript
from poverka.validation import validate


def rtu(text: str) -> bytes:
    """The CRC is worked out bit by bit, apart from pymodbus."""
    frame, crc = bytes.fromhex(f"01 {text}"), 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return frame + crc.to_bytes(2, "little")


def wire(*frames: str, **settings):
    pairs = zip(frames[::2], frames[1::2], strict=True)
    return transcript(GenericModbus, [(rtu(ask), rtu(reply)) for ask, reply in pairs], settings)


def count(**table):
    return {"pulse_count": {"register": 7001, "writable": True, **table}}  # 0x1B59


def test_the_crc_of_these_transcripts():
    assert rtu("05 0000 FF00") == bytes.fromhex("01 05 0000 FF00 8C3A")


@pytest.mark.parametrize(
    ("table", "value", "registers", "data"),
    [
        ({"type": "float32"}, 12.5, "0001", "04 41480000"),
        ({"type": "float32", "word_order": "low_first"}, 12.5, "0001", "04 00004148"),
        ({"type": "int32"}, -2, "0001", "04 FFFFFFFE"),
        ({"type": "uint32"}, 100_000, "0001", "04 000186A0"),
        ({"type": "float64"}, 0.1, "0002", "08 3FB99999 9999999A"),
        ({"type": "int32", "enron": False, "word_order": "low_first"}, 1, "0002", "04 00010000"),
    ],
)
def test_reading_and_writing(table, value, registers, data):
    read = (f"03 1B59 {registers}", f"03 {data}")
    write = (f"10 1B59 {registers} {data}", f"10 1B59 {registers}")
    with wire(*read, *read, *write, *read, enron=True, channels=count(**table)) as computer:
        assert computer.read(PULSE_COUNT) == Number(value, "")
        computer.set(PULSE_COUNT, Number(value, ""))


def test_the_common_setting_reaches_the_identity_and_spares_16_bits():
    identify = {
        "serial": {"register": 5001, "type": "uint32"},
        "firmware": {"register": 3001, "type": "uint16"},
    }
    frames = ("03 1389 0001", "03 04 000186A0", "03 0BB9 0001", "03 02 0007")
    with wire(*frames, enron=True, identify=identify) as computer:
        identity = computer.identify()
    assert (identity.serial, identity.firmware) == ("100000", "7")


ORDINARY = {"type": "float32", "word_order": "high_first"}
ENRON = {"type": "float32", "enron": True}


@pytest.mark.parametrize(
    ("table", "registers", "reply", "advice"),
    [
        (ENRON, "0001", "03 02 4148", "enron = false"),
        ({"type": "float64", "enron": True}, "0002", "03 04 41480000", "enron = false"),
        (ORDINARY, "0002", "03 08 41480000 41480000", "enron = true"),
        ({"type": "uint16"}, "0001", "03 04 00000001", "enron = true"),
        (ENRON, "0001", "83 03", "enron"),
        (ORDINARY, "0002", "83 02", "enron"),
    ],
)
def test_the_other_width_is_never_a_value(table, registers, reply, advice):
    with (
        wire(f"03 1B59 {registers}", reply, channels=count(**table)) as computer,
        pytest.raises(LinkError, match=advice) as failure,
    ):
        computer.read(PULSE_COUNT)
    assert advice in failure.value.text().ru


def test_nothing_is_set_in_the_other_width():
    with (
        wire("03 1B59 0001", "03 02 4148", channels=count(**ENRON)) as computer,
        pytest.raises(LinkError, match="enron = false"),
    ):
        computer.set(PULSE_COUNT, Number(1, ""))


def test_a_coil_is_a_number_or_a_choice():
    channels = {
        **count(table="coil"),
        "state": {"register": 1002, "table": "coil", "choices": {"idle": 0, "busy": 1}},
    }
    frames = (
        *("01 03EA 0001", "01 01 00"),
        *("01 1B59 0001", "01 01 01"),
        *("05 1B59 0000", "05 1B59 0000", "01 1B59 0001", "01 01 00"),
    )
    with wire(*frames, channels=channels) as computer:
        assert computer.read(Channel("state", str, Text.of("state"))) == "idle"
        assert computer.read(PULSE_COUNT) == Number(1, "")
        computer.set(PULSE_COUNT, Number(0, ""))
        with pytest.raises(BenchError, match="cannot be written"):
            computer.set(PULSE_COUNT, Number(2, ""))


@pytest.mark.parametrize("reply", ["01 00", "01 02 0100", "02 01 01", "03 02 0001"])
def test_a_malformed_coil_is_no_value(reply):
    with (
        wire("01 1B59 0001", reply, channels=count(table="coil")) as computer,
        pytest.raises(LinkError),
    ):
        computer.read(PULSE_COUNT)


@pytest.mark.parametrize(
    ("action", "frame"),
    [
        ({"coil": 1001}, "05 03E9 FF00"),
        ({"coil": 0, "value": 0}, "05 0000 0000"),
        ({"register": 3001, "value": 2}, "10 0BB9 0001 02 0002"),
        ({"register": 5001, "value": 65538, "type": "uint32"}, "10 1389 0001 04 00010002"),
        ({"register": 9, "value": 1, "enron": False, **ORDINARY}, "10 0009 0002 04 3F800000"),
    ],
)
def test_actions(action, frame):
    with wire(frame, frame[:12], enron=True, actions={"start": action}) as computer:
        computer.do(START)


@pytest.mark.parametrize(
    ("action", "frame", "reply", "message"),
    [
        ({"coil": 1}, "05 0001 FF00", "05 0001 0000", "unexpected"),
        ({"coil": 1}, "05 0001 FF00", "05 0002 FF00", "unexpected"),
        ({"coil": 1}, "05 0001 FF00", "85 06", "exception 6"),
        ({"register": 1, "value": 1, **ENRON}, "10 0001 0001 04 3F800000", "10 0001 0002", "enron"),
    ],
)
def test_an_action_needs_its_echo(action, frame, reply, message):
    with (
        wire(frame, reply, actions={"start": action}) as computer,
        pytest.raises(LinkError, match=message),
    ):
        computer.do(START)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ({}, "exactly one of"),
        ({"coil": 1, "register": 1}, "exactly one of"),
        ({"register": 1}, "needs value"),
        ({"coil": 1, "value": 2}, "does not fit coil"),
        ({"coil": 1, "type": "uint16"}, "a coil is one bit"),
        ({"register": 1, "value": 65536}, "does not fit uint16"),
        ({"register": 1, "value": 1.5}, "does not fit uint16"),
        ({"register": 1, "value": 1, "type": "int32"}, "give word_order"),
        ({"register": 1, "value": 1, "enron": True}, "needs a type"),
    ],
)
def test_bad_actions(action, message):
    with pytest.raises(InputError, match=rf"actions\.x: .*{message}"):
        validate(GenericModbusSettings, {"actions": {"x": action}}, Path("s"))
