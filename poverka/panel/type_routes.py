"""Entering a type into the laboratory's file of types, from the start page."""

import itertools
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w
from flask import Flask

from poverka.archive.run_folder import keep_copy
from poverka.errors import InputError, PoverkaError
from poverka.files import decode, read_toml
from poverka.lab.approved_types import (
    ApprovedType,
    load_types,
    software_fields,
    types_file,
    types_in,
)
from poverka.lab.laboratory import Laboratory
from poverka.lab.procedure import Procedure
from poverka.panel.form import Node, as_passport, faults_of, form_of
from poverka.panel.server import field
from poverka.text import Text

_ENTERED = Text(
    "этот тип уже внесён; выберите его в списке",
    "this type is entered already; pick it in the list",
)


class _TypedType(ApprovedType):
    type_approval: str


def types_of(laboratory: Laboratory, procedure: Procedure[Any, Any]) -> dict[str, Any]:
    """What the start page needs to know of them."""
    about = {
        "form": _form(laboratory, procedure),
        "software": software_fields(procedure.passport),
        "is_standard": procedure.passport.is_standard,
    }
    try:
        known = load_types(laboratory, procedure).by_number
    except PoverkaError as error:
        return about | {"known": [], "fault": error.message.words()}
    dumped = ({"type_approval": n} | t.model_dump(exclude_defaults=True) for n, t in known.items())
    return about | {"known": list(dumped)}


def _form(laboratory: Laboratory, procedure: Procedure[Any, Any]) -> Node:
    """With only those parts of a version that the procedure compares."""
    form = form_of(_TypedType, laboratory.procedures_folder / procedure.name)
    fields = {each["name"]: each for each in form["fields"]}
    version, compared = fields["software"]["item"], software_fields(procedure.passport)
    version["fields"] = [part for part in version["fields"] if part["name"] in compared]
    if not compared:
        del fields["software"]
    return form | {"fields": [fields.pop("type_approval"), *fields.values()]}


def add_type_routes(
    app: Flask, laboratory: Laboratory, procedure_named: Callable[[str], Procedure[Any, Any]]
) -> None:
    writing = threading.Lock()

    @app.post("/api/types/<name>")
    def enter_type(name: str) -> tuple[dict[str, Any], int]:
        """`replaces` is the number of the type that is being changed."""
        procedure, replaced = procedure_named(name), field("replaces", str, "")
        typed = as_passport(_form(laboratory, procedure), field("type", dict))
        if faults := faults_of(_TypedType, typed):
            return {"faults": faults}, 422
        number, path = typed.pop("type_approval"), types_file(laboratory)
        with writing:
            if load_types(laboratory, procedure).number_like(number) not in (None, replaced):
                return {"faults": {"type_approval": _ENTERED.words()}}, 422
            file = read_toml(path) if path.exists() else {}
            others = {key: table for key, table in file.get(name, {}).items() if key != replaced}
            file[name] = others | {number: typed}
            types_in(file, laboratory, procedure)
            _rewrite(path, file)
        return types_of(laboratory, procedure), 200


def _rewrite(path: Path, file: dict[str, Any]) -> None:
    """The opening comments stay. The others are in the copy that is left beside it."""
    try:
        before = path.read_bytes() if path.exists() else b""
        opening = itertools.takewhile(lambda line: line[:1] == "#", decode(before).splitlines())
        if before:
            keep_copy(path.with_name(f"{path.name}.bak"), before)
        keep_copy(path, "\n".join([*opening, "", tomli_w.dumps(file)]).encode())
    except (OSError, InputError):
        raise InputError(
            "{path}: не записывается. Если файл открыт, закройте его; проверьте права на папку",
            "{path} cannot be written. If it is open, close it; check the folder's permissions",
            path=path,
        ) from None
