"""The archive as the panel's pages reach it: through its search, and never by a path."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flask import abort, request

from poverka.archive.protocols import find_protocol
from poverka.archive.search import Found, search
from poverka.archive.summary import Summary
from poverka.errors import InputError
from poverka.export.kept_facts import KeptFacts
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, load_station
from poverka.panel.server import field
from poverka.record_format import Record
from poverka.text import LANGUAGES, Language, Text, Words


@dataclass(frozen=True)
class Archived:
    laboratory: Laboratory
    root: Path

    @property
    def templates(self) -> Path:
        return self.laboratory.root / self.laboratory.templates

    def search(self, **conditions: Any) -> Found:
        """A new laboratory has no archive until its first run."""
        return search(self.root, **conditions) if self.root.exists() else Found([], 0, [])

    def asked_run(self) -> tuple[Summary, Path]:
        """The one that the request names as its `folder`."""
        name = field("folder", str) if request.method == "POST" else request.args.get("folder", "")
        if Path(name).is_relative_to(self.root):
            name = Path(name).relative_to(self.root).as_posix()
        runs = self.search(folder=name).runs if name else []
        if not runs or not (folder := self.folder(runs[0])):
            abort(404)
        return runs[0], folder

    def folder(self, run: Summary) -> Path | None:
        """None if a link leads from it out of the archive."""
        folder = (self.root / run["folder"]).resolve()
        return folder if folder.is_relative_to(self.root.resolve()) else None

    def listed(self, run: Summary) -> dict[str, Any]:
        """A run as a row of a page."""
        folder = self.root / run["folder"]
        row = {**run, "protocol": find_protocol(folder) is not None}
        try:
            kept = KeptFacts(folder, run["id"], simulated=run["simulated"])
        except InputError:  # the run's own page tells of it
            return row
        return row | {"register_number": kept.register_number, "exported": kept.exported}

    def station(self, record: Record) -> Station | None:
        """The one whose key and numbering serve a later document about that run."""
        name = station_name(record)
        known = name in self.laboratory.station_names()
        return load_station(self.laboratory, name) if known else None


def station_name(record: Record) -> str:
    return Path(record["provenance"]["station"]["name"]).name.removesuffix(".toml")


def asked_language() -> Language:
    name = field("language", str) if request.method == "POST" else request.args.get("language")
    return next((each for each in LANGUAGES if each == name), None) or abort(400)


def in_words(texts: Iterable[Text]) -> list[Words]:
    return [text.words() for text in texts]
