"""The folders of an archive that can go to the server, and the limits on them."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from poverka.archive.folders import NUMBERS, PAPERWORK
from poverka.archive.mistakes import SUFFIX
from poverka.archive.seal import SEAL
from poverka.errors import InputError
from poverka.journal.events import JOURNAL
from poverka.journal.record import RECORD
from poverka.text import Text

MIB = 1024 * 1024
LARGEST_FILE, LARGEST_RUN, LARGEST_SEAL, MOST_FILES = 256 * MIB, 1024 * MIB, 8 * MIB, 20_000
_LONGEST_PATH, _LONGEST_NAME = 500, 255
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.I)


@dataclass(frozen=True)
class SealedFolder:
    path: Path
    #: Within the archive, with "/".
    folder: str
    #: The SHA-256 of its `seal.json`.
    seal: bytes

    @property
    def is_declaration(self) -> bool:
        return self.folder.endswith(SUFFIX)

    def is_simulated(self) -> bool:
        if self.folder.startswith("simulated/"):
            return True
        try:
            return json.loads((self.path / RECORD).read_bytes())["simulated"] is True
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return False


def sealed_folders(archive: Path, problems: list[Text]) -> Iterator[SealedFolder]:
    """In name order, so a run comes before its corrections and its declaration."""

    def unreadable(error: OSError) -> None:
        problems.append(Text.of(f"{error.filename}: {error.strerror}"))

    for parent, folders, files in os.walk(archive, onerror=unreadable):
        path = Path(parent)
        skipped = {NUMBERS, PAPERWORK} if path == archive else set()
        folders[:] = sorted(n for n in folders if not n.startswith(".") and n not in skipped)
        if {SEAL, JOURNAL, RECORD} & set(files):
            folders.clear()
        if SEAL in files:
            try:
                seal = hashlib.sha256(read_within(path / SEAL, LARGEST_SEAL)).digest()
                yield SealedFolder(path, path.relative_to(archive).as_posix(), seal)
            except InputError as error:
                problems.append(error.message)


def read_within(path: Path, limit: int) -> bytes:
    try:
        if not path.is_file():  # a pipe would be waited on for ever
            raise OSError(0, "not a regular file")
        if path.stat().st_size > limit:
            raise too_large(path, limit)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            "{path} не читается: {cause}",
            "{path} cannot be read: {cause}",
            path=path,
            cause=error.strerror,
        ) from None


def too_large(what: object, limit: int) -> InputError:
    return InputError(
        "{what}: больше предела для сервера, {n} МиБ",
        "{what}: over the limit for the server, {n} MiB",
        what=what,
        n=limit // MIB,
    )


def too_many(what: object) -> InputError:
    return InputError(
        "{what}: больше {n} файлов", "{what}: over {n} files", what=what, n=MOST_FILES
    )


def require_plain(path: str, *, windows: bool = os.name == "nt") -> None:
    """That it names something below the folder that it is joined to, and nothing else."""

    def is_plain(name: str) -> bool:
        if windows and (re.search(r'[<>:"|?*]|[. ]$', name) or _DEVICE.fullmatch(name)):
            return False
        odd = re.search(r"[\\\x00-\x1f\x7f-\x9f\ud800-\udfff]|^[A-Za-z]:", name)
        return not odd and name not in ("", ".", "..") and len(name) <= _LONGEST_NAME

    if len(path) > _LONGEST_PATH or not all(map(is_plain, path.split("/"))):
        raise InputError(
            "недопустимое имя файла или папки: {name}",
            "a file or a folder cannot have this name: {name}",
            name=ascii(path[:_LONGEST_PATH]),
        )
