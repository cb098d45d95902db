"""Instruments on loopback whose every byte a test scripts. They share no code with the product."""

import select
import socket
import struct
import threading
import time
from contextlib import suppress


class Peer:
    """`script(request)` gives the bytes to send, or a list of them with seconds to wait between."""

    def __init__(self, script, split):
        self.script, self.requests, self.connections = script, [], 0
        self._split, self._client, self._open = split, None, True
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def say(self, data):
        self._client.sendall(data)

    def hang_up(self):
        self._client.shutdown(socket.SHUT_RDWR)

    def close(self):
        self._open = False
        self._thread.join()
        self._server.close()

    def _serve(self):
        while self._open:
            if select.select([self._server], [], [], 0.01)[0]:
                with self._server.accept()[0] as self._client, suppress(OSError):
                    self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self.connections += 1
                    self._talk()

    def _talk(self):
        while self._open:
            if not select.select([self._client], [], [], 0.01)[0]:
                continue
            if not (data := self._client.recv(4096)):
                return
            for request in self._split(data):
                self.requests.append(request)
                reply = self.script(request)
                for part in reply if isinstance(reply, list) else [reply]:
                    self.say(part) if isinstance(part, bytes) else time.sleep(part)


def lines(data):
    return data.splitlines(keepends=True)


def frames(data):
    return [data]


class Gauge:
    """Its readings are 101, 102 and so on, so one that is behind shows."""

    def __init__(self):
        self.last = 100

    def __call__(self, request):
        if request == b"P?\n":
            self.last += 1
            return b"%d\n" % self.last
        return b"Maker,P1,7,1.0\n" if request == b"*IDN?\n" else b""


def with_crc(body):
    """By "Modbus over serial line" V1.02, 6.2.2."""
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return body + struct.pack("<H", crc)


class Slaves:
    """Modbus devices on one line. Register 0 of device N counts its reads from N hundred."""

    def __init__(self, *, tcp, addresses=(1,), functions=(3, 5, 6, 16), answers_as=None):
        self.registers = {address: {0: 100 * address} for address in addresses}
        self.tcp, self.functions, self.answers_as = tcp, functions, answers_as
        self.refusal, self.coils = None, []

    def __call__(self, request):
        address, body = (request[6], request[7:]) if self.tcp else (request[0], request[1:-2])
        unit = self.answers_as or address
        if unit not in self.registers:
            return b""
        reply = bytes([unit]) + self._reply(self.registers[unit], body)
        return request[:4] + struct.pack(">H", len(reply)) + reply if self.tcp else with_crc(reply)

    def _reply(self, registers, body):
        function = body[0]
        if refusal := (self.refusal if function in self.functions else 1):
            return bytes([function | 0x80, refusal])
        place, operand = struct.unpack(">HH", body[1:5])
        if function == 3:
            registers[0] += place == 0
            words = [registers.get(place + n, 0) for n in range(operand)]
            return struct.pack(f">BB{operand}H", 3, 2 * operand, *words)
        if function == 5:
            self.coils.append(place)
        else:
            words = [operand] if function == 6 else struct.unpack(f">{operand}H", body[6:])
            registers.update(enumerate(words, place))
        return body[:5]
