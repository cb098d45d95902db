"""What the examples have in place of real numbers and names. No real protocol may carry it."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from poverka.text import Text
from poverka.validation import located

# By the name of the field, at any depth. No register gives out the number zero.
_PLACEHOLDERS = {
    "type_approval": r"(№ ?)?[0xх]+([-–—−][\dxх]*)?",
    "standard_number": r"0+\.0+\..*",
    "number": r"0+\.0+\..*",
    "certificate": r".*/00-00-0000/.*|[сc]-[xх]{3}/0+|0{4,}([-–]\d+)?",
    "accreditation": r"ra\.ru\.0+",
    "sign_cipher": "ЯЯЯ",
    "checksum": "0A1B2C3D",
    "owner": "Организация-владелец|Owner organisation",
    "address": "Адрес лаборатории|Address of the laboratory",
    "head": "Должность и имя руководителя|Position and name of the head",
    "laboratory.name": "Поверочная лаборатория",
}
_EXAMPLE_DAYS = ("2099-12-31", "31.12.2099")
_LEFT_OVER = Text(
    "«{value}» осталось от примера; впишите настоящее значение",
    "'{value}' is left over from an example; enter the real value",
)


def is_placeholder(field: str, value: object) -> bool:
    """`field` is its name, or its path in a file."""
    pattern = _PLACEHOLDERS.get(field) or _PLACEHOLDERS.get(field.rpartition(".")[2])
    if pattern is None or not isinstance(value, str):
        return False
    return re.fullmatch(pattern, value.strip(), re.IGNORECASE) is not None


def placeholders_in(path: Path, table: Mapping[str, object], name: str = "") -> list[Text]:
    """`table` stands under `name` in that file."""
    found = _found(table, name)
    return [located(path, field, _LEFT_OVER.format(value=value)) for field, value in found]


def _found(value: object, field: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, Text):
        value = value.words()
    if isinstance(value, Mapping) and value.keys() == {"ru", "en"}:
        yield from [(field, each) for each in value.values() if is_placeholder(field, each)][:1]
    elif isinstance(value, Mapping):
        # The examples' last day goes with their certificate, and would outlive it unnoticed.
        made_up = is_placeholder("certificate", value.get("certificate"))
        for key, each in value.items():
            inner = f"{field}.{key}".lstrip(".")
            if made_up and key == "valid_until" and str(each) in _EXAMPLE_DAYS:
                yield inner, each
            yield from _found(each, inner)
    elif isinstance(value, list | tuple):
        for number, each in enumerate(value, start=1):
            yield from _found(each, f"{field}[{number}]")
    elif is_placeholder(field, value):
        yield field, value
