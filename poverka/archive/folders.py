"""What a folder is to an archive."""

import re
from pathlib import Path

from poverka.journal.events import JOURNAL

#: In an archive: what was typed for certificates and for the state register.
PAPERWORK = "paperwork"


def is_run(folder: Path) -> bool:
    return (folder / JOURNAL).is_file()


def archive_above(folder: Path) -> Path | None:
    """Runs lie in a folder for their year, or in that for simulations."""
    return folder.parent.parent if re.fullmatch(r"\d{4}|simulated", folder.parent.name) else None
