"""The byte stream that a driver talks through."""

import re
import statistics
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from poverka.clock import Clock
from poverka.errors import LinkError
from poverka.links.failures import echoed, no_echo, silence, two_replies, unexpected
from poverka.links.port import LONGEST_REPLY, Port
from poverka.links.wire_log import Tap
from poverka.links.wiring import Wiring

_LINE_ENDS = b"\r\n"
# Without any of these a line is noise, and can be no reply.
_WORDS = re.compile(rb"[0-9A-Za-z]")
_MOST_SKIPPED_LINES = 8
# In real seconds. A USB adapter holds bytes back for 16 ms, so a shorter gap ends nothing.
_GAP = 0.05
_LONGEST_LISTENING = 0.1
_GLANCE = 0.001
_MOST_TIMED_REQUESTS = 256


class Link:
    """Bytes to and from one instrument. Every failure is a `LinkError`; every read is bounded.

    It outlives the port behind it: one that is lost or closed is opened anew at its next use.
    """

    def __init__(self, wiring: Wiring, opener: Callable[[], Port]) -> None:
        self.wiring = wiring
        self._opener = opener
        self._tap, self._clock = Tap(None, ""), Clock()
        self._on_leave: Callable[[], None] = lambda: None
        self._timeout = wiring.timeout.to("s")
        self._rate = self.baud
        #: What has been taken from the port and not yet read.
        self._ahead = b""
        self._out_of_step = self._call_begins = self._talkative = False
        self._sent, self._heard = deque[bytes](maxlen=_MOST_SKIPPED_LINES), b""
        self._sent_at = 0.0
        self._quiet_from: float | None = None
        self._delays: dict[bytes, deque[float]] = {}
        self._port: Port | None = self._opened()

    @property
    def baud(self) -> int | None:
        """The rate at which a serial port was opened, whatever was set since. A socket has none."""
        return self.wiring.serial_line.baud if self.wiring.is_serial_port else None

    def write(self, data: bytes) -> None:
        self._await_turn()
        if self._out_of_step:
            # The reply that was given up on may still come, and would pass for the next one.
            self.await_quiet()
        elif self._call_begins:
            self._drop_unasked()
        if self._heard:
            self._sent.clear()
        self._call_begins, self._heard = False, b""
        self._sent.append(data)
        with self._open_port() as port:
            self._tap.sent(data)
            port.write(data)
        self._sent_at = time.monotonic()
        self._quiet_from = self._clock.seconds() + self._characters(len(data))
        if self.wiring.echo and data:
            self._swallow_echo(data)

    def read_until(self, terminator: bytes) -> bytes:
        """Everything up to and including the terminator."""
        self._out_of_step = True
        data = self._take_until(terminator)
        return self._whole(data, data.endswith(terminator))

    def read_exactly(self, count: int) -> bytes:
        self._out_of_step = True
        if len(self._ahead) < count:
            with self._open_port() as port:
                self._ahead += port.read_exactly(count - len(self._ahead))
        data = self._take(count)
        return self._whole(data, len(data) == count)

    def ask(
        self, request: bytes, terminator: bytes, skip: Callable[[bytes], bool] = bytes.isspace
    ) -> bytes:
        """The one line that answers a request. `skip` knows the lines that are no reply.

        Nothing that came earlier is taken for it, and a different line right behind it is an error:
        there is no telling which of the two was asked for.
        """
        self._call_begins = True
        self.write(request)
        for _ in range(_MOST_SKIPPED_LINES):
            if not skip(reply := self.read_until(terminator)):
                break
            self._sent.clear()  # a driver that skips echoes needs no word of them
        else:
            raise self.reject(reply)
        if reply.strip() == request.strip():
            self._out_of_step = True
            raise echoed()
        for line in self.behind(request).splitlines(keepends=True):
            # The same reply once more, whole or begun, leaves no doubt.
            begun = line == line.rstrip(_LINE_ENDS) and reply.lstrip().startswith(line.lstrip())
            if _WORDS.search(line) and not (line.strip() == reply.strip() or begun or skip(line)):
                raise self.doubt(reply, line)
        return reply

    def rule_out_another(
        self, request: bytes, reply: bytes, replies_in: Callable[[bytes], Iterable[bytes]]
    ) -> None:
        """As `ask` does, for a driver of frames. `replies_in` finds those that would also do."""
        for other in replies_in(self.behind(request)):
            if other != reply:
                raise self.doubt(reply, other)

    def drain(self) -> None:
        """Throw away what has arrived and not been read."""
        self._drop_unasked()
        self._discard(wait=False)

    def reject(self, reply: bytes | str) -> LinkError:
        """The error for a senseless reply. The true one may follow; the next write drops it."""
        self._out_of_step = True
        return unexpected(reply)

    def set_baud(self, baud: int) -> None:
        """Change the rate once all that was written has left. A gateway ignores this."""
        with self._open_port() as port:
            port.set_baud(baud)
        self._rate = self._rate and baud

    # The rest is for the framework.

    def watch(self, tap: Tap, clock: Clock, on_leave: Callable[[], None]) -> None:
        """`on_leave` is called before another instrument takes a port that they share."""
        self._tap, self._clock, self._on_leave = tap, clock, on_leave

    def begin_call(self) -> None:
        """What has come by the next write was not asked for. A mere listener loses nothing."""
        self._call_begins, self._heard = True, b""
        self._sent.clear()

    def is_lost(self) -> bool:
        """Whether the far end has closed the connection, or the port has gone, since its use."""
        if self._port is None:
            return True
        try:
            self.waiting()
        except LinkError as error:
            self._tap.note(str(error))
            return True
        return False

    def waiting(self) -> bytes:
        """What has arrived and not been read. It stays to be read."""
        with self._open_port() as port:
            if len(self._ahead) < LONGEST_REPLY:
                self._ahead += port.arrived()
        return self._ahead

    def behind(self, request: bytes) -> bytes:
        """What follows the reply just read, until the true one is overdue, were that not it."""
        if self._port is not None and not self._port.instant:
            if len(self._delays) > _MOST_TIMED_REQUESTS:
                self._delays.clear()
            delays = self._delays.setdefault(request, deque(maxlen=5))
            delays.append(time.monotonic() - self._sent_at)
            usual = max(delays[-1], statistics.median_high(delays))
            wary = self._talkative or len(delays) == 1
            margin = min(_LONGEST_LISTENING, max(usual / 2, _GAP * wary))
            if self._rate:  # also the silence that Modbus RTU wants between frames
                margin = max(margin, 2 * _GLANCE + self._characters(4))
            if (left := self._sent_at + usual + margin - time.monotonic()) > _GLANCE:
                time.sleep(left)
        with suppress(LinkError):  # an instrument may answer and hang up
            self.waiting()
        return self._ahead

    def doubt(self, reply: bytes, other: bytes) -> LinkError:
        self._out_of_step = self._talkative = True
        return two_replies(self._tap.concealed(reply), self._tap.concealed(other))

    def has_echoed(self) -> bool:
        """Whether this call has read back its own request."""
        heard = (self._heard + self._ahead).lstrip(_LINE_ENDS)
        requests = (data.strip(_LINE_ENDS) for data in self._sent)
        return not self.wiring.echo and any(len(r) > 1 and heard.startswith(r) for r in requests)

    def rule_out_echo(self) -> None:
        """Nothing to do: a driver of lines knows its own request when it reads it."""

    def await_quiet(self) -> None:
        """Throw away what has arrived, and what arrives within one more time-out."""
        self._discard(wait=True)
        self._out_of_step = False

    def resynchronise(self) -> None:
        """After a failure, and before the instrument is identified again."""
        self.await_quiet()

    def close(self) -> None:
        port, self._port = self._port, None
        self._rate = self.baud
        if port is not None:
            port.close()

    def _opened(self) -> Port:
        port = self._opener()
        port.on_leave = self._leave
        return port

    def _leave(self) -> None:
        self._on_leave()
        self._ahead, self._rate, self._quiet_from = b"", self.baud, None

    @contextmanager
    def _open_port(self) -> Iterator[Port]:
        if self._port is None:
            self._port, self._ahead = self._opened(), b""
            self._tap.note("opened again")
        try:
            yield self._port
        except LinkError:
            with suppress(LinkError):
                self.close()
            raise

    def _characters(self, count: float) -> float:
        """The seconds that they take on a serial line."""
        return count * 11 / self._rate if self._rate else 0.0

    def _await_turn(self) -> None:
        if self.wiring.pause is not None:
            quiet = 0 if self._quiet_from is None else self._clock.seconds() - self._quiet_from
            self._clock.sleep(self.wiring.pause.to("s") - quiet)

    def _take(self, count: int) -> bytes:
        data, self._ahead = self._ahead[:count], self._ahead[count:]
        self._quiet_from = self._clock.seconds()
        return self._tap.received(data)

    def _take_until(self, terminator: bytes) -> bytes:
        while terminator not in self._ahead:
            begun = any(self._ahead.endswith(terminator[:n]) for n in range(1, len(terminator)))
            with self._open_port() as port:
                more = port.read_exactly(1) if begun else port.read_until(terminator)
            self._ahead += more
            if not (begun and more) or len(self._ahead) > LONGEST_REPLY:
                break
        place = self._ahead.find(terminator)
        return self._take(len(self._ahead) if place < 0 else place + len(terminator))

    def _whole(self, data: bytes, is_whole: bool) -> bytes:
        self._heard = (self._heard + data)[:LONGEST_REPLY]
        if not is_whole:
            raise silence(self._tap.concealed(data))
        self._out_of_step = False
        return data

    def _swallow_echo(self, data: bytes) -> None:
        """A prompt or a stray byte may come before it, and a terminal's echo adds CR to LF."""
        forms = (data, data.replace(b"\n", b"\r\n"))
        back, end = b"", time.monotonic() + self._timeout + self._characters(len(data))
        self._out_of_step = True
        while not back.endswith(forms):
            back += (more := self._take_until(data[-1:]))
            if not back.endswith(forms) and (time.monotonic() > end or more[-1:] != data[-1:]):
                raise no_echo(self._tap.concealed(back))
        self._out_of_step = False

    def _drop_unasked(self) -> None:
        """The tail of a line that is still arriving would pass for a number, so it is awaited."""
        end, size = time.monotonic() + self._timeout, 0
        while len(data := self.waiting()) > size and time.monotonic() < end:
            size = len(data)
            if not data.isspace() and self._port is not None and not self._port.instant:
                time.sleep(_GAP + self._characters(4))
        self._ahead = b""
        if _WORDS.search(data):
            self._talkative = True
            self._tap.dropped(data)

    def _discard(self, *, wait: bool) -> None:
        with self._open_port() as port:
            data, self._ahead = self._ahead + port.discard(wait=wait), b""
        self._tap.dropped(data)
