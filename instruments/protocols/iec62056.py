"""IEC 62056-21 mode C from the host's side: frames, and a session in programming mode."""

import math
import re
from collections.abc import Callable
from functools import reduce
from operator import xor

from poverka import BenchError, Clock, Link, LinkError

SOH, STX, ETX, ACK, NAK = b"\x01", b"\x02", b"\x03", b"\x06", b"\x15"

_PROMPT = SOH + b"P0"
_RATES = (300, 600, 1200, 2400, 4800, 9600, 19200)
_IDENTIFICATION = re.compile(rb"/([A-Za-z]{3})([0-6])([ -~]+)\r\n\Z")
# Without what went before it. Stray bytes may hold an SOH or STX of their own.
_FRAME = re.compile(rb"(?:\x01[A-Z]\d\x02|\x02)[^\x01\x02]*\x03.\Z", re.DOTALL)
_DATA_FRAMES = re.compile(rb"\x02[^\x01-\x03]*\x03.", re.DOTALL)
_BITS_PER_CHARACTER = 10
# A device drops an idle session after 60 to 120 s.
_TRUSTED_PAUSE = 45.0
_REACTION, _FAST_REACTION = 0.2, 0.02
_TRIES = 3
# Of what may come before a reply: bytes, and whole lines or frames.
_MOST_NOISE, _MOST_STRAYS = 256, 16


def block_check(data: bytes) -> bytes:
    """The BCC of what follows a frame's opening SOH or STX."""
    return bytes([reduce(xor, data, 0)])


def command_frame(command: str, data: str = "") -> bytes:
    body = command.encode("ascii") + (STX + data.encode("ascii") if data else b"") + ETX
    return SOH + body + block_check(body)


def _data(message: bytes) -> str | None:
    """What stands between a frame's opening byte and ETX, a character for each byte."""
    return None if message == ACK else message[1:-2].decode("latin-1")


def _with_parity(data: bytes) -> bytes:
    return bytes(byte | byte.bit_count() % 2 << 7 for byte in data)


def _check_holds(frame: bytes) -> bool:
    """Where a unit's name has eight-bit letters, the BCC may cover eight bits or seven."""
    check = block_check(frame[1:-1])[0]
    return frame[-1] in (check, check & 0x7F)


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
        self._sent = self._heard = b""
        #: What `request` last returned in this session.
        self.last_reply: str | None = None

    @property
    def alive(self) -> bool:
        return self._clock.seconds() - self._last_heard < _TRUSTED_PAUSE

    def distrust(self) -> None:
        self._last_heard = -math.inf

    def sign_on(self) -> None:
        if self._begun:
            self._send_break(self._rate)
        try:
            self._enter_programming_mode()
        except LinkError:
            # An aborted run may have left the device in a session, at a rate of its choice.
            for rate in _RATES[-2:] if self._link.baud else (None,):
                self._send_break(rate)
            self._enter_programming_mode()

    def end(self) -> None:
        """Sign off, if a session was begun, and return to the opening rate."""
        try:
            if self._begun:
                self._send_break(self._rate)
                # Nothing confirms it, and a device that missed it would obey its neighbour's host.
                if self._device_address:
                    self._send_break(self._rate)
        finally:
            self.distrust()
            if self._rate != self._link.baud:
                self._switch_to(self._link.baud)

    def request(self, command: str, data: str, answers: Callable[[str | None], bool]) -> str | None:
        """The data that the device answers with, or `None` for its ACK.

        What `answers` turns down is passed over, and is returned only if nothing better follows.
        """
        self.distrust()
        for _ in range(_TRIES):
            self._send(command_frame(command, data))
            # Only NAK proves that the command was not carried out, and may be sent again.
            if (message := self._message()) != NAK:
                break
        else:
            raise LinkError(
                "прибор не принимает кадр (NAK); проверьте формат линии и software_parity",
                "the device rejects the frame (NAK); check the line's format and software_parity",
            )
        message = self._awaited(message, lambda each: each != NAK and answers(_data(each)))
        # An earlier reading of the same address looks just the same. A copy of the last reply is
        # for the caller to rule out, which it can do without ending the session.
        if command.startswith("R") and _data(message) != self.last_reply:

            def answering(data: bytes) -> list[bytes]:
                frames = _DATA_FRAMES.findall(self._plain(data))
                return [each for each in frames if _check_holds(each) and answers(_data(each))]

            self._link.rule_out_another(self._sent, message, answering)
        self._last_heard = self._clock.seconds()
        self.last_reply = _data(message)
        return self.last_reply

    def _enter_programming_mode(self) -> None:
        self._switch_to(self._link.baud)
        if self._wake_up:
            self._send_wake_up()
        self._send(f"/?{self._device_address}!\r\n".encode("ascii"))
        maker, digit, model = self._identification().groups()
        self._begun = True
        if self._model not in re.split(r"\W+", model.decode()):
            raise BenchError(
                "отвечает {found}, а не {model}; проверьте, тот ли прибор подключён",
                "{found} answers, not {model}; check that the right instrument is connected",
                found=model.decode(),
                model=self._model,
            )
        self._reaction = _FAST_REACTION if maker[2:].islower() else _REACTION
        self._send_whole(ACK + b"0" + digit + b"1\r\n")
        self._switch_to(_RATES[int(digit)])
        prompt = self._awaited(self._message(), lambda each: each.startswith(_PROMPT))
        if not prompt.startswith(_PROMPT):
            raise self._link.reject(prompt)
        self._last_heard, self.last_reply = self._clock.seconds(), None

    def _identification(self) -> re.Match[bytes]:
        for _ in range(_MOST_STRAYS):
            try:
                # LF and ETX have even parity as they are, so they end a reply with or without it.
                line = self._link.read_until(b"\n")
            except LinkError:
                if self._plain(self._heard).strip(b"\0\r\n "):
                    break
                raise
            if match := _IDENTIFICATION.search(self._plain(self._hear(line))):
                return match
        raise self._link.reject(self._plain(self._heard))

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
        self._sent, self._heard = _with_parity(data) if self._software_parity else data, b""
        self._link.write(self._sent)

    def _send_whole(self, data: bytes) -> None:
        """Wait until it has left: USB adapters report that early, and a new rate would cut it."""
        self._send(data)
        if self._rate:
            self._clock.sleep(len(data) * _BITS_PER_CHARACTER / self._rate + 0.01)

    def _plain(self, data: bytes) -> bytes:
        return bytes(byte & 0x7F for byte in data) if self._software_parity else data

    def _hear(self, data: bytes) -> bytes:
        """Every byte that is read goes through here, so that the host's own are recognised."""
        self._heard += data
        if len(self._sent) > 1 and self._sent in self._heard:
            # With its parity bits, a lock code would not be found and hidden in the message.
            secret = self._plain(self._sent).startswith(SOH + b"W")
            raise self._link.reject(self._plain(self._sent) if secret else self._sent)
        return data

    def _awaited(self, message: bytes, is_awaited: Callable[[bytes], bool]) -> bytes:
        """That message, or the awaited one if it comes after it."""
        first = message
        for _ in range(_MOST_STRAYS):
            if is_awaited(message):
                return message
            heard = self._heard
            try:
                message = self._message()
            except LinkError:
                if self._heard != heard:
                    raise
                break
        return first

    def _opening_byte(self) -> bytes:
        """The first byte that means something: a change of rate leaves noise on the line."""
        for _ in range(_MOST_NOISE):
            byte = self._plain(self._hear(self._link.read_exactly(1)))
            if byte in (SOH, STX, ACK, NAK):
                return byte
        raise self._link.reject(self._plain(self._heard))

    def _message(self) -> bytes:
        """The next ACK, NAK or whole frame, which is asked for again while it comes damaged."""
        for attempt in range(_TRIES):
            if attempt:
                self._send(NAK)
            if (start := self._opening_byte()) == NAK and attempt:
                raise self._link.reject(self._sent)
            if start in (ACK, NAK):
                return start
            # The BCC may be any byte, ETX included, so it is counted and not searched for.
            rest = self._hear(self._link.read_until(ETX) + self._link.read_exactly(1))
            if (match := _FRAME.search(start + self._plain(rest))) and _check_holds(match[0]):
                body = match[0][1:]
                if not self._software_parity or rest.endswith(_with_parity(body)):
                    return match[0]
        raise LinkError(
            "ответ приходит искажённым (BCC); проверьте оптоголовку, формат линии и помехи",
            "the reply stays damaged (BCC); check the optical head, the format and for noise",
        )
