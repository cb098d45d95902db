"""`poverka keygen`: a key with which a station signs its runs."""

import argparse
from pathlib import Path

from poverka.archive.signing import make_key
from poverka.cli import add_language, languages
from poverka.text import Text

_DONE = Text(
    "Закрытый ключ: {private}\n"
    "  Храните его вне архива. В первые строки файла стенда впишите: {line}\n"
    "Открытый ключ: {public}\n"
    "  Передайте его проверяющему для poverka verify --key",
    "Private key: {private}\n"
    "  Keep it out of the archive. At the top of the station file, add: {line}\n"
    "Public key: {public}\n"
    "  Give it to the auditor, for poverka verify --key",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="новый файл ключа / the new key's file"
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    private = arguments.file.absolute()
    line = f'signing_key = "{private.as_posix()}"'
    done = _DONE.format(private=private, public=make_key(private), line=line)
    for language in languages(arguments):
        print(done[language])
    return 0
