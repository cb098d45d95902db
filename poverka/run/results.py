"""Turning a run's journal into the files of its folder."""

import json
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from poverka.archive.seal import SEAL, seal_folder
from poverka.archive.signing import SigningKey
from poverka.errors import InputError
from poverka.record_format import Record
from poverka.run.failures import explain
from poverka.run.record import RECORD, record_of
from poverka.text import Text

PROTOCOL = "protocol.pdf"
ALLURE_RESULTS = "allure-results"
RESULTS = (RECORD, ALLURE_RESULTS, PROTOCOL)


def write_whole(path: Path, content: bytes) -> None:
    """A reader finds the whole file or none."""
    partial = path.with_name(path.name + ".part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        raise


def withdraw_results(folder: Path) -> None:
    """Before a run goes on. They were made from the journal, and will be again."""
    # The seal goes first: cut short after that, the folder is unsealed, and not broken.
    (folder / SEAL).unlink(missing_ok=True)
    (folder / RECORD).unlink(missing_ok=True)
    (folder / PROTOCOL).unlink(missing_ok=True)
    if (folder / ALLURE_RESULTS).exists():
        shutil.rmtree(folder / ALLURE_RESULTS)


def write_results(
    folder: Path, templates: Path, warn: Callable[[Text], None]
) -> tuple[Record, Path | None]:
    """The record, and the protocol's path if it could be made.

    A document that fails costs neither the verdict nor the other documents.
    """
    record = record_of(folder)
    makers: dict[str, Callable[[Path], None]] = {
        RECORD: lambda path: write_whole(path, json.dumps(record, ensure_ascii=False).encode()),
        ALLURE_RESULTS: lambda path: _allure_results(record, path),
        PROTOCOL: lambda path: _protocol(record, path, templates),
    }
    for name, make in makers.items():
        try:
            if not (folder / name).exists():
                make(folder / name)
        except Exception as error:
            text = Text(
                "{name} не создан: {cause}\nДанные целы. Устраните причину и выполните: {command}",
                "{name} was not made: {cause}\nThe data is safe. Mend the cause and run: {command}",
            )
            warn(text.format(name=name, cause=explain(error), command=f'poverka report "{folder}"'))
    return record, folder / PROTOCOL if (folder / PROTOCOL).exists() else None


def seal_results(
    folder: Path, key: SigningKey | None, warn: Callable[[Text], None], *, late: bool = False
) -> None:
    """Nothing can be added to a sealed folder, so one that lacks a document stays open for it."""
    try:
        if all((folder / name).exists() for name in RESULTS):
            seal_folder(folder, key, late=late)
    except InputError as error:
        warn(error.message)


# Their libraries are imported late: one that is broken on this PC fails its own document only.
def _allure_results(record: Record, path: Path) -> None:
    from poverka.documents.allure_results import write_allure_results

    write_allure_results(record, path, record["language"])


def _protocol(record: Record, path: Path, templates: Path) -> None:
    from poverka.documents.protocol import render_protocol

    write_whole(path, render_protocol(record, templates, record["language"]))
