"""A run's protocols: the one in its folder or among the copies, and the short one."""

from contextlib import suppress
from pathlib import Path

from poverka.archive.folders import archive_above
from poverka.archive.results import PROTOCOL
from poverka.archive.seal import differences, digest, read_seal
from poverka.errors import refusal
from poverka.journal.events import JOURNAL
from poverka.journal.record import record_of
from poverka.record_format import Record
from poverka.text import LANGUAGES, Language, Text

_COPIES = "documents"


def unaltered_record(folder: Path) -> Record:
    """An `InputError` if the journal is not the one that was sealed."""
    seal = read_seal(folder)
    if seal and (altered := differences(folder, seal).get(JOURNAL)):
        why = Text("По такому журналу документы не создаются.", "No document is made from it.")
        raise refusal([altered, why])
    return record_of(folder)


def short_protocol(folder: Path, templates: Path, language: Language | None = None) -> bytes:
    """As a PDF, by default in the run's language. Nothing is written."""
    from poverka.documents.protocol import render_short_protocol  # typst is slow to import

    record = unaltered_record(folder)
    return render_short_protocol(record, templates, language or record["language"])


def copy_path(folder: Path, language: Language) -> Path:
    folder = folder.resolve()
    root = archive_above(folder) or folder.parent
    return root / _COPIES / folder.name / f"protocol-{language}.pdf"


def voucher(folder: Path, copy: Path) -> tuple[Path, bytes]:
    """The file, and its content, by which a copy stands for the protocol of that run.

    No seal covers a copy, and a run that is resumed leaves its earlier copy behind.
    """
    lines = f"{digest(folder / JOURNAL)}  {JOURNAL}\n{digest(copy)}  {copy.name}\n"
    return copy.with_suffix(".sha256"), lines.encode()


def find_protocol(folder: Path) -> Path | None:
    """The run's own, or else a copy that is unchanged and was made from the journal as it is."""
    if (folder / PROTOCOL).is_file():
        return folder / PROTOCOL
    for copy in (copy_path(folder, language) for language in LANGUAGES):
        with suppress(OSError):
            if copy.is_file():
                path, content = voucher(folder, copy)
                if path.read_bytes() == content:
                    return copy
    return None
