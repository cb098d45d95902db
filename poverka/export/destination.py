"""Writing paperwork: never over a file, and never inside a run's folder."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

from poverka.errors import InputError
from poverka.run.journal import JOURNAL


def write_new(files: Mapping[Path, bytes]) -> None:
    """All of the files, or none."""
    written: list[Path] = []
    try:
        for path, content in files.items():
            _require_outside_runs(path)
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except BaseException as error:
        for each in written:
            with contextlib.suppress(OSError):
                each.unlink()
        if isinstance(error, FileExistsError):
            raise InputError(
                "{path} уже есть; укажите другое имя в --output",
                "{path} already exists; give another name with --output",
                path=path,
            ) from None
        if isinstance(error, OSError):
            raise InputError(
                "--output: {path} не записан: {cause}",
                "--output: cannot write {path}: {cause}",
                path=path,
                cause=error.strerror,
            ) from None
        raise


def _require_outside_runs(path: Path) -> None:
    for folder in path.resolve().parents:
        if (folder / JOURNAL).is_file():
            raise InputError(
                "{path}: в папку поверки ничего не добавляют; укажите другое место в --output",
                "{path}: nothing is added to a run's folder; give another place with --output",
                path=path,
            )
