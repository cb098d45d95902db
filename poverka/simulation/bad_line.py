"""Faults between a driver and its emulator, which any bench can have.

link-timeout     a reply is lost, or the instrument hears nothing for one time-out
late-reply       one reply in 50 comes up to X s after the time-out, and holds up those behind it
garbage          bytes above 127 come before a reply, or in its place
bad-checksum     one bit changes, where there is a checksum
nan              NaN, infinity or 9.91e37 comes in a sound frame; with absurd-value, ±1e20
repeated-reply   a reply comes twice; with unasked-line, an earlier one comes before or after it
echo             the request comes back; with stray-bytes, 0 and 255; with blank-line, an empty line
busy             Modbus exception 6
idle-close       a socket that was idle for X s is closed
needs-pause      a request within X s of the last one is not heard
frozen-reading   an instrument repeats its last values for X s
cable-pulled     for X s the line is silent, or the port vanishes
"""

import math
from collections import deque
from random import Random
from typing import Any

from poverka.quantity import Quantity
from poverka.simulation.emulator import Device, Emulator
from poverka.simulation.modbus_emulator import ModbusEmulator
from poverka.simulation.model import BenchModel, Fault
from poverka.text import Text

_SHARE = Text("доля ответов", "share of the replies")
_SECONDS = Text("секунд", "seconds")
_USUAL_SHARE = 0.02


def _of_share(name: str) -> Fault:
    return Fault(name, _SHARE, 0, 1, of_bench=True, default=_USUAL_SHARE)


TIMEOUT, GARBAGE, BAD_CHECKSUM = map(_of_share, ("link-timeout", "garbage", "bad-checksum"))
NAN, ABSURD, BUSY = map(_of_share, ("nan", "absurd-value", "busy"))
REPEATED, UNASKED, ECHO = map(_of_share, ("repeated-reply", "unasked-line", "echo"))
STRAY, BLANK = map(_of_share, ("stray-bytes", "blank-line"))
LATE = Fault("late-reply", _SECONDS, 0, 1e6, of_bench=True, default=10)
FROZEN = Fault("frozen-reading", _SECONDS, 0, 1e6, of_bench=True, default=120)
PULLED = Fault("cable-pulled", _SECONDS, 1, 1e6, of_bench=True, default=10)
IDLE = Fault("idle-close", _SECONDS, 1, 1e6, of_bench=True, default=60)
DEAF = Fault("needs-pause", _SECONDS, 0, 10, of_bench=True, default=0.05)
LINK_FAULTS = (
    *(TIMEOUT, LATE, GARBAGE, BAD_CHECKSUM, NAN, ABSURD, FROZEN, PULLED),
    *(REPEATED, UNASKED, ECHO, STRAY, BLANK, BUSY, IDLE, DEAF),
)

# A pull or a freeze is for the work itself, so it waits until the links have been opened.
_OPENING_SECONDS = 30
# The exchanges, over the whole bench, before the first of them and between the later ones.
_FIRST_SPELL, _NEXT_SPELL = (1, 60), (100, 1000)


class Spells:
    """Picks the exchanges at which a lasting fault begins, whichever instrument makes them."""

    def __init__(self, model: BenchModel[Any], fault: Fault) -> None:
        self._clock, self._noise = model.clock, model.noise(fault.name)
        self._seconds = model.faults.get(fault.name, 0)
        self._not_before = model.clock.seconds() + _OPENING_SECONDS
        self._left = self._noise.randint(*_FIRST_SPELL)

    def strike(self) -> float | None:
        """When the spell ends, if one begins now."""
        if not self._seconds or self._clock.seconds() < self._not_before:
            return None
        self._left -= 1
        if self._left:
            return None
        self._left = self._noise.randint(*_NEXT_SPELL)
        return self._clock.seconds() + self._seconds


class FreezingDevice(Device):
    """For a spell it repeats its last values, in sound frames, as a gateway with a cache does."""

    def __init__(self, device: Device, model: BenchModel[Any], spells: Spells) -> None:
        super().__init__(*device._parts)
        self._model, self._spells = model, spells
        self._last: dict[str, Quantity] = {}
        self._thaw = -math.inf

    def read(self, name: str) -> Any:
        value = super().read(name)
        if not isinstance(value, Quantity):
            return value
        if self._model.clock.seconds() >= self._thaw:
            self._last[name] = value
            self._thaw = self._spells.strike() or self._thaw
        sent = self._last.setdefault(name, value)
        self._model.frozen[self, name] = sent != value
        return sent

    def set(self, name: str, value: Quantity | str) -> None:
        self._last.pop(name, None)
        super().set(name, value)


class BadLine(Emulator[Any]):
    """Stands before an emulator. Replies keep their order: a late one holds up those behind it."""

    def __init__(
        self, emulator: Emulator[Any], model: BenchModel[Any], noise: Random, pulls: Spells
    ) -> None:
        super().__init__(
            emulator.device, emulator.settings, emulator.wiring, emulator.clock, emulator.serial
        )
        self._emulator, self._faults = emulator, model.faults
        self._noise, self._pulls = noise, pulls
        self._timeout = self.wiring.timeout.to("s")
        self._on_the_way: deque[tuple[float, bytes]] = deque()
        self._dead_until = -math.inf
        self._port_is_gone = False
        self._used_at: float | None = None
        self._earlier: deque[bytes] = deque(maxlen=4)

    def receive(self, data: bytes) -> bytes:
        self._close_if_idle()
        used_at, self._used_at = self._used_at, self.clock.seconds()
        if self._is_dead():
            if self._port_is_gone:
                raise OSError("the device is disconnected")
            return b""
        echo = data if self.wiring.echo or self._strikes(ECHO) else b""
        if used_at is not None and self._used_at - used_at < self._faults.get(DEAF.name, 0):
            return echo
        self._emulator.host_baud = self.host_baud
        if isinstance(self._emulator, ModbusEmulator):
            self._emulator.is_busy = self._strikes(BUSY)
        if reply := self._emulator.receive(data):
            late = LATE.name in self._faults and self._noise.random() < _USUAL_SHARE
            delay = self._timeout + self._noise.uniform(0, self._faults[LATE.name]) if late else 0
            self._on_the_way.append((self._used_at + delay, self._padded(self._spoilt(reply))))
            self._earlier.append(reply)
        return echo + self.delayed()

    def unprompted(self) -> bytes:
        if self.clock.seconds() < self._dead_until:
            return b""
        stream = self._emulator.unprompted()
        return self.delayed() + (self._spoilt(stream) if stream and not self._is_dead() else b"")

    def delayed(self) -> bytes:
        self._close_if_idle()
        data = b""
        while self._on_the_way and self._on_the_way[0][0] <= self.clock.seconds():
            data += self._on_the_way.popleft()[1]
        return data

    def _close_if_idle(self) -> None:
        if self._used_at is None or self.wiring.is_serial_port:
            return
        if self.clock.seconds() - self._used_at > self._faults.get(IDLE.name, math.inf):
            self._used_at = None
            self._on_the_way.clear()
            raise ConnectionResetError("the connection was idle")

    def _is_dead(self) -> bool:
        now = self.clock.seconds()
        if now >= self._dead_until:
            if end := self._pulls.strike():
                # Pulled at the instrument it is silence; at the computer, the adapter goes too.
                self._dead_until, self._port_is_gone = end, self._noise.random() < 0.5
                self._on_the_way.clear()
            elif self._strikes(TIMEOUT, 0.5):
                self._dead_until, self._port_is_gone = now + self._timeout, False
        return now < self._dead_until

    def _strikes(self, fault: Fault, part: float = 1) -> bool:
        return fault.name in self._faults and self._noise.random() < self._faults[fault.name] * part

    def _spoilt(self, reply: bytes) -> bytes:
        noise = self._noise
        if self._strikes(TIMEOUT, 0.5):
            return b""
        if self._strikes(NAN):
            return self._emulator.with_nan(reply, noise.choice((b"NaN", b"inf", b"9.91E+37")))
        if self._strikes(ABSURD):
            return self._emulator.with_nan(reply, noise.choice((b"1.0E+20", b"-1.0E+20")))
        if self._strikes(BAD_CHECKSUM) and self._emulator.has_checksum and len(reply) > 4:
            place = noise.randrange(1, len(reply) - 2)
            return reply[:place] + bytes([reply[place] ^ 1]) + reply[place + 1 :]
        if self._strikes(GARBAGE):
            junk = bytes(noise.randrange(128, 256) for _ in range(noise.randint(1, 12)))
            return junk + noise.choice((b"", b"\r\n", reply, b"\r\n" + reply))
        return reply

    def _padded(self, reply: bytes) -> bytes:
        """With what real lines add to a reply that is itself sound."""
        noise = self._noise
        if not reply:
            return reply
        if self._strikes(REPEATED):
            return reply * 2
        if self._strikes(UNASKED) and self._earlier:
            old = noise.choice(self._earlier)
            return noise.choice((old + reply, reply + old))
        if self._strikes(STRAY):
            return bytes(noise.choices((0, 255), k=noise.randint(1, 3))) + reply
        if self._strikes(BLANK):
            return noise.choice((b"\r\n" + reply, reply + b"\r\n"))
        return reply
