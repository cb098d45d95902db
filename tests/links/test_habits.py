"""The habits of real lines, through the real libraries, against scripted peers."""

import errno
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
from scripted import Gauge, Peer, Slaves, frames, lines

from instruments.channel_lists import bench as ch
from instruments.drivers.generic_modbus import GenericModbus
from instruments.drivers.generic_scpi import GenericScpi
from poverka import AbsolutePressure, Action, BenchError, LinkError, Text
from poverka.bench.connection import connect
from poverka.clock import VirtualClock
from poverka.links.failures import unreachable
from poverka.links.opening import open_link
from poverka.links.wiring import Wiring

PRESSURE = ch.ABSOLUTE_PRESSURE
FIRE = Action("fire", Text.of("fire"))
TARGETS = {
    "visa": "TCPIP0::127.0.0.1::{}::SOCKET",
    "serial": "socket://127.0.0.1:{}",
    "modbus_rtu": "socket://127.0.0.1:{}",
    "modbus_tcp": "127.0.0.1:{}",
}
SCPI = {
    "identify": {"expect": "P1"},
    "channels": {PRESSURE.name: {"query": "P?", "unit": "kPa"}},
    "actions": {"fire": "FIRE"},
}
REGISTER = {"register": 0, "type": "uint16", "unit": "kPa", "writable": True, "set_register": 5}
MAP = {"channels": {PRESSURE.name: REGISTER}, "actions": {"fire": {"coil": 1}}}
of_lines = pytest.mark.parametrize("kind", ["visa", "serial"])
of_frames = pytest.mark.parametrize("kind", ["modbus_rtu", "modbus_tcp"])
of_any = pytest.mark.parametrize("kind", TARGETS)


class Bench:
    def __init__(self, kind, stack):
        self.kind, self.clock, self._stack = kind, VirtualClock(), stack
        self.is_modbus = kind.startswith("modbus")
        self.device = Slaves(tcp=kind == "modbus_tcp") if self.is_modbus else Gauge()
        self.habit = lambda request, reply: reply
        self.peer = Peer(self._answer, frames if self.is_modbus else lines)
        stack.callback(self.peer.close)

    def _answer(self, request):
        return self.habit(request, self.device(request))

    def connect(self, settings=None, **link):
        driver, usual = (GenericModbus, MAP) if self.is_modbus else (GenericScpi, SCPI)
        target = {self.kind: TARGETS[self.kind].format(self.peer.port), "timeout": "250 ms"}
        wired = SimpleNamespace(
            id="it",
            driver=driver,
            settings=driver.settings_model.model_validate(usual | (settings or {})),
            wiring=Wiring.model_validate(target | link),
            text=lambda: Text.of("it"),
        )
        it = connect(wired, self.clock, lambda _, wiring: open_link(wiring, shared=self.is_modbus))
        self._stack.callback(it.close)
        return it

    def once(self, habit):
        def first(request, reply):
            self.habit = lambda request, reply: reply
            return habit(reply)

        self.habit = first

    def assert_in_step(self, it):
        for _ in range(3):
            value = it.read(PRESSURE).to("kPa")
            assert value == (self.device.registers[1][0] if self.is_modbus else self.device.last)


@pytest.fixture
def bench(kind, monkeypatch):
    # pyserial sleeps for 0.3 s whenever it closes a socket.
    hurried = SimpleNamespace(sleep=lambda seconds: None)
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", hurried)
    with ExitStack() as stack:
        yield Bench(kind, stack)


@of_any
@pytest.mark.parametrize("copies", [2, 5])
def test_a_repeated_reply_puts_no_reading_behind(bench, copies):
    it = bench.connect()
    bench.once(lambda reply: reply * copies)
    bench.assert_in_step(it)


@of_lines
@pytest.mark.parametrize("unasked", [b"55\n", b"55\n56\n57\n", b"ALARM 3\r\n", b"5"])
def test_what_came_between_calls_is_no_reading(bench, unasked):
    it = bench.connect()
    bench.peer.say(unasked)
    bench.assert_in_step(it)


@of_lines
@pytest.mark.parametrize("gap", [0, 0.002])
def test_an_unasked_line_just_before_the_reply_is_no_reading(bench, gap):
    it = bench.connect()
    bench.once(lambda reply: [b"55\n", gap, reply])
    bench.assert_in_step(it)


@pytest.mark.parametrize("kind", ["modbus_rtu"])
def test_an_old_frame_before_the_reply_is_no_reading(bench):
    it = bench.connect()
    old = bench.device(b"\x01\x03\x00\x00\x00\x01..")
    bench.once(lambda reply: old + reply)
    bench.assert_in_step(it)


@of_lines
def test_an_instrument_that_always_adds_a_line_is_told_so(bench):
    it = bench.connect(timeout="50 ms")
    bench.habit = lambda request, reply: b"55\n" + reply if request == b"P?\n" else reply
    with pytest.raises(LinkError, match="turn off the instrument's unasked output"):
        it.read(PRESSURE)


@of_lines
@pytest.mark.parametrize(("before", "after"), [(b"\r\n", b""), (b"", b"\r\n"), (b"\n \n", b"\n")])
def test_blank_lines_are_passed_over(bench, before, after):
    bench.habit = lambda request, reply: reply and before + reply + after
    bench.assert_in_step(bench.connect())


@of_lines
@pytest.mark.parametrize("prompt", [">", "SCPI> "])
def test_a_prompt_is_passed_over(bench, prompt):
    bench.habit = lambda request, reply: reply + prompt.encode()
    bench.assert_in_step(bench.connect({"prompt": prompt}))


@of_frames
@pytest.mark.parametrize("stray", [b"\x00", b"\xff\x00\xff", b"\x01", b"\x01\x03"])
def test_stray_bytes_before_a_frame_cost_no_second_try(bench, stray):
    it = bench.connect()
    bench.habit = lambda request, reply: stray + reply
    bench.peer.requests.clear()
    bench.assert_in_step(it)
    assert len(bench.peer.requests) == 3


@of_any
def test_an_echo_is_read_back_where_it_is_set(bench):
    bench.habit = lambda request, reply: request + reply
    it = bench.connect(echo=True)
    it.do(FIRE)
    bench.assert_in_step(it)


@of_any
def test_an_echo_that_is_not_set_names_the_setting(bench):
    bench.habit = lambda request, reply: request + reply
    with pytest.raises(LinkError, match="set echo = true"):
        bench.connect(timeout="50 ms").read(PRESSURE)


@of_frames
@pytest.mark.parametrize("echo", [True, False])
def test_an_echo_is_no_confirmation_from_a_dead_device(bench, echo):
    bench.habit = lambda request, reply: request
    with pytest.raises(LinkError):
        bench.connect(echo=echo, timeout="50 ms").do(FIRE)


@of_lines
def test_an_echo_that_is_set_and_missing_is_named(bench):
    with pytest.raises(LinkError, match="echo = true is set, but there is no echo"):
        bench.connect(echo=True, timeout="50 ms")


@of_any
def test_a_pause_is_kept_before_each_request(bench):
    it, moments = bench.connect(pause="2 s"), []
    bench.habit = lambda request, reply: moments.append(bench.clock.seconds()) or reply
    bench.assert_in_step(it)
    assert [moments[1] - moments[0], moments[2] - moments[1]] == pytest.approx([2, 2])


@of_frames
def test_instruments_share_a_port_by_their_addresses(bench):
    bench.device = Slaves(tcp=bench.device.tcp, addresses=(1, 2, 3))
    shared = [bench.connect(address=address) for address in (1, 2, 3)]
    for it in [*shared, *reversed(shared)]:
        assert it.read(PRESSURE).to("kPa") == bench.device.registers[it.wired.wiring.address][0]
    assert bench.peer.connections == 1


@pytest.mark.parametrize("kind", ["modbus_tcp"])
@pytest.mark.parametrize("address", [0, 255])
def test_modbus_tcp_takes_any_unit(bench, address):
    bench.device = Slaves(tcp=True, answers_as=1)
    bench.assert_in_step(bench.connect(address=address))
    assert {request[6] for request in bench.peer.requests} == {address}


@of_frames
def test_another_devices_reply_is_no_reading(bench):
    bench.device = Slaves(tcp=bench.device.tcp, answers_as=1)
    with pytest.raises(LinkError, match="no reply from address 2"):
        bench.connect(address=2, timeout="30 ms").read(PRESSURE)


@of_frames
def test_function_6_serves_where_16_is_illegal(bench):
    bench.device.functions = (3, 6)
    bench.connect().set(PRESSURE, AbsolutePressure(250, "kPa"))
    assert bench.device.registers[1][5] == 250


@of_frames
def test_a_value_of_two_registers_is_not_written_by_halves(bench):
    bench.device.functions = (3, 6)
    wide = REGISTER | {"type": "float32", "byte_order": "ABCD"}
    it = bench.connect({"channels": {PRESSURE.name: wide}})
    with pytest.raises(BenchError, match="refuses function 16"):
        it.set(PRESSURE, AbsolutePressure(250, "kPa"))
    assert 5 not in bench.device.registers[1]


@of_any
def test_an_action_after_an_idle_close_goes_out_once(bench):
    it = bench.connect()
    bench.peer.hang_up()
    time.sleep(0.02)
    it.do(FIRE)
    bench.assert_in_step(it)
    fired = bench.device.coils if bench.is_modbus else [r for r in bench.peer.requests if b"F" in r]
    assert (len(fired), bench.peer.connections) == (1, 2)


@of_frames
@pytest.mark.parametrize(
    ("code", "words"),
    [(6, "the device is busy"), (11, "the device behind it is silent"), (10, "has no path")],
)
def test_a_refusal_names_its_cause(bench, code, words):
    it = bench.connect(timeout="60 ms")
    bench.device.refusal = code
    with pytest.raises(LinkError, match=words) as failure:
        it.read(PRESSURE)
    assert "register map" not in str(failure.value)


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"visa": "GPIB0::1::INSTR"}, "gpib-ctypes"),
        ({"visa": "USB0::0x1234::0x5678::1::INSTR"}, "pyusb|no such port"),
        ({"visa": "ASRL1::INSTR", "backend": "no-such-library@ivi"}, "take backend out"),
    ],
)
def test_a_missing_visa_library_says_what_to_install(link, words):
    with pytest.raises(LinkError, match=words) as failure, closing(open_link(Wiring(**link))):
        pass
    assert "cable" not in str(failure.value)


def test_a_busy_port_is_not_blamed_on_the_cable():
    message = str(unreachable("COM3", OSError(errno.EBUSY, "busy")))
    assert "in use by another program" in message
    assert "cable" not in message
