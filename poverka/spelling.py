"""A choice in any letter case, and a whole number in quotes, as their model spells them."""

import re
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

_WHOLE = re.compile(r"[-+]?[0-9]{1,18}")
_LISTS = (list, tuple, set, frozenset)


def respelt(kind: Any, value: Any) -> Any:
    """`kind` is a model or a field's type. What fits it in no spelling is left for it to refuse."""
    kinds = [each for each in _alternatives(kind) if each is not NoneType]
    if isinstance(value, dict):
        return _table(kinds, value)
    if isinstance(value, list):
        for each in kinds:
            origin, items = get_origin(each), get_args(each)
            if origin is tuple and ... not in items and len(items) == len(value):
                return list(map(respelt, items, value))
            if items and (origin in _LISTS or getattr(origin, "__name__", "") == "Sequence"):
                return [respelt(items[0], item) for item in value]
    return _scalar(kinds, value) if type(value) in (str, int) else value


def _alternatives(kind: Any) -> Iterator[Any]:
    origin = get_origin(kind)
    if origin is Annotated:
        yield from _alternatives(get_args(kind)[0])
    elif origin in (Union, UnionType):
        for each in get_args(kind):
            yield from _alternatives(each)
    else:
        yield kind


def _choices(kind: Any) -> list[Any]:
    if isinstance(kind, type) and issubclass(kind, Enum):
        return [member.value for member in kind]
    return list(get_args(kind)) if get_origin(kind) is Literal else []


def _scalar(kinds: list[Any], value: str | int) -> Any:
    choices = [choice for each in kinds for choice in _choices(each)]
    if value in choices or type(value) in kinds:
        return value
    text = str(value).strip()
    if _WHOLE.fullmatch(text) and (int in kinds or int(text) in choices):
        return int(text)
    # Where two choices differ only in case, as "m" and "M" may, neither is guessed.
    same = [c for c in choices if isinstance(c, str) and c.casefold() == text.casefold()]
    return same[0] if len(same) == 1 else value


def _table(kinds: list[Any], table: dict[Any, Any]) -> Any:
    models = [each for each in kinds if isinstance(each, type) and issubclass(each, BaseModel)]
    if models:
        # Of several models, a field may follow any: the one that tells them apart is among these.
        fields = [_fields(model) for model in models]
        known = {key: tuple(each[key] for each in fields if key in each) for key in table}
        return {k: respelt(Union[known[k]], v) if known[k] else v for k, v in table.items()}  # noqa: UP007
    for each in kinds:
        if get_origin(each) in (dict, Mapping) and get_args(each):
            keys, values = get_args(each)
            spelt = {respelt(keys, key): respelt(values, value) for key, value in table.items()}
            return spelt if len(spelt) == len(table) else table
    return table


@cache
def _fields(model: type[BaseModel]) -> dict[str, Any]:
    model.model_rebuild(raise_errors=False)
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}
