"""Talking to the server: within time limits, and with errors that a verifier can read."""

import logging
import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from poverka.archive.server.address import Address, parameters
from poverka.archive.server.schema import Connection, require_current
from poverka.errors import PoverkaError
from poverka.text import Text

if TYPE_CHECKING:
    import psycopg


T = TypeVar("T")
_CONNECT_SECONDS = 5
_LONGEST_CAUSE = 500
_NO_PRIVILEGE = "42501"
SILENT = Text("сервер не ответил вовремя", "the server did not answer in time")

# It would print a failed rollback on a lost connection, beside our own message.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


class ServerError(PoverkaError):
    """The server cannot be used, or has refused something."""


class ServerDown(ServerError):
    """It cannot be reached, or has stopped answering. Trying later may help."""


def in_time(work: Callable[[], T], seconds: float) -> T:
    """A thread bounds the whole, also the look-up of a name, which no limit of libpq does."""
    with suppress(ImportError):  # its time is not the server's; `connect` tells if it is missing
        import psycopg  # noqa: F401
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        return outcome.result(seconds)
    except TimeoutError:
        raise ServerDown("{why}", "{why}", why=SILENT) from None


@contextmanager
def connect(
    address: Address, *, seconds: float = 60, any_schema: bool = False
) -> Iterator[Connection]:
    """In autocommit. No statement takes over `seconds`. psycopg's errors become `ServerError`."""
    psycopg = _driver()
    from poverka.archive.server.timed_connection import TimedConnection

    given = parameters(address)
    defaults = {
        "connect_timeout": math.ceil(min(seconds, _CONNECT_SECONDS)),
        "application_name": "poverka",
    }
    settings: dict[str, Any] = defaults | given | {"client_encoding": "UTF8"}
    try:
        with closing(TimedConnection.connect(autocommit=True, **settings)) as connection:
            connection.seconds = seconds
            connection.execute(
                "SELECT set_config('statement_timeout', %(ms)s, false),"
                " set_config('idle_in_transaction_session_timeout', %(idle)s, false),"
                " set_config('search_path', 'pg_catalog, poverka', false)",
                {"ms": str(math.ceil(seconds * 1000)), "idle": str(math.ceil(seconds + 30) * 1000)},
            )
            if not any_schema:
                require_current(connection)
            yield connection
    except psycopg.Error as error:
        raise _explained(error, given) from None


def _driver() -> Any:
    try:
        import psycopg
    except ImportError:
        raise ServerError(
            'для работы с сервером нужен psycopg: pip install "poverka[server]"',
            'the server needs psycopg: pip install "poverka[server]"',
        ) from None
    return psycopg


def _explained(error: "psycopg.Error", given: dict[str, str]) -> ServerError:
    cause = error.diag.message_primary or str(error)
    for secret in (given.get("password"), given.get("sslpassword"), os.environ.get("PGPASSWORD")):
        cause = cause.replace(secret, "***") if secret else cause
    cause = " ".join(cause.split())[:_LONGEST_CAUSE]
    if error.sqlstate == _NO_PRIVILEGE:
        return ServerError(
            "у этой учётной записи нет на это прав на сервере: {cause}",
            "this login has no right to do that on the server: {cause}",
            cause=cause,
        )
    if isinstance(error, _driver().OperationalError):
        return ServerDown(
            "сервер недоступен: {cause}", "the server is out of reach: {cause}", cause=cause
        )
    return ServerError("сервер отказал: {cause}", "the server refused: {cause}", cause=cause)
