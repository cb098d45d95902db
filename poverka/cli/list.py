"""`poverka list`: the runs of an archive that meet some conditions, the newest first."""

import argparse
from typing import Any

from poverka.archive import listing
from poverka.archive.search import DEFAULT_LIMIT, search
from poverka.archive.summary import Summary
from poverka.cli import searching
from poverka.text import Language, Text

_FIELDS = ("id", "number", "started", "finished", "procedure", "name", "model", "serial", "owner")
_MORE_FIELDS = ("verdict", "simulated", "valid_until", "replaces", "replaced_by", "folder")
_MORE = Text(
    "Показано {shown} из {total}; ещё {more}. Чтобы увидеть все, добавьте --all.",
    "Shown {shown} of {total}; {more} more. Add --all to see them all.",
)
_UNKNOWN_STANDARD = Text(
    "Эталон «{name}» не назван ни в одной поверке архива: проверьте написание.",
    "No run in the archive names the standard '{name}': check the spelling.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    searching.add_filters(parser)
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument(
        "--limit",
        type=searching.a_count,
        default=DEFAULT_LIMIT,
        metavar="N",
        help=f"сколько показать / how many to show: {DEFAULT_LIMIT}",
    )
    amount.add_argument("--all", action="store_true", help="показать все / show them all")
    parser.add_argument(
        "--reindex", action="store_true", help="перечитать все папки / read every folder again"
    )
    searching.add_archive_options(parser)


def run(arguments: argparse.Namespace) -> int:
    archive = searching.store_of(arguments)
    language: Language = arguments.lang or "ru"
    limit = None if arguments.all else arguments.limit
    found = search(archive, **searching.filters(arguments), limit=limit, rebuild=arguments.reindex)
    if arguments.format == "json":
        unread = [problem[language] for problem in found.problems]
        answer = {"total": found.total, "runs": found.runs, "unreadable": unread}
        searching.emit(searching.as_json(answer))
    elif arguments.format == "csv":
        fields = (*_FIELDS, *_MORE_FIELDS, "mistaken", *["bench"] * arguments.server)
        runs: list[Any] = found.runs
        rows = ([each[field] for field in fields] for each in runs)
        searching.emit(listing.csv_table([fields, *rows], language))
    elif found.runs:
        searching.emit(table(found.runs, language))
    elif not found.total:
        searching.emit(Text("Поверок не найдено.", "No verifications found.")[language])
    if more := found.total - len(found.runs):
        text = _MORE.format(shown=len(found.runs), total=found.total, more=more)
        searching.remark(text, language)
    # A slip in the name must not pass for "it was not used".
    name = arguments.standard
    if name and not found.total and not search(archive, standard=name, limit=0).total:
        searching.remark(_UNKNOWN_STANDARD.format(name=name), language)
    return searching.exit_code(found.problems, language)


def table(runs: list[Summary], language: Language) -> str:
    headings = [listing.DATE, listing.PROTOCOL, listing.MODEL, listing.SERIAL, listing.VERDICT]
    headings += [listing.VALID_UNTIL, listing.OWNER, listing.FOLDER]
    headings += [listing.BENCH] * any("bench" in each for each in runs)
    rows = (
        (
            listing.day(each["finished"]),
            each["number"] or "—",
            each["model"],
            each["serial"],
            listing.outcome(each),
            listing.day(each["valid_until"]),
            each["owner"][language],
            each["folder"],
            *([each["bench"]] if "bench" in each else []),
        )
        for each in runs
    )
    return listing.text_table([headings, *rows], language)
