"""`poverka correct`: a new protocol in place of one that has a clerical slip."""

import argparse
import sys
from pathlib import Path

from poverka.archive.corrections import CLERICAL, correct
from poverka.archive.mistakes import typed_text
from poverka.cli import NO_RUN, add_folder, add_language
from poverka.cli.sync import sync_later
from poverka.journal.record import record_of
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add_text(parser, "reason", Text("Причина", "Why"), required=True)
    add_text(parser, "by", Text("Кто исправляет", "Who corrects it"), required=True)
    for name, field in CLERICAL.items():
        add_text(parser, name, field.label, bilingual=field.bilingual)
    add_station(parser)
    add_language(parser)


def add_station(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--station", help="чьим ключом и номером / whose key and numbering are used"
    )


def add_text(
    parser: argparse.ArgumentParser,
    name: str,
    label: Text,
    *,
    bilingual: bool = True,
    required: bool = False,
) -> None:
    summary = f"{label.ru} / {label.en}".lower()
    parser.add_argument(f"--{name}", dest=name, metavar="TEXT", required=required, help=summary)
    if bilingual:
        summary = "то же по-английски / the same in English"
        parser.add_argument(f"--{name}-en", dest=f"{name}-en", metavar="TEXT", help=summary)


def run(arguments: argparse.Namespace) -> int:
    given = vars(arguments)
    values = {
        name: field.parse(f"--{name}", given[name], given.get(f"{name}-en"))
        for name, field in CLERICAL.items()
        if given[name] is not None or given.get(f"{name}-en") is not None
    }
    laboratory = find_laboratory(Path.cwd())
    failures: list[Text] = []
    new = correct(
        arguments.folder,
        values,
        by=given_text(given, "by"),
        reason=given_text(given, "reason"),
        station=load_station(laboratory, arguments.station) if arguments.station else None,
        templates=laboratory.root / laboratory.templates,
        warn=failures.append,
    )
    for failure in failures:
        print(failure[arguments.lang or record_of(new)["language"]], file=sys.stderr)
    print(new)
    sync_later(arguments, new)
    return NO_RUN if failures else 0


def given_text(given: dict[str, str | None], name: str) -> Text:
    return typed_text(f"--{name}", given.get(name), given.get(f"{name}-en"))
