"""The units and standards whose verification runs out."""

import json
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from poverka.archive.search import NEWEST_FIRST, Found, as_store, require_order, summaries
from poverka.archive.store import Store, Tables
from poverka.archive.summary import Summary, UsedStandard, folded, stands
from poverka.lab.register import Entry
from poverka.text import Text, Words

DAYS_AHEAD = 60
_CURRENT = (
    "NOT {run}.simulated AND NOT EXISTS (SELECT 1 FROM search_runs AS fix"
    " WHERE fix.replaces = {run}.id AND fix.bench = {run}.bench AND NOT fix.simulated)"
)
_STANDS = (
    _CURRENT + " AND {run}.verdict <> 'incomplete' AND NOT EXISTS (SELECT 1"
    " FROM search_declarations WHERE folder = {run}.declaration AND bench = {run}.bench)"
)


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
    #: That run's, in an answer from the server.
    bench: NotRequired[str]


def deciding_runs(
    archive: Path | Store, *, until: date, since: date | None = None, redated: Collection[str] = ()
) -> Found:
    """The few runs from which `falling_due` gives the same answer as from all the real ones.

    They are the last with each set of standards, and each unit's last if it may fall due or has a
    run among the former. `redated` are ids of runs whose certificates may give another date.
    """
    require_order(since, until)
    values = [(since or date.min).isoformat(), until.isoformat(), json.dumps(sorted(redated))]

    def question(tables: Tables) -> list[Summary]:
        keys = f"""
            WITH last_uses AS (
                SELECT (SELECT key FROM search_runs AS runs
                        WHERE kit = kits.kit AND {_CURRENT.format(run="runs")}
                        ORDER BY {NEWEST_FIRST} LIMIT 1) AS key
                FROM (SELECT DISTINCT kit FROM search_standards) AS kits)
            SELECT key FROM last_uses
            UNION SELECT key FROM search_runs AS runs
            WHERE (verdict = 'fit' AND (valid_until IS NULL OR valid_until BETWEEN ? AND ?)
                    OR original IN ({tables.json_texts})
                    OR unit IN (SELECT unit FROM search_runs JOIN last_uses USING (key)))
                AND {_STANDS.format(run="runs")}
                AND NOT EXISTS (
                    SELECT 1 FROM search_runs AS later
                    WHERE later.unit = runs.unit AND {_STANDS.format(run="later")}
                        AND (later.moment, later.folder) > (runs.moment, runs.folder))"""
        return summaries(tables, f"key IN ({keys})", values)

    runs, problems = as_store(archive).ask(question)
    return Found(runs, len(runs), problems)


def falling_due(
    runs: Sequence[Summary],
    register: Mapping[str, Entry],
    *,
    today: date,
    until: date,
    since: date | None = None,
) -> list[Due]:
    """What is valid no later than `until`, the soonest first. `runs` are real, newest first.

    A unit goes by its last verification that reached a verdict. A standard goes by the register
    or, if it is not there, by the last run that used it.
    """
    require_order(since, until)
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
            _trace(row, run)
        for used in run["standards"]:
            row = take("standard", used, bool(used["valid_until"]))
            row["document"] = used["certificate"]
            _trace(row, run)
    first, last = (since or date.min).isoformat(), until.isoformat()
    rows = [row for row in latest.values() if row and first <= (row["valid_until"] or last) <= last]
    return sorted(rows, key=lambda row: (row["valid_until"] or "?", row["serial"]))


def _trace(row: Due, run: Summary) -> None:
    row["folder"] = run["folder"]
    if "bench" in run:
        row["bench"] = run["bench"]
