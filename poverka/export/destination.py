"""Writing paperwork: never over a file, and never inside a run's folder."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

from poverka.archive.folders import is_run
from poverka.errors import InputError


def write_new(files: Mapping[Path, bytes]) -> None:
    """All of the files, or none."""
    written: list[Path] = []
    try:
        for path, content in files.items():
            require_outside_runs(path)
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


def require_outside_runs(output: Path) -> None:
    place = output.resolve()
    if any(is_run(folder) for folder in (place, *place.parents)):
        raise InputError(
            "{path}: в папку поверки ничего не добавляют; укажите другое место в --output",
            "{path}: nothing is added to a run's folder; give another place with --output",
            path=place,
        )
