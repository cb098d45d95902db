"""`poverka panel --single`: one panel to a user and a laboratory, however often it is started."""

import getpass
import hashlib
import os
import platform
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from poverka.errors import InputError

_PATIENCE_SECONDS, _POLL_SECONDS = 60, 0.2


class SinglePanel:
    """The OS frees the lock when a panel dies, so an address that it left is never believed."""

    def __init__(self, root: Path) -> None:
        user = "?"
        with suppress(KeyError, OSError):
            user = getpass.getuser()
        # The laboratory may be on a share, with a panel on each PC.
        name = hashlib.sha256(os.fsencode(f"{user}@{platform.node()}")).hexdigest()[:16]
        self._address = root / ".locks" / f"panel-{name}.txt"
        self._lock = FileLock(self._address.with_suffix(".lock"), fallback_to_soft=False)
        #: The address of the panel that was there first.
        self.earlier: str | None = None

    def __enter__(self) -> Self:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            try:
                self._address.parent.mkdir(exist_ok=True)
                self._lock.acquire(0)
                self._address.unlink(missing_ok=True)
                return self
            except Timeout:
                time.sleep(_POLL_SECONDS)  # the other may be about to remove a dead one's address
                with suppress(OSError):
                    if (text := self._address.read_text("utf-8")).endswith("\n"):
                        self.earlier = text.strip()
                        return self
            except OSError:  # a laboratory that cannot be written to still gets its panel
                return self
        raise InputError(
            "панель уже запущена, но не отвечает; найдите её окно или закройте его",
            "a panel has been started already, but does not answer; find its window, or close it",
        )

    def announce(self, url: str) -> None:
        """For its user's eyes only, since the address holds the token."""
        with suppress(OSError):
            self._address.touch(0o600, exist_ok=False)
            self._address.write_text(url + "\n", "utf-8")

    def __exit__(self, *_: object) -> None:
        if self._lock.is_locked:
            with suppress(OSError):
                self._address.unlink()
            self._lock.release()
