"""`poverka doubtful`: the withdrawn standards, and the verifications that they put in doubt."""

import argparse
from pathlib import Path
from typing import Any

from poverka.archive import listing
from poverka.archive.doubtful_runs import heard_by, in_doubt
from poverka.archive.doubts import doubt_of
from poverka.archive.search import Found
from poverka.archive.server.address import laboratory_here
from poverka.archive.server.consulting import consult
from poverka.archive.withdrawals import Withdrawn, touching
from poverka.archive.withdrawing import SHORT_ID, with_code
from poverka.cli import searching
from poverka.cli.list import table
from poverka.text import Language, Text

_FIELDS = ("id", "number", "finished", "model", "serial", "owner", "verdict", "simulated", "folder")
_NONE = Text("Поверок под сомнением нет.", "No verification stands in doubt.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--simulated", action="store_true", help="и имитации / simulated runs too")
    searching.add_archive_options(parser)


def run(arguments: argparse.Namespace) -> int:
    store = searching.store_of(arguments)
    language: Language = arguments.lang or "ru"
    if isinstance(store, Path) and store.is_dir():
        for warning in consult(laboratory_here(), store):
            searching.remark(warning, language)
    known = heard_by(store)
    found = in_doubt(store, known, simulated=arguments.simulated)
    runs: list[Any] = [
        {**each, "doubt": doubt.words()} for each in found.runs if (doubt := doubt_of(known, each))
    ]
    if arguments.format == "json":
        unread = [problem[language] for problem in found.problems]
        withdrawals = list(map(_as_data, known))
        answer = {
            "withdrawals": withdrawals,
            "total": len(runs),
            "runs": runs,
            "unreadable": unread,
        }
        searching.emit(searching.as_json(answer))
    elif arguments.format == "csv":
        fields = (*_FIELDS, "doubt", *["bench"] * arguments.server)
        rows = ([each[field] for field in fields] for each in runs)
        searching.emit(listing.csv_table([fields, *rows], language))
    else:
        searching.emit(_text(known, found, language))
    return searching.exit_code(found.problems, language)


def _as_data(withdrawn: Withdrawn) -> dict[str, Any]:
    cancellation = withdrawn.cancellation
    return {
        "code": withdrawn.id[:SHORT_ID],
        **withdrawn.notice.model_dump(mode="json", exclude={"kind"}),
        "reinstatements": [each.model_dump(mode="json") for each in withdrawn.reinstatements],
        "cancellation": cancellation and cancellation.model_dump(mode="json"),
    }


def _text(known: list[Withdrawn], found: Found, language: Language) -> str:
    parts = []
    for each in known:
        parts.append(listing.one_line(with_code(each)[language]))
        if runs := [run for run in found.runs if touching([each], run)]:
            parts.append(table(runs, language) + "\n")
    total = Text("Поверок под сомнением: ", "Verifications in doubt: ") + str(found.total)
    return "\n".join([*parts, (total if found.total else _NONE)[language]])
