"""`poverka reinstate`: a withdrawn standard has been verified again, or was never at fault."""

import argparse
from pathlib import Path

from poverka.archive.doubts import heard_of
from poverka.archive.server.consulting import consult
from poverka.archive.withdrawing import SHORT_ID, about, cancel, reinstate
from poverka.cli import searching, standards
from poverka.cli.correct import given_text
from poverka.lab.laboratory import find_laboratory
from poverka.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    standards.add_standard_options(parser, Text("Кто возвращает", "Who reinstates it"))
    how = parser.add_mutually_exclusive_group(required=True)
    how.add_argument(
        "--since",
        type=searching.a_date,
        metavar="DATE",
        help="день его новой поверки / the day of its new verification",
    )
    how.add_argument(
        "--mistake",
        action="store_true",
        help="изъятие было ошибкой; вместо STANDARD годится его код"
        " / the withdrawal was a mistake; its code will do for STANDARD",
    )


def run(arguments: argparse.Namespace) -> int:
    laboratory, archive = find_laboratory(Path.cwd()), searching.archive_of(arguments)
    by, reason = (given_text(vars(arguments), name) for name in ("by", "reason"))
    consult(laboratory, archive)  # another bench may have withdrawn it; `announce` warns
    known = heard_of(archive, laboratory)
    if arguments.mistake:
        coded = [w for w in known if w.id[:SHORT_ID] == arguments.standard and not w.cancellation]
        chosen = coded or about(known, standards.named_entry(arguments, laboratory))
        ids = cancel(archive, chosen, by=by, reason=reason)
    else:
        entry = standards.named_entry(arguments, laboratory)
        ids = reinstate(archive, known, entry, arguments.since, by=by, reason=reason)
    standards.announce(arguments, laboratory, archive, ids)
    return 0
