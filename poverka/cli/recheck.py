"""`poverka recheck`: a procedure run again on the readings of an archived run."""

import argparse
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from poverka.cli import add_folder, add_language
from poverka.errors import InputError
from poverka.journal.history import history_of
from poverka.journal.record import record_of
from poverka.lab.laboratory import find_laboratory
from poverka.phrases import VERDICTS
from poverka.plugin.recheck import recheck, recheck_unpacked
from poverka.record_format import Record
from poverka.run import versions
from poverka.text import Language, Text


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--current",
        action="store_true",
        help="по нынешней процедуре лаборатории / by the laboratory's procedure of today",
    )
    source.add_argument(
        "--as-archived",
        action="store_true",
        help="выполнить код из папки поверки / execute the code that the run's folder keeps",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    record = record_of(arguments.folder)
    language = arguments.lang or record["language"]
    with TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as scratch:
        differences = _differences(arguments, record, Path(scratch), language)
    judged = [op for op in record["operations"] if op["status"] in ("passed", "failed")]
    summary = Text(
        "{id}: расчёт совпал. Операций: {n}, проверок: {checks}; итог: {verdict}",
        "{id}: the recheck agrees. Operations: {n}, checks: {checks}; verdict: {verdict}",
    )
    if differences:
        summary = Text("{id}: есть расхождения", "{id}: the recheck differs")
    checks = sum(len(operation["checks"]) for operation in judged)
    values = {"n": len(judged), "checks": checks, "verdict": VERDICTS[record["verdict"]]}
    for line in (*dict.fromkeys(differences), summary.format(id=record["id"], **values)):
        print(line[language])
    return 1 if differences else 0


def _differences(
    arguments: argparse.Namespace, record: Record, scratch: Path, language: Language
) -> list[Text]:
    def say(text: Text) -> None:
        print(text[language], flush=True)

    folder, history = arguments.folder, history_of(arguments.folder)
    _require_plain_names(
        folder, record["procedure"], *(v.procedure["name"] for v in history.versions)
    )
    laboratory = None if arguments.as_archived else find_laboratory(_outside(folder))
    shares = history.clauses_by_version()
    if arguments.current:
        shares = [(history.versions[-1], list(history.calls))]
    differences = []
    for version, clauses in shares:
        if laboratory is None:
            choice = versions.as_archived(folder, history, version, scratch)
        elif arguments.current:
            choice = versions.current(laboratory, version)
        else:
            choice = versions.as_named(laboratory, version, scratch, say)
        heading = Text("Пересчёт", "Recheck")
        if len(shares) > 1:
            heading += Text(" пп. ", " of clauses ") + ", ".join(clauses)
        say(heading + ": " + choice.description)
        if choice.root:
            differences += recheck_unpacked(choice.root, folder, record, clauses)
        elif laboratory:
            differences += recheck(laboratory, folder, record, clauses)
    return differences


def _outside(folder: Path) -> Path:
    """Where to look for the laboratory: a `conftest.py` in the run's folder is not to be run."""
    here, folder = Path.cwd().resolve(), folder.resolve()
    return folder.parent if here.is_relative_to(folder) else here


def _require_plain_names(folder: Path, *procedures: str) -> None:
    """A path in the place of a procedure's name would have pytest run whatever lies there."""
    for name in procedures:
        if not re.fullmatch(r"\w[\w -]*", name):
            raise InputError(
                "{path}: в журнале недопустимое имя процедуры: {name}",
                "{path}: the journal's procedure has an impossible name: {name}",
                path=folder,
                name=ascii(name),
            )
