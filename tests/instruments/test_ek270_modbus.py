"""The EK270's Modbus driver, against the manual's frames and against its emulator."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU

from instruments.channel_lists import ek270 as ch
from instruments.drivers.ek270_modbus import Ek270Modbus
from instruments.protocols.ek270.registers import Ek270ModbusSettings, Register
from poverka import (
    BenchError,
    Identity,
    InputError,
    LinkError,
    Percent,
    Temperature,
    Volume,
)
from poverka.simulation import Device
from poverka.testing import emulated, transcript
from poverka.validation import validate
from sim.emulators.ek270_modbus import Ek270ModbusEmulator

NITROGEN = ch.FRACTIONS["nitrogen"]
# These registers and codes are made up for the test.
ADDED = {
    "registers": {
        "pressure": {"number": 901, "unit": "kPa"},
        "dp": {"number": 903, "unit": "Pa", "format": "uint32"},
        "input_mode": {"number": 905, "format": "uint16"},
        "meter_serial": {"number": 906, "format": "bcd4"},
    },
    "input_modes": {"hf": 90},
}


class Corrector(Device):
    """Every channel holds another value, so a mixed-up register shows."""

    def __init__(self, lock="open"):
        self.values = {
            name: str(n) if channel.kind is str else channel.kind(n + 70.13, channel.unit)
            for n, (name, channel) in enumerate(ch.CHANNELS.items())
        } | {"input_mode": "lf", "supplier_lock": lock, "working_volume": Volume(68276.0694, "m³")}

    def can(self, verb, name):
        return name in self.values

    def read(self, name):
        return self.values[name]

    def set(self, name, value):
        self.values[name] = value


def rtu(text):
    data = bytes.fromhex(text)
    return data + FramerRTU.compute_CRC(data).to_bytes(2)


def reads(address, words):
    size = len(bytes.fromhex(words))
    return rtu(f"0103 {address:04x} {size // 2:04x}"), rtu(f"0103 {size:02x} {words}")


# The counter's words are as the maker's Modbus manual lays them out on pages 7 and 14.
@pytest.mark.parametrize(
    ("order", "temperature", "volume"),
    [("high_first", "41A1 47AE", "0001 0AB4 02B6"), ("low_first", "47AE 41A1", "02B6 0AB4 0001")],
)
def test_the_factory_map(order, temperature, volume):
    exchanges = [reads(816, "0000 0400 3189"), reads(308, temperature), reads(500, volume)]
    with transcript(Ek270Modbus, exchanges, {"word_order": order}) as driver:
        assert driver.identify() == Identity(None, "4003189", None)
        assert driver.read(ch.TEMPERATURE) == Temperature(20.16, "°C")
        assert driver.read(ch.WORKING_VOLUME) == Volume(68276.0694, "m³")


@pytest.mark.parametrize(
    ("register", "words"),
    [
        ("float32", [0x7FC0, 0]),
        ("counter", [0, 1, 10_000]),
        ("counter", [0xFFFF, 0xFFFF, 0]),
        ("bcd3", [0, 0, 0x1A]),
        ("uint16", [0xFFFF]),
        ("int16", [0x7FFF]),
        ("int16", [0x8000]),
        ("uint32", [0xFFFF, 0xFFFF]),
        ("int32", [0x8000, 0]),
    ],
)
def test_impossible_contents_are_refused(register, words):
    with pytest.raises(LinkError):
        Register(number=1, format=register).reading(words, "high_first")


def test_a_signed_register_holds_a_frost():
    unit = Corrector()
    unit.values["ambient_temperature"] = frost = Temperature(-23, "°C")
    registers = {"ambient_temperature": {"number": 901, "format": "int16", "unit": "°C"}}
    with emulated(Ek270Modbus, Ek270ModbusEmulator, unit, {"registers": registers}) as driver:
        assert driver.link.read(900, 1) == [0xFFE9]
        assert driver.read(ch.AMBIENT_TEMPERATURE) == frost


@pytest.mark.parametrize("number", [-1, 0.5, 65536])
def test_an_integer_register_takes_no_other_number(number):
    assert Register(number=1, format="uint16").encode(number, "high_first") is None


WRITE = rtu("0110 013E 0002 04 3FC0 0000")
BEFORE, AFTER = reads(318, "3F80 0000"), reads(318, "3FC0 0000")


def test_a_write_whose_reply_is_lost_is_read_back_and_not_repeated():
    with transcript(Ek270Modbus, [BEFORE, (WRITE, b""), AFTER, AFTER]) as driver:
        driver.set(NITROGEN, Percent(1.5, "%"))
        assert driver.read(NITROGEN) == Percent(1.5, "%")


def test_a_write_that_did_not_take_is_an_error():
    with (
        transcript(Ek270Modbus, [BEFORE, (WRITE, rtu("0110 013E 0002")), BEFORE]) as driver,
        pytest.raises(BenchError, match="was written, but"),
    ):
        driver.set(NITROGEN, Percent(1.5, "%"))


@pytest.mark.parametrize("tcp", [False, True])
@pytest.mark.parametrize(
    ("link", "more", "count"),
    [("modbus_rtu", {}, 10), ("modbus_tcp", ADDED | {"word_order": "low_first"}, 13)],
)
def test_every_channel_is_read_and_every_change_restored(link, more, count, tcp):
    unit = Corrector()
    before = dict(unit.values)
    with emulated(
        Ek270Modbus, Ek270ModbusEmulator, unit, more, link=link, tcp=tcp, serial="1120900123"
    ) as driver:
        assert driver.identify().serial == "1120900123"
        found = {n: driver.read(c) for n, c in ch.CHANNELS.items() if driver.can("read", n)}
        assert found == {name: before[name] for name in found}
        assert len(found) == count
        for channel in (ch.CHANNELS[name] for name in found if driver.can("set", name)):
            value = "hf" if channel.choices else channel.kind(0.6714, channel.unit)
            driver.set(channel, value)
            assert unit.values[channel.name] == value
            driver.set(channel, found[channel.name])
    assert unit.values == before


def test_locks_and_unmapped_channels_fall_to_the_operator():
    unit = Corrector(lock="closed")
    del unit.values["hydrogen"]
    with emulated(Ek270Modbus, Ek270ModbusEmulator, unit) as driver:
        for verb, name in [("do", "open_lock"), ("read", "dp"), ("set", "constant_k")]:
            assert not driver.can(verb, name)
            assert name in driver.by_operator
        with pytest.raises(BenchError, match="is the supplier's lock open"):
            driver.set(NITROGEN, Percent(1, "%"))
        with pytest.raises(LinkError, match="exception 2"):
            driver.read(ch.FRACTIONS["hydrogen"])


@pytest.mark.parametrize(
    ("registers", "message"),
    [
        ({"pd": {"number": 900}}, "unknown: pd"),
        ({"dp": {"number": 900}}, "dp: the unit is missing"),
        ({"dp": {"number": 900, "unit": "K"}}, "does not fit"),
        ({"dp": {"number": 306, "unit": "Pa"}}, "both pressure and dp"),
        ({"dp": {"number": 0, "unit": "Pa"}}, "at least 1"),
        ({"software_version": {"number": 900}}, "format must be"),
    ],
)
def test_bad_registers(registers, message):
    with pytest.raises(InputError, match=message):
        validate(Ek270ModbusSettings, {"registers": registers}, Path("station.toml"))


@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(st.lists(st.integers(0, 0xFFFF), min_size=2, max_size=2))
def test_any_float_that_is_read_is_written_back_bit_for_bit(words):
    register = Register(number=1)
    with suppress(LinkError):
        assert register.encode(float(register.decode(words, "low_first")), "low_first") == words
