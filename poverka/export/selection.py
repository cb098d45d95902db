"""Which runs a command was given, and which of them a correction has replaced."""

import glob
import re
from pathlib import Path

from poverka.archive.audit import run_folders
from poverka.archive.doubts import doubt_about
from poverka.archive.folders import is_run
from poverka.archive.mistakes import require_not_mistaken
from poverka.archive.seal import require_unbroken
from poverka.documents.numbering import has_void_number
from poverka.errors import InputError, refusal
from poverka.journal.record import record_of
from poverka.record_format import Record
from poverka.text import Text


def runs_under(archive: Path) -> list[Path]:
    if folders := list(run_folders(archive)) if archive.is_dir() else []:
        return folders
    raise InputError(
        "{path}: это не папка поверки и не архив",
        "{path}: this is neither a run's folder nor an archive",
        path=archive,
    )


def intact_record(folder: Path) -> Record:
    """Paperwork from a changed folder would give the change a clean face."""
    require_unbroken(folder)
    return record_of(folder)


def replacement(folder: Path, record: Record) -> str | None:
    """The id of the correction that replaces that record. It lies beside the original."""
    original = re.sub(r"\.c\d+$", "", record["id"])
    for other in folder.resolve().parent.glob(f"{glob.escape(Path(original).name)}.c*"):
        if is_run(other):
            candidate = record_of(other)
            if candidate["replaces"] and candidate["replaces"]["id"] == record["id"]:
                return candidate["id"]
    return None


def current_record(folder: Path) -> Record:
    """For a document that attests something: a replaced, mistaken or doubtful run cannot."""
    record = intact_record(folder)
    require_not_mistaken(folder, record["id"])
    if correction := replacement(folder, record):
        raise InputError(
            "{path}: протокол заменён исправленным; возьмите {correction}",
            "{path}: a correction has replaced this protocol; use {correction}",
            path=folder,
            correction=correction,
        )
    require_beyond_doubt(folder, record)
    return record


def require_beyond_doubt(folder: Path, record: Record) -> None:
    if doubt := doubt_about(folder, record):
        raise refusal([Text.join(": ", [record["id"], doubt])])


def require_complete(record: Record) -> None:
    if has_void_number(record):
        raise InputError(
            "{id}: номер {number} аннулирован, это пробный запуск; завершите поверку с --resume",
            "{id}: number {number} is void, this is a trial; finish the verification with --resume",
            id=record["id"],
            number=record["number"],
        )
    if record["verdict"] == "incomplete":
        raise InputError(
            "{id}: поверка не завершена, такой документ не выдаётся; продолжите её с --resume",
            "{id}: the verification is incomplete and gets no such document; go on with --resume",
            id=record["id"],
        )
