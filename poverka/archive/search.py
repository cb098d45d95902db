"""Which runs there are: one search for an archive's folder and for the server."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from poverka.archive.local_store import LocalStore
from poverka.archive.search_rows import fingerprint
from poverka.archive.store import Listed, Store, Tables
from poverka.archive.summary import Summary, folded, storable, unit_of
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
        "kit IN (SELECT kit FROM standards WHERE name = ?)": (
            standard and folded(standard) and fingerprint(standard)
        ),
        "last_day >= ?": since and since.isoformat(),
        "first_day <= ?": until and until.isoformat(),
        "simulated = ?": simulated,
    }
    given = {test: value for test, value in tests.items() if value not in (None, "")}
    where, values = " AND ".join(given) or "TRUE", list(given.values())

    def question(tables: Tables) -> tuple[list[Summary], int]:
        ((total,),) = tables.select(f"SELECT count(*) FROM runs WHERE {where}", values)
        most = min(total if limit is None else limit, total - offset)
        return summaries(tables, where, values, most, max(offset, 0)) if most > 0 else [], total

    (runs, total), problems = as_store(archive, rebuild=rebuild).ask(question)
    return Found(runs, total, problems)


def runs_of_the_unit(archive: Path | Store, run: Summary) -> Found:
    """Every run of the unit that this one verified, itself included."""
    found = search(archive, serial=run["serial"], simulated=run["simulated"], limit=None)
    runs = [each for each in found.runs if unit_of(each) == unit_of(run)]
    return Found(runs, len(runs), found.problems)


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
            (SELECT summary FROM summaries WHERE summaries.key = page.key),
            (SELECT max(id) FROM runs WHERE replaces = page.id AND simulated = page.simulated),
            (SELECT max(why) FROM declarations WHERE declarations.folder = page.declaration)
        FROM (SELECT * FROM runs WHERE {where} ORDER BY {NEWEST_FIRST} LIMIT ? OFFSET ?) AS page
        ORDER BY {NEWEST_FIRST}""",
        [*values, limit, offset],
    )
    return [run for row in rows if (run := tables.summary(Listed(*row)))]
