"""The EK270 emulator, with our driver and with a client written by others."""

from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iec62056_21.client import Iec6205621Client
from iec62056_21.lis200 import Lis200ErrorParser, Lis200ProtocolError
from iec62056_21.utils import add_bcc

from instruments.channel_lists import ek270 as ch
from instruments.drivers.ek270 import Ek270
from instruments.protocols.ek270.settings import Ek270Settings
from poverka import (
    AbsolutePressure,
    BenchError,
    Density,
    DifferentialPressure,
    Identity,
    LinkError,
    Number,
    Percent,
    PulseWeight,
    Temperature,
)
from poverka.clock import VirtualClock
from poverka.links.wiring import Wiring
from poverka.simulation import Device
from poverka.simulation.in_process import attach
from poverka.simulation.loopback import LoopbackServer
from poverka.testing import emulated
from sim.emulators.ek270 import Ek270Emulator

ACK, NAK = b"\x06", b"\x15"
NITROGEN = ch.FRACTIONS["nitrogen"]
# These addresses and codes are made up for the test.
CONFIGURED = {
    "addresses": {"dp": "90:1_1", "ambient_temperature": "90:2", "methane": "90:3"},
    "input_modes": {"hf": 90},
    "k_methods": {"constant": 90, "gost30319.2": 91},
    "checksum_format": "decimal_to_hex",
    "customer_code": "1234",
    "supplier_code": "5678",
}


class Corrector(Device):
    """Every channel holds another value, so a mixed-up address shows."""

    def __init__(self):
        self.values = {
            name: f"0{n}" if channel.kind is str else channel.kind(n + 0.25, channel.unit)
            for n, (name, channel) in enumerate(ch.CHANNELS.items())
        } | {
            "input_mode": "lf",
            "k_method": "gost30319.2",
            "software_checksum": "0D8F",
            "supplier_lock": "closed",
            "conversion_pressure": AbsolutePressure(100755, "Pa"),
            "conversion_temperature": Temperature(20.16, "°C"),
            "compressibility": Number(1),
            "pulse_weight": PulseWeight(10, "imp/m³"),
            "base_density": Density(0.68, "kg/m³"),
            "dp_range_high": DifferentialPressure(6300, "Pa"),
        }

    def can(self, verb, name):
        return verb == "do" or name in self.values

    def read(self, name):
        return self.values[name]

    def set(self, name, value):
        if isinstance(value, Percent) and value.value > 100:
            raise ValueError(name)
        if isinstance(value, AbsolutePressure | DifferentialPressure):
            value = type(value)(round(value.to("Pa")), "Pa")
        self.values[name] = value

    def do(self, name):
        self.values["supplier_lock"] = {"open_lock": "open", "close_lock": "closed"}[name]


@pytest.fixture
def unit():
    return Corrector()


def emulator(unit, **chosen):
    wiring = Wiring(serial="COM1", line="300 7E1")
    return Ek270Emulator(unit, Ek270Settings(**chosen), wiring, VirtualClock(), "0001")


def command(text):
    return add_bcc(f"\x01{text[:2]}\x02{text[3:]}\x03".encode())


OPENING = b"/?!\r\n\x06061\r\n" + command("W1 4:171.0(0)")


@pytest.fixture
def signed_on(unit):
    far_end = emulator(unit)
    assert far_end.receive(OPENING) == b"/Els6EK270\r\n\x01P0\x02(1234567)\x03\x50" + ACK
    return far_end


@pytest.mark.parametrize(
    ("link", "tcp", "more"),
    [
        ("serial", False, {}),
        ("serial", False, {"wake_up": True, "device_address": "7", "software_parity": True}),
        ("serial", False, {"units": {"MPa": "MPa"}}),
        ("visa", False, {}),
        ("serial", True, {}),
        ("visa", True, {"software_parity": True}),
    ],
)
def test_every_channel_is_read_and_every_change_restored(unit, link, tcp, more):
    before = dict(unit.values)
    with emulated(Ek270, Ek270Emulator, unit, CONFIGURED | more, link=link, tcp=tcp) as driver:
        assert driver.identify() == Identity("EK270", "0001", before["software_version"])
        found = {n: driver.read(c) for n, c in ch.CHANNELS.items() if driver.can("read", n)}
        assert found == {name: before[name] for name in found}
        assert len(found) == 34
        driver.do(ch.OPEN_LOCK)
        changed = [ch.CHANNELS[name] for name in found if driver.can("set", name)]
        for channel in changed:
            value = "hf" if channel.choices else channel.kind(0.65, channel.unit)
            driver.set(channel, value)
            assert unit.values[channel.name] == value
        driver.clock.sleep(3 * 3600)
        unit.do("close_lock")
        for channel in changed:
            driver.set(channel, found[channel.name])
        driver.close()
    assert unit.values == before


def test_a_unit_that_is_no_round_number_of_pascals_is_restored_exactly(unit):
    before = unit.values["pressure_alarm_high"]
    with emulated(Ek270, Ek270Emulator, unit, {"units": {"at": "kgf/cm²"}}) as driver:
        driver.do(ch.OPEN_LOCK)
        found = driver.read(ch.PRESSURE_ALARM_HIGH)
        driver.set(ch.PRESSURE_ALARM_HIGH, AbsolutePressure(757.5004, "kPa"))
        driver.set(ch.PRESSURE_ALARM_HIGH, found)
    assert (found.unit, unit.values["pressure_alarm_high"]) == ("kgf/cm²", before)


def test_locks_are_left_as_found(unit):
    far_end = emulator(unit)
    unit.do("open_lock")
    driver = Ek270(attach(far_end), far_end.settings, far_end.clock)
    driver.do(ch.OPEN_LOCK)
    driver.close()
    assert unit.values["supplier_lock"] == "open"
    driver.do(ch.CLOSE_LOCK)
    driver.read(ch.PRESSURE)
    driver.clock.sleep(600)
    driver.close()
    far_end.host_baud = None
    assert b"(#0018)" in far_end.receive(b"/?!\r\n\x06061\r\n" + command("R1 4:170.0()"))


def test_refusals_reach_the_driver(unit):
    del unit.values["dp_range_high"]
    with emulated(Ek270, Ek270Emulator, unit) as driver:
        with pytest.raises(BenchError, match="error 1:"):
            driver.read(ch.DP_RANGE_HIGH)
        with pytest.raises(BenchError, match="error 19:"):
            driver.set(NITROGEN, Percent(1, "%"))
        driver.do(ch.OPEN_LOCK)
        with pytest.raises(BenchError, match="error 6:"):
            driver.set(NITROGEN, Percent(101, "%"))


@pytest.mark.parametrize(
    ("own", "error", "message"),
    [
        ({"customer_code": "1"}, BenchError, "wrong lock code"),
        ({"wake_up": True}, LinkError, "no reply"),
        ({"software_parity": True}, LinkError, "no reply"),
        ({"device_address": "8"}, LinkError, "no reply"),
    ],
)
def test_settings_that_do_not_suit_the_unit_fail(unit, own, error, message):
    far_end = emulator(unit, **{"device_address": "007"} | own)
    driver = Ek270(attach(far_end), Ek270Settings(device_address="7"), far_end.clock)
    with pytest.raises(error, match=message):
        driver.identify()


def test_a_session_left_by_an_aborted_run_or_lost_by_a_restart_is_replaced(unit, signed_on):
    driver = Ek270(attach(signed_on), signed_on.settings, signed_on.clock)
    assert driver.read(ch.PRESSURE) == unit.values["pressure"]
    signed_on.power_on()
    assert driver.read(ch.PRESSURE) == unit.values["pressure"]


@pytest.mark.parametrize(
    ("request_", "reply"),
    [
        ("R1 06:0310_1.0()", b"\x027-6:310_1.1(20.16*{C)\x03\x6e"),
        ("R1 8:310.0(1)", b"\x027-8:310.1(1)\x03\x06"),
        ("R1 6:310.0(1)", add_bcc(b"\x027-6:310.1(293.31*K)\x03")),
        ("W1 1:180.0(5)", add_bcc(b"\x02(#0009)\x03")),
        ("R1 1:253.0(1)", add_bcc(b"\x021:253.0(10*1|m3)\x03")),
        ("R1 13:314_1.0(1)", add_bcc(b"\x0213:314_1.0(0.68*kg|m3)\x03")),
        ("R1 7:225_1.0(1)", add_bcc(b"\x027:225_1.0(6.3*kPa)\x03")),
        ("R1 nonsense", NAK),
    ],
)
def test_replies_are_spelt_as_recorded_and_repeated_on_nak(signed_on, request_, reply):
    assert signed_on.receive(command(request_)) == reply
    assert signed_on.receive(NAK) == reply


def test_a_session_with_another_device_is_ignored(unit):
    far_end = emulator(unit, device_address="1")
    assert far_end.receive(OPENING.replace(b"?", b"?01")).endswith(ACK)
    theirs = OPENING.replace(b"?", b"?2") + command("W1 3:171.0(0)") + command("R1 1:180.0(1)")
    assert far_end.receive(theirs + NAK + b"\x01R1\x02damaged\x03\x00") == b""
    assert unit.values["supplier_lock"] == "closed"


def test_a_bad_bcc_gets_nak(signed_on):
    assert signed_on.receive(b"\x01R1\x021:180.0(1)\x03\x01") == NAK


def test_silence_at_the_wrong_rate_and_after_a_pause(signed_on):
    request = command("R1 1:180.0(1)")
    signed_on.host_baud = 300
    assert signed_on.receive(request) == b""
    signed_on.host_baud = 19200
    assert b"(0001)" in signed_on.receive(request)
    signed_on.clock.sleep(60)
    assert signed_on.receive(request) == b""


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(st.binary(max_size=40), st.integers(1, 9))
def test_any_bytes_in_any_chunks_give_the_same_replies(noise, size):
    stream = OPENING + command("R1 7:310.0(1)") + noise + command("R1 5:310.0(1)")
    pieces = (stream[start : start + size] for start in range(0, len(stream), size))
    whole = emulator(Corrector()).receive(stream)
    assert b"1.00755* bar" in whole
    assert b"".join(map(emulator(Corrector()).receive, pieces)) == whole


def test_an_outside_client(unit, monkeypatch):
    monkeypatch.setattr(Iec6205621Client, "rest", lambda *_: None)
    far_end = emulator(unit, supplier_code="5678")
    with closing(LoopbackServer(far_end)) as server:
        client = Iec6205621Client.with_tcp_transport(
            ("127.0.0.1", server.port), error_parser_class=Lis200ErrorParser
        )
        client.connect()
        with closing(client.transport.socket):
            assert client.access_programming_mode().data_set.value == "1234567"
            with pytest.raises(Lis200ProtocolError):
                client.read_single_value("7:310.0")
            client.write_single_value("4:171.0", "00000000")
            pressure = client.read_single_value("7:310.0")
            assert (pressure.value, pressure.unit) == ("1.00755", " bar")
            client.write_single_value("3:171.0", "5678")
            client.write_single_value("14:314.0", "0.65")
            assert unit.values["nitrogen"] == Percent(0.65, "%")
            client.send_break()
            # Only the sign-on is answered now, or its reply would not come first.
            client.transport.send(command("R1 7:310.0(1)") + b"/?!\r\n")
            assert client.transport.recv(1) == b"/"
