"""The byte stream that a driver talks through."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from poverka.errors import LinkError
from poverka.text import Text


class Link(ABC):
    """Bytes to and from one instrument. Every failure is a `LinkError`; every read is bounded."""

    def __init__(self) -> None:
        self._out_of_step = False
        self._baud: int | None = None

    @property
    def baud(self) -> int | None:
        """The rate at which a serial port was opened, whatever was set since. A socket has none."""
        return self._baud

    def write(self, data: bytes) -> None:
        if self._out_of_step:
            # The reply that was given up on may still come, and would pass for the next one.
            self.await_quiet()
        self._write(data)

    def read_until(self, terminator: bytes) -> bytes:
        """Everything up to and including the terminator."""
        self._out_of_step = True
        data = self._read_until(terminator)
        if not data.endswith(terminator):
            raise silence(self._shown(data))
        self._out_of_step = False
        return data

    def read_exactly(self, count: int) -> bytes:
        self._out_of_step = True
        data = self._read_exactly(count)
        if len(data) < count:
            raise silence(self._shown(data))
        self._out_of_step = False
        return data

    def drain(self) -> None:
        """Throw away what has arrived and not been read."""
        self._discard(wait=False)

    def await_quiet(self) -> None:
        """Throw away what has arrived, and what arrives within one more time-out."""
        self._discard(wait=True)
        self._out_of_step = False

    def resynchronise(self) -> None:
        """After a failure, and before the instrument is identified again."""
        self.await_quiet()

    def _shown(self, data: bytes) -> bytes:
        """As a message may quote it."""
        return data

    def reject(self, reply: bytes | str) -> LinkError:
        """The error for a senseless reply. The true one may follow; the next write drops it."""
        self._out_of_step = True
        return unexpected(reply)

    @abstractmethod
    def set_baud(self, baud: int) -> None:
        """Change the rate once all that was written has left. A gateway ignores this."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _read_until(self, terminator: bytes) -> bytes:
        """As `read_until`, but a time-out returns what has come so far."""

    @abstractmethod
    def _read_exactly(self, count: int) -> bytes:
        """As `read_exactly`, but a time-out returns what has come so far."""

    @abstractmethod
    def _discard(self, *, wait: bool) -> None:
        """Empty the input; with `wait`, also of what arrives within one more time-out."""


def silence(received: bytes = b"") -> LinkError:
    if received:
        return LinkError(
            "ответ оборвался: {data}; проверьте скорость, формат и окончание строки",
            "the reply broke off: {data}; check the rate, the format and the line ending",
            data=repr(received[:80]),
        )
    return LinkError(
        "нет ответа; проверьте питание, кабель, адрес и скорость",
        "no reply; check the power, the cable, the address and the rate",
    )


def unreachable(target: str, cause: object) -> LinkError:
    return LinkError(
        "нет связи через {target} ({cause}); проверьте кабель, имя порта и не занят ли он",
        "no link through {target} ({cause}); check the cable, the port's name and that it is free",
        target=target,
        cause=Text.of(cause),
    )


@contextmanager
def reaching(target: str) -> Iterator[None]:
    """Turn any failure into a `LinkError`."""
    try:
        yield
    except Exception as error:  # the libraries raise termios.error, ValueError and bare Exception
        raise unreachable(target, error) from error


def unexpected(reply: bytes | str) -> LinkError:
    """The error for a reply that the driver cannot make sense of."""
    return LinkError(
        "непонятный ответ {reply}; проверьте, тот ли прибор подключён, скорость и формат",
        "unexpected reply {reply}; check that it is the right instrument, the rate and the format",
        reply=repr(reply[:120]),
    )
