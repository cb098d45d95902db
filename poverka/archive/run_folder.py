"""Where a run's folder goes."""

import itertools
import re
import tempfile
from datetime import datetime
from pathlib import Path

from poverka.archive.small_files import replace_whole
from poverka.errors import InputError
from poverka.journal.events import JOURNAL

PASSPORT, READINGS, SOURCE = "passport", "readings", "source"
_SIMULATED = "simulated"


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


def is_there(path: Path) -> bool:
    """On a share that has dropped, even asking is an error."""
    try:
        return path.exists()
    except OSError:
        return False


def safe_name(serial: str) -> str:
    return re.sub(r"[^\w-]+", "_", serial)[:40]


def runs_of_unit(archive: Path, procedure: str, serial: str, simulated: bool) -> list[Path]:
    """Folders that are named for that unit, the one written to last at the end."""
    parent = _SIMULATED if simulated else "[0-9]" * 4
    name = re.compile(
        rf"\d{{8}}-\d{{6}}-{re.escape(procedure)}-{re.escape(safe_name(serial))}(~\d+)?"
    )
    journals = archive.glob(f"{parent}/*-{procedure}-{safe_name(serial)}*/{JOURNAL}")
    found = [journal for journal in journals if name.fullmatch(journal.parent.name)]
    return [journal.parent for journal in sorted(found, key=lambda j: j.stat().st_mtime_ns)]


def new_folder(archive: Path, procedure: str, serial: str, now: datetime, simulated: bool) -> Path:
    """A folder that no other run has. Simulated runs are kept apart from real ones."""
    name = f"{now:%Y%m%d-%H%M%S}-{procedure}-{safe_name(serial)}"
    parent = archive / (_SIMULATED if simulated else str(now.year))
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            folder = parent / (name if attempt == 1 else f"{name}~{attempt}")
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
    except OSError as error:
        raise _unwritable(archive, error) from None
    return folder


def keep_copy(path: Path, content: bytes) -> None:
    """Whole or not at all."""
    try:
        path.parent.mkdir(exist_ok=True)
        replace_whole(path, content)
    except OSError as error:
        raise _unwritable(path.parent, error) from None


def kept_copy(folder: Path, kind: str) -> Path | None:
    """The copy of the `PASSPORT` or the `READINGS` in a run's folder."""
    return next(iter(sorted((folder / kind).glob("[!.]*"))), None)
