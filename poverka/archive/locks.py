"""One run to a bench, and one to a run's folder. The OS frees a lock when its owner dies."""

import getpass
import hashlib
import os
import platform
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from poverka.errors import InputError

# Long enough for another process that only looks at the lock to let go of it.
_PATIENCE_SECONDS = 1
_IN_A_FOLDER = ".run.lock"


def _lock(path: Path) -> FileLock:
    """For every user of the PC. A soft lock would outlive a killed run."""
    return FileLock(path, mode=0o666, thread_local=False, fallback_to_soft=False)


def _place_for(subject: Path) -> Path:
    """With the subject, where every user of the PC finds it; else in the temporary folder."""
    subject = subject.resolve()
    if subject.is_dir():
        return subject / _IN_A_FOLDER
    path = subject.parent / ".locks" / f"{subject.name}.lock"
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
    if not os.access(path.parent, os.W_OK):
        digest = hashlib.sha256(os.fsencode(subject)).hexdigest()[:16]
        path = Path(tempfile.gettempdir()) / f"poverka-{digest}.lock"
    return path


def _me() -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = "?"
    return f"{user}@{platform.node()}, PID {os.getpid()}, {datetime.now():%d.%m.%Y %H:%M}"


@contextmanager
def holding(subject: Path, purpose: str) -> Iterator[None]:
    """`subject` is a station file or a run's folder. An `InputError` names who has it."""
    path = _place_for(subject)
    lock, note = _lock(path), path.with_suffix(".holder")
    try:
        lock.acquire(_PATIENCE_SECONDS)
    except Timeout:
        holder = "?"
        with suppress(OSError):
            holder = note.read_text("utf-8", errors="replace")
        raise InputError(
            "{name}: занято другим запуском: {holder}",
            "{name} is in use by another run: {holder}",
            name=subject,
            holder=holder,
        ) from None
    except OSError as error:
        raise InputError(
            "{name}: не удаётся занять: {cause}",
            "{name} cannot be locked: {cause}",
            name=subject,
            cause=error.strerror,
        ) from None
    try:
        with suppress(OSError):
            note.write_text(f"{purpose}; {_me()}", "utf-8", errors="replace")
        yield
    finally:
        with suppress(OSError):
            note.unlink()
        # While it is held, so that nobody else's is removed. On Windows filelock removes it.
        if subject.is_dir():
            with suppress(OSError):
                path.unlink()
        lock.release()


def is_under_way(folder: Path) -> bool:
    try:
        if (folder / _IN_A_FOLDER).exists():
            with _lock(folder / _IN_A_FOLDER).acquire(0):
                return False
    except OSError as error:
        return isinstance(error, Timeout)
    return False
