"""Bringing the server up to date with one archive. It can be cut short anywhere, and repeated."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from poverka.archive.locks import is_under_way
from poverka.archive.run_folder import require_writable
from poverka.archive.seal import SEAL
from poverka.archive.server.address import Address
from poverka.archive.server.bench import STATE, Bench, add_receipt, enrol, receipts, witness
from poverka.archive.server.clashes import clashes
from poverka.archive.server.connection import connect
from poverka.archive.server.notices import sync_notices
from poverka.archive.server.numbering import send_numbers
from poverka.archive.server.outcome import Outcome
from poverka.archive.server.paperwork import send_paperwork
from poverka.archive.server.schema import Connection
from poverka.archive.server.sealed_folders import sealed_folders
from poverka.archive.server.upload import upload
from poverka.errors import InputError
from poverka.journal.events import JOURNAL
from poverka.text import Text

Exchange = Callable[[Connection, Bench, Outcome], None]

#: What else a bench and the server tell each other: before the runs go up, and after.
BEFORE_RUNS: list[Exchange] = [sync_notices]
AFTER_RUNS: list[Exchange] = [send_numbers, send_paperwork]

_PATIENCE_SECONDS = 300
_SENT_AGAIN = Text(
    "{path}: сервер уже принимал эту папку, но её там не оказалось; отправлена снова",
    "{path}: the server had taken this folder and no longer held it; it was sent again",
)


def sync(
    address: Address, archive: Path, *, simulated: bool = False, outcome: Outcome | None = None
) -> Outcome:
    """An `outcome` that is given keeps what was done before a `ServerError`."""
    outcome = outcome or Outcome()
    require_archive(archive)
    with connect(address) as connection, _alone(archive):
        bench = enrol(connection, archive)
        _exchange(BEFORE_RUNS, connection, bench, outcome)
        _send_runs(connection, bench, outcome, simulated)
        _exchange(AFTER_RUNS, connection, bench, outcome)
        witness(connection, archive)
    return outcome


def require_archive(archive: Path) -> None:
    if not archive.is_dir():
        raise InputError(
            "{path}: нет такой папки архива", "{path}: there is no such archive", path=archive
        )
    if (archive / JOURNAL).exists() or (archive / SEAL).exists():
        raise InputError(
            "{path} — папка одной поверки, а не архив",
            "{path} is one run's folder, not an archive",
            path=archive,
        )


def state_lock(archive: Path, name: str) -> FileLock:
    require_writable(archive / STATE)
    return FileLock(archive / STATE / f"{name}.lock", mode=0o666, fallback_to_soft=False)


@contextmanager
def _alone(archive: Path) -> Iterator[None]:
    lock = state_lock(archive, "sync")
    try:
        lock.acquire(_PATIENCE_SECONDS)
    except OSError as error:
        busy = Text("идёт другая отправка", "another sync is under way")
        raise InputError(
            "{name}: не удаётся занять: {cause}",
            "{name} cannot be locked: {cause}",
            name=archive,
            cause=busy if isinstance(error, Timeout) else error.strerror,
        ) from None
    try:
        yield
    finally:
        lock.release()


def _exchange(
    steps: list[Exchange], connection: Connection, bench: Bench, outcome: Outcome
) -> None:
    for step in steps:
        try:
            step(connection, bench, outcome)
        except InputError as error:
            outcome.problems.append(error.message)


def _send_runs(connection: Connection, bench: Bench, outcome: Outcome, simulated: bool) -> None:
    archive = bench.archive
    folders = list(sealed_folders(archive, outcome.problems))
    query = "SELECT seal FROM runs WHERE seal = ANY(%s)"
    held = {seal for (seal,) in connection.execute(query, [[each.seal for each in folders]])}
    receipted = {receipt.seal for receipt in receipts(archive)}
    for sealed in folders:
        seal, run = sealed.seal.hex(), None
        if sealed.seal not in held:
            if not simulated and sealed.is_simulated():
                outcome.simulated += 1
                continue
            try:
                run = upload(connection, bench, sealed)
            except InputError as error:
                if not is_under_way(sealed.path):  # else it was resumed just now
                    outcome.problems.append(error.message)
                continue
        again = run is not None and seal in receipted
        if again or seal not in receipted:
            add_receipt(archive, sealed.folder, seal, again=again)
            receipted.add(seal)
        if run is None:
            outcome.held += 1
        else:
            outcome.sent.append(sealed.folder)
            outcome.remarks += [_SENT_AGAIN.format(path=sealed.path)] * again
            outcome.remarks += clashes(connection, [run])
