"""`poverka pull`: a run's folder from the server, byte for byte."""

import argparse
import os
import sys
from pathlib import Path

from poverka.archive.server.address import required_address
from poverka.archive.server.connection import connect
from poverka.archive.server.pull import correction_of, declaration_of, find_run, pull
from poverka.cli import add_language
from poverka.cli.searching import a_count
from poverka.cli.sync import say
from poverka.text import Text

_REPLACED = Text(
    "Этот протокол заменён исправленным: {name}", "A correction has replaced this protocol: {name}"
)
_MISTAKEN = Text(
    "Эта поверка объявлена ошибочной; запись об этом лежит рядом: {name}",
    "This run was declared mistaken; the declaration lies beside it: {name}",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run", metavar="RUN", help="номер протокола или имя папки / a protocol's number or a folder"
    )
    parser.add_argument(
        "--into", type=Path, required=True, metavar="DIR", help="куда положить / where it goes"
    )
    parser.add_argument(
        "--bench", help="учётная запись или номер стенда / the bench's login or its number"
    )
    parser.add_argument(
        "--version", type=a_count, metavar="N", help="по умолчанию последняя / default: the latest"
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    into, remarks = arguments.into, []
    with connect(required_address()) as connection:
        run = find_run(connection, arguments.run, bench=arguments.bench, version=arguments.version)
        print(pull(connection, run, into))
        if correction := correction_of(connection, run):
            remarks.append(_REPLACED.format(name=correction.name))
        # Without it the copy would pass for a run that stands.
        if declaration := declaration_of(connection, run):
            if not os.path.lexists(into / declaration.name):
                pull(connection, declaration, into)
            remarks.append(_MISTAKEN.format(name=declaration.name))
    say(arguments, remarks, sys.stderr)
    return 0
