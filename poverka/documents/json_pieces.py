"""JSON a piece at a time, so that a record of any size is never in memory as text too."""

import itertools
import json
from collections.abc import Callable, Iterator
from typing import Any

from poverka.record_format import Record

_AT_ONCE = 50


def record_json(record: Record) -> Iterator[bytes]:
    """`record.json`, in a run's folder and inside its protocol."""
    return json_pieces(record, depth=3)


def json_pieces(
    value: object, depth: int, default: Callable[[Any], object] | None = None
) -> Iterator[bytes]:
    """Together, `json.dumps(value, ensure_ascii=False, default=default)` in UTF-8.

    An iterator is a list. The value is opened `depth` levels down. There and below, only a
    list's length is cut up.
    """
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, default=default).encode
    if isinstance(value, dict) and depth:
        yield b"{"
        for number, (key, item) in enumerate(value.items()):
            yield f"{', ' if number else ''}{encode(key)}: ".encode()
            yield from json_pieces(item, depth - 1, default)
        yield b"}"
    elif isinstance(value, list) and depth and len(value) <= _AT_ONCE:
        yield b"["
        for number, item in enumerate(value):
            yield b", " if number else b""
            yield from json_pieces(item, depth - 1, default)
        yield b"]"
    elif isinstance(value, list | Iterator):
        items, separator = iter(value), ""
        yield b"["
        while some := list(itertools.islice(items, _AT_ONCE)):
            yield (separator + encode(some)[1:-1]).encode()
            separator = ", "
        yield b"]"
    else:
        yield encode(value).encode()
