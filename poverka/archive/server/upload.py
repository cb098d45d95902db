"""One sealed folder goes to the server, in one transaction."""

from collections.abc import Callable
from pathlib import Path

from poverka.archive.seal import SEAL, require_unbroken
from poverka.archive.server import sealed_folders as limits
from poverka.archive.server.bench import Bench
from poverka.archive.server.cataloguing import add_search_rows
from poverka.archive.server.schema import Connection
from poverka.archive.server.sealed_folders import SealedFolder, read_within, require_plain
from poverka.errors import InputError, refusal
from poverka.text import Text

#: Each adds its own rows for a run, given its id and folder, in the transaction that sends it.
WITH_EACH_RUN: list[Callable[[Connection, int, Path], None]] = [add_search_rows]

_REFUSALS = {
    "PV001": Text(
        "{path}: сервер не принял: печать нарушена ({detail})",
        "{path}: the server refused it: the seal is broken ({detail})",
    ),
    "PV002": Text(
        "{path}: сервер не принял: у него эта поверка другая, и здешняя её не продолжает; "
        "сравните их: poverka verify --server",
        "{path}: the server refused it: it holds this run otherwise, and this one does not "
        "continue it; compare them: poverka verify --server",
    ),
}
_REFUSED = Text("{path}: сервер не принял: {cause}", "{path}: the server refused it: {cause}")


def upload(connection: Connection, bench: Bench, sealed: SealedFolder) -> int | None:
    """Its new id; None if another process was first. An `InputError` concerns this folder only."""
    import psycopg

    files = _files(sealed)
    try:
        with connection.transaction():
            _send_contents(connection, files)
            row = connection.execute(
                "INSERT INTO runs (bench, folder, seal) VALUES (%s, %s, %s)"
                " ON CONFLICT (seal) DO NOTHING RETURNING id",
                [bench.id, sealed.folder, sealed.seal],
            ).fetchone()
            if row and not sealed.is_declaration:
                for add_rows in WITH_EACH_RUN:
                    add_rows(connection, row[0], sealed.path)
    except psycopg.Error as error:
        state, diagnosis = error.sqlstate or "", error.diag
        # Bad data, a broken constraint, a value too large for an index, and our own refusals.
        if not (state.startswith(("22", "23", "54", "PV")) or isinstance(error, psycopg.DataError)):
            raise
        text = _REFUSALS.get(state, _REFUSED).format(
            path=sealed.path,
            detail=diagnosis.message_detail,
            cause=diagnosis.message_primary or str(error),
        )
        raise refusal([text]) from None
    return row[0] if row else None


def _files(sealed: SealedFolder) -> dict[bytes, Path]:
    require_plain(sealed.folder)
    seal = require_unbroken(sealed.path)
    if seal is None:
        raise InputError("{path}: описи больше нет", "{path}: its seal has gone", path=sealed.path)
    for name in seal.files:
        require_plain(name)
    if len(seal.files) > limits.MOST_FILES:
        raise limits.too_many(sealed.path)
    try:
        size = sum((sealed.path / name).stat().st_size for name in seal.files)
    except OSError as error:
        raise refusal([Text.of(f"{error.filename}: {error.strerror}")]) from None
    if size > limits.LARGEST_RUN:
        raise limits.too_large(sealed.path, limits.LARGEST_RUN)
    files = {bytes.fromhex(sha256): sealed.path / name for name, sha256 in seal.files.items()}
    return files | {sealed.seal: sealed.path / SEAL}


def _send_contents(connection: Connection, files: dict[bytes, Path]) -> None:
    held = connection.execute("SELECT sha256 FROM contents WHERE sha256 = ANY(%s)", [list(files)])
    # In one order everywhere, or two benches with files in common would deadlock.
    for sha256 in sorted(files.keys() - {sha256 for (sha256,) in held}):
        connection.execute(
            "INSERT INTO contents VALUES (%b, %b) ON CONFLICT DO NOTHING",
            [sha256, read_within(files[sha256], limits.LARGEST_FILE)],
        )
