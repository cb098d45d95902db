"""A link to nowhere, for asking a driver what it can do before any port is opened."""

from typing import NoReturn

from poverka.links.failures import silence
from poverka.links.link import Link
from poverka.links.port import Port
from poverka.links.wiring import Wiring


class _NoPort(Port):
    def _nothing(self, *_: object, **__: object) -> NoReturn:
        raise silence()

    write = read_until = read_exactly = arrived = close = _nothing


class Unwired(Link):
    def __init__(self) -> None:
        super().__init__(Wiring(visa="nowhere"), _NoPort)
