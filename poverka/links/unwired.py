"""A link to nowhere, for asking a driver what it can do before any port is opened."""

from typing import NoReturn

from poverka.links.link import Link, silence


class Unwired(Link):
    def _nothing(self, *_: object, **__: object) -> NoReturn:
        raise silence()

    set_baud = close = _write = _read_until = _read_exactly = _discard = _nothing
