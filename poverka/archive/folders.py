"""What a folder is to an archive."""

import re
from pathlib import Path

from poverka.journal.events import JOURNAL
from poverka.journal.record import RECORD

#: In an archive: what was typed for certificates and for the state register.
PAPERWORK = "paperwork"
NUMBERS, WITHDRAWALS = "numbers", "withdrawals"


def is_run(folder: Path) -> bool:
    return (folder / JOURNAL).is_file()


def never_began(folder: Path) -> bool:
    """Whether it was killed between making its journal and writing the first line."""
    try:
        return (folder / JOURNAL).stat().st_size == 0 and not (folder / RECORD).exists()
    except OSError:
        return False


def archive_above(folder: Path) -> Path | None:
    """Runs lie in a folder for their year, or in that for simulations."""
    return folder.parent.parent if re.fullmatch(r"\d{4}|simulated", folder.parent.name) else None
