"""A TCP connection for Modbus. pyserial's own ignores the time-out and sleeps when it is closed."""

import select
import socket
import time
from collections.abc import Callable

from poverka.links.failures import reaching
from poverka.links.port import LONGEST_REPLY, Port
from poverka.links.wiring import Wiring, split_address


class SocketPort(Port):
    def __init__(self, wiring: Wiring) -> None:
        self._target = wiring.target
        self.adopt(wiring)
        address = split_address(wiring.target.removeprefix("socket://"))
        with reaching(self._target):
            self._socket = socket.create_connection(address, self._timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def adopt(self, wiring: Wiring) -> None:
        self._timeout = wiring.timeout.to("s")

    def write(self, data: bytes) -> None:
        with reaching(self._target):
            self._socket.sendall(data)

    def read_until(self, terminator: bytes) -> bytes:
        return self._read(lambda data: not data.endswith(terminator))

    def read_exactly(self, count: int) -> bytes:
        return self._read(lambda data: count - len(data))

    def arrived(self) -> bytes:
        return self._receive(LONGEST_REPLY, 0)

    def close(self) -> None:
        self._socket.close()

    def _read(self, lacking: Callable[[bytes], int]) -> bytes:
        data, end = b"", time.monotonic() + self._timeout
        while (count := lacking(data)) and (left := end - time.monotonic()) > 0:
            data += self._receive(count, left)
        return data

    def _receive(self, count: int, seconds: float) -> bytes:
        with reaching(self._target):
            if not select.select([self._socket], [], [], seconds)[0]:
                return b""
            if not (data := self._socket.recv(count)):
                raise ConnectionResetError("end of stream")
        return data
