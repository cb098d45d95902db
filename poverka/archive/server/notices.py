"""Withdrawals of standards pass between a bench and the server, each way."""

from pathlib import Path

from poverka.archive.server.bench import Bench
from poverka.archive.server.outcome import Outcome
from poverka.archive.server.schema import Connection
from poverka.archive.withdrawals import keep_notice, parse_notice, stored_notices
from poverka.text import Text

_SENSELESS = Text(
    "На сервере есть непонятная запись об изъятии эталона, от {login}: {name}",
    "The server has a notice about a standard that makes no sense, from {login}: {name}",
)


def sync_notices(connection: Connection, bench: Bench, outcome: Outcome) -> None:
    outcome.remarks += exchange_notices(connection, bench.archive)


def exchange_notices(connection: Connection, archive: Path) -> list[Text]:
    """Hears first, since a login may have no right to add. Returns remarks."""
    whole = {bytes.fromhex(path.stem): text for path, text in stored_notices(archive) if text}
    rows = connection.execute(
        "SELECT sha256, login, CASE WHEN sha256 <> ALL(%s) THEN content END FROM notices",
        [list(whole)],
    ).fetchall()
    remarks = []
    for sha256, login, content in rows:
        if whole.pop(sha256, None):
            continue
        if parse_notice(content):
            keep_notice(archive, content)
        else:
            remarks.append(_SENSELESS.format(login=login, name=sha256.hex()))
    for row in whole.items():
        query = "INSERT INTO notices (sha256, content) VALUES (%b, %b) ON CONFLICT DO NOTHING"
        connection.execute(query, row)
    return remarks
