"""The server's tables and roles. Each file of `migrations/` is applied once, in name order."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from poverka.errors import InputError

if TYPE_CHECKING:
    import psycopg

Connection: TypeAlias = "psycopg.Connection[tuple[Any, ...]]"
MIGRATIONS = Path(__file__).with_name("migrations")
BENCH_ROLE, READER_ROLE = "poverka_bench", "poverka_reader"
_ONE_AT_A_TIME = 0x706F7665726B61


def migrate(connection: Connection) -> list[str]:
    """All that is due, or nothing. Returns the names of those that were applied."""
    if connection.info.parameter_status("server_encoding") != "UTF8":
        raise InputError(
            "база данных должна быть в кодировке UTF8: createdb -E UTF8 -T template0",
            "the database must be encoded in UTF8: createdb -E UTF8 -T template0",
        )
    with connection.transaction():
        connection.execute("SELECT pg_advisory_xact_lock(%s)", [_ONE_AT_A_TIME])
        for role in (BENCH_ROLE, READER_ROLE):
            _make_role(connection, role, "NOLOGIN")
        due = _due(connection)
        connection.execute(
            "CREATE SCHEMA IF NOT EXISTS poverka; CREATE TABLE IF NOT EXISTS poverka.migrations"
            " (name text PRIMARY KEY, applied timestamptz NOT NULL DEFAULT now());"
            " SET LOCAL search_path = poverka"
        )
        for name in due:
            connection.execute((MIGRATIONS / f"{name}.sql").read_bytes())
            connection.execute("INSERT INTO poverka.migrations (name) VALUES (%s)", [name])
        connection.execute(
            f"GRANT USAGE ON SCHEMA poverka TO {BENCH_ROLE}, {READER_ROLE};"
            f" GRANT SELECT ON ALL TABLES IN SCHEMA poverka TO {BENCH_ROLE}, {READER_ROLE};"
            " REVOKE ALL ON ALL FUNCTIONS IN SCHEMA poverka FROM PUBLIC"
        )
    return due


def add_logins(connection: Connection, names: Sequence[str], role: str) -> None:
    """They get no password here: `psql`'s own command sets one without showing it to any log."""
    for name in names:
        if not re.fullmatch(r"[a-z][a-z0-9_-]{0,62}", name) or name.startswith(("pg_", "poverka_")):
            raise InputError(
                "{name}: имя учётной записи — до 63 строчных латинских букв, цифр, _ и -, "
                "с буквы, и не с pg_ или poverka_",
                "{name}: a login's name is up to 63 small Latin letters, digits, _ and -, "
                "begins with a letter, and not with pg_ or poverka_",
                name=ascii(name[:80]),
            )
    with connection.transaction():
        connection.execute("SELECT pg_advisory_xact_lock(%s)", [_ONE_AT_A_TIME])
        for name in names:
            _make_role(connection, name, "LOGIN")
            connection.execute(f'GRANT {role} TO "{name}"')


def require_current(connection: Connection) -> None:
    if not _applied(connection):
        raise InputError(
            "на сервере нет таблиц poverka; их создаёт администратор: poverka server init",
            "the server has no tables of poverka; its administrator makes them: "
            "poverka server init",
        )
    if _due(connection):
        raise InputError(
            "таблицы сервера старше этой версии poverka; их обновляет администратор: "
            "poverka server init",
            "the server's tables are older than this poverka; its administrator updates them: "
            "poverka server init",
        )


def _make_role(connection: Connection, name: str, kind: str) -> None:
    # Roles belong to the whole cluster, and our lock only to this database.
    if not connection.execute("SELECT FROM pg_roles WHERE rolname = %s", [name]).rowcount:
        connection.execute(
            f'DO $$ BEGIN CREATE ROLE "{name}" {kind};'
            " EXCEPTION WHEN duplicate_object OR unique_violation THEN NULL; END $$"
        )


def _applied(connection: Connection) -> set[str]:
    query = "SELECT FROM pg_tables WHERE schemaname = 'poverka' AND tablename = 'migrations'"
    if not connection.execute(query).rowcount:
        return set()
    return {name for (name,) in connection.execute("SELECT name FROM poverka.migrations")}


def _due(connection: Connection) -> list[str]:
    known, applied = {path.stem for path in MIGRATIONS.glob("*.sql")}, _applied(connection)
    if applied - known:
        raise InputError(
            "таблицы сервера созданы более новой версией poverka; обновите её на этом компьютере",
            "a newer poverka made the server's tables; update poverka on this computer",
        )
    return sorted(known - applied)
