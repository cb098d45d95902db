"""The options that `certificate` and the exports share."""

import argparse
from pathlib import Path

from poverka.cli import add_language


def add_output(parser: argparse.ArgumentParser) -> None:
    summary = "новый файл; по умолчанию в текущей папке / a new file; by default in this folder"
    parser.add_argument("--output", type=Path, metavar="FILE", help=summary)
    add_language(parser)


def add_supply(parser: argparse.ArgumentParser) -> None:
    summary = "TOML с тем, чего нет в записи / a TOML file with what the record lacks"
    parser.add_argument("--supply", type=Path, metavar="FILE", help=summary)
