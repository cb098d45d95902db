"""IEC 62056-21 mode C from the host's side: frames, and a session in programming mode."""

import math
import re
from functools import reduce
from operator import xor

from poverka import BenchError, Clock, Link, LinkError, unexpected

SOH, STX, ETX, ACK, NAK = b"\x01", b"\x02", b"\x03", b"\x06", b"\x15"

_RATES = (300, 600, 1200, 2400, 4800, 9600, 19200)
_IDENTIFICATION = re.compile(rb"/([A-Za-z]{3})([0-6])([ -~]+)\r\n\Z")
_BITS_PER_CHARACTER = 10
# A device drops an idle session after 60 to 120 s.
_TRUSTED_PAUSE = 45.0
_REACTION, _FAST_REACTION = 0.2, 0.02
_TRIES = 3
_MOST_NOISE = 64


def block_check(data: bytes) -> bytes:
    """The BCC of what follows a frame's opening SOH or STX."""
    return bytes([reduce(xor, data, 0)])


def command_frame(command: str, data: str = "") -> bytes:
    body = command.encode("ascii") + (STX + data.encode("ascii") if data else b"") + ETX
    return SOH + body + block_check(body)


def _with_parity(data: bytes) -> bytes:
    return bytes(byte | byte.bit_count() % 2 << 7 for byte in data)


class Session:
    """One device on one link. After any failure it is not `alive`, and needs a new sign-on."""

    def __init__(
        self,
        link: Link,
        clock: Clock,
        model: str,
        *,
        device_address: str = "",
        wake_up: bool = False,
        software_parity: bool = False,
    ) -> None:
        self._link, self._clock, self._model = link, clock, model
        self._device_address = device_address
        self._wake_up = wake_up
        self._software_parity = software_parity
        self._rate = link.baud
        self._reaction = _REACTION
        self._begun = False
        self._last_heard = -math.inf

    @property
    def alive(self) -> bool:
        return self._clock.seconds() - self._last_heard < _TRUSTED_PAUSE

    def distrust(self) -> None:
        self._last_heard = -math.inf

    def sign_on(self) -> None:
        self.end()
        try:
            self._enter_programming_mode()
        except LinkError:
            # An aborted run may have left the device in a session, at a rate of its choice.
            for rate in _RATES[-2:] if self._link.baud else (None,):
                self._send_break(rate)
            self._enter_programming_mode()

    def end(self) -> None:
        """Send the break, if a session was begun."""
        if self._begun:
            self._send_break(self._rate)

    def request(self, command: str, data: str) -> str | None:
        """The data that the device answers with, or `None` for its ACK."""
        self.distrust()
        for _ in range(_TRIES):
            self._send(command_frame(command, data))
            # Only NAK proves that the command was not carried out, and may be sent again.
            if (start := self._start_of_reply()) != NAK:
                break
        else:
            raise LinkError(
                "прибор не принимает кадр (NAK); проверьте формат линии и software_parity",
                "the device rejects the frame (NAK); check the line's format and software_parity",
            )
        reply = None if start == ACK else self._frame(start, STX)
        self._last_heard = self._clock.seconds()
        return reply

    def _enter_programming_mode(self) -> None:
        self._switch_to(self._link.baud)
        if self._wake_up:
            self._send_wake_up()
        self._send(f"/?{self._device_address}!\r\n".encode("ascii"))
        # LF and ETX have even parity as they are, so they end a reply with or without it.
        line = self._plain(self._link.read_until(b"\n"))
        if (match := _IDENTIFICATION.search(line)) is None:
            raise unexpected(line)
        maker, digit, model = match.groups()
        if self._model not in re.split(r"\W+", model.decode()):
            raise BenchError(
                "отвечает {found}, а не {model}; проверьте, тот ли прибор подключён",
                "{found} answers, not {model}; check that the right instrument is connected",
                found=model.decode(),
                model=self._model,
            )
        self._reaction = _FAST_REACTION if maker[2:].islower() else _REACTION
        self._begun = True
        self._send_whole(ACK + b"0" + digit + b"1\r\n")
        self._switch_to(_RATES[int(digit)])
        prompt = self._frame(self._start_of_reply(), SOH)
        if not prompt.startswith("P0"):
            raise unexpected(prompt)
        self._last_heard = self._clock.seconds()

    def _send_wake_up(self) -> None:
        """NULs for 2.1 s, in bursts that keep the line busy, and then 1.6 s of silence."""
        burst = bytes(math.ceil((self._rate or _RATES[0]) / _BITS_PER_CHARACTER / 10))
        for _ in range(21):
            self._link.write(burst)
            self._clock.sleep(0.1)
        self._clock.sleep(1.6)

    def _send_break(self, rate: int | None) -> None:
        self.distrust()
        self._begun = False
        self._switch_to(rate)
        self._send_whole(command_frame("B0"))

    def _switch_to(self, rate: int | None) -> None:
        if rate and self._link.baud:
            self._link.set_baud(rate)
            self._rate = rate

    def _send(self, data: bytes) -> None:
        self._clock.sleep(self._reaction)
        # A leftover, such as a reply that came twice, would pass for the answer to this.
        self._link.drain()
        self._link.write(_with_parity(data) if self._software_parity else data)

    def _send_whole(self, data: bytes) -> None:
        """Wait until it has left: USB adapters report that early, and a new rate would cut it."""
        self._send(data)
        if self._rate:
            self._clock.sleep(len(data) * _BITS_PER_CHARACTER / self._rate + 0.01)

    def _plain(self, data: bytes) -> bytes:
        return bytes(byte & 0x7F for byte in data) if self._software_parity else data

    def _start_of_reply(self) -> bytes:
        """The first byte that means something: a change of rate leaves noise on the line."""
        for _ in range(_MOST_NOISE):
            if (byte := self._plain(self._link.read_exactly(1))) in (SOH, STX, ACK, NAK):
                return byte
        raise unexpected(byte)

    def _frame(self, start: bytes, expected: bytes) -> str:
        """What stands between the opening byte and ETX, asked for again while it comes damaged."""
        for attempt in range(_TRIES):
            if attempt:
                self._send(NAK)
                start = self._start_of_reply()
            if start != expected:
                raise unexpected(start)
            # The BCC may be any byte, ETX included, so it is counted and not searched for.
            received = self._link.read_until(ETX) + self._link.read_exactly(1)
            plain = self._plain(received)
            parity_holds = not self._software_parity or _with_parity(plain) == received
            if parity_holds and block_check(plain[:-1]) == plain[-1:]:
                return plain[:-2].decode("latin-1")
        raise LinkError(
            "ответ приходит искажённым (BCC); проверьте кабель, оптоголовку и формат линии",
            "the reply stays damaged (BCC); check the cable, the optical head and the format",
        )
