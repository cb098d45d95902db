"""The archive as the panel's pages reach it: through its search, and never by a path."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flask import abort, request

from poverka.archive.protocols import find_protocol
from poverka.archive.search import Found, search
from poverka.archive.server.borrowing import borrowed, shelf_of
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.connection import ServerDown
from poverka.archive.server.other_benches import is_here
from poverka.archive.summary import Summary, read_record
from poverka.errors import InputError, refusal
from poverka.export.all_benches import facts_on_server
from poverka.export.kept_facts import KeptFacts
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, load_station
from poverka.panel.server import field
from poverka.record_format import Record
from poverka.text import LANGUAGES, Language, Text, Words

# Between a bench and a folder, in the name by which a page knows another bench's run.
_OF_BENCH = "//"
SERVER_IS_DOWN = Text(
    "Сервер не отвечает, поэтому поверки других стендов сейчас недоступны. Выберите «Этот стенд» "
    "или повторите позже. Поверять можно и без сервера.",
    "The server does not answer, so the other benches' runs cannot be had now. Choose This bench, "
    "or try again later. Verifying needs no server.",
)


@dataclass(frozen=True)
class Archived:
    laboratory: Laboratory
    root: Path
    server: Catalogue | None = None

    @property
    def templates(self) -> Path:
        return self.laboratory.root / self.laboratory.templates

    def search(self, **conditions: Any) -> Found:
        """A new laboratory has no archive until its first run."""
        return search(self.root, **conditions) if self.root.exists() else Found([], 0, [])

    def asked_server(self) -> Catalogue | None:
        """The server, if the request is about all benches."""
        return self.server if _asked("benches") == "all" else None

    def server_of_asked_run(self) -> Catalogue | None:
        """The server, if the request names another bench's run. A share's path begins with //."""
        return self.server if _asked("folder").find(_OF_BENCH) > 0 else None

    def asked_of_any_bench(self) -> Summary:
        """Only another bench's has a `bench`."""
        if not (server := self.server_of_asked_run()):
            return self.asked_run()[0]
        bench, _, folder = _asked("folder").rpartition(_OF_BENCH)
        runs = search(server, folder=folder, limit=None).runs if folder else []
        return next((run for run in runs if run["bench"] == bench), None) or abort(404)

    def asked_run(self) -> tuple[Summary, Path]:
        """The one of this bench that the request names as its `folder`."""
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

    def is_elsewhere(self, run: Summary) -> bool:
        return "bench" in run and not is_here(self.root, run)

    def handle(self, run: Summary) -> str:
        """What a page sends back as `folder`."""
        return run["bench"] + _OF_BENCH + run["folder"] if self.is_elsewhere(run) else run["folder"]

    def record(self, run: Summary) -> Record:
        if self.server and self.is_elsewhere(run):
            return self.server.record(run)
        return read_record(self.folder(run) or abort(404))

    @contextmanager
    def opened(self, runs: Sequence[Summary]) -> Iterator[list[Path | Text]]:
        """Their folders, or why not. Those of other benches are copies, which then go."""
        away = [self.is_elsewhere(run) for run in runs]
        others = [run for run, elsewhere in zip(runs, away, strict=True) if elsewhere]
        with ExitStack() as stack:
            server = self.server if others else None
            copies = iter(stack.enter_context(borrowed(server, others)) if server else [])
            yield [
                next(copies) if elsewhere else self.folder(run) or abort(404)
                for run, elsewhere in zip(runs, away, strict=True)
            ]

    @contextmanager
    def opened_one(self, run: Summary) -> Iterator[Path]:
        with self.opened([run]) as (folder,):
            if isinstance(folder, Text):
                raise refusal([folder])
            yield folder

    def kept_here(self, run: Summary) -> KeptFacts:
        """Of another bench's run, this computer keeps only the day on which it exported it."""
        name = f"{shelf_of(run)}/{run['id']}" if self.is_elsewhere(run) else run["folder"]
        return KeptFacts(self.root / name, run["id"], simulated=run["simulated"])

    def listed(self, runs: Sequence[Summary]) -> list[dict[str, Any]]:
        """As rows of a page."""
        rows = [self._row(run) for run in runs]
        others = [(run, row) for run, row in zip(runs, rows, strict=True) if row["elsewhere"]]
        facts = facts_on_server(self.server, [run for run, _ in others]) if self.server else []
        for (_, row), kept in zip(others, facts, strict=True):
            if kept:
                row["register_number"] = kept.register_number
                row["exported"] = row.get("exported") or kept.exported
        return rows

    def _row(self, run: Summary) -> dict[str, Any]:
        elsewhere = self.is_elsewhere(run)
        protocol = elsewhere or find_protocol(self.root / run["folder"]) is not None
        row = {**run, "folder": self.handle(run), "elsewhere": elsewhere, "protocol": protocol}
        with suppress(InputError):  # the run's own page tells of it
            kept = self.kept_here(run)
            row |= {"register_number": kept.register_number, "exported": kept.exported}
        return row

    def station(self, record: Record) -> Station | None:
        """The one whose key and numbering serve a later document about that run."""
        name = station_name(record)
        known = name in self.laboratory.station_names()
        return load_station(self.laboratory, name) if known else None


@contextmanager
def plain_if_down() -> Iterator[None]:
    """The driver's own account is for an engineer, who gets it from `poverka sync`."""
    try:
        yield
    except ServerDown:
        raise refusal([SERVER_IS_DOWN]) from None


def station_name(record: Record) -> str:
    return Path(record["provenance"]["station"]["name"]).name.removesuffix(".toml")


def _asked(name: str) -> str:
    return str(field(name, str, "") if request.method == "POST" else request.args.get(name, ""))


def asked_language() -> Language:
    name = field("language", str) if request.method == "POST" else request.args.get("language")
    return next((each for each in LANGUAGES if each == name), None) or abort(400)


def in_words(texts: Iterable[Text]) -> list[Words]:
    return [text.words() for text in texts]
