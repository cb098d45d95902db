"""`poverka export arshin`: the batch for the state register. One problem, and no file is made."""

import argparse
import sys
from datetime import date
from pathlib import Path

from poverka.archive.folders import is_run
from poverka.archive.mistakes import declaration_on, described, require_not_mistaken
from poverka.archive.protocols import find_protocol
from poverka.archive.results import PROTOCOL
from poverka.archive.seal import require_unbroken
from poverka.cli import languages
from poverka.cli.paperwork import add_output, add_supply
from poverka.documents.validity import verified_on
from poverka.errors import InputError, PoverkaError, refusal
from poverka.export.arshin import SIZE_LIMIT, batches, inadmissible
from poverka.export.destination import write_new
from poverka.export.selection import replacement, runs_under
from poverka.export.supplement import Case, Supplement, load_supplement, supplemented
from poverka.journal.record import record_of
from poverka.text import Text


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
    problems: list[Text] = []
    cases = _cases(arguments, load_supplement(arguments.supply), problems)
    protocols = {}
    for folder, case in cases.items():
        expected = case.record["unit"].get("as_standard") or case.facts.reduced_scope
        if arguments.attach == "all" or (arguments.attach == "standards" and expected):
            path = find_protocol(folder) or folder / PROTOCOL
            try:
                protocols[case.record["id"]] = path.read_bytes()
            except OSError as error:
                unread = Text(
                    "{path} не приложен: {cause}; см. poverka report и --attach",
                    "{path} cannot be attached: {cause}; see poverka report and --attach",
                )
                problems.append(unread.format(path=path, cause=error.strerror))
    try:
        files = batches(
            list(cases.values()), protocols, revision=arguments.revision, limit=arguments.max_bytes
        )
    except InputError as error:
        problems.append(error.message)
    if problems:
        raise refusal(problems)
    output: Path = arguments.output or Path("arshin.xml")
    parts = (output.parent / f"{output.stem}-{n + 1}{output.suffix}" for n in range(len(files)))
    paths = [output] if len(files) == 1 else list(parts)
    write_new(dict(zip(paths, files, strict=True)))
    print(*paths, sep="\n")
    _tell(arguments, Text("Выгружено поверок: ", "Verifications exported: ") + str(len(cases)))
    return 0


def _cases(
    arguments: argparse.Namespace, supplement: Supplement, problems: list[Text]
) -> dict[Path, Case]:
    """A run that may not be sent is passed over in an archive, and refused if asked for by name."""
    named = {path.resolve() for path in arguments.folders if is_run(path)}
    folders = sorted({run.resolve() for path in arguments.folders for run in runs_under(path)})
    cases: dict[str, tuple[Path, Case]] = {}
    replaced: dict[str, str] = {}
    for folder in folders:
        try:
            record = record_of(folder)
            if correction := record.get("replaces"):
                replaced[correction["id"]] = record["id"]
            if not arguments.since <= verified_on(record) <= arguments.until:
                continue
            if folder not in named and (reason := inadmissible(record)):
                _leave_out(arguments, record["id"], reason)
                continue
            if folder in named:
                require_not_mistaken(folder, record["id"])
            elif declaration := declaration_on(folder, record["id"]):
                _leave_out(arguments, record["id"], described(declaration))
                continue
            if successor := replacement(folder, record):
                replaced[record["id"]] = successor
            require_unbroken(folder)
            _, twin = cases.setdefault(record["id"], (folder, supplemented(record, supplement)))
            if twin.record["journal_sha256"] != record["journal_sha256"]:
                raise InputError(
                    "{id}: две разные поверки с одним именем; выгрузите их порознь",
                    "{id}: two different runs have this name; export them apart",
                    id=record["id"],
                )
        except PoverkaError as error:
            problems.append(error.message)
    for name in sorted(replaced.keys() & cases.keys()):
        del cases[name]
        _leave_out(arguments, name, Text("заменён на ", "replaced by ") + replaced[name])
    return dict(cases.values())


def _leave_out(arguments: argparse.Namespace, name: str, reason: Text) -> None:
    text = Text("{name} пропущен: {reason}", "{name} is left out: {reason}")
    _tell(arguments, text.format(name=name, reason=reason))


def _tell(arguments: argparse.Namespace, text: Text) -> None:
    for language in languages(arguments):
        print(text[language], file=sys.stderr)
