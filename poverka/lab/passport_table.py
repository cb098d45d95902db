"""Several passports at once: a table with one to a row."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, get_origin

from poverka.errors import InputError, refusal
from poverka.files import too_large
from poverka.lab.batch_passports import MOST_UNITS, write_passport
from poverka.lab.passport import Passport
from poverka.logged import LoggedFile
from poverka.logged.limits import FILE_BYTES
from poverka.logged.sheet import Column, Line, Place
from poverka.text import Text
from poverka.validation import validate


def passports_in_table(
    path: Path,
    model: type[Passport],
    scratch: Path,
    check: Callable[[dict[str, Any], Path], object] | None = None,
) -> list[Path]:
    """Each row becomes a passport file in `scratch`. The headings are a passport's keys.

    `check` is for a row that need not be a whole passport by itself.
    """
    check = check or partial(validate, model)
    with suppress(OSError):  # the reader says why
        if path.stat().st_size > FILE_BYTES:
            raise too_large(path, FILE_BYTES)
    place, file = Place(path), LoggedFile(path)
    try:
        sheets = [(sheet.lines, _header(sheet.lines)) for sheet in file._sheets()]
    except InputError as error:
        raise place.error(error.message) from None
    found = [(lines[at], lines[at + 1 :]) for lines, at in sheets if at is not None]
    if len(found) != 1 or not 0 < len(found[0][1]) <= MOST_UNITS:
        wanted = Text(
            "нужна одна таблица: заголовки model, serial и другие ключи паспорта, а под ними от 1 "
            "до {n} строк",
            "expected one table: the headings model, serial and the passport's other keys, with 1 "
            "to {n} rows under them",
        )
        raise place.error(wanted.format(n=MOST_UNITS))
    (header, rows), paths, problems = found[0], [], []
    for row in rows:
        try:
            data = _passport(header, row, model, place)
            check(data, Path(f"{path}:{row.number}"))
            paths.append(write_passport(scratch / f"{path.stem}-{row.number}.toml", data))
        except InputError as error:
            problems.append(error.message)
    if problems:
        raise refusal(problems)
    return paths


def _header(lines: list[Line]) -> int | None:
    for index, line in enumerate(lines):
        if {"model", "serial"} <= {cell.text.lower() for cell in line.cells.values()}:
            return index
    return None


def _passport(header: Line, row: Line, model: type[Passport], place: Place) -> dict[str, Any]:
    """A dot in a heading goes into a table. A list is written with `;` or `|` between its items."""
    if row.flaw:
        raise place.error(row.flaw, row.number)
    data: dict[str, Any] = {}
    for index, cell in (row.merged | row.cells).items():
        *tables, key = (heading := header.text(index).lower()).split(".")
        table = data
        for name in tables:
            table = table.setdefault(name, {}) if isinstance(table, dict) else table
        if cell.flaw or not heading or not isinstance(table, dict) or key in table:
            unclear = Text(
                "заголовка нет, или он повторяется", "its heading is missing or repeated"
            )
            raise place.error(cell.flaw or unclear, row.number, Column(index, header.text(index)))
        text = f"{cell.text} {cell.suffix}".strip()
        if cell.percent and cell.stored is not None:
            text = f"{cell.stored * 100:.12g} %"
        field = None if tables else model.model_fields.get(key)
        is_list = field and get_origin(field.annotation) in (tuple, list)
        table[key] = re.split(r"\s*[;|…]\s*", text) if is_list else text
    return data
