"""Both EK270 drivers and their emulators, held to the exchanges that the maker prints."""

import re
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import pytest
from iec62056_21.utils import add_bcc
from test_ek270_emulator import Corrector
from test_ek270_modbus import reads

from instruments.channel_lists import ek270 as ch
from instruments.drivers.ek270 import Ek270
from instruments.drivers.ek270_modbus import Ek270Modbus
from instruments.protocols.ek270.registers import Ek270ModbusSettings
from instruments.protocols.ek270.settings import ADDRESSES, Ek270Settings
from poverka import AbsolutePressure, Identity, Number
from poverka.clock import VirtualClock
from poverka.links.wiring import Wiring
from poverka.testing import transcript
from sim.emulators.ek270 import Ek270Emulator
from sim.emulators.ek270_modbus import Ek270ModbusEmulator


def printed(name):
    path = Path(__file__).with_name("printed") / f"{name}.toml"
    return tomllib.loads(path.read_text("utf-8"))["exchange"]


def frames(exchange):
    """As printed, but for the model's name."""
    request, reply = exchange["request"].encode(), exchange["reply"].encode()
    renamed = reply.replace(b"EK260", b"EK270")
    return request, add_bcc(renamed[:-1]) if renamed != reply and reply[0] == 2 else renamed


SESSION = printed("ek270")
AT_LINE = {exchange["line"]: frames(exchange) for exchange in SESSION}
VALUES = [exchange for exchange in SESSION if "holds" in exchange]
MODBUS = [(bytes.fromhex(e["request"]), bytes.fromhex(e["reply"])) for e in printed("ek270_modbus")]
# No channel has these values, so one of the same kind stands in.
STAND_INS = {
    "conversion_pressure": ch.PRESSURE,
    "conversion_temperature": ch.TEMPERATURE,
    "compressibility": ch.CONVERSION_FACTOR,
    "archive_interval": ch.MEASUREMENT_CYCLE,
    "gas_day_start": ch.MEASUREMENT_CYCLE,
}


def held(exchange):
    ((name, text),) = exchange["holds"].items()
    channel = STAND_INS.get(name) or ch.CHANNELS[name]
    return name, channel, text if channel.kind is str else channel.kind.parse(text)


@pytest.mark.parametrize("exchange", VALUES, ids=lambda exchange: str(exchange["line"]))
def test_the_driver_reads_a_printed_value(exchange):
    name, channel, value = held(exchange)
    request, reply = frames(exchange)
    address = re.search(r"\d+:\w+", exchange["request"])[0]
    assert name in STAND_INS or ADDRESSES[name] == address
    # The driver asks for attribute 0, as all drivers of an EK270 do.
    if not request[:-2].endswith(b".0(1)"):
        request = add_bcc(re.sub(rb"\.[12]\(", b".0(", request[:-1]))
    exchanges = [AT_LINE[37], AT_LINE[39], AT_LINE[53], (request, reply)]
    with transcript(Ek270, exchanges, {"addresses": {channel.name: address}}) as driver:
        assert driver.read(channel) == value


def test_the_driver_opens_and_closes_a_session_as_printed():
    def locked(line):
        """No refusal is printed."""
        return AT_LINE[line][0], add_bcc(b"\x02(#0018)\x03")

    steps = [37, 39, locked(53), 47, 53, 51, 73, 75, 202, locked(75), 209]
    with transcript(Ek270, [AT_LINE.get(step, step) for step in steps]) as driver:
        assert driver.identify() == Identity("EK270", "4003189", "2.2")
        driver.do(ch.CLOSE_LOCK)
        driver.close()


def test_the_emulator_answers_the_printed_session():
    unit = Corrector()
    unit.values |= {name: value for name, _, value in map(held, VALUES)}
    wiring = Wiring(serial="COM1", line="19200 7E1")
    far_end = Ek270Emulator(unit, Ek270Settings(), wiring, VirtualClock(), "4003189")
    for line, (request, reply) in AT_LINE.items():
        assert far_end.receive(request) == reply, line


def test_the_modbus_driver_sends_and_reads_the_printed_frames():
    exchanges = [*MODBUS[:2], reads(300, "3F80 0000"), MODBUS[2], reads(300, "3FC0 0000")]
    # The examples are of the battery, the clock and pb; other channels stand in for them.
    registers = {
        "meter_serial": {"number": 1, "format": "int16"},
        "dp_sensor_serial": {"number": 813, "format": "bcd4"},
        "pressure_alarm_high": {"number": 301, "unit": "bar"},
    }
    chosen = {"registers": registers, "without": ["base_pressure"]}
    with transcript(Ek270Modbus, exchanges, chosen) as driver:
        assert driver.read(ch.METER_SERIAL) == "73"
        assert driver.read(ch.DP_SENSOR_SERIAL) == "2006070310040800"
        driver.set(ch.PRESSURE_ALARM_HIGH, AbsolutePressure(150, "kPa"))


def test_the_modbus_emulator_answers_the_printed_frames():
    unit = Corrector()
    unit.values |= {"supplier_lock": "open", "battery_months": Number(73)}
    clock = VirtualClock()
    clock.now = lambda: datetime(2006, 7, 3, 10, 4, 8, tzinfo=UTC)
    wiring = Wiring(modbus_rtu="COM1", address=1)
    far_end = Ek270ModbusEmulator(unit, Ek270ModbusSettings(), wiring, clock, "1")
    assert [(request, far_end.receive(request)) for request, _ in MODBUS] == MODBUS
    assert unit.values["base_pressure"] == AbsolutePressure(1.5, "bar")
