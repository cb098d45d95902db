"""`poverka report`: the documents of a run, from its journal. A sealed run is never rewritten."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from poverka.archive.audit import agrees_with_journal
from poverka.archive.locks import holding
from poverka.archive.protocols import copy_path, unaltered_record, voucher
from poverka.archive.results import PROTOCOL, RESULTS, seal_results, write_results, write_whole
from poverka.archive.seal import Seal, digest, read_seal
from poverka.archive.signing import SigningKey, load_key
from poverka.cli import NO_RUN, add_folder, add_language
from poverka.documents.protocol import render_protocol, render_short_protocol
from poverka.errors import InputError
from poverka.export.destination import write_new
from poverka.journal.events import JOURNAL
from poverka.journal.record import RECORD, record_of
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.record_format import Record
from poverka.text import Language, Text


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--short", action="store_true", help="краткий протокол / the short protocol, to sign"
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="ещё один экземпляр / another copy of the protocol",
    )
    parser.add_argument(
        "--station", help="чьим ключом подписать неопечатанную / whose key signs an unsealed run"
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
    templates = laboratory.root / laboratory.templates
    folder: Path = arguments.folder.resolve()
    seal, record = read_seal(folder), unaltered_record(folder)
    language = arguments.lang or record["language"]
    render = render_short_protocol if arguments.short else render_protocol
    if arguments.output:
        write_new({arguments.output: render(record, templates, language)})
        print(arguments.output)
        return 0
    if arguments.short:
        path = copy_path(folder, language).with_stem(f"short-{language}")
        _write(path, render(record, templates, language))
        print(path)
        return 0
    failures: list[Text] = []
    own = language == record["language"]
    if own and seal is None:
        station = load_station(laboratory, arguments.station) if arguments.station else None
        key = load_key(station.signing_key) if station and station.signing_key else None
        _complete(folder, templates, key, failures)
        made = [folder / PROTOCOL] * (folder / PROTOCOL).exists()
    else:
        made = _put_back(folder, seal, templates) if own and seal else []
        if folder / PROTOCOL not in made:
            made.append(_write_copy(folder, record, templates, language))
    for failure in failures:
        print(failure[language], file=sys.stderr)
    for path in made:
        print(path)
    return NO_RUN if failures else 0


def _complete(folder: Path, templates: Path, key: SigningKey | None, failures: list[Text]) -> None:
    """A run that was killed, or whose documents failed, gets them and its seal now."""
    with holding(folder, "poverka report"):
        if read_seal(folder):  # it ended while the lock was awaited
            return
        if not agrees_with_journal(folder, record_of(folder)):
            raise InputError(
                "{path} не совпадает с журналом; такую папку не опечатывают",
                "{path} differs from what the journal gives; such a folder is not sealed",
                path=folder / RECORD,
            )
        write_results(folder, templates, failures.append)
        seal_results(folder, key, failures.append, late=True)


def _put_back(folder: Path, seal: Seal, templates: Path) -> list[Path]:
    """Lost documents, if they come out byte for byte as they were sealed."""
    lost = [n for n in seal.files if n.split("/")[0] in RESULTS and not (folder / n).exists()]
    if not lost:
        return []
    with tempfile.TemporaryDirectory(prefix="poverka-") as name:
        scratch = Path(name)
        shutil.copyfile(folder / JOURNAL, scratch / JOURNAL)
        write_results(scratch, templates, lambda _: None)
        rebuilt = {p.relative_to(scratch).as_posix() for p in scratch.rglob("*") if p.is_file()}
        same = [n for n in lost if n in rebuilt and digest(scratch / n) == seal.files[n]]
        for each in same:
            _write(folder / each, (scratch / each).read_bytes())
    return sorted({folder / each.split("/")[0] for each in same})


def _write_copy(folder: Path, record: Record, templates: Path, language: Language) -> Path:
    path = copy_path(folder, language)
    _write(path, render_protocol(record, templates, language))
    if language == record["language"]:  # a translation does not stand for the protocol
        _write(*voucher(folder, path))
    return path


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    except OSError as error:
        raise InputError(
            "{path} не записан: {cause}; укажите другой файл в --output",
            "{path} was not written: {cause}; name another file with --output",
            path=path,
            cause=error.strerror,
        ) from None
