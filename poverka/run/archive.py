"""Where a run's folder goes."""

import itertools
import re
import tempfile
from datetime import datetime
from pathlib import Path

from poverka.errors import InputError


def _unwritable(archive: Path, error: OSError) -> InputError:
    return InputError(
        "--archive: в папку {path} нельзя писать: {cause}",
        "--archive: cannot write to {path}: {cause}",
        path=archive,
        cause=error.strerror,
    )


def require_writable(archive: Path) -> None:
    try:
        archive.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=archive).close()
    except OSError as error:
        raise _unwritable(archive, error) from None


def new_folder(archive: Path, procedure: str, serial: str, now: datetime, simulated: bool) -> Path:
    """A folder that no other run has. Simulated runs are kept apart from real ones."""
    safe_serial = re.sub(r"[^\w-]+", "_", serial)[:40]
    name = f"{now:%Y%m%d-%H%M%S}-{procedure}-{safe_serial}"
    parent = archive / ("simulated" if simulated else str(now.year))
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            folder = parent / (name if attempt == 1 else f"{name}-{attempt}")
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
    except OSError as error:
        raise _unwritable(archive, error) from None
    return folder
