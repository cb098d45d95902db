"""The SQLite index of an archive: a cache, which every question first checks against the folders.

Runs do not write to it. Where it cannot be used, the answer is worked out in memory.
"""

import json
import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

from poverka.archive.folders import NUMBERS, PAPERWORK, WITHDRAWALS
from poverka.archive.mistakes import SUFFIX
from poverka.archive.search_rows import RunRow, SearchRows, rows_of
from poverka.errors import InputError, PoverkaError
from poverka.journal.events import JOURNAL
from poverka.journal.record import RECORD
from poverka.text import Text
from poverka.version import VERSION

INDEX = "index.sqlite"

_Answer = TypeVar("_Answer")
# Another release may read a journal otherwise, so it starts afresh. So does a change of the tables.
_VERSION = f"4 {VERSION}"
_TABLES = (
    "meta(version)",
    "shelves(shelf PRIMARY KEY, modified)",
    "folders(folder PRIMARY KEY, stamp, final) WITHOUT ROWID",
    f"search_runs(key PRIMARY KEY, bench, {', '.join(RunRow._fields)})",
    "search_summaries(key PRIMARY KEY, summary)",
    "search_standards(name, kit, PRIMARY KEY (name, kit)) WITHOUT ROWID",
    "search_readings(key PRIMARY KEY, sha256, figures)",
    # The reason is read from the folder each time, so that damage to it is seen.
    "search_declarations(folder PRIMARY KEY, bench, why) WITHOUT ROWID",
)
_KEYS = (
    "search_runs(moment, folder)",
    "search_runs(replaces)",
    "search_runs(unit)",
    "search_runs(kit, moment)",
)
_PATIENCE_SECONDS = 1
_DEPTH = 5
_NOT_RUNS = {NUMBERS, PAPERWORK, WITHDRAWALS}
# FAT keeps times to 2 s, so a folder that changed just now may change again and not show it.
_SETTLED_NANOSECONDS = 3 * 10**9


def ask(
    archive: Path, question: Callable[[sqlite3.Connection], _Answer], *, rebuild: bool = False
) -> tuple[_Answer, list[Text]]:
    """The answer from an index that agrees with the folders, and what could not be read."""
    if not os.path.isdir(archive):  # noqa: PTH112  `Path.is_dir` may raise
        raise InputError(
            "{path}: нет такой папки архива", "{path}: there is no such archive", path=archive
        )
    if _stamp(str(archive)):
        raise InputError(
            "{path} — папка одной поверки, а не архив",
            "{path} is one run's folder, not an archive",
            path=archive,
        )
    path = archive / INDEX

    def answer(database: sqlite3.Connection, afresh: bool) -> tuple[_Answer, list[Text]]:
        _prepare(database, afresh)
        problems = _catch_up(database, archive)
        database.execute("BEGIN")  # so that a count and its rows agree
        return question(database), problems

    for _ in range(2):
        try:
            with closing(_connect(path)) as database:
                return answer(database, rebuild)
        except (sqlite3.Error, json.JSONDecodeError) as error:
            if _is_out_of_reach(error):
                break
            with suppress(OSError):
                path.unlink()
    with suppress(sqlite3.Error, json.JSONDecodeError), closing(_connect(":memory:")) as database:
        with closing(_connect(path)) as stored:
            # Holding it for reading first: a backup would wait for a writer without end.
            stored.execute("BEGIN")
            stored.execute("SELECT * FROM meta").fetchall()
            stored.backup(database)
        return answer(database, rebuild)
    with closing(_connect(":memory:")) as database:
        return answer(database, True)


def _connect(path: Path | str) -> sqlite3.Connection:
    # No write-ahead log, which does not work on a network share.
    return sqlite3.connect(path, timeout=_PATIENCE_SECONDS, isolation_level=None)


def _is_out_of_reach(error: Exception) -> bool:
    """Locked or unwritable, as opposed to damaged."""
    kinds = ("BUSY", "LOCKED", "READONLY", "CANTOPEN", "PERM", "FULL", "IOERR")
    return any(kind in getattr(error, "sqlite_errorname", "") for kind in kinds)


def _prepare(database: sqlite3.Connection, afresh: bool) -> None:
    def is_current() -> bool:
        exists = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'meta'").fetchall()
        return bool(exists) and database.execute("SELECT * FROM meta").fetchall() == [(_VERSION,)]

    if not afresh and is_current():
        return
    database.execute("BEGIN IMMEDIATE")
    if afresh or not is_current():  # another process may have been first
        for table in _TABLES:
            database.execute(f"DROP TABLE IF EXISTS {table.partition('(')[0]}")
            database.execute(f"CREATE TABLE {table}")
        for number, key in enumerate(_KEYS):
            database.execute(f"CREATE INDEX key{number} ON {key}")
        database.execute("INSERT INTO meta VALUES (?)", [_VERSION])
    database.execute("COMMIT")


def _catch_up(database: sqlite3.Connection, archive: Path) -> list[Text]:
    """A shelf is a folder of runs. While it is unchanged, its finished runs are not looked into."""
    known = {row[0]: row for row in database.execute("SELECT folder, stamp, final FROM folders")}
    shelves = dict(database.execute("SELECT shelf, modified FROM shelves"))
    now_shelves: dict[str, int] = {}
    fresh: dict[str, tuple[str, SearchRows]] = {}
    problems: list[Text] = []
    declared: set[str] = set()
    gone, waiting = set(known), [""]
    while waiting:
        shelf = waiting.pop()
        try:
            modified = (archive / shelf).stat().st_mtime_ns
            with os.scandir(archive / shelf) as entries:
                names = [entry.name for entry in entries if entry.is_dir()]
        except FileNotFoundError:
            continue
        except OSError as error:
            problems.append(Text.of(f"{archive / shelf}: {error.strerror}"))
            continue
        # The top one changes with each write of the index, so its time says nothing.
        if shelf and time.time_ns() - modified > _SETTLED_NANOSECONDS:
            now_shelves[shelf] = modified
        unchanged = shelves.get(shelf) == modified
        for name in names:
            folder = shelf + name
            row = known.get(folder)
            if row and row[2] and unchanged:
                gone.remove(folder)
            elif name.startswith(".") or folder in _NOT_RUNS:
                continue
            elif not _is_text(name):
                text = Text("{path}: переименуйте папку", "{path}: rename this folder")
                problems.append(text.format(path=ascii(folder)))
            elif name.endswith(SUFFIX):
                declared.add(folder)
            elif stamp := _stamp(path := f"{archive}/{folder}"):
                try:
                    if not row or row[1] != stamp:
                        fresh[folder] = stamp, rows_of(Path(path), folder)
                    gone.discard(folder)
                except PoverkaError as error:
                    problems.append(error.message)
            elif folder.count("/") < _DEPTH:
                waiting.append(folder + "/")
    were_declared = {
        folder for (folder,) in database.execute("SELECT folder FROM search_declarations")
    }
    if fresh or gone or now_shelves != shelves or declared != were_declared:
        _store(database, fresh, gone, now_shelves, declared)
    return problems


def _is_text(name: str) -> bool:
    return name.encode(errors="replace").decode() == name


def _stamp(path: str) -> str:
    """Changes when the run does; empty if that is no run's folder."""
    marks = []
    for name in (JOURNAL, RECORD):
        try:
            status = os.stat(f"{path}/{name}")  # noqa: PTH116  a `Path` costs more than the call
        except OSError:
            continue
        if status.st_size or name != JOURNAL:  # a run begins with its journal's first line
            marks.append(f"{name} {status.st_size} {status.st_mtime_ns}")
    return " ".join(marks)


def _store(
    database: sqlite3.Connection,
    fresh: dict[str, tuple[str, SearchRows]],
    gone: set[str],
    shelves: dict[str, int],
    declared: set[str],
) -> None:
    """The folders were read beforehand, so that the lock is short."""
    database.execute("BEGIN IMMEDIATE")
    database.executemany("DELETE FROM folders WHERE folder = ?", zip({*gone, *fresh}))
    for table in ("search_runs", "search_summaries", "search_readings"):
        database.executemany(f"DELETE FROM {table} WHERE key = ?", zip({*gone, *fresh}))
    for folder, (stamp, rows) in fresh.items():
        run, final = rows.run, rows.run.verdict != "incomplete" and RECORD in stamp
        database.execute("INSERT INTO folders VALUES (?, ?, ?)", (folder, stamp, final))
        database.execute(f"INSERT INTO search_runs VALUES (?, 0{', ?' * len(run)})", (folder, *run))
        database.execute("INSERT INTO search_summaries VALUES (?, ?)", (folder, rows.summary))
        used = [(name, run.kit) for name in rows.standards]
        database.executemany("INSERT OR IGNORE INTO search_standards VALUES (?, ?)", used)
        if rows.readings:
            database.execute(
                "INSERT INTO search_readings VALUES (?, ?, ?)", (folder, *rows.readings)
            )
    database.execute("DELETE FROM search_declarations")
    database.executemany("INSERT INTO search_declarations VALUES (?, 0, '')", zip(declared))
    database.execute("DELETE FROM shelves")
    database.executemany("INSERT INTO shelves VALUES (?, ?)", shelves.items())
    database.execute("COMMIT")
