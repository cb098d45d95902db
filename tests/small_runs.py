"""Small sealed runs with a true journal and record, made in milliseconds."""

import json
from datetime import date
from functools import cache
from pathlib import Path

from poverka.archive.numbers import confirm_number, take_number
from poverka.archive.seal import SEAL, seal_folder
from poverka.clock import VirtualClock
from poverka.journal.events import JOURNAL, Journal
from poverka.journal.record import RECORD, record_of
from poverka.lab.number_pattern import DEFAULT_PATTERN

RELEASED_ARCHIVE = Path(__file__).parent / "archives/format-1"
NAME = "20261220-040501-ek270-27000001"


@cache
def _first_line():
    with (RELEASED_ARCHIVE / "simulated" / NAME / JOURNAL).open("rb") as file:
        return file.readline()


def small_run(archive, name=NAME, *, finished=True, number=None, key=None, unit=(), **heading):
    """A real run, unless `simulated=True`. With no `number` it takes the archive's next."""
    simulated = heading.setdefault("simulated", False)
    folder = archive / ("simulated" if simulated else "2026") / name
    folder.mkdir(parents=True)
    if number is None and not simulated:
        number = take_number(archive, DEFAULT_PATTERN, date.today().year, folder)
    start = json.loads(_first_line())["data"]
    start["plan"] = start["plan"][:1]
    start["heading"] |= {"id": name, "number": number, "instruments": {}, **heading}
    start["heading"]["unit"] |= dict(unit)
    _write(folder, [("start", start), *(_ending(start) if finished else [])], key, resume=False)
    confirm_number(folder)
    return folder


def go_on(folder, key=None):
    """Finishes an unfinished one, as resuming does: the journal grows and the seal is new."""
    (folder / SEAL).unlink()
    _write(folder, _ending(json.loads(_first_line())["data"]), key, resume=True)


def _ending(start):
    passed = {"status": "passed", "reason": None}
    return [("begin", {"clause": start["plan"][0]["clause"]}), ("finish", passed), ("end", {})]


def _write(folder, events, key, resume):
    journal = Journal(folder, VirtualClock(), resume=resume)
    for event, data in events:
        journal.write(event, data)
    journal.close()
    (folder / RECORD).write_text(json.dumps(record_of(folder)), "utf-8")
    seal_folder(folder, key)


def files_of(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
