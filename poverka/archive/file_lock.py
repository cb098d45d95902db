"""The operating system's own lock on a file, which ends with its owner however that ends.

The filelock package would do, but it loads asyncio, ssl and sqlite3 into every run.
"""

import errno
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

_POLL_SECONDS = 0.05
_TAKEN = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)
_FLAGS = os.O_RDWR | getattr(os, "O_NOFOLLOW", 0)


class FileLock:
    """Two of them on one file shut each other out, within one process too."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._descriptor: int | None = None

    def acquire(self, patience: float = 0, *, create: bool = True) -> bool:
        """False if another still holds it after that many seconds."""
        deadline = time.monotonic() + patience
        while True:
            late = time.monotonic() >= deadline
            try:
                if self._take(create):
                    return True
            except PermissionError:
                # Windows refuses to open a file while its last holder is removing it.
                if late or sys.platform != "win32":
                    raise
            if late:
                return False
            time.sleep(_POLL_SECONDS)

    def release(self, *, remove: bool = False) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is None:
            return
        # Windows removes no open file. Elsewhere it goes first, so that nobody else's is removed.
        if remove and sys.platform != "win32":
            self._remove()
        with suppress(OSError):
            _set(descriptor, locked=False)
        os.close(descriptor)
        if remove and sys.platform == "win32":
            self._remove()

    def _remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _take(self, create: bool) -> bool:
        descriptor = self._open(create)
        try:
            _set(descriptor, locked=True)
            # Its last holder may have removed it since it was opened, which Windows rules out.
            if sys.platform == "win32" or os.path.samestat(os.fstat(descriptor), self.path.stat()):
                self._descriptor = descriptor
        except OSError as error:
            if error.errno not in (*_TAKEN, errno.ENOENT):
                raise
        finally:
            if self._descriptor is None:
                os.close(descriptor)
        return self._descriptor is not None

    def _open(self, create: bool) -> int:
        # In a shared folder Linux refuses O_CREAT on another user's file.
        try:
            return os.open(self.path, _FLAGS)
        except FileNotFoundError:
            if not create:
                raise
        descriptor = os.open(self.path, _FLAGS | os.O_CREAT, 0o666)
        with suppress(OSError):
            self.path.chmod(0o666)  # for every user of the PC
        return descriptor


def _set(descriptor: int, *, locked: bool) -> None:
    """It never waits."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN)
