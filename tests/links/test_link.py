"""The links through their real libraries, against sockets that the tests own on loopback."""

import gc
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pytest

from poverka import BenchError, InputError, Link, LinkError, ModbusLink, Settings
from poverka.clock import VirtualClock
from poverka.links.opening import open_link
from poverka.links.visa import VisaPort
from poverka.links.wiring import Wiring
from poverka.simulation import Device, LineEmulator, ModbusEmulator
from poverka.simulation.in_process import attach
from poverka.simulation.loopback import LoopbackServer
from poverka.validation import validate

TARGETS = {
    "visa": "TCPIP0::127.0.0.1::{}::SOCKET",
    "serial": "socket://127.0.0.1:{}",
    "modbus_rtu": "socket://127.0.0.1:{}",
    "modbus_tcp": "127.0.0.1:{}",
}
byte_links = pytest.mark.parametrize("kind", ["visa", "serial"])
modbus_links = pytest.mark.parametrize("kind", ["modbus_rtu", "modbus_tcp"])


def wiring(kind: str, port: int, timeout: str = "100 ms") -> Wiring:
    return Wiring.model_validate({kind: TARGETS[kind].format(port), "timeout": timeout})


@pytest.fixture
def listener() -> Iterator[socket.socket]:
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(10)
        yield server


@pytest.fixture
def timeout() -> str:
    return "100 ms"


@pytest.fixture
def ends(kind: str, timeout: str, listener: socket.socket) -> Iterator[tuple[Link, socket.socket]]:
    """A link, and the instrument's end of it."""
    link = open_link(wiring(kind, listener.getsockname()[1], timeout))
    assert isinstance(link, Link)
    with listener.accept()[0] as far, closing(link):
        far.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield link, far


@pytest.mark.parametrize("kind", TARGETS)
def test_a_closed_port_is_a_link_error(kind: str) -> None:
    # Bound but not listening: closed, and nobody else's.
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with (
            pytest.raises(LinkError, match=r"no link through .*127\.0\.0\.1") as failure,
            closing(open_link(wiring(kind, reserved.getsockname()[1]))) as link,
        ):
            # pyvisa-py opens a closed port without complaint.
            assert isinstance(link, Link)
            link.write(b"*IDN?\n")
            link.read_until(b"\n")
    assert "нет связи" in failure.value.text().ru


@pytest.mark.parametrize("kind", ["serial", "modbus_rtu"])
def test_a_missing_serial_port_is_a_link_error(kind: str, tmp_path: Path) -> None:
    with pytest.raises(LinkError, match="no link through"):
        open_link(Wiring.model_validate({kind: str(tmp_path / "ttyUSB0")}))


@pytest.mark.skipif(os.name != "posix", reason="needs a pty; Windows never shares a port")
@pytest.mark.parametrize(("kind", "target"), [("serial", "{}"), ("visa", "ASRL{}::INSTR")])
def test_a_serial_port_is_not_shared(kind: str, target: str) -> None:
    master, slave = os.openpty()
    port = Wiring.model_validate({kind: target.format(os.ttyname(slave))})
    try:
        with closing(open_link(port)), pytest.raises(LinkError, match="is in use by another"):
            open_link(port)
    finally:
        os.close(master)
        os.close(slave)


@byte_links
def test_replies_are_cut_at_the_terminator_or_the_count(ends: tuple[Link, socket.socket]) -> None:
    link, far = ends
    far.sendall(b"a\nb\r\n\x00\n\xffstale\nstale")
    assert link.read_until(b"\r\n") == b"a\nb\r\n"
    assert link.read_exactly(3) == b"\x00\n\xff"
    link.drain()
    far.sendall(b"fresh\n")
    assert link.read_until(b"\n") == b"fresh\n"


@byte_links
def test_a_late_reply_is_not_the_next_answer(ends: tuple[Link, socket.socket]) -> None:
    link, far = ends
    link.write(b"first?\n")
    with pytest.raises(LinkError, match="no reply"):
        link.read_until(b"\n")
    far.sendall(b"1\n")
    link.write(b"second?\n")
    far.sendall(b"2\n")
    assert link.read_until(b"\n") == b"2\n"


@byte_links
def test_half_a_reply_is_an_error(ends: tuple[Link, socket.socket]) -> None:
    link, far = ends
    far.sendall(b"101.3")
    with pytest.raises(LinkError):
        link.read_until(b"\n")
    far.sendall(b"2")
    with pytest.raises(LinkError):
        link.read_exactly(2)


@byte_links
def test_a_dropped_connection_is_a_link_error(ends: tuple[Link, socket.socket]) -> None:
    link, far = ends
    far.close()
    with pytest.raises(LinkError):
        link.read_until(b"\n")


@byte_links
@pytest.mark.parametrize("timeout", ["1 s"])
def test_the_slow_tail_of_a_stray_reply_is_dropped_too(ends: tuple[Link, socket.socket]) -> None:
    link, far = ends
    link.reject("noise")
    far.sendall(b"10")
    tail = threading.Timer(0.03, far.sendall, [b"1.325\n"])
    tail.start()
    link.write(b"next?\n")
    tail.join()
    far.sendall(b"2\n")
    assert link.read_until(b"\n") == b"2\n"


class Addresses(ModbusEmulator[Settings]):
    def read_registers(self, address: int, count: int) -> list[int]:
        return list(range(address, address + count))


@modbus_links
def test_a_late_modbus_reply_is_not_the_next_answer(kind: str, listener: socket.socket) -> None:
    wired = wiring(kind, listener.getsockname()[1], "200 ms")
    device = Addresses(Device(), Settings(), wired, VirtualClock(), "")
    link = open_link(wired)
    assert isinstance(link, ModbusLink)

    with listener.accept()[0] as first, closing(link):
        with pytest.raises(LinkError, match="no reply"):
            link.read(1, 1)
        first.sendall(device.receive(first.recv(256)))
        server = threading.Thread(target=lambda: first.sendall(device.receive(first.recv(256))))
        server.start()
        assert link.read(2, 1) == [2]
        server.join()


def test_an_emulators_failure_reaches_the_driver_over_tcp() -> None:
    class Broken(LineEmulator[Settings]):
        def answer(self, command: str) -> str:
            return str(self.device.read("level"))

    emulator = Broken(Device(), Settings(), wiring("visa", 1), VirtualClock(), "")
    with closing(LoopbackServer(emulator)) as server, closing(server.connect()) as link:
        assert isinstance(link, Link)
        with pytest.raises(BenchError, match="has no read_level"):
            link.write(b"LEVEL?\n")


@pytest.mark.parametrize(
    ("table", "english", "russian"),
    [
        ({}, "link: needs exactly one of: visa, serial", "ровно одно"),
        ({"serial": "COM1", "visa": "ASRL1::INSTR"}, "exactly one", "ровно одно"),
        ({"serial": "COM1", "line": "9600"}, 'link.line: .*"9600 8N1"', "скорость и формат"),
        ({"modbus_tcp": "127.0.0.1"}, "link.modbus_tcp: .*host and the port", "адрес и порт"),
        ({"modbus_rtu": "socket://127.0.0.1:70000"}, "host and the port", "адрес и порт"),
        ({"modbus_rtu": "COM1", "address": 0}, "link.address: must be at least 1", "не меньше 1"),
        ({"serial": "COM1", "timeout": "0 s"}, "greater than zero", "больше нуля"),
        ({"serial": "COM1", "timeout": 3}, "the unit is missing", "не указана единица"),
        ({"serail": "COM1"}, "did you mean 'serial'", "возможно, «serial»"),
    ],
)
def test_bad_wiring_is_explained(table: dict[str, object], english: str, russian: str) -> None:
    with pytest.raises(InputError, match=english) as failure:
        validate(Wiring, table, Path("bench.toml"), "link")
    assert russian in failure.value.text().ru


def test_a_simulated_visa_device_survives_garbage_collection(monkeypatch):
    class Parrot(LineEmulator):
        def answer(self, command):
            return command

    def collect_first(self, wiring, opening=VisaPort.__init__):
        gc.collect()
        opening(self, wiring)
        assert self._resource.session, "pyvisa-sim has lost the device"

    monkeypatch.setattr(VisaPort, "__init__", collect_first)
    link = attach(Parrot(Device(), None, Wiring(visa="GPIB0::1::INSTR"), VirtualClock(), ""))
    link.write(b"hello\n")
    assert link.read_until(b"\n") == b"hello\r\n"
