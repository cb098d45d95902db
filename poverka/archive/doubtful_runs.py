"""Asking an archive, or the server, which of its verifications stand in doubt."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from poverka.archive.doubts import heard_of
from poverka.archive.search import Found, search
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.connection import connect
from poverka.archive.server.notices import exchange_notices
from poverka.archive.summary import stands
from poverka.archive.withdrawals import Withdrawn, touching


def heard_by(store: Path | Catalogue) -> list[Withdrawn]:
    """The server's come with those that this computer has yet to send it."""
    if isinstance(store, Path):
        return heard_of(store)
    with TemporaryDirectory(prefix="poverka-") as scratch:
        with connect(store.address, seconds=store.seconds) as connection:
            exchange_notices(connection, Path(scratch))
        return heard_of(Path(scratch))


def in_doubt(
    store: Path | Catalogue, known: Sequence[Withdrawn], *, simulated: bool = False
) -> Found:
    """Of the runs that attest something. `simulated` adds the simulated ones."""
    days = [each.notice.since for each in known if not each.cancellation]
    # Not by `standard`, which wants one spelling.
    since = min(days, default=date.max)
    found = search(store, since=since, simulated=None if simulated else False, limit=None)
    runs = [run for run in found.runs if stands(run) and touching(known, run)]
    return Found(runs, len(runs), found.problems)
