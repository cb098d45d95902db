"""Small files that several processes write. Whenever one is killed, they are whole or absent."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def create_whole(path: Path, content: bytes) -> None:
    """A `FileExistsError` for all but one of those who try, on a network share too."""
    with _draft(path, content) as draft:
        if os.name == "nt":  # where renaming never replaces
            draft.rename(path)
            return
        try:
            os.link(draft, path)
        except FileExistsError:
            raise
        except OSError:  # FAT has no links
            _write(path, content)


def replace_whole(path: Path, content: bytes) -> None:
    with _draft(path, content) as draft:
        draft.replace(path)


@contextmanager
def _draft(path: Path, content: bytes) -> Iterator[Path]:
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        _write(draft, content)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
