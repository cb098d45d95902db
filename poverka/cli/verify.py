"""`poverka verify`: whether a run, or every run of an archive, is as it was sealed."""

import argparse
from pathlib import Path

from poverka.archive.findings import examine
from poverka.archive.signing import load_signer
from poverka.cli import add_language, languages
from poverka.text import Text

_HASHES_ONLY = Text(
    "Без --key проверена только целость файлов, но не то, кто их опечатал.",
    "Without --key this shows only that the files match their seals, not who sealed them.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="поверка или архив / a run or an archive"
    )
    parser.add_argument(
        "--key",
        type=Path,
        action="append",
        default=[],
        metavar="PUBLIC",
        help="требовать подпись одного из этих ключей / demand a signature by one of these keys",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    signers = {load_signer(path) for path in arguments.key}
    found = examine(arguments.folder, signers)
    lines = [*found.remarks, *found.problems, found.total]
    if found.intact and not signers:
        lines.append(_HASHES_ONLY)
    for language in languages(arguments):
        print(Text.join("\n", lines)[language])
    return 1 if found.problems else 0 if found.checked else 2
