"""A port through pyvisa: LAN, USB, GPIB or a serial resource."""

import select
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import cast

import pyvisa
import serial
from pyvisa import constants
from pyvisa.resources import MessageBasedResource, SerialInstrument, TCPIPInstrument, TCPIPSocket

from poverka.links.failures import reaching
from poverka.links.port import LONGEST_REPLY, Port
from poverka.links.wiring import Wiring

_PARITY = {"N": constants.Parity.none, "E": constants.Parity.even, "O": constants.Parity.odd}
_STOP_BITS = {1: constants.StopBits.one, 2: constants.StopBits.two}
_CHUNK = 4096
# After this long a VXI-11 or HiSLIP connection is tried before it is trusted.
_IDLE_SECONDS = 1.0


class VisaPort(Port):
    def __init__(self, wiring: Wiring) -> None:
        self._target = wiring.target
        with reaching(self._target):
            manager = pyvisa.ResourceManager(wiring.backend)
            opened = manager.open_resource(wiring.target, open_timeout=_milliseconds(wiring))
            self._resource = cast(MessageBasedResource, opened)
            # What pyvisa-py or pyvisa-sim keeps behind the resource; a maker's library has none.
            self._session = getattr(manager.visalib, "sessions", {}).get(opened.session)
            self._connection = getattr(self._session, "interface", None)
            if isinstance(self._connection, serial.SerialBase):
                self._connection.exclusive = True  # pyvisa-py would share it with another program
        if isinstance(self._connection, socket.socket):
            # Or a query after a write waits 40 ms; pyvisa-py 0.8 refuses the attribute for it.
            with suppress(OSError):
                self._connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # USB, GPIB and VXI-11 carry messages: nothing comes unasked, and a vain read is an error.
        simulated = wiring.definitions is not None
        self._is_stream = simulated or isinstance(opened, SerialInstrument | TCPIPSocket)
        self.instant = simulated or not self._is_stream
        self._used_at = time.monotonic()
        self.adopt(wiring)

    def adopt(self, wiring: Wiring) -> None:
        resource, line = self._resource, wiring.serial_line
        with reaching(self._target):
            resource.timeout = self._timeout_ms = _milliseconds(wiring)
            if isinstance(resource, SerialInstrument):
                resource.baud_rate, resource.data_bits = line.baud, line.data_bits
                resource.parity = _PARITY[line.parity]
                resource.stop_bits = _STOP_BITS[line.stop_bits]

    @contextmanager
    def _until_timeout(self) -> Iterator[None]:
        with reaching(self._target):
            try:
                yield
            except pyvisa.VisaIOError as error:
                if error.error_code != constants.StatusCode.error_timeout:
                    raise

    def write(self, data: bytes) -> None:
        with reaching(self._target):
            self._resource.write_raw(data)
        self._used_at = time.monotonic()

    def read_until(self, terminator: bytes) -> bytes:
        data = b""
        with self._until_timeout():
            last = terminator[-1:].decode("latin-1")
            if self._resource.read_termination != last:
                self._resource.read_termination = last
            for chunk in self._chunks():
                data += chunk
                if data.endswith(terminator):
                    break
        return data

    def _chunks(self) -> Iterator[bytes]:
        """What arrives, until VISA times out or the stream turns out to be endless."""
        deadline = time.monotonic() + 2 * self._timeout_ms / 1000
        while time.monotonic() < deadline:
            yield self._resource.read_bytes(_CHUNK, break_on_termchar=True)

    def read_exactly(self, count: int) -> bytes:
        with self._until_timeout():
            return self._resource.read_bytes(count)
        return b""

    def arrived(self) -> bytes:
        data = b""
        with self._until_timeout():
            if not self._is_stream:
                self._try_idle_connection()
            elif self._may_have_input():
                try:
                    # Byte by byte, since a read that times out loses what it has.
                    self._resource.timeout = 1
                    while len(data) < LONGEST_REPLY and (not data or self._may_have_input()):
                        data += self._resource.read_bytes(1)
                finally:
                    self._resource.timeout = self._timeout_ms
        return data

    def _may_have_input(self) -> bool:
        """Spares a read that would wait, where the back end lets that be known."""
        if isinstance(self._connection, serial.SerialBase):
            return bool(cast(SerialInstrument, self._resource).bytes_in_buffer)
        if not isinstance(self._connection, socket.socket):
            return bool(getattr(getattr(self._session, "device", None), "_output_buffers", True))
        if getattr(self._session, "_pending_buffer", True):
            return True
        if not select.select([self._connection], [], [], 0)[0]:
            return False
        if not self._connection.recv(1, socket.MSG_PEEK):  # pyvisa-py takes that for silence
            raise ConnectionResetError("end of stream")
        return True

    def _try_idle_connection(self) -> None:
        idle = time.monotonic() - self._used_at > _IDLE_SECONDS
        if idle and isinstance(self._resource, TCPIPInstrument):
            try:
                self._resource.read_stb()
            except pyvisa.VisaIOError as error:
                if error.error_code != constants.StatusCode.error_nonsupported_operation:
                    raise ConnectionResetError(str(error)) from error
            self._used_at = time.monotonic()

    def discard(self, *, wait: bool) -> bytes:
        if not self._is_stream:
            # pyvisa-py has no device clear for USB; there the next query drops an unread reply.
            with reaching(self._target), suppress(NotImplementedError, pyvisa.VisaIOError):
                self._resource.clear()
            return b""
        data = b""
        with self._until_timeout():
            # A late reply comes slowly too, and its tail could pass for a number.
            for chunk in self._chunks() if wait else ():
                data += chunk
        return data + self.arrived()

    def set_baud(self, baud: int) -> None:
        with reaching(self._target):
            if isinstance(self._resource, SerialInstrument):
                self._resource.baud_rate = baud

    def close(self) -> None:
        with reaching(self._target):
            self._resource.close()


def _milliseconds(wiring: Wiring) -> int:
    return max(1, round(wiring.timeout.to("ms")))
