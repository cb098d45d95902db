"""Other benches' runs and paperwork in scratch archives, for as long as a document needs them."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from poverka.archive.folders import PAPERWORK
from poverka.archive.server.catalogue import Catalogue, bench_names, stored_run
from poverka.archive.server.connection import connect
from poverka.archive.server.paperwork import kept_paperwork
from poverka.archive.server.pull import correction_of, pull_as_archive
from poverka.archive.summary import Summary
from poverka.errors import InputError
from poverka.text import Text

_CORRECTION = re.compile(r"\.c(\d{1,4})$")


@contextmanager
def borrowed(server: Catalogue, runs: Sequence[Summary]) -> Iterator[list[Path | Text]]:
    """Each one's folder, checked against its seal, or else why it cannot be had.

    Beside it lie its correction, its declaration and its bench's paperwork, as they do at home.
    """
    with tempfile.TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as scratch:
        folders: list[Path | Text] = []
        with connect(server.address, seconds=server.seconds) as connection:
            for place, run in enumerate(runs):
                archive = Path(scratch, str(place)).resolve()
                try:
                    stored = stored_run(connection, run)
                    if correction := correction_of(connection, stored):
                        pull_as_archive(connection, correction, archive)
                    folders.append(pull_as_archive(connection, stored, archive))
                except InputError as error:
                    folders.append(error.message)
        yield folders


@contextmanager
def borrowed_paperwork(server: Catalogue, runs: Sequence[Summary]) -> Iterator[list[Path]]:
    """Where each one's folder would be in an archive that holds only what was typed for it."""
    with tempfile.TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as scratch:
        with connect(server.address, seconds=server.seconds) as connection:
            benches = {name: bench for bench, name in bench_names(connection).items()}
            for name in {run["bench"] for run in runs} & benches.keys():
                paths = [path for run in runs if run["bench"] == name for path in _paths(run)]
                for path, content in kept_paperwork(connection, benches[name], paths).items():
                    file = Path(scratch, str(benches[name]), PAPERWORK, path)
                    file.parent.mkdir(parents=True, exist_ok=True)
                    file.write_bytes(content)
        yield [Path(scratch, str(benches.get(r["bench"])), shelf_of(r), r["id"]) for r in runs]


def runs_with_a_typed(server: Catalogue, fact: str) -> set[str]:
    """Ids, less the suffix of a correction, of at least all whose paperwork has that fact."""
    with connect(server.address, seconds=server.seconds) as connection:
        query = "SELECT DISTINCT path FROM paperwork WHERE position(%b IN content) > 0"
        paths = connection.execute(query, [fact.encode()]).fetchall()
    return {_CORRECTION.sub("", PurePosixPath(path).stem) for (path,) in paths}


def shelf_of(run: Summary) -> str:
    shelf = PurePosixPath(run["folder"]).parent.name
    return shelf if re.fullmatch(r"\d{4}|simulated", shelf) else "0000"


def _paths(run: Summary) -> list[str]:
    """A correction inherits from those before it."""
    count = int(found[1]) if (found := _CORRECTION.search(run["id"])) else 0
    first = f"{shelf_of(run)}/{_CORRECTION.sub('', run['id'])}"
    return [f"{first}.toml", *(f"{first}.c{n + 1}.toml" for n in range(count))]
