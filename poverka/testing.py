"""For testing a driver: against a transcript of the wire, or against its emulator."""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from poverka.clock import VirtualClock
from poverka.driver import Driver
from poverka.links.wiring import LinkKind, Wiring
from poverka.simulation.emulator import Device, Emulator
from poverka.simulation.in_process import attach
from poverka.simulation.loopback import LoopbackServer

__all__ = ["VirtualClock", "emulated", "transcript"]

D = TypeVar("D", bound=Driver[Any, Any])
_TARGETS = {"visa": "ASRL1::INSTR", "serial": "COM1", "modbus_rtu": "COM1"}
_WIRE_LINE = re.compile(r"\d\S* (?P<instrument>.+?) (?P<mark>[<>!]) (?P<data>.*)")


class _Transcript(Emulator[Any]):
    def power_on(self) -> None:
        self.left: list[tuple[bytes, bytes]] = []
        self.surprises: list[str] = []

    def receive(self, data: bytes) -> bytes:
        if not self.left or self.left[0][0] != data:
            expected = repr(self.left[0][0]) if self.left else "nothing"
            self.surprises.append(f"the driver sent {data!r}; the transcript has {expected}")
            return b""
        return self.left.pop(0)[1]

    def unprompted(self) -> bytes:
        return self.left.pop(0)[1] if self.left and not self.left[0][0] else b""


def _wiring(driver: type[Driver[Any, Any]], kind: LinkKind | None) -> Wiring:
    kind = kind or ("serial" if "serial" in driver.links else driver.links[0])
    line = {"line": driver.line} if driver.line else {}
    target = _TARGETS.get(kind, "127.0.0.1:502")
    return Wiring.model_validate({kind: target, "address": driver.address or 1, **line})


def _logged_bytes(literal: str, line: str) -> bytes:
    with suppress(SyntaxError, ValueError):
        if isinstance(data := ast.literal_eval(literal), bytes):
            return data
    raise ValueError(f"this line of wire.log does not end in whole bytes: {line}")


def _from_wire_log(log: str, instrument: str | None) -> list[tuple[bytes, bytes]]:
    by_instrument: dict[str, list[tuple[bytes, bytes]]] = {}
    for line in filter(None, map(str.strip, log.splitlines())):
        if (match := _WIRE_LINE.fullmatch(line)) is None:
            raise ValueError(f"not a line of wire.log: {line}")
        if match["mark"] == "!":
            continue
        data = _logged_bytes(match["data"], line)
        exchanges = by_instrument.setdefault(match["instrument"], [])
        if match["mark"] == ">":
            exchanges.append((data, b""))
        elif exchanges and not exchanges[-1][1]:
            exchanges[-1] = (exchanges[-1][0], data)
        else:
            exchanges.append((b"", data))
    if instrument is None and len(by_instrument) == 1:
        (instrument,) = by_instrument
    if instrument not in by_instrument:
        known = ", ".join(by_instrument) or "no instrument"
        raise ValueError(f"the log has traffic of {known}; name one with instrument=")
    return by_instrument[instrument]


@contextmanager
def transcript(
    driver: type[D],
    exchanges: Sequence[tuple[bytes, bytes]] | str,
    settings: Mapping[str, object] | None = None,
    *,
    instrument: str | None = None,
) -> Iterator[D]:
    """A driver whose writes must be exactly these requests, each answered by its reply.

    An empty reply is silence. An empty request is something that the instrument sends unasked.
    A text is lines of a run's `wire.log`; `instrument` says whose, if they are of several.
    """
    if isinstance(exchanges, str):
        exchanges = _from_wire_log(exchanges, instrument)
    clock, chosen = VirtualClock(), driver.settings_model.model_validate(settings or {})
    script = _Transcript(Device(), chosen, _wiring(driver, None), clock, "")
    script.left = list(exchanges)
    try:
        yield driver(attach(script), chosen, clock)
    finally:
        if script.surprises:
            raise AssertionError(script.surprises[0])
    if script.left:
        raise AssertionError(f"the driver never sent {script.left[0][0]!r}")


@contextmanager
def emulated(
    driver: type[D],
    emulator: type[Emulator[Any]],
    device: Device,
    settings: Mapping[str, object] | None = None,
    *,
    link: LinkKind | None = None,
    tcp: bool = False,
    clock: VirtualClock | None = None,
    serial: str = "0001",
) -> Iterator[D]:
    """A driver linked to an emulator of `device`, in process or through a loopback socket."""
    clock, chosen = clock or VirtualClock(), driver.settings_model.model_validate(settings or {})
    far_end = emulator(device, chosen, _wiring(driver, link), clock, serial)
    with ExitStack() as stack:
        if tcp:
            server = LoopbackServer(far_end)
            stack.callback(server.close)
        opened = server.connect() if tcp else attach(far_end)
        stack.callback(opened.close)
        yield driver(opened, chosen, clock)
