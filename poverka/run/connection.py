"""Opening an instrument's link, and making sure that it is the one in the register."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, cast

from poverka.clock import Clock
from poverka.driver import Action, Channel, Driver, Identity, V
from poverka.errors import BenchError, LinkError, PoverkaError
from poverka.lab.station import Wired
from poverka.links.link import Link
from poverka.links.modbus import ModbusLink
from poverka.links.wire_log import WireLog
from poverka.links.wiring import Wiring
from poverka.text import Text

LinkOpener = Callable[[Wired, Wiring], Link | ModbusLink]
_LOOKALIKES = str.maketrans("АВЕКМНОРСТХ", "ABEKMHOPCTX")


@contextmanager
def blamed_on(instrument: Text) -> Iterator[None]:
    """Whatever a driver raises, an `assert` included, is a fault of the bench, by name."""
    try:
        yield
    except Exception as error:
        cause = error.message if isinstance(error, PoverkaError) else Text.of(repr(error))
        kind = LinkError if isinstance(error, LinkError) else BenchError
        raise kind("{name}: {cause}", "{name}: {cause}", name=instrument, cause=cause) from error


def require_kind(channel: Channel[Any], value: object) -> None:
    if not isinstance(value, channel.kind):
        raise TypeError(f"{channel.name} takes {channel.kind.__name__}, not {value!r}")


@dataclass(frozen=True)
class Connection:
    wired: Wired
    driver: Driver[Any, Any] | None
    identity: Identity

    def read(self, channel: Channel[V]) -> V:
        with blamed_on(self.wired.text()):
            value = self._driver.read(channel)
            require_kind(channel, value)
        return cast(V, value)

    def set(self, channel: Channel[V], value: V) -> None:
        with blamed_on(self.wired.text()):
            self._driver.set(channel, str(value) if isinstance(value, str) else value)

    def do(self, action: Action) -> None:
        with blamed_on(self.wired.text()):
            self._driver.do(action)

    @property
    def _driver(self) -> Driver[Any, Any]:
        if self.driver is None:
            raise TypeError("the operator works this instrument")
        return self.driver

    def close(self) -> None:
        if self.driver is None:
            return
        with blamed_on(self.wired.text()):
            try:
                self.driver.close()
            finally:
                if self.driver.link is not None:
                    self.driver.link.close()

    def mismatch(self, model: str, serial: str) -> Text | None:
        """How what it says of itself differs from the papers."""
        said = self.identity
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
    with blamed_on(wired.text()):
        link = open_link(wired, wired.wiring) if wired.wiring else None
        driver = wired.driver(link, wired.settings, clock)
    try:
        with blamed_on(wired.text()):
            return Connection(wired, driver, driver.identify())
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
