"""An emulator behind a loopback socket, reached through pyvisa-py, pyserial or pymodbus."""

import select
import socket
import threading
from typing import Any

from poverka.links.failures import reaching
from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.opening import link_over, open_port
from poverka.links.port import Port
from poverka.links.wiring import Wiring
from poverka.quantity import Duration
from poverka.simulation.emulator import Blamed, Emulator

_HOST = "127.0.0.1"
# A real wait, for what has been sent already.
_HURRIED = Duration(0.05, "s")


class LoopbackServer:
    """Serves one emulator to one client at a time, on a free port."""

    def __init__(self, emulator: Emulator[Any], *, hurried: bool = False) -> None:
        """`hurried` is for a line with faults: its time-outs pass on the bench's clock."""
        self._emulator = Blamed(emulator)
        self._hurried = hurried
        self._listener = socket.create_server((_HOST, 0))
        self.port: int = self._listener.getsockname()[1]
        self._client: socket.socket | None = None
        self._progress = threading.Condition()
        self._handled = 0
        self._failure: Exception | None = None
        self._stop, self._stopped = socket.socketpair()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def connect(self) -> Link | ModbusLink:
        """The link that the emulator's wiring names, pointed at this server."""
        return link_over(self._emulator.wiring, self._open_port)

    def _open_port(self) -> Port:
        wiring = self._emulator.wiring
        target = {
            "visa": f"TCPIP0::{_HOST}::{self.port}::SOCKET",
            "serial": f"socket://{_HOST}:{self.port}",
            "modbus_rtu": f"socket://{_HOST}:{self.port}",
            "modbus_tcp": f"{_HOST}:{self.port}",
        }[wiring.kind]
        local: Wiring = wiring.model_copy(update={wiring.kind: target, "backend": "@py"})
        if self._hurried:
            local = local.model_copy(update={"timeout": _HURRIED})
        with self._progress:  # a link that is opened again must not meet the last one's count
            self._progress.wait_for(lambda: self._client is None, timeout=1)
        return _InStep(open_port(local), self)

    def time_out(self) -> None:
        """Let a time-out pass on the bench's clock, and send what has arrived by then."""
        if self._hurried:
            self._emulator.clock.sleep(self._emulator.wiring.timeout.to("s"))
            self.release()

    def release(self) -> None:
        """Send the replies that were held up until now."""
        with self._progress, reaching(f"{_HOST}:{self.port}"):
            if self._client and (data := self._emulator.delayed()):
                self._client.sendall(data)

    def catch_up(self, sent: int) -> None:
        """Return once the emulator has taken that many bytes."""
        with self._progress:
            self._progress.wait_for(lambda: self._client and self._handled >= sent, timeout=10)
            failure, self._failure = self._failure, None
        if failure:
            with reaching(f"{_HOST}:{self.port}"):
                raise failure

    def listen(self) -> None:
        """Let the emulator send what it sends by itself."""
        with self._progress, reaching(f"{_HOST}:{self.port}"):
            if self._client and (data := self._emulator.unprompted()):
                self._client.sendall(data)

    def close(self) -> None:
        self._stop.close()
        self._thread.join()
        for endpoint in (self._stopped, self._listener):
            endpoint.close()

    def _ready(self, endpoint: socket.socket) -> bool:
        return self._stopped not in select.select([endpoint, self._stopped], [], [])[0]

    def _serve(self) -> None:
        while self._ready(self._listener):
            client, _ = self._listener.accept()
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with client:
                self._talk_to(client)

    def _reply_to(self, data: bytes) -> bytes:
        try:
            return self._emulator.receive(data)
        except Exception as error:  # it would end this thread, and the driver would never know why
            self._failure = error
            return b""

    def _talk_to(self, client: socket.socket) -> None:
        with self._progress:
            self._client, self._handled = client, 0
            self._progress.notify_all()
        try:
            while self._ready(client) and (data := client.recv(4096)):
                if hasattr(socket, "TCP_QUICKACK"):  # or the client's next write waits 40 ms
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                with self._progress:
                    client.sendall(self._reply_to(data))
                    self._handled += len(data)
                    self._progress.notify_all()
        except ConnectionError:
            pass  # the client has gone; wait for the next
        finally:
            with self._progress:
                self._client = None


class _InStep(Port):
    """Holds the driver until its bytes are taken, or virtual time would run ahead of them."""

    instant = True

    def __init__(self, port: Port, server: LoopbackServer) -> None:
        self._port, self._server, self._sent = port, server, 0
        server.catch_up(0)

    def write(self, data: bytes) -> None:
        self._port.write(data)
        self._sent += len(data)
        self._server.catch_up(self._sent)

    def read_until(self, terminator: bytes) -> bytes:
        self._server.listen()
        if not (data := self._port.read_until(terminator)).endswith(terminator):
            self._server.time_out()
        return data

    def read_exactly(self, count: int) -> bytes:
        self._server.listen()
        if len(data := self._port.read_exactly(count)) < count:
            self._server.time_out()
        return data

    def arrived(self) -> bytes:
        self._server.release()
        return self._port.arrived()

    def discard(self, *, wait: bool) -> bytes:
        if wait:
            self._server.time_out()
        return self._port.discard(wait=wait)

    def set_baud(self, baud: int) -> None:
        self._port.set_baud(baud)

    def close(self) -> None:
        self._port.close()
