"""A real driver and its emulator, with a line between them that each test breaks in its own way."""

from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from instruments.channel_lists import bench as ch
from instruments.channel_lists import ek270 as ek270_channels
from instruments.drivers.ek270 import Ek270
from instruments.drivers.generic_modbus import GenericModbus
from instruments.drivers.generic_scpi import GenericScpi
from instruments.drivers.mensor_cpc import MensorCpc
from instruments.drivers.siglent_sdg import SiglentSdg
from poverka import AbsolutePressure, BenchError, Frequency, LinkError, Number, Text
from poverka.bench.connection import connect
from poverka.clock import VirtualClock
from poverka.links.wire_log import Tap, WireLog
from poverka.links.wiring import Wiring
from poverka.simulation import Device, Emulator
from poverka.simulation.in_process import attach
from poverka.simulation.loopback import LoopbackServer
from sim.emulators.ek270 import Ek270Emulator
from sim.emulators.generic_modbus import GenericModbusEmulator
from sim.emulators.generic_scpi import GenericScpiEmulator
from sim.emulators.mensor_cpc import MensorCpcEmulator
from sim.emulators.siglent_sdg import SiglentSdgEmulator

PRESSURE = ch.ABSOLUTE_PRESSURE
CODE = "73196482"
_REGISTER = {"register": 0, "type": "float32", "word_order": "high_first", "unit": "kPa"}
_MAP = {"channels": {PRESSURE.name: _REGISTER}, "actions": {"burst": {"coil": 1}}}
_SCPI = {"identify": {"expect": "P"}, "channels": {PRESSURE.name: {"query": "P?", "unit": "kPa"}}}
KINDS = {
    "serial": (MensorCpc, MensorCpcEmulator, {"reference": "absolute"}, {"serial": "COM1"}),
    "visa": (GenericScpi, GenericScpiEmulator, _SCPI, {"visa": "ASRL1::INSTR"}),
    "rtu": (GenericModbus, GenericModbusEmulator, _MAP, {"modbus_rtu": "COM1"}),
    "tcp": (GenericModbus, GenericModbusEmulator, _MAP, {"modbus_tcp": "127.0.0.1:502"}),
    "generator": (SiglentSdg, SiglentSdgEmulator, {}, {"visa": "ASRL1::INSTR"}),
    "ek270": (Ek270, Ek270Emulator, {"supplier_code": CODE}, {"serial": "COM1"}),
}
every_link = pytest.mark.parametrize("kind", ["serial", "visa", "rtu", "tcp"])


class Part:
    """Each reading is new, so a stale one shows."""

    def __init__(self):
        self.last, self.moves, self.lock = 100, [], "closed"

    def read_absolute_pressure(self):
        self.last += 1
        return AbsolutePressure(self.last, "kPa")

    def read_software_version(self):
        return "1.60"

    def read_supplier_lock(self):
        return self.lock

    def do_open_lock(self):
        self.lock = "open"

    def do_close_lock(self):
        self.lock = "closed"

    def __getattr__(self, name):
        if name.startswith(("do_", "set_")):
            return lambda *_: self.moves.append(name)
        raise AttributeError(name)


class Line(Emulator):
    """`held` replies each wait for the next request, however long that is in coming."""

    def power_on(self):
        self.held, self.waiting, self.dead_until, self.gone = 0, b"", 0, False
        self.spoil = lambda request, reply: reply

    def receive(self, data):
        if self.clock.seconds() < self.dead_until:
            if self.gone:
                raise OSError("unplugged")
            return b""
        reply, earlier, self.waiting = self.spoil(data, self.far.receive(data)), self.waiting, b""
        if reply and self.held:
            self.held, self.waiting, reply = self.held - 1, reply, b""
        return earlier + reply


@pytest.fixture
def bench(tmp_path):
    def make(kind, *, tcp=False, **settings):
        driver, emulator, usual, link = KINDS[kind]
        clock, part, wiring = VirtualClock(), Part(), Wiring(**link)
        settings = driver.settings_model.model_validate(usual | settings)
        line = Line(Device(), settings, wiring, clock, "")
        line.far = emulator(Device(part), settings, wiring, clock, "1003")
        wired = SimpleNamespace(
            id="it", driver=driver, settings=settings, wiring=wiring, text=lambda: Text.of("it")
        )
        if tcp:
            stack.callback((server := LoopbackServer(line, hurried=True)).close)
        stack.callback((wire := WireLog(clock)).close)
        it = connect(wired, clock, lambda *_: server.connect() if tcp else attach(line), wire)
        stack.callback(it.driver.link.close)
        wire.attach(tmp_path / "wire.log")
        return it, line, part

    with ExitStack() as stack:
        yield make


@every_link
@pytest.mark.parametrize("held", [1, 2, 3])
def test_a_reply_that_comes_after_the_drain_is_not_the_next_answer(bench, kind, held):
    it, line, part = bench(kind)
    line.held = held
    for _ in range(3):
        assert it.read(PRESSURE).to("kPa") == part.last


@every_link
@pytest.mark.parametrize(("gone", "tcp"), [(False, False), (True, False), (True, True)])
def test_a_cable_that_is_put_back_is_survived(bench, kind, gone, tcp):
    it, line, part = bench(kind, tcp=tcp)
    line.dead_until, line.gone = line.clock.seconds() + (2 if tcp else 20), gone
    assert it.read(PRESSURE).to("kPa") == part.last


@every_link
def test_a_dead_link_is_given_up_within_a_minute_and_then_sooner(bench, kind):
    it, line, part = bench(kind)
    line.dead_until = 1e9
    for longest in (60, 20):
        began = line.clock.seconds()
        with pytest.raises(LinkError, match="no reply"):
            it.read(PRESSURE)
        assert line.clock.seconds() - began < longest
    line.dead_until = 0
    assert it.read(PRESSURE).to("kPa") == part.last


def test_a_vent_goes_out_though_nothing_comes_back(bench):
    it, line, part = bench("serial")
    line.spoil = lambda request, reply: b""
    with pytest.raises(LinkError):
        it.read(PRESSURE)
    with pytest.raises(LinkError):
        it.do(ch.VENT)
    assert "do_vent" in part.moves


def test_another_instrument_on_the_cable_is_a_fault(bench):
    it, line, _ = bench("serial")
    line.dead_until, line.far.serial = line.clock.seconds() + 5, "2004"
    for _ in range(2):
        with pytest.raises(BenchError, match=r"No\. 2004 answers.*No\. 1003"):
            it.read(PRESSURE)


def test_an_action_whose_reply_is_lost_is_not_repeated(bench):
    it, line, part = bench("rtu")
    line.held = 1
    with pytest.raises(LinkError, match="must not be repeated"):
        it.do(ch.BURST)
    assert part.moves == ["do_burst"]


def test_a_reading_that_consumes_its_value_is_not_repeated(bench):
    it, line, part = bench("rtu", channels={PRESSURE.name: _REGISTER | {"repeatable": False}})
    line.held, before = 1, part.last
    with pytest.raises(LinkError, match="must not be repeated"):
        it.read(PRESSURE)
    assert part.last == before + 1


def test_a_trigger_into_a_pulled_cable_is_noticed(bench):
    it, line, _ = bench("generator")
    it.set(ch.PULSE_FREQUENCY, Frequency(2, "Hz"))
    it.set(ch.PULSE_COUNT, Number(10))

    def pull(request, reply):
        line.dead_until = line.clock.seconds() + 5 * (b"MTRIG" in request)
        return reply

    line.spoil = pull
    with pytest.raises(LinkError, match="must not be repeated"):
        it.do(ch.BURST)


def test_a_new_frequency_that_is_sent_twice_leaves_the_wave_running(bench):
    it, line, part = bench("generator")
    it.set(ch.FREQUENCY, Frequency(2, "Hz"))
    it.do(ch.OUTPUT_ON)
    line.held, part.moves = 1, []
    it.set(ch.FREQUENCY, Frequency(3, "Hz"))
    assert "do_output_off" not in part.moves


@every_link
@pytest.mark.parametrize("spelling", [b"NaN", b"inf", b"9.91E+37"])
def test_nan_is_never_a_reading(bench, kind, spelling):
    it, line, part = bench(kind)
    part.last = 100.5
    line.spoil = lambda request, reply: line.far.with_nan(reply, spelling)
    with pytest.raises(BenchError):
        it.read(PRESSURE)


def test_the_log_has_both_directions_and_the_fault(bench, tmp_path):
    it, line, _ = bench("serial")
    line.held = 1
    it.read(PRESSURE)
    log = (tmp_path / "wire.log").read_text("utf-8")
    for words in (r" it > b'Id?\r'", " it < b' MENSOR", " it ! no reply", " it ! in step again"):
        assert words in log


def test_a_log_that_cannot_be_written_stops_nothing(tmp_path):
    wire = WireLog(VirtualClock())
    wire.attach(tmp_path)
    Tap(wire, "it").sent(b"?")
    wire.close()


@pytest.mark.parametrize("parity", [False, True])
@pytest.mark.parametrize("echo", [None, slice(0), slice(None), slice(9, None), slice(-5)])
def test_a_lock_code_is_in_no_log_and_no_message(bench, tmp_path, parity, echo):
    it, line, part = bench("ek270", software_parity=parity)
    if echo:
        line.spoil = lambda request, reply: request[echo] if len(request) > 21 else reply
    message = ""
    try:
        it.do(ek270_channels.OPEN_LOCK)
    except LinkError as error:
        message = f"{error} {error.__cause__}"
    it.close()
    text = (tmp_path / "wire.log").read_text("utf-8") + message
    assert "3:171.0(****" in text
    with_parity = bytes(byte | byte.bit_count() % 2 << 7 for byte in CODE[:4].encode())
    assert CODE[:4] not in text
    assert repr(with_parity)[2:-1] not in text
    assert part.lock == "closed"
