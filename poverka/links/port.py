"""What carries an instrument's bytes: a serial port, a socket, a VISA resource."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from poverka.links.wiring import Wiring

#: No reply of a supported instrument is longer; an endless stream must not be read for ever.
LONGEST_REPLY = 65536


class Port(ABC):
    """It raises `LinkError` only when it is lost. A time-out gives what has come so far."""

    #: Whether all that answers a write is there when the write returns, as with an emulator.
    instant = False
    #: Called before another instrument takes a port that they share.
    on_leave: Callable[[], None] | None = None

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def read_until(self, terminator: bytes) -> bytes: ...

    @abstractmethod
    def read_exactly(self, count: int) -> bytes: ...

    @abstractmethod
    def arrived(self) -> bytes:
        """All that has come and not been read, with no waiting."""

    @abstractmethod
    def close(self) -> None: ...

    def discard(self, *, wait: bool) -> bytes:
        """Empty the input; with `wait`, also of what arrives within one more time-out."""
        return (self.read_exactly(LONGEST_REPLY) if wait else b"") + self.arrived()

    def set_baud(self, baud: int) -> None:  # noqa: B027  (a socket has no rate)
        """Change the rate once all that was written has left."""

    def adopt(self, wiring: Wiring) -> None:
        """Take the time-out and the line settings of another instrument on the same port."""
        raise NotImplementedError
