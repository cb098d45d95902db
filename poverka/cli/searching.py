"""The options and the output that `list`, `show` and `due` share."""

import argparse
import json
import sys
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import Any, get_args

from poverka.archive.listing import one_line
from poverka.archive.server.address import required_address
from poverka.archive.server.catalogue import Catalogue
from poverka.cli import add_language
from poverka.errors import InputError
from poverka.lab.laboratory import find_laboratory
from poverka.record_format import Verdict
from poverka.text import Language, Text

#: The exit code of an answer from which unreadable folders are missing.
PARTIAL = 2
_TEXT_FILTERS = {
    "serial": "заводской номер или его часть / a serial number or a part of it",
    "owner": "владелец или часть названия / an owner or a part of the name",
    "procedure": "методика, например ek270 / a procedure, such as ek270",
    "standard": "эталон: ключ в реестре, модель, заводской номер, номер эталона или свидетельства"
    " / a standard: its id, model, serial, number or certificate",
}


def a_date(text: str) -> date:
    for layout in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(text, layout).date()
        except ValueError:
            continue
    raise argparse.ArgumentTypeError(
        f"{text!r}: нужна дата / a date is needed: 31.12.2027, 2027-12-31"
    )


def a_count(text: str) -> int:
    if not (text.isdecimal() and len(text) <= 6):
        raise argparse.ArgumentTypeError(
            f"{text!r}: нужно целое число / a whole number is needed: 0 … 999999"
        )
    return int(text)


def _some_text(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("пустое значение / the value is empty")
    return text


def add_archive_options(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--archive", type=Path, metavar="DIR", help="по умолчанию / default: reports/archive"
    )
    where.add_argument(
        "--server", action="store_true", help="все стенды, с сервера / all benches, from the server"
    )
    parser.add_argument(
        "--format", choices=["text", "json", "csv"], default="text", help="вид вывода / the output"
    )
    add_language(parser)


def add_filters(parser: argparse.ArgumentParser) -> None:
    for name, summary in _TEXT_FILTERS.items():
        parser.add_argument(f"--{name}", type=_some_text, metavar="TEXT", help=summary)
    parser.add_argument("--verdict", choices=get_args(Verdict), help="итог / the verdict")
    parser.add_argument("--since", type=a_date, metavar="DATE", help="с этого дня / from this day")
    parser.add_argument("--until", type=a_date, metavar="DATE", help="по этот день / to this day")
    parser.add_argument("--real", action="store_true", help="без имитаций / no simulated runs")


def filters(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as keywords of `search`."""
    names = (*_TEXT_FILTERS, "verdict", "since", "until")
    given = {name: value for name in names if (value := getattr(arguments, name))}
    return given | ({"simulated": False} if arguments.real else {})


def store_of(arguments: argparse.Namespace) -> Path | Catalogue:
    return Catalogue(required_address()) if arguments.server else archive_of(arguments)


def archive_of(arguments: argparse.Namespace) -> Path:
    if arguments.archive:
        return Path(arguments.archive)
    try:
        laboratory = find_laboratory(Path.cwd())
    except InputError as error:
        raise InputError(
            "{cause}, или укажите --archive", "{cause}, or give --archive", cause=error
        ) from None
    return laboratory.root / laboratory.archive


def as_json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, indent=1).encode(errors="replace") + b"\n"


def emit(output: str | bytes) -> None:
    """Bytes are UTF-8 whatever the console's code page."""
    if isinstance(output, bytes):
        sys.stdout.buffer.write(output)
    else:
        print(output)
    sys.stdout.flush()


def remark(text: Text, language: Language) -> None:
    print(one_line(text[language]), file=sys.stderr)


def exit_code(problems: Iterable[Text], language: Language) -> int:
    """Names each folder that the answer lacks."""
    code = 0
    for problem in problems:
        remark(Text("Не учтено: ", "Left out: ") + problem, language)
        code = PARTIAL
    return code
