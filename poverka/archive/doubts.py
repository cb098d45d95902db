"""Verifications that stand in doubt, because a standard that they used is withdrawn."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from poverka.archive.folders import archive_above
from poverka.archive.search import Found, search
from poverka.archive.server.address import laboratory_here
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.connection import connect
from poverka.archive.server.notices import exchange_notices
from poverka.archive.summary import stands
from poverka.archive.withdrawals import Withdrawn, barred, touching, withdrawals_in
from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station
from poverka.text import Text

_IN_DOUBT = Text("поверка под сомнением: ", "the verification is in doubt: ")


def heard_of(archive: Path | None, laboratory: Laboratory | None = None) -> list[Withdrawn]:
    """The laboratory's own archive counts too, so `--archive` or a pulled copy is no way round."""
    home = laboratory.root / laboratory.archive if laboratory else _home(Path.cwd())
    return withdrawals_in(filter(None, (archive, home)))


def heard_by(store: Path | Catalogue) -> list[Withdrawn]:
    """The server's come with those that this computer has yet to send it."""
    if isinstance(store, Path):
        return heard_of(store)
    with TemporaryDirectory(prefix="poverka-") as scratch:
        with connect(store.address, seconds=store.seconds) as connection:
            exchange_notices(connection, Path(scratch))
        return heard_of(Path(scratch))


@cache
def _home(_cwd: Path) -> Path | None:
    """Finding a laboratory runs its conftest, and an export asks for each of its runs."""
    laboratory = laboratory_here()
    return laboratory.root / laboratory.archive if laboratory else None


def withdrawn_on(laboratory: Laboratory, station: Station, archive: Path, day: date) -> list[Text]:
    """Of all the station's standards, or why there is no telling."""
    entries = {k: e for wired in station.instruments.values() for k, e in wired.entries.items()}
    try:
        return barred(heard_of(archive, laboratory), entries, day, day)
    except InputError as error:
        return [error.message]


def doubt_of(known: Sequence[Withdrawn], run: Mapping[str, Any]) -> Text | None:
    """`run` is a record or a summary."""
    found = touching(known, run)
    return _IN_DOUBT + Text.join(". ", found) if found else None


def doubt_about(folder: Path, run: Mapping[str, Any]) -> Text | None:
    return doubt_of(heard_of(archive_above(folder.resolve())), run)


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
