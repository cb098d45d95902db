"""`poverka sync`: send the server every sealed run that it lacks."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from poverka.archive.folders import archive_above
from poverka.archive.listing import one_line
from poverka.archive.server.address import laboratory_here, required_address
from poverka.archive.server.background import note_trouble, sync_in_background
from poverka.archive.server.bench import STATE
from poverka.archive.server.outcome import Outcome
from poverka.archive.server.sync import sync
from poverka.cli import add_language, languages
from poverka.cli.searching import PARTIAL, archive_of
from poverka.errors import PoverkaError
from poverka.text import Text

_TOTAL = Text(
    "Отправлено папок: {sent}; уже были на сервере: {held}. Затруднений: {problems}.",
    "Folders sent: {sent}; on the server already: {held}. Problems: {problems}.",
)
_SIMULATED = Text(
    "Имитаций не отправлено: {n}; их отправляет --simulated.",
    "Simulated runs left out: {n}; --simulated sends them.",
)
_CUT_SHORT = Text(
    "До сбоя отправлено папок: {n}. Остальные отправит следующий poverka sync.",
    "Folders sent before the failure: {n}. The next poverka sync sends the rest.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--archive", type=Path, metavar="DIR", help="по умолчанию / default: reports/archive"
    )
    parser.add_argument(
        "--simulated", action="store_true", help="отправить и имитации / send simulated runs too"
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    address, archive, outcome = required_address(), archive_of(arguments), Outcome()
    try:
        sync(address, archive, simulated=arguments.simulated, outcome=outcome)
    except PoverkaError:
        sent = [_CUT_SHORT.format(n=len(outcome.sent))] * bool(outcome.sent)
        say(arguments, [*outcome.remarks, *outcome.problems, *sent], sys.stderr)
        raise
    note_trouble(archive, next(iter(outcome.problems), None))
    say(arguments, outcome.problems, sys.stderr)
    total = _TOTAL.format(sent=len(outcome.sent), held=outcome.held, problems=len(outcome.problems))
    left_out = [_SIMULATED.format(n=outcome.simulated)] * bool(outcome.simulated)
    say(arguments, [*outcome.remarks, total, *left_out], sys.stdout)
    return PARTIAL if outcome.problems else 0


def sync_later(arguments: argparse.Namespace, folder: Path) -> None:
    """After a command has added that sealed folder to an archive."""
    archive = archive_above(folder)
    if (
        archive
        and (archive / STATE).is_dir()
        and (behind := sync_in_background(laboratory_here(), archive))
    ):
        say(arguments, [behind], sys.stderr)


def say(arguments: argparse.Namespace, texts: Iterable[Text], stream: TextIO) -> None:
    """Names come from other computers, so no control character in them reaches the terminal."""
    texts = list(texts)
    for language in languages(arguments):
        for line in (line for text in texts for line in text[language].split("\n")):
            print(one_line(line), file=stream)
