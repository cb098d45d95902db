"""A link through pyserial: a port name or any of its URLs."""

import serial

from poverka.links.link import Link, reaching
from poverka.links.wiring import Wiring

# No reply of a supported instrument is longer; an endless stream must not be read for ever.
_LONGEST_REPLY = 65536


class SerialLink(Link):
    def __init__(self, wiring: Wiring, port: serial.SerialBase | None = None) -> None:
        """Open the wired port, or `port`, which is not open yet, with the wiring's settings."""
        super().__init__()
        self._target = wiring.target
        line, timeout = wiring.serial_line, wiring.timeout.to("s")
        with reaching(self._target):
            if port is None:
                port = serial.serial_for_url(wiring.target, do_not_open=True)
            port.baudrate, port.bytesize = line.baud, line.data_bits
            port.parity, port.stopbits = line.parity, line.stop_bits
            port.timeout, port.exclusive = timeout, True
            if not wiring.target.startswith("rfc2217://"):  # it has no time-out for writing
                port.write_timeout = timeout
            port.open()  # type: ignore[attr-defined]
        self._port = port
        self._baud = line.baud if wiring.is_serial_port else None

    def _write(self, data: bytes) -> None:
        with reaching(self._target):
            self._port.write(data)

    def _read_until(self, terminator: bytes) -> bytes:
        with reaching(self._target):
            return self._port.read_until(terminator, _LONGEST_REPLY)

    def _read_exactly(self, count: int) -> bytes:
        with reaching(self._target):
            return self._port.read(count)

    def _discard(self, *, wait: bool) -> None:
        with reaching(self._target):
            if wait:
                self._port.read(_LONGEST_REPLY)
            self._port.reset_input_buffer()  # type: ignore[attr-defined]

    def set_baud(self, baud: int) -> None:
        with reaching(self._target):
            if baud != self._port.baudrate:
                self._port.flush()
                self._port.baudrate = baud

    def close(self) -> None:
        with reaching(self._target):
            self._port.close()
