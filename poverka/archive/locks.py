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

from poverka.archive.file_lock import FileLock
from poverka.errors import InputError

# Long enough for another process that only looks at the lock to let go of it.
_PATIENCE_SECONDS = 1
_IN_A_FOLDER = ".run.lock"


def _lock_for(subject: Path) -> FileLock:
    """With the subject, where every user of the PC finds it; else in the temporary folder."""
    subject = subject.resolve()
    if subject.is_dir():
        return FileLock(subject / _IN_A_FOLDER)
    path = subject.parent / ".locks" / f"{subject.name}.lock"
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
    if not os.access(path.parent, os.W_OK):
        digest = hashlib.sha256(os.fsencode(subject)).hexdigest()[:16]
        path = Path(tempfile.gettempdir()) / f"poverka-{digest}.lock"
    return FileLock(path)


def _me() -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = "?"
    return f"{user}@{platform.node()}, PID {os.getpid()}, {datetime.now():%d.%m.%Y %H:%M}"


@contextmanager
def holding(subject: Path, purpose: str) -> Iterator[None]:
    """`subject` is a station file or a run's folder. An `InputError` names who has it."""
    lock = _lock_for(subject)
    note = lock.path.with_suffix(".holder")
    try:
        taken = lock.acquire(_PATIENCE_SECONDS)
    except OSError as error:
        raise InputError(
            "{name}: не удаётся занять: {cause}",
            "{name} cannot be locked: {cause}",
            name=subject,
            cause=error.strerror,
        ) from None
    if not taken:
        holder = "?"
        with suppress(OSError):
            holder = note.read_text("utf-8", errors="replace")
        raise InputError(
            "{name}: занято другим запуском: {holder}",
            "{name} is in use by another run: {holder}",
            name=subject,
            holder=holder,
        )
    try:
        with suppress(OSError):
            note.write_text(f"{purpose}; {_me()}", "utf-8", errors="replace")
        yield
    finally:
        with suppress(OSError):
            note.unlink()
        lock.release(remove=subject.is_dir())


def is_under_way(folder: Path) -> bool:
    lock = FileLock(folder / _IN_A_FOLDER)
    try:
        return not lock.acquire(create=False)
    except OSError:
        return False
    finally:
        lock.release()
