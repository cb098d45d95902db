"""Values as the journal holds them, so that a later process gets back exactly the same ones."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import datetime
from typing import Any, Self

from poverka.driver import Action, Channel
from poverka.quantity import Quantity
from poverka.text import Text


class TextReading(str):
    """Text that, like a `Quantity`, knows the reading that it comes from."""

    sources: tuple[int, ...]

    def __new__(cls, text: str, reading: int) -> Self:
        made = super().__new__(cls, text)
        made.sources = (reading,)
        return made


def sources_of(value: object) -> tuple[int, ...]:
    return value.sources if isinstance(value, Quantity | TextReading) else ()


def encode(value: object) -> Any:
    match value:
        case Quantity():
            return {"quantity": [type(value).__name__, value.value, value.unit, value.sources]}
        case TextReading():
            return {"reading": [str(value), *value.sources]}
        case None | bool() | int() | float() | str():
            return value
        case Text():
            return {"text": value.words()}
        case datetime():
            return {"time": value.isoformat()}
        case type():
            return {"kind": value.__name__}
        case Channel() | Action():
            parts = {field.name: encode(getattr(value, field.name)) for field in fields(value)}
            return {"channel" if isinstance(value, Channel) else "action": parts}
        case Mapping():
            return {"map": {key: encode(each) for key, each in value.items()}}
        case list() | tuple():
            return [encode(each) for each in value]
    raise TypeError(f"the journal cannot hold {value!r}")


def decode(data: Any) -> Any:
    """A list comes back as a tuple."""
    match data:
        case {"quantity": [kind, value, unit, sources]}:
            return _kind(kind)(value, unit, sources=tuple(sources))
        case {"reading": [text, number]}:
            return TextReading(text, number)
        case {"text": words}:
            return Text(**words)
        case {"time": moment}:
            return datetime.fromisoformat(moment)
        case {"kind": name}:
            return str if name == "str" else _kind(name)
        case {"channel": parts}:
            return Channel(**decode({"map": parts}))
        case {"action": parts}:
            return Action(**decode({"map": parts}))
        case {"map": items}:
            return {key: decode(each) for key, each in items.items()}
        case list():
            return tuple(map(decode, data))
    return data


def _kinds(base: type[Quantity]) -> Iterator[type[Quantity]]:
    for kind in base.__subclasses__():
        yield kind
        yield from _kinds(kind)


def _kind(name: str) -> type[Quantity]:
    return {kind.__name__: kind for kind in _kinds(Quantity)}[name]
