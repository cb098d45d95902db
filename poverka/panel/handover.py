"""The files through which a run tells `poverka panel` where it listens, and how it ended."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

VARIABLE = "POVERKA_PANEL_HANDOVER"
ADDRESS, ENDING = "address.json", "ending.json"


def folder() -> Path | None:
    return Path(name) if (name := os.environ.get(VARIABLE)) else None


def write(folder: Path, name: str, content: object) -> None:
    # The run goes on, and ends with its own verdict, even if its starter has gone.
    with suppress(OSError):
        (folder / name).write_text(json.dumps(content), "utf-8")


def read(folder: Path, name: str) -> Any:
    """`None` until the whole of it is there."""
    try:
        return json.loads((folder / name).read_text("utf-8"))
    except (OSError, ValueError):
        return None
