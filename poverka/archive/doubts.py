"""Verifications that stand in doubt, because a standard that they used is withdrawn."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from poverka.archive.folders import archive_above
from poverka.archive.server.address import laboratory_here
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
