"""A link through pyvisa: LAN, USB, GPIB or a serial resource."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import cast

import pyvisa
import serial
from pyvisa import constants
from pyvisa.resources import MessageBasedResource, SerialInstrument

from poverka.links.link import Link, reaching
from poverka.links.wiring import Wiring

_PARITY = {"N": constants.Parity.none, "E": constants.Parity.even, "O": constants.Parity.odd}
_STOP_BITS = {1: constants.StopBits.one, 2: constants.StopBits.two}
_CHUNK = 4096


class VisaLink(Link):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__()
        self._target = wiring.target
        self._timeout_ms = max(1, round(wiring.timeout.to("ms")))
        with reaching(self._target):
            manager = pyvisa.ResourceManager(wiring.backend)
            opened = manager.open_resource(wiring.target, open_timeout=self._timeout_ms)
            self._resource = cast(MessageBasedResource, opened)
            self._resource.timeout = self._timeout_ms
            if isinstance(opened, SerialInstrument):
                line = wiring.serial_line
                self._baud = line.baud
                opened.baud_rate, opened.data_bits = line.baud, line.data_bits
                opened.parity, opened.stop_bits = _PARITY[line.parity], _STOP_BITS[line.stop_bits]
            session = getattr(manager.visalib, "sessions", {}).get(opened.session)
            connection = getattr(session, "interface", None)
            if isinstance(connection, serial.SerialBase):
                connection.exclusive = True  # pyvisa-py would share the port with another program
        if isinstance(connection, socket.socket):
            # Or a query after a write waits 40 ms; pyvisa-py 0.8 refuses the attribute for it.
            with suppress(OSError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @contextmanager
    def _until_timeout(self) -> Iterator[None]:
        with reaching(self._target):
            try:
                yield
            except pyvisa.VisaIOError as error:
                if error.error_code != constants.StatusCode.error_timeout:
                    raise

    def _write(self, data: bytes) -> None:
        with reaching(self._target):
            self._resource.write_raw(data)

    def _read_until(self, terminator: bytes) -> bytes:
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

    def _read_exactly(self, count: int) -> bytes:
        with self._until_timeout():
            return self._resource.read_bytes(count)
        return b""

    def _discard(self, *, wait: bool) -> None:
        if self._target.upper().startswith(("USB", "GPIB")) or (
            self._target.upper().startswith("TCPIP") and not self._target.upper().endswith("SOCKET")
        ):
            # On these a read with nothing to say is a query error; a device clear is the way.
            with reaching(self._target), suppress(NotImplementedError, pyvisa.VisaIOError):
                self._resource.clear()
            return
        with self._until_timeout():
            try:
                # A late reply comes slowly too, and its tail could pass for a number.
                self._resource.timeout = self._timeout_ms if wait else 1
                for _ in self._chunks():
                    pass
            finally:
                self._resource.timeout = self._timeout_ms

    def set_baud(self, baud: int) -> None:
        with reaching(self._target):
            if isinstance(self._resource, SerialInstrument):
                self._resource.baud_rate = baud

    def close(self) -> None:
        with reaching(self._target):
            self._resource.close()
