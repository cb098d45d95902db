"""`poverka due`: the units and standards whose verification runs out soon, or has run out."""

import argparse
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from poverka.archive import listing
from poverka.archive.due import DAYS_AHEAD, Due, falling_due
from poverka.cli import searching
from poverka.errors import InputError
from poverka.export.all_benches import certified_runs
from poverka.lab.laboratory import find_laboratory
from poverka.lab.register import Entry, load_register
from poverka.text import Language, Text

_KINDS = {"unit": Text("СИ", "unit"), "standard": Text("эталон", "standard")}


def configure(parser: argparse.ArgumentParser) -> None:
    end = parser.add_mutually_exclusive_group()
    end.add_argument(
        "--within",
        type=searching.a_count,
        default=DAYS_AHEAD,
        metavar="DAYS",
        help=f"на сколько дней вперёд / how many days ahead: {DAYS_AHEAD}",
    )
    end.add_argument(
        "--until", type=searching.a_date, metavar="DATE", help="по этот день / to this day"
    )
    parser.add_argument(
        "--since",
        type=searching.a_date,
        metavar="DATE",
        help="без того, что истекло раньше / leave out what ran out earlier",
    )
    parser.add_argument(
        "--register",
        type=Path,
        metavar="FILE",
        help="реестр эталонов, если не лабораторный / a register other than the laboratory's",
    )
    searching.add_archive_options(parser)


def run(arguments: argparse.Namespace) -> int:
    store = searching.store_of(arguments)
    language: Language = arguments.lang or "ru"
    today = date.today()
    until = arguments.until or today + timedelta(arguments.within)
    register = _register(arguments.register, language)
    found = certified_runs(store, until=until, since=arguments.since)
    runs, problems = found.runs, found.problems
    rows = falling_due(runs, register, today=today, until=until, since=arguments.since)
    if arguments.format == "json":
        unread = [problem[language] for problem in problems]
        answer = {"until": until.isoformat(), "due": rows, "unreadable": unread}
        searching.emit(searching.as_json(answer))
    elif arguments.format == "csv":
        fields = [field for field in Due.__annotations__ if arguments.server or field != "bench"]
        each: list[Any] = rows
        cells = ([row.get(field) for field in fields] for row in each)
        searching.emit(listing.csv_table([fields, *cells], language))
    elif rows:
        searching.emit(_table(rows, language, arguments.server))
    else:
        text = Text("По {day} ничего не истекает.", "Nothing falls due by {day}.")
        searching.emit(text.format(day=until)[language])
    return searching.exit_code(problems, language)


def _register(given: Path | None, language: Language) -> dict[str, Entry]:
    if given:
        return load_register(given)
    try:
        laboratory = find_laboratory(Path.cwd())
    except InputError:
        text = Text(
            "Реестра нет (--register): сроки эталонов взяты из последних поверок с ними.",
            "No register (--register): the standards' dates come from the last runs with them.",
        )
        searching.remark(text, language)
        return {}
    return load_register(laboratory.root / laboratory.register)


def _left(days: int | None) -> Text:
    if days is None:
        return Text("интервал не указан", "no interval given")
    overdue = Text("ПРОСРОЧЕНО на {n}", "OVERDUE by {n}").format(n=-days)
    return overdue if days < 0 else Text.of(days)


def _table(rows: list[Due], language: Language, with_bench: bool) -> str:
    headings = [listing.VALID_UNTIL, Text("Осталось дней", "Days left"), Text("Что", "What")]
    headings += [listing.MODEL, listing.SERIAL, listing.OWNER, Text("Документ", "Document")]
    headings += [Text("Источник", "Source"), *[listing.BENCH] * with_bench]
    cells = (
        (
            listing.day(row["valid_until"]),
            _left(row["days_left"]),
            _KINDS[row["kind"]],
            row["model"],
            row["serial"],
            row["owner"][language] if row["owner"] else "—",
            row["document"] or "—",
            row["folder"] or Text("реестр", "register"),
            *[row.get("bench", "—")] * with_bench,
        )
        for row in rows
    )
    return listing.text_table([headings, *cells], language)
