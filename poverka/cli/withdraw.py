"""`poverka withdraw`: a standard may not be used from a date, and what it served is in doubt."""

import argparse
from pathlib import Path

from poverka.archive.withdrawing import withdraw
from poverka.cli import languages, searching, standards
from poverka.cli.correct import given_text
from poverka.lab.laboratory import find_laboratory
from poverka.text import Text

_NEXT = Text(
    "Поверки под сомнением перечислит poverka doubtful.",
    "poverka doubtful lists the verifications that stand in doubt.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    standards.add_standard_options(parser, Text("Кто изымает", "Who withdraws it"))
    parser.add_argument(
        "--since",
        type=searching.a_date,
        required=True,
        metavar="DATE",
        help="первый день, когда ему нельзя верить / the first day on which it cannot be trusted",
    )


def run(arguments: argparse.Namespace) -> int:
    laboratory, archive = find_laboratory(Path.cwd()), searching.archive_of(arguments)
    by, reason = (given_text(vars(arguments), name) for name in ("by", "reason"))
    entry = standards.named_entry(arguments, laboratory)
    made = withdraw(archive, entry, arguments.since, by=by, reason=reason)
    standards.announce(arguments, laboratory, archive, [made])
    for language in languages(arguments):
        print(_NEXT[language])
    return 0
