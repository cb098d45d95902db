"""A port through pyserial: a port name or any of its URLs."""

import serial

from poverka.links.failures import reaching
from poverka.links.port import LONGEST_REPLY, Port
from poverka.links.wiring import Wiring


class SerialPort(Port):
    def __init__(self, wiring: Wiring, port: serial.SerialBase | None = None) -> None:
        """Open the wired port, or `port`, which is not open yet, with the wiring's settings."""
        self._target = wiring.target
        with reaching(self._target):
            self._port = port or serial.serial_for_url(wiring.target, do_not_open=True)
            self._port.exclusive = True
        self.adopt(wiring)
        with reaching(self._target):
            self._port.open()  # type: ignore[attr-defined]

    def adopt(self, wiring: Wiring) -> None:
        line, timeout = wiring.serial_line, wiring.timeout.to("s")
        settings = {"baudrate": line.baud, "bytesize": line.data_bits, "parity": line.parity}
        settings |= {"stopbits": line.stop_bits, "timeout": timeout}
        if not wiring.target.startswith("rfc2217://"):  # it has no time-out for writing
            settings["write_timeout"] = timeout
        with reaching(self._target):
            if self._port.is_open:
                self._port.flush()
            self._port.apply_settings(settings)

    def write(self, data: bytes) -> None:
        with reaching(self._target):
            self._port.write(data)

    def read_until(self, terminator: bytes) -> bytes:
        with reaching(self._target):
            return self._port.read_until(terminator, LONGEST_REPLY)

    def read_exactly(self, count: int) -> bytes:
        with reaching(self._target):
            return self._port.read(count)

    def arrived(self) -> bytes:
        data = b""
        with reaching(self._target):
            # A socket's count is only 0 or 1.
            while len(data) < LONGEST_REPLY and (count := self._port.in_waiting):  # type: ignore[attr-defined]
                data += self._port.read(count)
        return data

    def set_baud(self, baud: int) -> None:
        with reaching(self._target):
            if baud != self._port.baudrate:
                self._port.flush()
                self._port.baudrate = baud

    def close(self) -> None:
        with reaching(self._target):
            self._port.close()
