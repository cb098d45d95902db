"""Which runs there are: one search for an archive's folder and for the server."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from poverka.archive.local_store import LocalStore
from poverka.archive.search_rows import fingerprint
from poverka.archive.store import Listed, Store, Tables
from poverka.archive.summary import Summary, folded, storable
from poverka.errors import InputError
from poverka.record_format import Verdict
from poverka.text import Text

DEFAULT_LIMIT = 50
NEWEST_FIRST = "moment DESC, folder DESC, key DESC"
_ALL = 2**62


@dataclass(frozen=True)
class Found:
    #: The newest first.
    runs: list[Summary]
    #: How many match, whatever the limit.
    total: int
    #: Folders that could not be read, and so may be missing from the answer.
    problems: list[Text]


def search(
    archive: Path | Store,
    *,
    run: str | None = None,
    folder: str | None = None,
    serial: str | None = None,
    owner: str | None = None,
    procedure: str | None = None,
    verdict: Verdict | None = None,
    standard: str | None = None,
    since: date | None = None,
    until: date | None = None,
    simulated: bool | None = None,
    limit: int | None = DEFAULT_LIMIT,
    offset: int = 0,
    rebuild: bool = False,
) -> Found:
    """Runs that meet every condition given. `run` is an id or a protocol's number.

    Any part of a serial number or an owner will do. A run is within the dates if any day of it is.
    """
    require_order(since, until)
    tests = {
        "? IN (id, number)": run and storable(run),
        "folder = ?": folder and storable(folder),
        "instr(serial, ?) > 0": serial and folded(serial),
        "instr(owner, ?) > 0": owner and folded(owner),
        "procedure = ?": procedure and folded(procedure),
        "verdict = ?": verdict and storable(verdict),
        "kit IN (SELECT kit FROM search_standards WHERE name = ?)": (
            standard and folded(standard) and fingerprint(standard)
        ),
        "last_day >= ?": since and since.isoformat(),
        "first_day <= ?": until and until.isoformat(),
        "simulated = ?": simulated,
    }
    given = {test: value for test, value in tests.items() if value not in (None, "")}
    where, values = " AND ".join(given) or "TRUE", list(given.values())

    def question(tables: Tables) -> tuple[list[Summary], int]:
        ((total,),) = tables.select(f"SELECT count(*) FROM search_runs WHERE {where}", values)
        most = min(total if limit is None else limit, total - offset)
        return summaries(tables, where, values, most, max(offset, 0)) if most > 0 else [], total

    (runs, total), problems = as_store(archive, rebuild=rebuild).ask(question)
    return Found(runs, total, problems)


def as_store(archive: Path | Store, *, rebuild: bool = False) -> Store:
    return LocalStore(archive, rebuild) if isinstance(archive, Path) else archive


def require_order(since: date | None, until: date | None) -> None:
    if since and until and since > until:
        raise InputError(
            "начало периода, {since}, позже его конца, {until}",
            "the period begins on {since}, after it ends on {until}",
            since=since,
            until=until,
        )


def summaries(
    tables: Tables, where: str, values: Sequence[object], limit: int = _ALL, offset: int = 0
) -> list[Summary]:
    rows = tables.select(
        f"""SELECT folder, bench,
            (SELECT summary FROM search_summaries WHERE key = page.key),
            (SELECT max(id) FROM search_runs
                WHERE replaces = page.id AND bench = page.bench AND simulated = page.simulated),
            (SELECT max(why) FROM search_declarations
                WHERE folder = page.declaration AND bench = page.bench)
        FROM (SELECT * FROM search_runs WHERE {where}
            ORDER BY {NEWEST_FIRST} LIMIT ? OFFSET ?) AS page
        ORDER BY {NEWEST_FIRST}""",
        [*values, limit, offset],
    )
    return [run for row in rows if (run := tables.summary(Listed(*row)))]
