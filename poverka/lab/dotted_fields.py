"""A passport's nested tables, reached by names such as `software.version`."""

from collections.abc import Iterable, Mapping
from typing import Any


def value_at(table: Mapping[str, Any], field: str) -> Any:
    """`None` if it is not there."""
    value: Any = table
    for key in field.split("."):
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def filled(table: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """With those of the values that it lacks. What stands in a table's place stays."""
    whole = dict(table)
    for field, value in values.items():
        key, _, rest = field.partition(".")
        if not rest:
            whole.setdefault(key, value)
        elif isinstance(inner := whole.get(key, {}), Mapping):
            whole[key] = filled(inner, {rest: value})
    return whole


def without(table: Mapping[str, Any], fields: Iterable[str]) -> dict[str, Any]:
    left = dict(table)
    for field in fields:
        key, _, rest = field.partition(".")
        if not rest:
            left.pop(key, None)
        elif isinstance(left.get(key), Mapping):
            left[key] = without(left[key], [rest])
    return left
