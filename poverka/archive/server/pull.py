"""A run comes back from the server. Nothing that the server says is trusted."""

import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from poverka.archive.folders import PAPERWORK
from poverka.archive.mistakes import SUFFIX
from poverka.archive.seal import SEAL, Seal, parse_seal, require_unbroken
from poverka.archive.server import sealed_folders as limits
from poverka.archive.server.notices import exchange_notices
from poverka.archive.server.paperwork import SHARED, kept_paperwork
from poverka.archive.server.schema import Connection
from poverka.archive.server.sealed_folders import require_plain
from poverka.errors import InputError, refusal
from poverka.text import Text

_CORRECTION = re.compile(r"\.c(\d{1,4})$")
_SEVERAL = Text(
    "«{run}» — это несколько поверок; выберите по имени папки и --bench:",
    "'{run}' names several runs; choose by the folder's name and --bench:",
)


@dataclass(frozen=True)
class StoredRun:
    """A row of `poverka.runs`."""

    id: int
    bench: int
    login: str
    folder: str
    version: int
    number: str | None
    verdict: str | None
    seal: bytes

    @property
    def name(self) -> str:
        return self.folder.rpartition("/")[2]

    @property
    def original(self) -> str:
        """The folder that a correction goes back to."""
        return _CORRECTION.sub("", self.folder)


def stored_runs(connection: Connection, where: str, values: list[object]) -> list[StoredRun]:
    """`where` is our own SQL, never a user's."""
    rows = connection.execute(
        "SELECT runs.id, bench, login, folder, version, number, verdict, seal"
        f" FROM runs JOIN benches ON benches.id = bench WHERE {where} ORDER BY version, runs.id",
        values,
    )
    return [StoredRun(*row) for row in rows]


def find_run(
    connection: Connection, run: str, *, bench: str | None = None, version: int | None = None
) -> StoredRun:
    """By number or folder; `bench` is a login or a bench's id. By default the latest version."""
    found = []
    if run.isprintable():
        name = run.rpartition("/")[2]
        found = stored_runs(connection, "number = %s OR name = %s", [run, name])
    found = [each for each in found if run in (each.number, each.name, each.folder)]
    found = [each for each in found if bench in (None, each.login, str(each.bench))]
    latest = {(each.bench, each.folder): each for each in found}
    if not latest:
        raise InputError("на сервере нет поверки «{run}»", "the server has no run '{run}'", run=run)
    if len(latest) > 1:
        choices = [f"{e.folder!r} --bench {e.bench} ({e.login})" for e in latest.values()]
        raise refusal([_SEVERAL.format(run=run), *map(Text.of, choices)])
    versions = stored_runs(connection, "bench = %s AND folder = %s", [*next(iter(latest))])
    if chosen := [each for each in versions if version in (None, each.version)]:
        return chosen[-1]
    raise InputError(
        "--version: у этой поверки есть версии {known}",
        "--version: this run has the versions {known}",
        known=", ".join(str(each.version) for each in versions),
    )


def declaration_of(connection: Connection, run: StoredRun) -> StoredRun | None:
    found = stored_runs(
        connection, "bench = %s AND folder = %s", [run.bench, run.original + SUFFIX]
    )
    return found[-1] if found else None


def correction_of(connection: Connection, run: StoredRun) -> StoredRun | None:
    """The one that replaces it directly."""
    count = int(found[1]) if (found := _CORRECTION.search(run.folder)) else 0
    folder = f"{run.original}.c{count + 1}"
    later = stored_runs(connection, "bench = %s AND folder = %s", [run.bench, folder])
    return later[-1] if later else None


def stored_files(connection: Connection, run: StoredRun) -> Iterator[tuple[str, bytes]]:
    """Each by name, the seal last. They are hashed here: the server's word is not taken."""
    written = _content(connection, run, SEAL, run.seal.hex(), limits.LARGEST_SEAL)
    seal, size = parse_seal(written, f"{run.folder}/{SEAL}"), 0
    _require_plain_files(seal, run)
    for name, sha256 in seal.files.items():
        content = _content(connection, run, name, sha256, limits.LARGEST_FILE)
        if (size := size + len(content)) > limits.LARGEST_RUN:
            raise limits.too_large(run.folder, limits.LARGEST_RUN)
        yield name, content
    yield SEAL, written


def stored_file(connection: Connection, run: StoredRun, name: str) -> bytes | None:
    """One of them, checked likewise. None if the seal lists no such file."""
    written = _content(connection, run, SEAL, run.seal.hex(), limits.LARGEST_SEAL)
    sha256 = parse_seal(written, f"{run.folder}/{SEAL}").files.get(name)
    return _content(connection, run, name, sha256, limits.LARGEST_FILE) if sha256 else None


def pull(connection: Connection, run: StoredRun, into: Path) -> Path:
    """The new folder, `into` / its name. It appears whole or not at all, and replaces nothing."""
    require_plain(run.folder)
    target, draft = into / run.name, into / f".{uuid.uuid4().hex[:12]}"
    _require_free(target)
    try:
        draft.mkdir(parents=True)
        for name, content in stored_files(connection, run):
            _write_new(draft / name, content)
        require_unbroken(draft)
        _require_free(target)
        draft.rename(target)
    except OSError as error:
        raise _unwritable(target, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return target


def pull_as_archive(connection: Connection, run: StoredRun, archive: Path) -> Path:
    """On its shelf, with its declaration and paperwork, as documents and exports expect a run.

    `archive` is a scratch folder for the runs of one bench.
    """
    require_plain(run.folder)
    shelf = run.folder.rpartition("/")[0].rpartition("/")[2]
    shelf = shelf if re.fullmatch(r"\d{4}|simulated", shelf) else "0000"
    folder = pull(connection, run, archive / shelf)
    declaration = declaration_of(connection, run)
    if declaration and not (folder.parent / declaration.name).exists():
        pull(connection, declaration, folder.parent)
    exchange_notices(connection, archive)  # a scratch folder has none of its own to send
    count = int(found[1]) if (found := _CORRECTION.search(run.name)) else 0
    first = f"{shelf}/{_CORRECTION.sub('', run.name)}"
    paths = [SHARED, f"{first}.toml", *(f"{first}.c{n + 1}.toml" for n in range(count))]
    try:
        for path, content in kept_paperwork(connection, run.bench, paths).items():
            with suppress(FileExistsError):
                _write_new(archive / PAPERWORK / path, content)
    except OSError as error:
        raise _unwritable(archive / PAPERWORK, error) from None
    return folder


def _content(
    connection: Connection, run: StoredRun, name: str, sha256: object, limit: int
) -> bytes:
    row = None
    if isinstance(sha256, str) and re.fullmatch(r"[0-9a-f]{64}", sha256):
        row = connection.execute(
            "SELECT CASE WHEN length(content) <= %s THEN content END FROM contents"
            " WHERE sha256 = %s",
            [limit, bytes.fromhex(sha256)],
            binary=True,
        ).fetchone()
    if row and row[0] is None:
        raise limits.too_large(f"{run.folder}/{name}", limit)
    if row is None or hashlib.sha256(row[0]).hexdigest() != sha256:
        raise InputError(
            "{folder}/{name}: на сервере файл изменён или удалён",
            "{folder}/{name}: the file has been changed or removed on the server",
            folder=run.folder,
            name=name,
        )
    return bytes(row[0])


def _require_plain_files(seal: Seal, run: StoredRun) -> None:
    if len(seal.files) > limits.MOST_FILES:
        raise limits.too_many(run.folder)
    for name in seal.files:
        require_plain(name)


def _write_new(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)


def _require_free(target: Path) -> None:
    if os.path.lexists(target):
        raise InputError(
            "{path} уже есть и не заменяется; укажите другую папку в --into",
            "{path} exists and is not replaced; give another folder with --into",
            path=target,
        )


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        "{path} не записан: {cause}",
        "{path} was not written: {cause}",
        path=path,
        cause=error.strerror,
    )
