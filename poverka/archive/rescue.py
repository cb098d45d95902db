"""Saving elsewhere the runs that their archive has failed: it is gone, read-only or full."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from poverka.archive.run_folder import PASSPORT, READINGS, SOURCE, is_there, kept_copy
from poverka.errors import InputError
from poverka.journal.events import JOURNAL, Journal
from poverka.journal.record import RECORD, record_of
from poverka.text import Text

_SAVED = Text(
    "Всё измеренное сохранено в {saved}\n"
    "Восстановите доступ к архиву и скопируйте содержимое этой папки, с заменой, в {archive}",
    "All that was measured is saved in {saved}\n"
    "Get the archive back, and copy what that folder holds, replacing files, into {archive}",
)
_NOT_SAVED = Text(
    "Сохранить копию не удалось нигде: {cause}\n"
    "Восстановите доступ к архиву {archive}: уцелело только то, что успело в него попасть.",
    "No copy could be saved anywhere: {cause}\n"
    "Get the archive {archive} back: only what had reached it is left.",
)


class JournalCopy:
    """All that a run's folder can be made again from, held in memory."""

    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        #: Whether the saved copy is `fit` or `unfit`, and so lacks only its documents.
        self.has_a_verdict = False
        self._files: dict[Path, bytes] = {}
        for kind in (PASSPORT, READINGS):
            with suppress(OSError):  # the journal will tell of it
                if path := kept_copy(journal.folder, kind):
                    self._files[Path(kind, path.name)] = path.read_bytes()
        with suppress(OSError):
            for path in (journal.folder / SOURCE).glob("*.zip"):
                self._files[Path(SOURCE, path.name)] = path.read_bytes()

    def is_needless(self) -> bool:
        return all(is_there(self.journal.folder / name) for name in (JOURNAL, RECORD))

    def save(self, archive: Path) -> None:
        lost = self.journal.folder
        folder = archive / lost.parent.name / lost.name
        for name, content in {Path(JOURNAL): self.journal.content(), **self._files}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        with suppress(InputError):
            self.has_a_verdict = record_of(folder)["verdict"] != "incomplete"


def rescue(spares: Sequence[JournalCopy], laboratory: Path) -> Text:
    """Into a new folder that is laid out as an archive. Tells where, and what to do with it."""
    archive, cause = spares[0].journal.folder.parents[1], None
    # None is the temporary folder. It comes last, since it is cleared without warning.
    for place in (laboratory, os.path.expanduser("~"), None):  # noqa: PTH111 (it never raises)
        saved = None
        try:
            saved = Path(tempfile.mkdtemp(prefix="poverka-rescued-", dir=place))
            for spare in spares:
                spare.save(saved)
        except OSError as error:
            cause = error.strerror
            if saved:
                shutil.rmtree(saved, ignore_errors=True)
        else:
            return _SAVED.format(saved=saved, archive=archive)
    return _NOT_SAVED.format(cause=cause, archive=archive)
