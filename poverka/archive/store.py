"""What the search needs of a place that keeps runs: a folder on this computer, or the server."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from poverka.archive.summary import Summary
from poverka.record_format import Record
from poverka.text import Text

Answer = TypeVar("Answer")


class Listed(NamedTuple):
    """A run as the tables give it."""

    folder: str
    #: The server's id of it; 0 in an archive's own index.
    bench: int
    summary: str | None
    replaced_by: str | None
    #: What the table of declarations has for it.
    mistaken: str | None


class Tables(Protocol):
    """The tables whose names begin with `search_`, as of one moment.

    Queries are in the SQL that SQLite and PostgreSQL share, with `?` for a value, and `instr`.
    """

    #: A query for the texts in the JSON array that is given as its one value.
    json_texts: str

    def select(self, query: str, values: Sequence[object]) -> list[Any]: ...

    def summary(self, listed: Listed) -> Summary | None:
        """None for one that makes no sense, which is then among the problems."""

    def readings_near(self, sha256: str, rows: Iterable[frozenset[str]]) -> Iterable[Any]:
        """Key, SHA-256 and figures of at least every file with that hash or one of those rows."""


class Store(Protocol):
    def ask(self, question: Callable[[Tables], Answer]) -> tuple[Answer, list[Text]]:
        """The answer, and what could not be read."""

    def record(self, run: Summary) -> Record:
        """An `InputError` unless its journal is the one that was sealed."""
