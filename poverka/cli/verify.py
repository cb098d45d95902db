"""`poverka verify`: whether a run, or every run of an archive, is as it was sealed."""

import argparse
import sys
from pathlib import Path

from poverka.archive.audit import run_folders
from poverka.archive.findings import examine
from poverka.archive.server.address import required_address
from poverka.archive.server.bench import STATE
from poverka.archive.server.comparison import compare
from poverka.archive.server.connection import connect
from poverka.archive.signing import load_signer
from poverka.cli import add_language, languages
from poverka.cli.sync import say
from poverka.errors import InputError
from poverka.lab.laboratory import find_laboratory
from poverka.text import Text

_HASHES_ONLY = Text(
    "Без --key проверена только целость файлов, но не то, кто их опечатал.",
    "Without --key this shows only that the files match their seals, not who sealed them.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        nargs="?",
        metavar="FOLDER",
        help="поверка или архив; с --server по умолчанию архив лаборатории"
        " / a run or an archive; with --server, by default the laboratory's archive",
    )
    parser.add_argument(
        "--key",
        type=Path,
        action="append",
        default=[],
        metavar="PUBLIC",
        help="требовать подпись одного из этих ключей / demand a signature by one of these keys",
    )
    parser.add_argument(
        "--server", action="store_true", help="сверить и с сервером / compare with the server too"
    )
    parser.add_argument(
        "--all-benches",
        action="store_true",
        help="как --server, и проверить там папки всех стендов"
        " / as --server, and check every bench's folders there",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    signers = {load_signer(path) for path in arguments.key}
    if arguments.server or arguments.all_benches:
        return _with_the_server(arguments, signers)
    if arguments.folder is None:
        raise InputError(
            "укажите FOLDER: папку поверки или архива", "give FOLDER: a run or an archive"
        )
    return _here(arguments, arguments.folder, signers)


def _here(arguments: argparse.Namespace, folder: Path, signers: set[str]) -> int:
    found = examine(folder, signers)
    lines = [*found.remarks, *found.problems, found.total]
    if found.intact and not signers:
        lines.append(_HASHES_ONLY)
    for language in languages(arguments):
        print(Text.join("\n", lines)[language])
    return 1 if found.problems else 0 if found.checked or found.void else 2


def _with_the_server(arguments: argparse.Namespace, signers: set[str]) -> int:
    address, folder = required_address(), arguments.folder
    if folder is None:
        laboratory = find_laboratory(Path.cwd())
        folder = laboratory.root / laboratory.archive
    folder = folder.resolve()
    with connect(address) as connection:
        found = compare(connection, _archive_of(folder), folder, all_benches=arguments.all_benches)
    # That all of its runs have gone is a finding, and no slip in the folder's name.
    emptied = (found.checked or found.problems) and not (
        folder.is_dir() and any(run_folders(folder))
    )
    code = 0 if emptied else _here(arguments, folder, signers)
    say(arguments, [*found.remarks, *found.problems, found.total], sys.stdout)
    return 1 if found.problems else code


def _archive_of(folder: Path) -> Path:
    """A year or a run is a part of the archive above it. A pulled run has none."""
    nearest = (folder, *folder.parents[:2])
    return next((each for each in nearest if (each / STATE).is_dir()), folder)
