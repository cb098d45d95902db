"""Several passports at once: a table with one to a row, or copies of an example."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_origin

from poverka.errors import InputError, refusal
from poverka.files import read_toml
from poverka.lab.passport import Passport
from poverka.logged import LoggedFile
from poverka.logged.sheet import Column, Line, Place
from poverka.text import Text
from poverka.validation import validate

TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
MOST_UNITS = 16


def passports_in_table(path: Path, model: type[Passport], scratch: Path) -> list[Path]:
    """Each row becomes a passport file in `scratch`. The headings are a passport's keys."""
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
            validate(model, data, Path(f"{path}:{row.number}"))
            paths.append(_write(scratch / f"{path.stem}-{row.number}.toml", data))
        except InputError as error:
            problems.append(error.message)
    if problems:
        raise refusal(problems)
    return paths


def copies_of(path: Path, count: int, scratch: Path) -> list[Path]:
    """For a simulated batch: the same unit under `count` serial numbers."""
    data = read_toml(path)
    serial = str(data.get("serial", ""))
    serials = (
        str(int(serial) + n).zfill(len(serial)) if serial.isdecimal() else f"{serial}-{n + 1}"
        for n in range(count)
    )
    return [
        _write(scratch / f"{path.stem}-{n}.toml", data | {"serial": serial})
        for n, serial in enumerate(serials, start=1)
    ]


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


def _write(path: Path, data: Mapping[str, Any]) -> Path:
    lines = (f"{_toml(key)} = {_toml(value)}\n" for key, value in data.items())
    path.write_text("".join(lines), "utf-8")
    return path


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
