"""The far end of a link: bytes in, bytes out, over a simulated device."""

import re
from collections.abc import Callable
from typing import Any, ClassVar, Generic, TypeVar

from poverka.clock import Clock
from poverka.driver import Verb
from poverka.errors import BenchError, PoverkaError, program_fault
from poverka.links.wiring import Wiring
from poverka.quantity import Quantity
from poverka.validation import Settings

S = TypeVar("S", bound=Settings)
_DECIMAL = re.compile(rb"[-+]?\d+\.\d+(?:[eE][-+]?\d+)?")


class Device:
    """An instrument's sensors and controls in a bench model, by channel name.

    Its parts are plain objects with methods named as a driver's are: `read_temperature()`,
    `set_temperature(value)`, `do_vent()`. An instrument in several roles has a part for each.
    """

    def __init__(self, *parts: object) -> None:
        self._parts = parts

    def _method(self, verb: Verb, name: str) -> Any:
        methods = (getattr(part, f"{verb}_{name}", None) for part in self._parts)
        return next(filter(None, methods), None)

    def _call(self, verb: Verb, name: str, *values: object) -> Any:
        if (method := self._method(verb, name)) is None:
            raise LookupError(f"the bench model has no {verb}_{name} for this instrument")
        return method(*values)

    def can(self, verb: Verb, name: str) -> bool:
        return self._method(verb, name) is not None

    def read(self, name: str) -> Any:
        return self._call("read", name)

    def set(self, name: str, value: Quantity | str) -> None:
        self._call("set", name, value)

    def do(self, name: str) -> None:
        """Every part that can, does: one pump in two roles vents both lines."""
        able = [part for part in self._parts if hasattr(part, f"do_{name}")]
        self._call("do", name)
        for part in able[1:]:
            if part is not able[0]:
                getattr(part, f"do_{name}")()


class Emulator(Generic[S]):
    """Speaks one model's protocol. `settings` are its driver's, from the station file."""

    def __init__(
        self, device: Device, settings: S, wiring: Wiring, clock: Clock, serial: str
    ) -> None:
        self.device = device
        self.settings = settings
        self.wiring = wiring
        self.clock = clock
        self.serial = serial
        #: The rate at which the host now talks, where the link carries one.
        self.host_baud: int | None = None
        self.power_on()

    def power_on(self) -> None:
        """Set up the instrument's own state."""

    def receive(self, data: bytes) -> bytes:
        """Take any piece of the incoming stream, and return what is sent back."""
        raise NotImplementedError

    def unprompted(self) -> bytes:
        """What it sends by itself while the host listens."""
        return b""

    def delayed(self) -> bytes:
        """Replies that were held up, and have arrived by now."""
        return b""

    @property
    def has_checksum(self) -> bool:
        """Whether its replies carry one, for the fault `bad-checksum` to break."""
        return False

    def with_nan(self, reply: bytes, spelling: bytes) -> bytes:
        """Its last reply as it would be with no value to give, for the fault `nan`."""
        return _DECIMAL.sub(spelling, reply, count=1)


class LineEmulator(Emulator[S]):
    """For protocols in which a command is a line of text, ended by CR, LF or both."""

    reply_ending: ClassVar[str] = "\r\n"
    _pending = b""

    def answer(self, command: str) -> str | None:
        """The reply without its ending, or `None` for silence."""
        raise NotImplementedError

    def receive(self, data: bytes) -> bytes:
        *lines, self._pending = (self._pending + data).replace(b"\r", b"\n").split(b"\n")
        replies = (self.answer(line.decode("latin-1")) for line in lines if line)
        return "".join(r + self.reply_ending for r in replies if r is not None).encode("latin-1")


class Blamed(Emulator[Any]):
    """Stands before an emulator, so that a slip in its code is not taken for a bad line."""

    def __init__(self, emulator: Emulator[Any]) -> None:
        self._emulator, self.host_baud = emulator, None

    def __getattr__(self, name: str) -> Any:
        """Only on demand: an emulator with an `__init__` of its own may lack what no link needs."""
        return getattr(self._emulator, name)

    def receive(self, data: bytes) -> bytes:
        return self._call(self._emulator.receive, data)

    def unprompted(self) -> bytes:
        return self._call(self._emulator.unprompted)

    def delayed(self) -> bytes:
        return self._call(self._emulator.delayed)

    def _call(self, method: Callable[..., bytes], *data: bytes) -> bytes:
        self._emulator.host_baud = self.host_baud
        try:
            return b"" + method(*data)
        except (OSError, PoverkaError):  # a simulated line fails as a real one does
            raise
        except Exception as error:
            cause = program_fault(error)
            raise BenchError("эмулятор: {c}", "the emulator: {c}", c=cause) from error
