"""What the search keeps of one run. The local index and the server hold the same rows."""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from poverka.archive.mistakes import declaration_folder
from poverka.archive.run_folder import READINGS, kept_copy
from poverka.archive.summary import folded, read_record, senseless, storable, summary_of
from poverka.errors import InputError, PoverkaError
from poverka.record_format import Record


class RunRow(NamedTuple):
    """The columns of the table `search_runs`, after `key` and `bench`. Names are folded."""

    folder: str
    id: str
    number: str | None
    procedure: str
    verdict: str
    simulated: bool
    first_day: str
    last_day: str
    moment: float
    serial: str
    owner: str
    replaces: str | None
    #: The id of the run that all its corrections come from.
    original: str
    #: The folder that would declare it mistaken.
    declaration: str
    valid_until: str | None
    #: The same for all runs of one unit.
    unit: str
    #: The same for all runs with the same standards, whose names are then kept only once.
    kit: str


@dataclass(frozen=True)
class SearchRows:
    run: RunRow
    summary: str
    #: The `fingerprint` of each name of each standard.
    standards: list[str]
    #: For a real run with a file of readings, its SHA-256 and the numbers of its lines.
    readings: tuple[str, str] | None


def rows_of(folder: Path, name: str) -> SearchRows:
    """`name` is the folder's path within its archive."""
    record = read_record(folder)
    try:
        return rows_of_record(record, name, _readings(folder, record))
    except PoverkaError as error:
        raise InputError("{path}: {cause}", "{path}: {cause}", path=folder, cause=error) from None
    except (LookupError, TypeError, ValueError, AttributeError):
        raise senseless(folder) from None


def rows_of_record(record: Record, name: str, readings: tuple[str, str] | None) -> SearchRows:
    unit, summary, run_id = record["unit"], summary_of(record), storable(record["id"])
    standards: list[Any] = record["standards"]
    keys = ("id", "model", "serial", "standard_number", "certificate")
    names = sorted({fingerprint(each[key]) for each in standards for key in keys if each[key]})
    started, finished = map(datetime.fromisoformat, (record["started"], record["finished"]))
    run = RunRow(
        folder=name,
        id=run_id,
        number=summary["number"] and storable(summary["number"]),
        procedure=folded(record["procedure"]),
        verdict=record["verdict"],
        simulated=record["simulated"],
        first_day=started.date().isoformat(),
        last_day=finished.date().isoformat(),
        moment=finished.timestamp(),
        serial=folded(unit["serial"]),
        owner=f"{folded(unit['owner']['ru'])}\n{folded(unit['owner']['en'])}",
        replaces=summary["replaces"] and storable(summary["replaces"]),
        original=re.sub(r"\.c\d+$", "", run_id),
        declaration=declaration_folder(Path(name), run_id).as_posix(),
        valid_until=summary["valid_until"],
        unit=fingerprint(unit["model"], unit["serial"]),
        kit=fingerprint(json.dumps(summary["standards"]), *names),
    )
    return SearchRows(run, storable(json.dumps(summary, ensure_ascii=False)), names, readings)


def fingerprint(*names: str) -> str:
    """Short enough for any index, however long the names."""
    return hashlib.sha256("\n".join(map(folded, names)).encode()).hexdigest()[:24]


def _readings(folder: Path, record: Record) -> tuple[str, str] | None:
    if record["simulated"] or "readings" not in record.get("provenance", {}):
        return None
    from poverka.logged import LoggedFile
    from poverka.logged.likeness import packed, written

    figures = ""
    with suppress(InputError):  # a copy that is lost is still known by its hash
        if copy := kept_copy(folder, READINGS):
            figures = packed(written(LoggedFile(copy)))
    return record["provenance"]["readings"]["sha256"], figures
