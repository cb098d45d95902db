"""`poverka show`: one verification, from its journal."""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from poverka.archive import listing
from poverka.archive.doubtful_runs import heard_by
from poverka.archive.doubts import doubt_of
from poverka.archive.folders import archive_above
from poverka.archive.index import INDEX
from poverka.archive.local_store import mark_if_mistaken
from poverka.archive.locks import is_under_way
from poverka.archive.search import Found, search
from poverka.archive.server.address import required_address
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.summary import Summary, read_record, summary_of
from poverka.cli import searching
from poverka.errors import InputError
from poverka.journal.events import JOURNAL
from poverka.phrases import STATUSES, check_line, shown_status
from poverka.record_format import Record
from poverka.text import Language, Text

_RUN_FIELDS = ("id", "serial", "verdict", "simulated", "replaced_by")
_CHECK_FIELDS = ("clause", "symbol", "title", "point", "point_unit", "series", "value", "unit")
_BESIDE_THE_RECORD = ("folder", "valid_until", "replaced_by", "mistaken", "bench")
_OTHERS = Text(
    "Это последняя из {total} подходящих поверок; остальные покажет poverka list.",
    "This is the newest of {total} runs that match; poverka list gives the others.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        nargs="?",
        metavar="RUN",
        help="папка, её имя или номер протокола / a folder, its name, or a protocol's number",
    )
    searching.add_filters(parser)
    searching.add_archive_options(parser)


def run(arguments: argparse.Namespace) -> int:
    archive, found = _find(arguments)
    code = searching.exit_code(found.problems, arguments.lang or "ru")
    if not found.runs:
        raise InputError(
            "{path}: такой поверки нет; поищите её командой poverka list",
            "{path} has no such verification; look for it with poverka list",
            path=archive if isinstance(archive, Path) else Text("сервер", "the server"),
        )
    summary = found.runs[0]
    if isinstance(archive, Path):
        record = read_record(archive / summary["folder"])
    else:
        record = archive.record(summary)
    language: Language = arguments.lang or record["language"]
    doubt = doubt_of(heard_by(archive), record)
    if arguments.format == "json":
        extra = {key: value for key, value in summary.items() if key in _BESIDE_THE_RECORD}
        searching.emit(searching.as_json({**record, **extra, "doubt": doubt and doubt.words()}))
    elif arguments.format == "csv":
        searching.emit(listing.csv_table(_checks(record, summary), language))
        if doubt:
            searching.remark(doubt, language)
    else:
        lines = _lines(record, summary, doubt, language)
        searching.emit("\n".join(map(listing.one_line, lines)))
    if found.total > 1:
        searching.remark(_OTHERS.format(total=found.total), language)
    return code


def _find(arguments: argparse.Namespace) -> tuple[Path | Catalogue, Found]:
    name, filters = arguments.run, searching.filters(arguments)
    if not name and not filters:
        raise InputError(
            "укажите папку поверки, номер протокола или условие, например --serial",
            "name a run's folder, a protocol's number, or a condition such as --serial",
        )
    if arguments.server:
        server = Catalogue(required_address())
        found = search(server, run=name, **filters, limit=1)
        if name and not found.total:
            found = search(server, folder=name, **filters, limit=1)
        return server, found
    if name and _is_run(Path(name)):
        folder = Path(name).resolve()
        archive = arguments.archive or _archive_around(folder)
    else:
        archive = searching.archive_of(arguments)
        if not (name and _is_run(archive / name)):
            return archive, search(archive, run=name, **filters, limit=1)
        folder = (archive / name).resolve()
    record = read_record(folder)
    # Only its archive knows whether a correction has replaced it.
    if archive:
        for each in search(archive, run=record["id"], limit=None).runs:
            if (archive / each["folder"]).resolve() == folder:
                return archive, Found([each], 1, [])
    alone = summary_of(record) | {"folder": folder.name, "replaced_by": None}
    alone["under_way"] = record["verdict"] == "incomplete" and is_under_way(folder)
    mark_if_mistaken(alone, folder)
    return folder.parent, Found([alone], 1, [])


def _is_run(folder: Path) -> bool:
    return os.path.isfile(folder / JOURNAL)  # noqa: PTH113  `Path.is_file` may raise


def _archive_around(folder: Path) -> Path | None:
    indexed = (parent for parent in folder.parents if (parent / INDEX).is_file())
    return archive_above(folder) or next(indexed, None)


def _checks(record: Record, summary: Summary) -> Iterator[tuple[object, ...]]:
    bench = {"bench": summary["bench"]} if "bench" in summary else {}
    yield (*_RUN_FIELDS, *_CHECK_FIELDS, "low", "high", "passed", "mistaken", *bench)
    about = [dict(summary)[field] for field in _RUN_FIELDS]
    for operation in record["operations"]:
        for check in operation["checks"]:
            point = check["columns"][0] if check["columns"] else None
            yield (
                *about,
                *(operation["clause"], check["symbol"], check["title"]),
                *((point["value"], point["unit"]) if point else (None, None)),
                *(check["series"], check["value"], check["unit"]),
                *(check["low"], check["high"], check["passed"], summary["mistaken"]),
                *bench.values(),
            )


def _lines(
    record: Record, summary: Summary, doubt: Text | None, language: Language
) -> Iterator[str]:
    unit = record["unit"]
    facts: list[tuple[Text, object]] = [
        (Text("Средство измерений", "Unit"), Text(**unit["name"]) + f" {unit['model']}"),
        (listing.SERIAL, unit["serial"]),
        (listing.OWNER, Text(**unit["owner"])),
        (listing.VERDICT, listing.outcome(summary)),
        (Text("ВНИМАНИЕ", "WARNING"), summary["mistaken"] and Text(**summary["mistaken"])),
        (Text("ВНИМАНИЕ", "WARNING"), doubt),
        *((Text("Причина", "Reason"), Text(**text)) for text in record["reasons"]),
        *((Text("Заключение", "Conclusion"), Text(**text)) for text in record["conclusions"]),
        *((Text("ВНИМАНИЕ", "WARNING"), Text(**text)) for text in record["warnings"]),
        (Text("Заменён на", "Replaced by"), summary["replaced_by"]),
        (Text("Заменяет", "Replaces"), summary["replaces"]),
        (listing.PROTOCOL, summary["number"]),
        (listing.DATE, listing.day(record["finished"])),
        (listing.VALID_UNTIL, summary["valid_until"] and listing.day(summary["valid_until"])),
        (Text("Методика", "Methodology"), record["methodology"]),
        (Text("Поверитель", "Verifier"), Text(**record["verifier"])),
        (listing.FOLDER, summary["folder"]),
        (listing.BENCH, summary.get("bench")),
    ]
    for each in record["standards"]:
        text = Text("{id}: {model} № {serial}", "{id}: {model} No. {serial}").format(**each)
        if each["certificate"]:
            text += Text(", {number} до {day}", ", {number} until {day}").format(
                number=each["certificate"], day=listing.day(each["valid_until"])
            )
        facts.append((Text("Средство поверки", "Standard"), text))
    yield from listing.text_table((fact for fact in facts if fact[1]), language).split("\n")
    yield ""
    for operation in record["operations"]:
        status = STATUSES[shown_status(operation)][language]
        yield f"{operation['clause']} {operation['title'][language]} — {status}"
        for check in operation["checks"]:
            yield "    " + check_line(check, language, record["unit_names"])
