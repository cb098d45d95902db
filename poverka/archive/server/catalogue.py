"""The server as a store for the search: all benches' runs. Nothing that it says is trusted."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from poverka.archive.mistakes import Declaration, described
from poverka.archive.server.address import Address
from poverka.archive.server.connection import connect
from poverka.archive.server.pull import StoredRun, stored_file, stored_runs
from poverka.archive.server.schema import Connection
from poverka.archive.server.sealed_folders import require_plain
from poverka.archive.store import Answer, Listed, Tables
from poverka.archive.summary import Summary, read_record
from poverka.errors import InputError, refusal
from poverka.journal.events import JOURNAL
from poverka.record_format import Record
from poverka.text import Text

_SENSELESS = Text(
    "{bench}: {folder}: на сервере нет понятных сведений об этой поверке; см. poverka pull",
    "{bench}: {folder}: the server has no account of this run that makes sense; see poverka pull",
)
_DAMAGED = Text(
    "запись об ошибочной поверке на сервере повреждена",
    "the declaration of a mistaken run is damaged on the server",
)
_UNLISTED = (
    "SELECT bench, folder FROM latest_runs WHERE kind = 'run'"
    " AND NOT EXISTS (SELECT FROM search_versions WHERE key = latest_runs.id) ORDER BY id"
)
# Its summary lacks what only the tables know.
_UNSTATED = '{"folder": "", "replaced_by": null, "mistaken": null, "under_way": false, '


@dataclass(frozen=True)
class Catalogue:
    address: Address
    #: The longest wait for a connection, and for each answer.
    seconds: float = 60

    def ask(self, question: Callable[[Tables], Answer]) -> tuple[Answer, list[Text]]:
        with connect(self.address, seconds=self.seconds) as connection, connection.transaction():
            # So that a count and its rows agree. Compiling a query would take longer than it does.
            connection.execute(
                "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL jit = off"
            )
            tables = _ServerTables(connection)
            for bench, folder in connection.execute(_UNLISTED):
                tables.leave_out(bench, folder)
            return question(tables), tables.problems

    def record(self, run: Summary) -> Record:
        journal = self.file(run, JOURNAL) or b""
        with tempfile.TemporaryDirectory(prefix="poverka-") as scratch:
            Path(scratch, JOURNAL).write_bytes(journal)
            record = read_record(Path(scratch))
        unit = record["unit"]
        sealed = record["id"], record["verdict"], record["simulated"], unit["model"], unit["serial"]
        if sealed != (run["id"], run["verdict"], run["simulated"], run["model"], run["serial"]):
            raise InputError(
                "{folder}: список сервера расходится с опечатанным журналом; повторите запрос, "
                "затем выполните poverka verify --server",
                "{folder}: the server's list disagrees with the sealed journal; ask again, "
                "then run poverka verify --server",
                folder=run["folder"],
            )
        return record

    def file(self, run: Summary, name: str) -> bytes | None:
        """As it was sealed. None if the run has no such file."""
        with connect(self.address, seconds=self.seconds) as connection:
            return stored_file(connection, stored_run(connection, run), name)


def bench_names(connection: Connection) -> dict[int, str]:
    """A bench goes by its login, with its id too if several share that login."""
    logins: dict[int, str] = dict(connection.execute("SELECT id, login FROM benches").fetchall())
    sharing = Counter(logins.values())
    return {n: login if sharing[login] == 1 else f"{login} #{n}" for n, login in logins.items()}


def stored_run(connection: Connection, run: Summary) -> StoredRun:
    """Its latest version."""
    benches = [bench for bench, name in bench_names(connection).items() if name == run["bench"]]
    if found := stored_runs(
        connection, "bench = ANY(%s) AND folder = %s", [benches, run["folder"]]
    ):
        return found[-1]
    raise refusal([_SENSELESS.format(bench=run["bench"], folder=run["folder"])])


class _ServerTables:
    json_texts = "SELECT json_array_elements_text(?::json)"

    def __init__(self, connection: Connection) -> None:
        self._connection, self._benches = connection, bench_names(connection)
        self.problems: list[Text] = []

    def select(self, query: str, values: Sequence[object]) -> list[Any]:
        query = query.replace("?", "%s").replace("instr(", "strpos(")
        return self._connection.execute(query, values).fetchall()

    def leave_out(self, bench: int, folder: str) -> None:
        self.problems.append(_SENSELESS.format(bench=self._benches.get(bench, "?"), folder=folder))

    def summary(self, listed: Listed) -> Summary | None:
        try:
            run = _checked(listed.summary or "")
            require_plain(listed.folder)
            run["bench"] = self._benches[listed.bench]
        except (ValueError, LookupError):
            self.leave_out(listed.bench, listed.folder)
            return None
        run.update({"folder": listed.folder, "replaced_by": listed.replaced_by})
        run.update({"under_way": False, "mistaken": None})
        if listed.mistaken is not None:
            run.update({"mistaken": _reason(listed.mistaken).words(), "valid_until": None})
        return run

    def readings_near(self, sha256: str, rows: Iterable[frozenset[str]]) -> Iterable[Any]:
        # The planner does not know what splitting every file for every row would cost.
        self._connection.execute("SET LOCAL enable_seqscan = off")
        return self._connection.execute(
            "SELECT key, sha256, figures FROM search_readings WHERE key IN ("
            " SELECT key FROM search_readings WHERE sha256 = %s"
            " UNION SELECT key FROM unnest(%s::text[]) line JOIN search_readings"
            " ON string_to_array(translate(figures, E'\\n', ' '), ' ')"
            " @> string_to_array(line, ' '))",
            [sha256, [" ".join(row) for row in rows]],
        ).fetchall()


def _checked(text: str) -> Summary:
    """A `ValueError` unless every field can be used as its type promises."""
    run: Summary = _reader(Summary).validate_json(_UNSTATED + text[1:], strict=True)
    datetime.fromisoformat(run["started"])
    datetime.fromisoformat(run["finished"])
    for day in (run["valid_until"], *(each["valid_until"] for each in run["standards"])):
        if day is not None:
            date.fromisoformat(day)
    require_plain(run["id"])
    return run


def _reason(declaration: str) -> Text:
    """A damaged declaration does not bring the run back."""
    try:
        return described(_reader(Declaration).validate_json(bytes.fromhex(declaration)))
    except ValueError:
        return _DAMAGED


@cache
def _reader(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
