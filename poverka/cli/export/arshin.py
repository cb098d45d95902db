"""`poverka export arshin`: the batch for the state register. One problem, and no file is made."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from poverka.archive.folders import is_run
from poverka.archive.server.address import required_address
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.sync import require_archive
from poverka.cli import languages
from poverka.cli.paperwork import add_output, add_supply, hear_of_withdrawals
from poverka.errors import InputError
from poverka.export.all_benches import gathered_everywhere
from poverka.export.arshin import SIZE_LIMIT
from poverka.export.destination import write_new
from poverka.export.selection import runs_under
from poverka.export.submission import Submission, gather
from poverka.export.supplement import load_supplement
from poverka.text import Text

_LEFT_OUT = Text("{name} пропущен: {reason}", "{name} is left out: {reason}")
_EXPORTED = Text("Выгружено поверок: ", "Verifications exported: ")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "folders",
        type=Path,
        nargs="+",
        metavar="FOLDER",
        help="поверки или архив / runs, or an archive",
    )
    add("--since", type=_day, default=date.min, metavar="DATE", help="с этой даты / from that day")
    add("--until", type=_day, default=date.max, metavar="DATE", help="по эту дату / to that day")
    add("--server", action="store_true", help="и поверки других стендов / other benches' runs too")
    add_supply(parser)
    add(
        "--attach",
        choices=("standards", "all", "none"),
        default="standards",
        help="чьи протоколы приложить / whose protocols to attach (%(default)s)",
    )
    add(
        "--revision",
        choices=("2020", "2022"),
        default="2020",
        help="редакция схемы / the schema's revision (%(default)s)",
    )
    add(
        "--max-bytes",
        type=int,
        default=SIZE_LIMIT,
        metavar="N",
        help="наибольший размер файла / the largest size of a file (%(default)s)",
    )
    add_output(parser)


def _day(text: str) -> date:
    try:
        return date.fromisoformat("-".join(reversed(text.split("."))))
    except ValueError:
        raise argparse.ArgumentTypeError("нужна дата / expected a date: 2027-12-31") from None


def run(arguments: argparse.Namespace) -> int:
    hear_of_withdrawals(arguments)
    output: Path = arguments.output or Path("arshin.xml")
    with _gathered(arguments) as submission:
        for name, reason in submission.left_out.items():
            _tell(arguments, _LEFT_OUT.format(name=name, reason=reason))
        files = submission.files(output, arguments.attach, arguments.revision, arguments.max_bytes)
    write_new(files)
    print(*files, sep="\n")
    _tell(arguments, _EXPORTED + str(len(submission.cases)))
    return 0


@contextmanager
def _gathered(arguments: argparse.Namespace) -> Iterator[Submission]:
    folders, since, until = arguments.folders, arguments.since, arguments.until
    supplement = load_supplement(arguments.supply)
    if not arguments.server:
        yield gather(
            sorted({run.resolve() for path in folders for run in runs_under(path)}),
            named={path.resolve() for path in folders if is_run(path)},
            since=since,
            until=until,
            supplement=supplement,
        )
        return
    if len(folders) > 1:
        raise InputError(
            "--server: укажите одну папку — архив этого компьютера",
            "--server: name one folder, this computer's archive",
        )
    require_archive(folders[0])
    server = Catalogue(required_address())
    with gathered_everywhere(
        folders[0], server, since=since, until=until, supplement=supplement
    ) as submission:
        yield submission


def _tell(arguments: argparse.Namespace, text: Text) -> None:
    for language in languages(arguments):
        print(text[language], file=sys.stderr)
