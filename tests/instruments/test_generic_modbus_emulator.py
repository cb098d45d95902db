"""The generic Modbus driver against its emulator: RTU and TCP, in process and on loopback."""

from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from instruments.channel_lists.bench import PULSE_COUNT, START, TEMPERATURE
from instruments.drivers.generic_modbus import GenericModbus, GenericModbusSettings
from poverka import Channel, LinkError, Number, Temperature, Text
from poverka.clock import VirtualClock
from poverka.links.wiring import Wiring
from poverka.simulation import Device
from poverka.simulation.in_process import attach
from poverka.simulation.loopback import LoopbackServer
from sim.emulators.generic_modbus import GenericModbusEmulator

STATE = Channel("state", str, Text.of("state"))
CHOICES = {"choices": {"idle": 0, "busy": 1}}


def emulator(kind, settings, methods, model=GenericModbusEmulator):
    # The target is never opened: a loopback server puts its own port in its place.
    target = "COM1" if kind == "modbus_rtu" else "127.0.0.1:502"
    wiring = Wiring.model_validate({kind: target, "address": 1, "timeout": "500 ms"})
    chosen = GenericModbusSettings.model_validate(settings)
    return model(Device(SimpleNamespace(**methods)), chosen, wiring, VirtualClock(), "1")


@pytest.fixture(params=["modbus_rtu", "modbus_tcp"])
def kind(request):
    return request.param


@pytest.fixture(params=["in process", "loopback"])
def connect(request, kind):
    def connected(settings, model=GenericModbusEmulator, **methods):
        far = emulator(kind, settings, methods, model)
        if request.param == "loopback":
            link = stack.enter_context(closing(LoopbackServer(far))).connect()
        else:
            link = attach(far)
        return GenericModbus(stack.enter_context(closing(link)), far.settings, far.clock)

    with ExitStack() as stack:
        yield connected


def mapping(channel, **table):
    return {"channels": {channel.name: {"register": 7001, "writable": True, **table}}}


@pytest.mark.parametrize(
    ("channel", "table", "value"),
    [
        (TEMPERATURE, {"type": "float32", "enron": True, "unit": "°C"}, Temperature(20.5, "°C")),
        (PULSE_COUNT, {"type": "uint32", "enron": True}, Number(4_294_967_295, "")),
        (PULSE_COUNT, {"type": "float64", "enron": True}, Number(1.2345678901234567e-5, "")),
        (PULSE_COUNT, {"type": "float64", "word_order": "low_first"}, Number(1 / 3, "")),
        (PULSE_COUNT, {"type": "uint32", "byte_order": "dcba"}, Number(0x01020304, "")),
        (PULSE_COUNT, {"table": "coil"}, Number(1, "")),
        (STATE, {"table": "coil", **CHOICES}, "busy"),
        (STATE, {"table": "coil", "set_register": 1, **CHOICES}, "busy"),
        (STATE, {"type": "float32", "enron": True, **CHOICES}, "busy"),
        (STATE, {"type": "text", "length": 2}, "run"),
    ],
)
def test_a_value_reaches_the_model_and_returns(connect, channel, table, value):
    taken = []
    computer = connect(mapping(channel, **table), **{f"set_{channel.name}": taken.append})
    computer.set(channel, value)
    assert taken == [value]
    assert computer.read(channel) == value


@pytest.mark.parametrize(
    ("table", "shown"),
    [
        ({"type": "uint32", "enron": True}, 16_777_217),
        ({"type": "float64", "enron": True, "table": "input", "writable": False}, 1e-3 / 3),
        ({"table": "coil"}, True),
    ],
)
def test_a_model_may_give_a_bare_number(connect, table, shown):
    computer = connect(mapping(PULSE_COUNT, **table), read_pulse_count=lambda: shown)
    assert computer.read(PULSE_COUNT) == Number(float(shown), "")


@pytest.mark.parametrize("table", [{"type": "uint16"}, {"table": "coil"}])
def test_what_the_model_lacks_is_an_illegal_address(connect, table):
    computer = connect({**mapping(PULSE_COUNT, **table), "actions": {"start": {"coil": 1}}})
    with pytest.raises(LinkError, match="exception 2"):
        computer.read(PULSE_COUNT)
    with pytest.raises(LinkError, match="exception 2"):
        computer.set(PULSE_COUNT, Number(1, ""))
    with pytest.raises(LinkError, match="exception 2"):
        computer.do(START)


@pytest.mark.parametrize("enron", [True, False])
def test_a_map_of_the_other_width_fails(connect, enron):
    table = mapping(PULSE_COUNT, type="uint32", word_order="high_first")
    computer = connect({"enron": enron, **table}, read_pulse_count=lambda: 5)
    computer.settings = GenericModbusSettings.model_validate({"enron": not enron, **table})
    with pytest.raises(LinkError, match="enron"):
        computer.read(PULSE_COUNT)


@pytest.mark.parametrize("kept", [0, 5], ids=["lost", "cut short"])
@pytest.mark.parametrize(
    "action", [{"coil": 1001}, {"register": 5001, "value": 1, "type": "uint32", "enron": True}]
)
def test_an_action_is_one_frame_whatever_becomes_of_the_reply(connect, action, kept):
    frames, launches = [], []

    class Lossy(GenericModbusEmulator):
        def receive(self, data):
            frames.append(data)
            reply = super().receive(data)
            return reply[:kept] if len(frames) == 1 else reply

    computer = connect(
        {"actions": {"start": action}, **mapping(PULSE_COUNT, type="uint16")},
        Lossy,
        do_start=lambda: launches.append(1),
        read_pulse_count=lambda: len(launches),
    )
    with pytest.raises(LinkError):
        computer.do(START)
    assert len(frames) == 1
    # Nor does reconnecting send it again.
    assert computer.read(PULSE_COUNT) == Number(1, "")
    assert len(frames) == 2


@pytest.mark.parametrize(
    ("asked", "reply"),
    [
        ("0006 01 03 1B59 0001", "0007 01 03 04 3F800000"),
        ("000B 01 10 1B59 0001 04 00000000", "0006 01 10 1B59 0001"),
        ("000B 01 10 1B59 0001 04 40000000", "0003 01 90 03"),  # 2 is no choice
        ("000B 01 10 1B59 0001 04 7FC00000", "0003 01 90 03"),  # NaN
        ("0006 01 05 03E9 FF00", "0006 01 05 03E9 FF00"),
        ("0006 01 05 03E9 0001", "0003 01 85 03"),
        ("0006 01 01 0005 0001", "0003 01 81 02"),
    ],
)
def test_the_emulators_tcp_frames(asked, reply):
    settings = {
        **mapping(STATE, type="float32", enron=True, **CHOICES),
        "actions": {"start": {"coil": 1001}},
    }
    methods = {"read_state": lambda: "busy", "set_state": lambda _: None, "do_start": lambda: None}
    far = emulator("modbus_tcp", settings, methods)
    assert far.receive(bytes.fromhex(f"0007 0000 {asked}")) == bytes.fromhex(f"0007 0000 {reply}")
