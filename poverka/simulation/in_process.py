"""Links that end in an emulator in this process: no thread, no port, nothing of the OS."""

import itertools
from pathlib import Path
from typing import Any

import serial

from poverka.links.failures import reaching
from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.opening import link_over
from poverka.links.port import Port
from poverka.links.serial_port import SerialPort
from poverka.links.wiring import Wiring
from poverka.quantity import Duration
from poverka.simulation.emulator import Blamed, Emulator

_resource_numbers = itertools.count(1)


def attach(emulator: Emulator[Any]) -> Link | ModbusLink:
    """The link that the emulator's wiring names, through the same library as a real one."""
    emulator = Blamed(emulator)
    opener = _through_pyvisa_sim if emulator.wiring.kind == "visa" else _through_pyserial
    return link_over(emulator.wiring, lambda: opener(emulator))


def _through_pyserial(emulator: Emulator[Any]) -> Port:
    port = SerialPort(emulator.wiring, _EmulatedPort(emulator))
    port.instant = True
    return port


def _after_timeout(emulator: Emulator[Any]) -> bytes:
    """Wait as a link does, on the bench's clock. Returns what has come meanwhile."""
    emulator.clock.sleep(emulator.wiring.timeout.to("s"))
    return emulator.delayed()


class _EmulatedPort(serial.SerialBase):
    def __init__(self, emulator: Emulator[Any]) -> None:
        super().__init__()
        self._emulator = emulator
        self._input = bytearray()

    def open(self) -> None:
        self.is_open = True
        self._reconfigure_port()

    def close(self) -> None:
        self.is_open = False

    def _reconfigure_port(self) -> None:
        if self._emulator.wiring.is_serial_port:
            self._emulator.host_baud = self.baudrate

    def write(self, data: bytes, /) -> int:  # type: ignore[override]
        self._input += self._emulator.receive(bytes(data))
        return len(data)

    def read(self, size: int = 1, /) -> bytes:
        if len(self._input) < size:
            self._input += self._emulator.unprompted()
        if len(self._input) < size:
            self._input += _after_timeout(self._emulator)
        data = bytes(self._input[:size])
        del self._input[:size]
        return data

    def read_until(self, expected: bytes = b"\n", size: int | None = None) -> bytes:
        """pyserial's own goes byte by byte, which is needed only to wait for the rest."""
        if not self._input:
            self._input += self._emulator.unprompted()
        if (place := self._input.find(expected, 0, size)) < 0:
            return super().read_until(expected, size)
        return self.read(place + len(expected))

    def flush(self) -> None:
        """Writing is immediate."""

    @property
    def in_waiting(self) -> int:
        self._input += self._emulator.delayed()
        return len(self._input)


def _through_pyvisa_sim(emulator: Emulator[Any]) -> Port:
    import pyvisa
    from pyvisa_sim.devices import Device

    from poverka.links.visa import VisaPort

    class EmulatedDevice(Device):  # type: ignore[misc]
        """pyvisa-sim's YAML cannot compute a reply, so the device is made in code."""

        def __init__(self) -> None:
            super().__init__("emulator", b"")
            self.add_eom("TCPIP SOCKET", "\n", "\n")
            self.output = bytearray()

        def write(self, data: bytes) -> None:
            self.output += emulator.receive(data)

        def read(self) -> tuple[bytes, bool]:
            self.output = self.output or bytearray(
                emulator.unprompted() or _after_timeout(emulator)
            )
            if not self.output:  # pyvisa-sim would wait in real time
                raise pyvisa.VisaIOError(pyvisa.constants.StatusCode.error_timeout)
            return bytes([self.output.pop(0)]), False

    device = EmulatedDevice()

    class EmulatedVisaPort(VisaPort):
        """Draining by reads would make a streaming emulator produce more, without end."""

        def arrived(self) -> bytes:
            with reaching(emulator.wiring.target):
                data, device.output = bytes(device.output) + emulator.delayed(), bytearray()
            return data

        def discard(self, *, wait: bool) -> bytes:
            if wait:
                emulator.clock.sleep(emulator.wiring.timeout.to("s"))
            return self.arrived()

    backend = f"{Path(__file__).with_name('pyvisa_sim.yaml')}@sim"
    # The library may still have the devices of an earlier run, so each gets a new name.
    resource = f"TCPIP0::127.0.0.1::{next(_resource_numbers)}::SOCKET"
    # pyvisa caches it weakly: unless it is held, the device can be gone before it is opened.
    manager = pyvisa.ResourceManager(backend)
    manager.visalib.devices.add_device(resource, device)  # type: ignore[attr-defined]
    return EmulatedVisaPort(Wiring(visa=resource, backend=backend, timeout=Duration(1, "s")))
