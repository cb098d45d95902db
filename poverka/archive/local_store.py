"""An archive's folder as a store, searched through its index."""

import json
import sqlite3
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poverka.archive import index
from poverka.archive.locks import is_under_way
from poverka.archive.mistakes import declaration_on, described
from poverka.archive.protocols import unaltered_record
from poverka.archive.store import Answer, Listed, Tables
from poverka.archive.summary import Summary
from poverka.errors import InputError
from poverka.record_format import Record
from poverka.text import Text


@dataclass(frozen=True)
class LocalStore:
    archive: Path
    rebuild: bool = False

    def ask(self, question: Callable[[Tables], Answer]) -> tuple[Answer, list[Text]]:
        return index.ask(
            self.archive,
            lambda database: question(_Index(database, self.archive)),
            rebuild=self.rebuild,
        )

    def record(self, run: Summary) -> Record:
        return unaltered_record(self.archive / run["folder"])


@dataclass
class _Index:
    database: sqlite3.Connection
    archive: Path
    json_texts: str = "SELECT value FROM json_each(?)"

    def select(self, query: str, values: Sequence[object]) -> list[Any]:
        return self.database.execute(query, values).fetchall()

    def summary(self, listed: Listed) -> Summary:
        run: Summary = json.loads(listed.summary or "")
        run.update({"folder": listed.folder, "replaced_by": listed.replaced_by, "mistaken": None})
        folder = self.archive / listed.folder
        run["under_way"] = run["verdict"] == "incomplete" and is_under_way(folder)
        if listed.mistaken is not None:
            mark_if_mistaken(run, folder)
        return run

    def readings_near(self, sha256: str, rows: Iterable[frozenset[str]]) -> Iterable[Any]:
        return self.database.execute("SELECT key, sha256, figures FROM search_readings")


def mark_if_mistaken(summary: Summary, folder: Path) -> None:
    """A damaged declaration does not bring the run back."""
    try:
        declaration = declaration_on(folder, summary["id"])
        why = described(declaration) if declaration else None
    except InputError as error:
        why = error.message
    summary["mistaken"] = why.words() if why else None
    if why:
        summary["valid_until"] = None
