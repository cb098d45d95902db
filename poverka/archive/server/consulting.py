"""A quick word with the server before work that must go on without it."""

import threading
from contextlib import suppress
from pathlib import Path

from poverka.archive.server.address import Address, server_address
from poverka.archive.server.connection import connect
from poverka.archive.server.notices import exchange_notices
from poverka.archive.server.numbering import keep_mark_unique
from poverka.errors import PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.text import Text

PATIENCE_SECONDS = 3.0
_SILENT = Text("сервер не ответил вовремя", "the server did not answer in time")
_UNHEARD = Text(
    "Список изъятых эталонов не сверен с сервером; действует тот, что есть на этом компьютере: ",
    "Withdrawn standards were not compared with the server; those known here apply: ",
)


def consult(laboratory: Laboratory | None, archive: Path, *, numbers: bool = False) -> list[Text]:
    """Passes withdrawals each way and, with `numbers`, checks the mark. Returns warnings."""
    try:
        address = server_address(laboratory)
    except PoverkaError as error:
        return [_UNHEARD + error.message]
    if address is None:
        return []
    with suppress(ImportError):  # its time is not the server's; `connect` tells if it is missing
        import psycopg  # noqa: F401
    answers: list[list[Text]] = []
    # A thread bounds the whole, also the look-up of a name, which no limit of libpq does.
    talk = threading.Thread(
        target=lambda: answers.append(_talk(address, archive, numbers)), daemon=True
    )
    talk.start()
    talk.join(PATIENCE_SECONDS)
    return answers[0] if answers else [_UNHEARD + _SILENT]


def _talk(address: Address, archive: Path, numbers: bool) -> list[Text]:
    try:
        with connect(address, seconds=PATIENCE_SECONDS) as connection:
            remarks = exchange_notices(connection, archive)
            with suppress(OSError):  # taking the number will tell of it
                remarks += keep_mark_unique(connection, archive) if numbers else []
            return remarks
    except PoverkaError as error:
        return [_UNHEARD + error.message]
