"""A quick word with the server before work that must go on without it."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from poverka.archive.server.address import Address, server_address
from poverka.archive.server.connection import SILENT, connect, in_time
from poverka.archive.server.notices import exchange_notices
from poverka.archive.server.numbering import keep_mark_unique
from poverka.errors import PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.text import Text

PATIENCE_SECONDS = 3.0
_UNHEARD = Text(
    "Список изъятых эталонов не сверен с сервером; действует тот, что есть на этом компьютере: ",
    "Withdrawn standards were not compared with the server; those known here apply: ",
)


def consult(laboratory: Laboratory | None, archive: Path, *, numbers: bool = False) -> list[Text]:
    """Passes withdrawals each way and, with `numbers`, checks the mark. Returns warnings."""
    try:
        if (address := server_address(laboratory)) is None:
            return []
        return in_time(partial(_talk, address, archive, numbers), PATIENCE_SECONDS)
    except Exception as error:  # whatever it is, the work goes on
        return [_UNHEARD + (error.message if isinstance(error, PoverkaError) else SILENT)]


def _talk(address: Address, archive: Path, numbers: bool) -> list[Text]:
    with connect(address, seconds=PATIENCE_SECONDS) as connection:
        remarks = exchange_notices(connection, archive)
        with suppress(OSError):  # taking the number will tell of it
            remarks += keep_mark_unique(connection, archive) if numbers else []
        return remarks
