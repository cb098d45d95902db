"""`poverka mark`: the mark that ends this bench's protocol numbers, and naming it."""

import argparse
from pathlib import Path

from poverka.archive.marks import has_marks, mark_of, valid_mark
from poverka.archive.server.address import required_address
from poverka.archive.server.connection import connect
from poverka.archive.server.numbering import name_mark
from poverka.cli import add_language, searching
from poverka.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        nargs="?",
        metavar="MARK",
        help="новая метка; сервер должен отвечать / a new mark; the server must answer",
    )
    parser.add_argument(
        "--archive", type=Path, metavar="DIR", help="по умолчанию / default: reports/archive"
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    archive = searching.archive_of(arguments)
    try:
        if arguments.name is not None:
            mark = valid_mark(arguments.name)
            with connect(required_address()) as connection:
                name_mark(connection, archive, mark)
        elif not has_marks(archive):
            required_address()  # with no server it gets none
        print(mark_of(archive))
    except OSError as error:
        raise InputError(
            "{path}: метка не сохранена: {cause}",
            "{path}: the mark was not kept: {cause}",
            path=archive,
            cause=error.strerror,
        ) from None
    return 0
