"""This bench's runs together with the others'. Its own disk is never behind, so it comes first."""

import json
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from poverka.archive.local_store import LocalStore
from poverka.archive.search import Found, search
from poverka.archive.server.address import server_address
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.connection import in_time
from poverka.archive.store import Answer, Tables
from poverka.archive.summary import Summary
from poverka.errors import PoverkaError
from poverka.journal.events import JOURNAL
from poverka.lab.laboratory import Laboratory
from poverka.record_format import Record
from poverka.text import Text

#: How long a verification waits for the server before it goes on without it.
QUICK_SECONDS = 3.0


class _QuickCatalogue(Catalogue):
    """Its time limit is for a whole question, with the look-up of the server's name."""

    def ask(self, question: Callable[[Tables], Answer]) -> tuple[Answer, list[Text]]:
        return in_time(lambda: Catalogue.ask(self, question), self.seconds)

    def file(self, run: Summary, name: str) -> bytes | None:
        return in_time(lambda: Catalogue.file(self, run, name), self.seconds)


def quick_catalogue(laboratory: Laboratory | None) -> Catalogue | None:
    address = laboratory and server_address(laboratory)
    return _QuickCatalogue(address, QUICK_SECONDS) if address else None


def is_here(archive: Path, run: Summary) -> bool:
    """Two benches may give one name to two runs, but hardly begin them in the same millisecond."""
    try:
        with (archive / run["folder"] / JOURNAL).open("rb") as journal:
            return bool(json.loads(journal.readline())["time"] == run["started"])
    except (OSError, ValueError, LookupError, TypeError):
        return False


def with_other_benches(archive: Path, server: Catalogue | None, **filters: Any) -> Found:
    """All that match. Only those from the server have a `bench`."""
    own = search(archive, **filters, limit=None) if archive.exists() else Found([], 0, [])
    if server is None:
        return own
    found = search(server, **filters, limit=None)
    runs = own.runs + [run for run in found.runs if not is_here(archive, run)]
    runs.sort(key=lambda run: datetime.fromisoformat(run["finished"]).timestamp(), reverse=True)
    return Found(runs, len(runs), own.problems + found.problems)


def found_quickly(archive: Path, laboratory: Laboratory | None, **filters: Any) -> Found:
    """A server that does not answer soon is only one of the problems."""
    try:
        return with_other_benches(archive, quick_catalogue(laboratory), **filters)
    except PoverkaError as error:
        own = with_other_benches(archive, None, **filters)
        return Found(own.runs, own.total, [*own.problems, error.message])


def record_found(archive: Path, laboratory: Laboratory | None, run: Summary) -> Record:
    server = quick_catalogue(laboratory) if "bench" in run else None
    return (server or LocalStore(archive)).record(run)
