"""The link that a run's driver holds: it is logged, and outlives the port behind it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from poverka.errors import LinkError
from poverka.links.link import Link
from poverka.links.wire_log import Tap


class WatchedLink(Link):
    def __init__(self, opener: Callable[[], Link], port: Link, tap: Tap) -> None:
        super().__init__()
        self._opener, self._tap = opener, tap
        self._port: Link | None = port
        self._baud = port.baud

    @contextmanager
    def _open_port(self) -> Iterator[Link]:
        """A port raises only when it is lost, as an unplugged adapter is. It is opened anew."""
        if self._port is None:
            self._port = self._opener()
            self._tap.note("opened again")
        try:
            yield self._port
        except LinkError:
            with suppress(LinkError):
                self.close()
            raise

    def _shown(self, data: bytes) -> bytes:
        return self._tap.concealed(data)

    def _write(self, data: bytes) -> None:
        with self._open_port() as port:
            self._tap.sent(data)
            port._write(data)

    def _read_until(self, terminator: bytes) -> bytes:
        with self._open_port() as port:
            return self._tap.received(port._read_until(terminator))

    def _read_exactly(self, count: int) -> bytes:
        with self._open_port() as port:
            return self._tap.received(port._read_exactly(count))

    def _discard(self, *, wait: bool) -> None:
        with self._open_port() as port:
            port._discard(wait=wait)

    def set_baud(self, baud: int) -> None:
        with self._open_port() as port:
            port.set_baud(baud)

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            port.close()
