"""Opening an instrument's link, and making sure that it is the one in the register."""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from poverka.bench.recovery import Recovery
from poverka.clock import Clock
from poverka.driver import Action, Channel, Driver, Identity, V
from poverka.errors import BenchError, LinkError, PoverkaError, program_fault
from poverka.lab.station import Wired
from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.wire_log import Tap, WireLog
from poverka.links.wiring import Wiring
from poverka.text import Text

T = TypeVar("T")
LinkOpener = Callable[[Wired, Wiring], Link | ModbusLink]
_LOOKALIKES = str.maketrans("АВЕКМНОРСТХ", "ABEKMHOPCTX")


@contextmanager
def blamed_on(instrument: Text, conceal: Callable[[str], str] = str) -> Iterator[None]:
    """Whatever a driver raises, an `assert` included, is a fault of the bench, by name."""
    try:
        yield
    except Exception as error:
        cause = error.message if isinstance(error, PoverkaError) else program_fault(error, conceal)
        kind = LinkError if isinstance(error, LinkError) else BenchError
        shown = Text(conceal(cause.ru), conceal(cause.en))
        blame = kind("{name}: {cause}", "{name}: {cause}", name=instrument, cause=shown)
        raise blame from (error if shown.en == cause.en else None)


def require_kind(channel: Channel[Any], value: object) -> None:
    if not isinstance(value, channel.kind):
        raise TypeError(f"{channel.name} takes {channel.kind.__name__}, not {value!r}")


@dataclass(frozen=True)
class Connection:
    """Every call is bounded, and is tried again after a link fault where that is safe."""

    wired: Wired
    driver: Driver[Any, Any] | None
    identity: Identity
    recovery: Recovery | None = None

    def read(self, channel: Channel[V]) -> V:
        with self._blamed():
            repeatable = self._driver.can_repeat(channel.name)
            value = self._call(lambda: self._driver.read(channel), repeatable=repeatable)
            require_kind(channel, value)
        return cast(V, value)

    def set(self, channel: Channel[V], value: V) -> None:
        plain = str(value) if isinstance(value, str) else value
        with self._blamed():
            repeatable = self._driver.can_repeat(channel.name)
            self._call(lambda: self._driver.set(channel, plain), repeatable=repeatable)

    def do(self, action: Action) -> None:
        with self._blamed():
            self._call(
                lambda: self._driver.do(action),
                repeatable=action.repeatable,
                urgent=action.repeatable and action.urgent,
            )

    def close(self) -> None:
        if self.driver is None:
            return
        with self._blamed():
            try:
                if type(self.driver).close is not Driver.close:  # or there is nothing to send
                    self._call(self.driver.close, repeatable=True, urgent=True)
            finally:
                if self.driver.link is not None:
                    self.driver.link.close()

    @property
    def _driver(self) -> Driver[Any, Any]:
        if self.driver is None:
            raise TypeError("the operator works this instrument")
        return self.driver

    def _blamed(self) -> AbstractContextManager[None]:
        return blamed_on(self.wired.text(), self.driver.conceal if self.driver else str)

    def _call(self, job: Callable[[], T], *, repeatable: bool, urgent: bool = False) -> T:
        if self.recovery is None:
            return job()
        return self.recovery.call(job, repeatable=repeatable, urgent=urgent)

    def mismatch(self, model: str, serial: str) -> Text | None:
        """How what it says of itself differs from the papers."""
        said, wiring = self.identity, self.wired.wiring
        if wiring is not None and wiring.definitions is not None:
            return None  # a pyvisa-sim file knows nothing of the laboratory's papers
        # An emulator stands for its driver's whole family, and names one member of it.
        right_model = said.model is None or self.wired.simulated or _same_model(said.model, model)
        if right_model and (said.serial is None or _plain(said.serial) == _plain(serial)):
            return None
        return Text(
            "{id}: подключён {model} № {serial}, а по документам должен быть {right} № {number}",
            "{id}: {model} No. {serial} is connected, but the papers say {right} No. {number}",
        ).format(
            id=self.wired.id,
            model=said.model or "?",
            serial=said.serial or "?",
            right=model,
            number=serial,
        )


def connect(
    wired: Wired, clock: Clock, open_link: LinkOpener, wire: WireLog | None = None
) -> Connection:
    if wired.driver is None:
        return Connection(wired, None, Identity())
    tap = Tap(wire, wired.id)
    with blamed_on(wired.text()):
        link = open_link(wired, wired.wiring) if wired.wiring else None
        driver = wired.driver(link, wired.settings, clock)
    tap.conceal = driver.conceal
    recovery = Recovery(driver, clock, tap)
    if link is not None:
        link.watch(tap, clock, recovery.leave_line)
    try:
        with blamed_on(wired.text(), driver.conceal):
            return Connection(wired, driver, recovery.introduce(), recovery)
    except BaseException:
        with suppress(BenchError):
            Connection(wired, driver, Identity()).close()
        raise


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.upper().translate(_LOOKALIKES)).lstrip("0")


def _same_model(said: str, listed: str) -> bool:
    """Makers' names and suffixes vary, so a model is known by a word of it that has a digit."""
    words = [_plain(word) for word in listed.split() if re.search(r"\d", word)]
    return not words or not re.search(r"\d", said) or any(word in _plain(said) for word in words)
