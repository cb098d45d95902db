"""Turning a run's journal into the files of its folder."""

import gc
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from poverka.archive.numbers import confirm_number
from poverka.archive.run_folder import is_there
from poverka.archive.seal import SEAL, seal_folder
from poverka.archive.signing import SigningKey
from poverka.bench.failures import explain
from poverka.documents.json_pieces import record_json
from poverka.errors import InputError
from poverka.journal.record import RECORD, record_of
from poverka.record_format import Record
from poverka.text import Text

PROTOCOL = "protocol.pdf"
ALLURE_RESULTS = "allure-results"
#: Stands in the protocol's place, so that one left out on purpose is told from one that failed.
NO_PROTOCOL = "no-protocol.txt"
RESULTS = (RECORD, ALLURE_RESULTS, PROTOCOL)

_NO_PROTOCOL_NOTE = (
    "Поверка проведена с --no-pdf. Протокол создаёт команда: poverka report ПАПКА\n"
    "This run was made with --no-pdf. For its protocol, run: poverka report FOLDER\n"
)


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """A reader finds the whole file or none."""
    partial = path.with_name(path.name + ".part")
    try:
        with partial.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
        partial.replace(path)
    except Exception:
        with suppress(OSError):
            partial.unlink()
        raise


def withdraw_results(folder: Path) -> None:
    """Before a run goes on. They were made from the journal, and will be again."""
    # The seal goes first: cut short after that, the folder is unsealed, and not broken.
    (folder / SEAL).unlink(missing_ok=True)
    (folder / RECORD).unlink(missing_ok=True)
    (folder / PROTOCOL).unlink(missing_ok=True)
    (folder / NO_PROTOCOL).unlink(missing_ok=True)
    if (folder / ALLURE_RESULTS).exists():
        shutil.rmtree(folder / ALLURE_RESULTS)


@contextmanager
def _uncollected() -> Iterator[None]:
    """A record and its tables hold no cycles, and the collector would search them repeatedly."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_uncollected()
def write_results(
    folder: Path, templates: Path, warn: Callable[[Text], None], *, pdf: bool = True
) -> tuple[Record, Path | None]:
    """The record, and the protocol's path if it could be made.

    A document that fails costs neither the verdict nor the other documents.
    """
    record = record_of(folder)
    makers: dict[str, Callable[[Path], None]] = {
        RECORD: lambda path: write_whole(path, record_json(record)),
        ALLURE_RESULTS: lambda path: _allure_results(record, path),
    }
    if pdf:
        makers[PROTOCOL] = lambda path: _protocol(record, path, templates)
    else:
        makers[NO_PROTOCOL] = lambda path: write_whole(path, _NO_PROTOCOL_NOTE.encode())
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
    return record, folder / PROTOCOL if is_there(folder / PROTOCOL) else None


def seal_results(
    folder: Path, key: SigningKey | None, warn: Callable[[Text], None], *, late: bool = False
) -> None:
    """Nothing can be added to a sealed folder, so one that lacks a document stays open for it."""
    left_out = {PROTOCOL} if is_there(folder / NO_PROTOCOL) else set()
    confirm_number(folder)
    try:
        if all(is_there(folder / name) for name in RESULTS if name not in left_out):
            seal_folder(folder, key, late=late)
    except InputError as error:
        warn(error.message)


# Their libraries are imported late: one that is broken on this PC fails its own document only.
def _allure_results(record: Record, path: Path) -> None:
    from poverka.documents.allure.results import write_allure_results

    write_allure_results(record, path, record["language"])


def _protocol(record: Record, path: Path, templates: Path) -> None:
    from poverka.documents.protocol import render_protocol

    write_whole(path, render_protocol(record, templates, record["language"]))
    path.with_name(NO_PROTOCOL).unlink(missing_ok=True)
