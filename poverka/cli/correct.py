"""`poverka correct`: a new protocol in place of one that has a clerical slip."""

import argparse
import sys
from datetime import date
from pathlib import Path

from poverka.archive.corrections import CLERICAL, correct
from poverka.cli import NO_RUN, add_folder, add_language
from poverka.errors import InputError
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.run.record import record_of
from poverka.text import Text, Words

_EARLIEST_YEAR = 1900


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    _add(parser, "reason", Text("Причина", "Why"), required=True)
    _add(parser, "by", Text("Кто исправляет", "Who corrects it"), required=True)
    for name, field in CLERICAL.items():
        _add(parser, name, field.label, bilingual=field.bilingual)
    parser.add_argument(
        "--station", help="чьим ключом и номером / whose key and numbering are used"
    )
    add_language(parser)


def _add(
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
    values: dict[str, Words | str | int] = {}
    for name, field in CLERICAL.items():
        if given[name] is not None or given.get(f"{name}-en") is not None:
            text = _text(given, name)
            plain = _year(text.ru) if name == "year" else text.ru
            values[name] = text.words() if field.bilingual else plain
    laboratory = find_laboratory(Path.cwd())
    failures: list[Text] = []
    new = correct(
        arguments.folder,
        values,
        by=_text(given, "by"),
        reason=_text(given, "reason"),
        station=load_station(laboratory, arguments.station) if arguments.station else None,
        templates=laboratory.root / laboratory.templates,
        warn=failures.append,
    )
    for failure in failures:
        print(failure[arguments.lang or record_of(new)["language"]], file=sys.stderr)
    print(new)
    return NO_RUN if failures else 0


def _text(given: dict[str, str | None], name: str) -> Text:
    russian, english = (" ".join((given.get(key) or "").split()) for key in (name, f"{name}-en"))
    if not russian or not (russian + english).isprintable():
        raise InputError(
            "--{name}: нужен непустой текст без управляющих знаков",
            "--{name}: expected some text, with no control characters",
            name=name,
        )
    return Text(russian, english or russian)


def _year(text: str) -> int:
    now = date.today().year
    if not (len(text) == 4 and text.isdecimal() and _EARLIEST_YEAR <= int(text) <= now):
        raise InputError(
            "--year: нужен год от {first} до {last}",
            "--year: expected a year from {first} to {last}",
            first=_EARLIEST_YEAR,
            last=now,
        )
    return int(text)
