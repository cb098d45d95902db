"""Ctrl-C and its kin: they stop the work, and never the making safe that follows.

A signal raises `KeyboardInterrupt` only inside `allowed` and `prompting`, and there only once.
Anywhere else it is remembered, and takes effect at the next `allowed` or `check`.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from types import FrameType

_KEYBOARD = ("SIGINT", "SIGBREAK")
# Windows ends the process five seconds after its console is closed, whatever we do.
_CONSOLE_GRACE_SECONDS = 5
_CONSOLE_CLOSED = 2


@dataclass
class _State:
    asked: bool = False
    #: The signal was not from the keyboard, so nobody may be there to answer a prompt.
    deserted: bool = False
    working: bool = False
    open: bool = False
    deferred: bool = False


_state = _State()


def asked() -> bool:
    return _state.asked


def check() -> None:
    """Stop now if that was asked for, even if a procedure has swallowed the exception."""
    if _state.working and _state.asked:
        _stop()


def _stop() -> None:
    _state.open = _state.deferred = False
    raise KeyboardInterrupt


@contextmanager
def allowed() -> Iterator[None]:
    try:
        _state.working = _state.open = True
        check()
        yield
    finally:
        forbid()


def forbid() -> None:
    _state.working = _state.open = False


@contextmanager
def prompting() -> Iterator[None]:
    """A wait for a person. While the bench is made safe, a new Ctrl-C skips just that prompt."""
    was_open = _state.open
    try:
        _state.open = True
        check()
        if _state.deserted:
            _stop()
        yield
    finally:
        _state.open = _state.open and was_open


@contextmanager
def aside() -> Iterator[None]:
    """While other units of a batch have their turn."""
    working, was_open = _state.working, _state.open
    forbid()
    try:
        yield
    finally:
        _state.working, _state.open = working, was_open


class Held:
    """A block that a signal must not cut in two: an exchange on a link, a line of the journal."""

    def __enter__(self) -> None:
        self._was_open, _state.open = _state.open, False

    def __exit__(self, *_: object) -> None:
        _state.open = self._was_open
        if self._was_open and _state.deferred:
            _stop()


def _on_signal(terminals: list[int], number: int, _: FrameType | None) -> None:
    name = signal.Signals(number).name
    _state.asked = _state.deferred = True
    _state.deserted |= name not in _KEYBOARD
    if name == "SIGHUP":  # writing to the closed terminal would now fail
        for stream in terminals:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    if _state.open:
        _stop()


@contextmanager
def watching() -> Iterator[None]:
    global _state
    _state = _State()
    handler = partial(_on_signal, [stream for stream in (1, 2) if os.isatty(stream)])
    with ExitStack() as undo:
        for name in (*_KEYBOARD, "SIGTERM", "SIGHUP", "SIGQUIT"):
            number = getattr(signal, name, None)
            under_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
            if number and not under_nohup:
                undo.callback(signal.signal, number, signal.signal(number, handler))
        undo.enter_context(_watching_the_console())
        yield


@contextmanager
def _watching_the_console() -> Iterator[None]:
    if sys.platform != "win32":
        yield
    else:
        import ctypes

        safe = threading.Event()
        routine = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(partial(_on_console_event, safe))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(routine, True)
        try:
            yield
        finally:
            safe.set()
            ctypes.windll.kernel32.SetConsoleCtrlHandler(routine, False)


def _on_console_event(safe: threading.Event, event: int) -> bool:
    """Runs in a thread of its own. The process lives until this returns."""
    if event < _CONSOLE_CLOSED:
        return False
    _state.deserted = True
    signal.raise_signal(signal.SIGINT)
    safe.wait(_CONSOLE_GRACE_SECONDS)
    return True
