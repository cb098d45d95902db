"""The passports of a batch that have no file of their own, and are given one."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from poverka.files import read_toml

#: The files of `--unit` that hold a passport to a row.
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
MOST_UNITS = 16


def copies_of(path: Path, count: int, scratch: Path) -> list[Path]:
    """For a simulated batch: the same unit under `count` serial numbers."""
    data = read_toml(path)
    serial = str(data.get("serial", ""))
    serials = (
        str(int(serial) + n).zfill(len(serial)) if serial.isdecimal() else f"{serial}-{n + 1}"
        for n in range(count)
    )
    return [
        write_passport(scratch / f"{path.stem}-{n}.toml", data | {"serial": serial})
        for n, serial in enumerate(serials, start=1)
    ]


def write_passport(path: Path, data: Mapping[str, Any]) -> Path:
    lines = (f"{_toml(key)} = {_toml(value)}\n" for key, value in data.items())
    path.write_text("".join(lines), "utf-8")
    return path


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
