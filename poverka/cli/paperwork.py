"""The options that `certificate` and the exports share."""

import argparse
import sys
from pathlib import Path

from poverka.archive.server.address import laboratory_here
from poverka.archive.server.consulting import consult
from poverka.cli import add_language, languages


def add_output(parser: argparse.ArgumentParser) -> None:
    summary = "новый файл; по умолчанию в текущей папке / a new file; by default in this folder"
    parser.add_argument("--output", type=Path, metavar="FILE", help=summary)
    add_language(parser)


def hear_of_withdrawals(arguments: argparse.Namespace) -> None:
    """An office's computer makes no runs, and so hears of none by itself."""
    if laboratory := laboratory_here():
        for warning in consult(laboratory, laboratory.root / laboratory.archive):
            for language in languages(arguments):
                print(warning[language], file=sys.stderr)


def add_supply(parser: argparse.ArgumentParser) -> None:
    summary = "TOML с тем, чего нет в записи / a TOML file with what the record lacks"
    parser.add_argument("--supply", type=Path, metavar="FILE", help=summary)
