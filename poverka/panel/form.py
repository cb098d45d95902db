"""A passport's form, made from its model; and what was typed into it, made into a passport."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from poverka.files import read_toml
from poverka.quantity import Quantity
from poverka.text import Text, Words
from poverka.validation import cause_of

LABELS = "labels.toml"
Node = dict[str, Any]
_Labels = Mapping[str, Mapping[str, list[str]]]
_PLAIN: dict[object, str] = {bool: "flag", int: "whole", float: "number", date: "day"}


def form_of(model: type[BaseModel], folder: Path) -> Node:
    """A `labels.toml` in the procedure's folder adds to the stock names of fields and choices."""
    labels = read_toml(Path(__file__).with_name(LABELS))
    if (folder / LABELS).is_file():
        own = read_toml(folder / LABELS)
        labels = {table: names | own.get(table, {}) for table, names in labels.items()}
    return _node(model, "", labels)


def _label(names: Mapping[str, list[str]], path: str, default: str) -> Words:
    """The longest ending of the path that has a name."""
    parts = path.split(".")
    endings = (".".join(parts[start:]) for start in range(len(parts)))
    ru, en = next((names[each] for each in endings if each in names), [default, default])
    return {"ru": ru, "en": en}


def _node(kind: Any, path: str, labels: _Labels) -> Node:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Annotated, Union, UnionType):
        return _node(next(each for each in arguments if each is not NoneType), path, labels)
    if origin is Literal:
        choices = [
            {"value": each, "label": _label(labels["choices"], f"{path}.{each}", str(each))}
            for each in arguments
        ]
        return {"kind": "choice", "choices": choices}
    if origin in (tuple, list):
        length = None if origin is list or arguments[-1] is ... else len(arguments)
        return {"kind": "list", "item": _node(arguments[0], path, labels), "length": length}
    if origin is dict:
        names = {key: _label(labels["fields"], key, key) for key in labels["fields"]}
        own = {k.rpartition(".")[2]: v for k, v in names.items() if k.startswith(f"{path[1:]}.")}
        return {"kind": "table", "names": own}
    if isinstance(kind, type) and issubclass(kind, Quantity):
        units = [{"ru": unit.ru, "en": unit.symbol} for unit in kind.units if unit.symbol]
        return {"kind": "quantity", "units": units}
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        kind.model_rebuild()
        fields = [
            _node(field.annotation, f"{path}.{name}", labels)
            | {
                "name": field.alias or name,
                "label": _label(labels["fields"], f"{path}.{name}", field.title or name),
                "required": field.is_required(),
                "default": _ticked(field.default),
            }
            for name, field in kind.model_fields.items()
        ]
        return {"kind": "group", "fields": fields}
    return {"kind": _PLAIN.get(kind, "text")}


def _ticked(default: object) -> list[str]:
    return [each for each in default if isinstance(each, str)] if type(default) is tuple else []


def as_passport(node: Node, typed: Any) -> Any:
    """What a file would hold. A blank is left out; what makes no sense is left to the model."""
    if isinstance(typed, str):
        typed = typed.encode(errors="replace").decode().strip()
    if typed in (None, ""):
        return None
    match node["kind"], typed:
        case "group" | "table", dict():
            fields = {field["name"]: field for field in node.get("fields", ())}
            values = {k: as_passport(fields.get(k, {"kind": "text"}), v) for k, v in typed.items()}
            return {key: value for key, value in values.items() if value is not None}
        case "list", list():
            items = (as_passport(node["item"], each) for each in typed)
            listed = ["" if item is None else item for item in items]
            # Left out, an emptied list would silently become its default again.
            return listed if listed or node.get("default") else None
        case "whole", str() if re.fullmatch(r"[-+]?[0-9]{1,18}", typed):
            return int(typed)
        case "number", str() if re.fullmatch(r"[-+]?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?", typed):
            return float(typed.replace(",", "."))
    return typed


def faults_of(model: type[BaseModel], passport: object) -> dict[str, Words]:
    """By the field's path, such as `nozzles.0.flow`. The passport as a whole has the path ""."""
    try:
        model.model_validate(passport)
    except ValidationError as failure:
        faults = {}
        for error in failure.errors():
            cause = cause_of(error, model)
            if error["input"] == "":
                cause = Text("обязательное поле не заполнено", "this field is required")
            elif error["type"].startswith("float"):
                cause = Text("нужно число", "expected a number")
            elif error["type"] == "string_too_long":
                cause = Text("слишком длинный текст", "this text is too long")
            faults[".".join(map(str, error["loc"]))] = cause.words()
        return faults
    return {}
