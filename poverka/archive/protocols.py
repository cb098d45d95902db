"""Where a run's protocol is: in its folder or, if it was sealed without one, among the copies."""

from contextlib import suppress
from pathlib import Path

from poverka.archive.folders import archive_above
from poverka.archive.results import PROTOCOL
from poverka.archive.seal import digest
from poverka.journal.events import JOURNAL
from poverka.text import LANGUAGES, Language

_COPIES = "documents"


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
