"""Several instruments on one port, as on an RS-485 line. They take turns."""

from collections.abc import Callable
from dataclasses import dataclass

from poverka.links.port import Port
from poverka.links.wiring import Wiring


@dataclass
class _Line:
    port: Port | None = None
    holder: "SharedPort | None" = None


# A port is open once in a process, whoever asks for it.
_LINES: dict[str, _Line] = {}


class SharedPort(Port):
    """One instrument's use of the port. Closing it closes the port; the others open it again."""

    def __init__(self, wiring: Wiring, opener: Callable[[Wiring], Port]) -> None:
        self._wiring, self._opener = wiring, opener
        self._line = _LINES.setdefault(wiring.port_name, _Line())
        self._taken()

    def _taken(self) -> Port:
        line = self._line
        if line.holder is not self:
            self._relieve_holder()
            line.holder = self
            if line.port is not None:
                line.port.adopt(self._wiring)
        if line.port is None:
            line.port = self._opener(self._wiring)
        return line.port

    def _relieve_holder(self) -> None:
        holder = self._line.holder
        if holder is not None and holder is not self and holder.on_leave is not None:
            holder.on_leave()

    def write(self, data: bytes) -> None:
        self._taken().write(data)

    def read_until(self, terminator: bytes) -> bytes:
        return self._taken().read_until(terminator)

    def read_exactly(self, count: int) -> bytes:
        return self._taken().read_exactly(count)

    def arrived(self) -> bytes:
        return self._taken().arrived()

    def discard(self, *, wait: bool) -> bytes:
        return self._taken().discard(wait=wait)

    def set_baud(self, baud: int) -> None:
        self._taken().set_baud(baud)

    def close(self) -> None:
        self._relieve_holder()
        port, self._line.port, self._line.holder = self._line.port, None, None
        if port is not None:
            port.close()
