"""The laboratory's file of types: what each type description says, by its approval number."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, field_validator

from poverka.errors import InputError, refusal
from poverka.files import read_toml
from poverka.lab.laboratory import Laboratory
from poverka.lab.passport import Passport
from poverka.lab.placeholders import placeholders_in
from poverka.lab.procedure import Procedure
from poverka.record_format import MarkPlace
from poverka.text import Text
from poverka.validation import Settings, located, suggestion, validate

TYPES = "types.toml"
_MOST_VERSIONS = 100
_NOT_COMPARED = Text("эта процедура такого не сверяет", "this procedure does not compare that")


class ApprovedSoftware(Settings):
    name: str | None = None
    identifier: str | None = None
    version: str
    checksum: str | None = None
    algorithm: str | None = None

    @field_validator("*")
    @classmethod
    def _with_plain_spaces(cls, text: str | None) -> str | None:
        """One that was pasted from a PDF would look like the display's, and differ from it."""
        return text and " ".join(text.split())


class ApprovedAsStandard(Settings):
    rank: int | None = Field(default=None, ge=0, le=9, strict=True)
    scheme: str | None = Field(default=None, max_length=128)
    primary_standard: str | None = Field(default=None, max_length=32)


class ApprovedType(Settings):
    """What is left out here is left to each passport."""

    model: str | None = Field(default=None, max_length=128)
    interval_months: int | None = Field(default=None, ge=0, le=600, strict=True)
    mark_place: MarkPlace | None = None
    note: str | None = Field(default=None, max_length=500)
    software: tuple[ApprovedSoftware, ...] = Field(default=(), max_length=_MOST_VERSIONS)
    as_standard: ApprovedAsStandard | None = None


@dataclass(frozen=True)
class Types:
    """Those of one procedure."""

    path: Path
    by_number: dict[str, ApprovedType]

    def number_like(self, typed: object) -> str | None:
        return next((n for n in self.by_number if plain_number(n) == plain_number(typed)), None)


def plain_number(typed: object) -> str:
    return re.sub(r"[‐‑–—−]", "-", re.sub(r"\s|№", "", str(typed))).casefold()


def types_file(laboratory: Laboratory) -> Path:
    return (laboratory.root / laboratory.register).with_name(TYPES)


def software_fields(model: type[Passport]) -> dict[str, str]:
    """Where a passport holds each part of a version: `software.version`, or `software_version`."""
    model.model_rebuild()
    fields = model.model_fields
    software = fields.get("software")
    table = software.annotation if software else None
    if isinstance(table, type) and issubclass(table, BaseModel):
        inner = table.model_fields
        return {part: f"software.{part}" for part in ApprovedSoftware.model_fields if part in inner}
    flat = {part: f"software_{part}" for part in ApprovedSoftware.model_fields}
    return {part: name for part, name in flat.items() if name in fields}


def load_types(laboratory: Laboratory, procedure: Procedure[Any, Any]) -> Types:
    path = types_file(laboratory)
    return types_in(read_toml(path) if path.exists() else {}, laboratory, procedure)


def types_in(file: dict[str, Any], laboratory: Laboratory, procedure: Procedure[Any, Any]) -> Types:
    path = types_file(laboratory)
    types = Types(path, {})
    problems = _misplaced(file, laboratory)
    for number, table in {} if problems else file.get(procedure.name, {}).items():
        place = f'{procedure.name}."{number}"'
        if types.number_like(number):
            problems.append(located(path, place, Text("тип задан дважды", "it is given twice")))
        try:
            types.by_number[number] = approved = validate(ApprovedType, table, path, place)
        except InputError as error:
            problems.append(error.message)
            continue
        problems += placeholders_in(path, {"type_approval": number, **table}, place)
        compared = software_fields(procedure.passport)
        problems += [
            located(path, f"{place}.software[{n}].{part}", _NOT_COMPARED)
            for n, version in enumerate(approved.software, start=1)
            for part in version.model_dump(exclude_none=True)
            if part not in compared
        ]
    if problems:
        raise refusal(problems)
    return types


def _misplaced(file: dict[str, Any], laboratory: Laboratory) -> list[Text]:
    """A type under a misspelt heading would silently be held against no passport."""
    known = {path.parent.name for path in laboratory.procedures_folder.glob("*/test_*.py")}
    unknown = Text("нет такой процедуры", "there is no such procedure")
    heading = Text(
        'заголовок типа пишут так: [ek270."12345-20"]', 'a type is headed [ek270."12345-20"]'
    )
    path, problems = types_file(laboratory), []
    for name, types in file.items():
        tables = types.values() if isinstance(types, dict) else [None]
        if not all(isinstance(table, dict) for table in tables):
            problems.append(located(path, name, heading))
        elif name not in known:
            problems.append(located(path, name, unknown + suggestion(name, known)))
    return problems
