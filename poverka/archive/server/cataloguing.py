"""A run that goes to the server gets its rows in the search's tables."""

from contextlib import suppress
from pathlib import Path

from poverka.archive.search_rows import rows_of
from poverka.archive.server.schema import Connection
from poverka.errors import PoverkaError


def add_search_rows(connection: Connection, key: int, folder: Path) -> None:
    """A run that gives none is still kept, and every search then names it as left out."""
    import psycopg

    ((bench, name),) = connection.execute("SELECT bench, folder FROM runs WHERE id = %s", [key])
    unfit = (PoverkaError, psycopg.IntegrityError, psycopg.errors.ProgramLimitExceeded)
    with suppress(*unfit), connection.transaction():
        rows = rows_of(folder, name)
        places = ", %s" * len(rows.run)
        connection.execute(
            f"INSERT INTO search_versions VALUES (%s, %s{places})", [key, bench, *rows.run]
        )
        connection.execute("INSERT INTO search_summaries VALUES (%s, %s)", [key, rows.summary])
        connection.execute(
            "INSERT INTO search_standards SELECT unnest(%s::text[]), %s ON CONFLICT DO NOTHING",
            [rows.standards, rows.run.kit],
        )
        if rows.readings:
            query = "INSERT INTO search_readings VALUES (%s, %s, %s)"
            connection.execute(query, [key, *rows.readings])
