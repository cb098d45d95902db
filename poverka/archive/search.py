"""Questions to an archive: which runs there are, and what falls due."""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

from typing_extensions import TypedDict

from poverka.archive.index import ask
from poverka.archive.locks import is_under_way
from poverka.archive.mistakes import declaration_folder, declaration_on, described
from poverka.archive.summary import Summary, UsedStandard, folded, stands, unit_of
from poverka.errors import InputError
from poverka.lab.register import Entry
from poverka.record_format import Verdict
from poverka.text import Text, Words

DEFAULT_LIMIT = 50
DAYS_AHEAD = 60
_SUCCESSOR = "FROM runs AS new WHERE new.replaces = runs.id AND new.simulated = runs.simulated"


@dataclass(frozen=True)
class Found:
    #: The newest first.
    runs: list[Summary]
    #: How many match, whatever the limit.
    total: int
    #: Folders that could not be read, and so may be missing from the answer.
    problems: list[Text]


class Due(TypedDict):
    kind: Literal["unit", "standard"]
    #: Null for a fit unit whose interval is not known.
    valid_until: str | None
    days_left: int | None
    name: Words
    model: str
    serial: str
    owner: Words | None
    #: The number of the unit's protocol, or of the standard's certificate.
    document: str | None
    #: The run that the date comes from; null if it comes from the register.
    folder: str | None


def search(
    archive: Path,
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
    _require_order(since, until)
    tests = {
        "? IN (id, number)": run and run.encode(errors="replace").decode(),
        "folder = ?": folder and folder.encode(errors="replace").decode(),
        "instr(serial, ?)": serial and folded(serial),
        "instr(owner, ?)": owner and folded(owner),
        "procedure = ?": procedure and folded(procedure),
        "verdict = ?": verdict,
        "folder IN (SELECT folder FROM standards WHERE name = ?)": standard and folded(standard),
        "last_day >= ?": since and since.isoformat(),
        "first_day <= ?": until and until.isoformat(),
        "simulated = ?": simulated,
    }
    given = {test: value for test, value in tests.items() if value not in (None, "")}
    where, values = " AND ".join(given) or "1", list(given.values())

    def question(database: sqlite3.Connection) -> tuple[list[Summary], int]:
        (total,) = database.execute(f"SELECT count(*) FROM runs WHERE {where}", values).fetchone()
        page = [total if limit is None else min(limit, total), min(offset, total)]
        return summaries(database, archive, where, [*values, *page]), total

    (runs, total), problems = ask(archive, question, rebuild=rebuild)
    return Found(runs, total, problems)


def runs_of_the_unit(archive: Path, run: Summary) -> Found:
    """Every run of the unit that this one verified, itself included."""
    found = search(archive, serial=run["serial"], simulated=run["simulated"], limit=None)
    runs = [each for each in found.runs if unit_of(each) == unit_of(run)]
    return Found(runs, len(runs), found.problems)


def falling_due(
    runs: Sequence[Summary],
    register: Mapping[str, Entry],
    *,
    today: date,
    until: date,
    since: date | None = None,
) -> list[Due]:
    """What is valid no later than `until`, the soonest first. `runs` are all the real ones.

    A unit goes by its last verification that reached a verdict. A standard goes by the register
    or, if it is not there, by the last run that used it.
    """
    _require_order(since, until)
    latest: dict[tuple[str, str, str], Due | None] = {}

    def take(kind: Literal["unit", "standard"], thing: Summary | UsedStandard, due: bool) -> Due:
        last = thing["valid_until"]
        row: Due = {
            "kind": kind,
            "valid_until": last,
            "days_left": (date.fromisoformat(last) - today).days if last else None,
            "name": thing["name"],
            "model": thing["model"],
            "serial": thing["serial"],
            "owner": None,
            "document": None,
            "folder": None,
        }
        key = (kind, folded(thing["model"]), folded(thing["serial"]))
        latest.setdefault(key, row if due else None)
        return row

    for key, entry in register.items():
        if not entry.example:
            listed: UsedStandard = {
                "id": key,
                "name": Text.of(entry.name).words(),
                "model": entry.model,
                "serial": entry.serial,
                "certificate": entry.certificate,
                "valid_until": entry.valid_until.isoformat() if entry.valid_until else None,
            }
            take("standard", listed, bool(entry.valid_until))["document"] = entry.certificate
    for run in (each for each in runs if not each["replaced_by"]):
        if stands(run):
            row = take("unit", run, run["verdict"] == "fit")
            row["owner"], row["document"] = run["owner"], run["number"]
            row["folder"] = run["folder"]
        for used in run["standards"]:
            row = take("standard", used, bool(used["valid_until"]))
            row["document"], row["folder"] = used["certificate"], run["folder"]
    first, last = (since or date.min).isoformat(), until.isoformat()
    rows = [row for row in latest.values() if row and first <= (row["valid_until"] or last) <= last]
    return sorted(rows, key=lambda row: (row["valid_until"] or "?", row["serial"]))


def _require_order(since: date | None, until: date | None) -> None:
    if since and until and since > until:
        raise InputError(
            "начало периода, {since}, позже его конца, {until}",
            "the period begins on {since}, after it ends on {until}",
            since=since,
            until=until,
        )


def summaries(
    database: sqlite3.Connection, archive: Path, where: str, values: list[object]
) -> list[Summary]:
    """The last two values are the limit and the offset."""
    rows = database.execute(
        "SELECT folder, (SELECT summary FROM summaries WHERE summaries.folder = runs.folder),"
        f" (SELECT max(new.id) {_SUCCESSOR}) FROM runs WHERE {where}"
        " ORDER BY moment DESC, folder DESC LIMIT ? OFFSET ?",
        values,
    )
    declared = {folder for (folder,) in database.execute("SELECT folder FROM declarations")}
    found: list[Summary] = []
    for folder, text, successor in rows:
        summary = json.loads(text or "")
        summary.update(folder=folder, replaced_by=successor, mistaken=None)
        summary["under_way"] = summary["verdict"] == "incomplete" and is_under_way(archive / folder)
        if declared and declaration_folder(Path(folder), summary["id"]).as_posix() in declared:
            mark_if_mistaken(summary, archive / folder)
        found.append(summary)
    return found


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
