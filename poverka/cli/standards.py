"""The options and the output that `withdraw` and `reinstate` share."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from poverka.archive.doubts import heard_of
from poverka.archive.listing import one_line
from poverka.archive.server.consulting import consult
from poverka.archive.withdrawing import with_code
from poverka.cli import add_language, languages
from poverka.cli.correct import add_text
from poverka.errors import InputError
from poverka.files import read_toml
from poverka.lab.laboratory import Laboratory
from poverka.lab.register import Entry, load_register
from poverka.text import Text
from poverka.validation import suggestion

_LATER = Text(
    "Другие стенды узнают об этом после poverka sync или следующей поверки на этом.",
    "The other benches will hear of it after poverka sync, or this bench's next run.",
)


def add_standard_options(parser: argparse.ArgumentParser, who: Text) -> None:
    parser.add_argument(
        "standard", metavar="STANDARD", help="ключ эталона в реестре / its id in the register"
    )
    add_text(parser, "reason", Text("Причина", "Why"), required=True)
    add_text(parser, "by", who, required=True)
    parser.add_argument("--register", type=Path, metavar="FILE", help="реестр / the register")
    parser.add_argument(
        "--archive", type=Path, metavar="DIR", help="по умолчанию / default: reports/archive"
    )
    add_language(parser)


def named_entry(arguments: argparse.Namespace, laboratory: Laboratory) -> Entry:
    """From `--register`, or else from the laboratory's register and those of its stations."""
    name, paths = arguments.standard, [arguments.register or laboratory.root / laboratory.register]
    for station in () if arguments.register else laboratory.station_names():
        path = laboratory.station_file(station)
        with suppress(InputError, KeyError, TypeError):  # its own run tells of a faulty station
            if (own := path.parent / read_toml(path)["register_file"]).is_file():
                paths.append(own)
    registers = {path: load_register(path) for path in dict.fromkeys(p.resolve() for p in paths)}
    found = {path: each[name] for path, each in registers.items() if name in each}
    found = {path: entry for path, entry in found.items() if not entry.example} or found
    if not found:
        raise InputError(
            "в реестре нет записи «{name}»{hint}",
            "the register has no entry '{name}'{hint}",
            name=one_line(name[:80]),
            hint=suggestion(name, [key for each in registers.values() for key in each]),
        )
    if len({(each.model, each.serial, each.certificate) for each in found.values()}) > 1:
        raise InputError(
            "запись «{name}» в реестрах разная; укажите нужный в --register: {paths}",
            "the registers differ on '{name}'; name the right one with --register: {paths}",
            name=name,
            paths=Text.join(", ", found),
        )
    return next(iter(found.values()))


def announce(
    arguments: argparse.Namespace, laboratory: Laboratory, archive: Path, ids: list[str]
) -> None:
    """To the server, if it answers, and to the user."""
    warnings = consult(laboratory, archive)
    for language in languages(arguments):
        for each in heard_of(archive, laboratory):
            if each.id in ids:
                print(one_line(with_code(each)[language]))
        for warning in [*warnings, _LATER] if warnings else ():
            print(one_line(warning[language]), file=sys.stderr)
