"""An archive as the server knows it, and what the archive remembers of the server."""

import json
import os
import platform
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from poverka.archive.run_folder import keep_copy
from poverka.archive.server.schema import Connection
from poverka.errors import InputError

#: In an archive. Its dot keeps it out of every search for runs.
STATE = ".server"
_ID, _RECEIPTS, _COUNTS = "id", "receipts.jsonl", "counts.json"


@dataclass(frozen=True)
class Bench:
    #: Its row in `poverka.benches`.
    id: int
    archive: Path


@dataclass(frozen=True)
class Receipt:
    """The server was seen to hold this folder with this seal."""

    folder: str
    seal: str
    time: str
    #: It had held it before, and had lost it.
    again: bool = False


def archive_id(connection: Connection, archive: Path) -> uuid.UUID | None:
    """Removing its file does not make the server forget which runs came from here."""
    with suppress(OSError, ValueError):
        return uuid.UUID((archive / STATE / _ID).read_text("ascii").strip())
    row = connection.execute(
        "SELECT archive FROM benches WHERE login = session_user AND place = %s ORDER BY id DESC",
        [_place(archive)],
    ).fetchone()
    return row[0] if row else None


def enrol(connection: Connection, archive: Path) -> Bench:
    """Safe to repeat, also from several processes at once."""
    path = archive / STATE / _ID
    with connection.transaction():
        connection.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [_place(archive)])
        identity = archive_id(connection, archive) or uuid.uuid4()
        if not path.exists():
            keep_copy(path, f"{identity}\n".encode())
        query = "SELECT id FROM benches WHERE archive = %s AND login = session_user"
        rows = (
            connection.execute(query, [identity]).fetchall()
            or connection.execute(
                "INSERT INTO benches (archive, place) VALUES (%s, %s) RETURNING id",
                [identity, _place(archive)],
            ).fetchall()
        )
    return Bench(rows[0][0], archive)


def receipts(archive: Path) -> list[Receipt]:
    """A line that a kill cut short is passed over; the next sync writes it anew."""
    found = []
    with suppress(OSError), (archive / STATE / _RECEIPTS).open("rb") as file:
        for line in file:
            with suppress(ValueError, TypeError, RecursionError):
                receipt = Receipt(**json.loads(line))
                if isinstance(receipt.folder, str) and len(bytes.fromhex(receipt.seal)) == 32:
                    found.append(receipt)
    return found


def add_receipt(archive: Path, folder: str, seal: str, *, again: bool = False) -> None:
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    path = archive / STATE / _RECEIPTS
    try:
        with path.open("ab") as file:
            file.write(b"\n" + json.dumps(vars(Receipt(folder, seal, now, again))).encode())
    except OSError as error:
        raise InputError(
            "{path} не записан: {cause}",
            "{path} was not written: {cause}",
            path=path,
            cause=error.strerror,
        ) from None


def counts_on_server(connection: Connection) -> dict[str, int]:
    """How many folders each bench has sent, by "login archive-id". It can only grow."""
    return dict(
        connection.execute(
            "SELECT login || ' ' || archive, n FROM benches"
            " JOIN (SELECT bench AS id, count(*) AS n FROM runs GROUP BY 1) sent USING (id)"
        ).fetchall()
    )


def counts_heard(archive: Path) -> dict[str, int]:
    with suppress(OSError, ValueError, TypeError, AttributeError, RecursionError):
        kept = json.loads((archive / STATE / _COUNTS).read_bytes())
        return {bench: int(count) for bench, count in kept.items()}
    return {}


def witness(connection: Connection, archive: Path) -> None:
    """Each bench remembers the highest counts, so that it misses the others' runs too."""
    heard = counts_heard(archive)
    highest = {b: max(n, heard.get(b, 0)) for b, n in counts_on_server(connection).items()}
    if heard | highest != heard:
        keep_copy(archive / STATE / _COUNTS, json.dumps(heard | highest, indent=1).encode())


def _place(archive: Path) -> str:
    return f"{platform.node()}:{os.fsencode(archive.resolve()).decode(errors='replace')}"
