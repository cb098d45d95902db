"""Protocol numbers. Each is a file in the archive's `numbers/`, which only one process can create.

Exclusive creation holds on a network share too, where SQLite's locks do not.
"""

import json
import os
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from poverka.errors import InputError
from poverka.lab.number_pattern import DEFAULT_PATTERN, pattern_parts, valid_pattern
from poverka.lab.station import Station
from poverka.record_format import Record

NUMBERS = "numbers"
#: The one file, besides a record, that bears a number.
DECLARATION = "declaration.json"


@dataclass(frozen=True)
class Claim:
    """To whom a number was given."""

    #: The run's folder, within the archive.
    folder: str
    pattern: str
    #: The number before it in its series, so that one removed with its run is missed.
    previous: str | None


def claim_path(archive: Path, number: str) -> Path:
    name = re.sub(r"[^\w.~-]", lambda found: quote(found[0], safe=""), number)
    return archive / NUMBERS / f"{name}.json"


def claimed_numbers(archive: Path) -> list[str]:
    folder = archive / NUMBERS
    names = [path.name for path in folder.iterdir()] if folder.is_dir() else []
    return sorted(unquote(name.removesuffix(".json")) for name in names if name.endswith(".json"))


def read_claim(archive: Path, number: str) -> Claim | None:
    """None if its file is missing or damaged."""
    try:
        claim = Claim(**json.loads(claim_path(archive, number).read_bytes()))
        valid_pattern(claim.pattern)
    except (OSError, ValueError, TypeError, RecursionError):
        return None
    texts = isinstance(claim.folder, str) and isinstance(claim.previous, str | None)
    return claim if texts else None


def pattern_for(folder: Path, record: Record, station: Station | None) -> str:
    """That of the number for a later document about this run."""
    number = record.get("number")
    claim = read_claim(folder.parent.parent, number) if number else None
    if number and not (claim and folder.parent.parent / claim.folder == folder):
        raise InputError(
            "{path} лежит не в том архиве, где выдан номер {number}; исправляйте подлинник",
            "{path} is not in the archive that gave it number {number}; correct the original",
            path=folder,
            number=number,
        )
    if station:
        return station.letterhead.protocol_number
    return claim.pattern if claim else DEFAULT_PATTERN


def take_number(archive: Path, pattern: str, year: int, folder: Path) -> str:
    """The one after the highest of its series. A gap is never filled."""
    before, width, after = pattern_parts(pattern, year)
    series = re.compile(f"{re.escape(before)}([0-9]+){re.escape(after)}")

    def highest(numbers: list[str]) -> tuple[int, str | None]:
        counted = ((int(found[1]), n) for n in numbers if (found := series.fullmatch(n)))
        return max(counted, default=(0, None))

    try:
        (archive / NUMBERS).mkdir(exist_ok=True)
        count, previous = highest(claimed_numbers(archive))
        if previous is None:  # a new series, unless the archive was copied without `numbers/`
            count, previous = highest(_numbers_of_runs(archive))
        while True:
            count += 1
            number = f"{before}{count:0{width}}{after}"
            claim = Claim(folder.relative_to(archive).as_posix(), pattern, previous)
            try:
                with claim_path(archive, number).open("xb") as file:
                    file.write(json.dumps(asdict(claim)).encode())
                    file.flush()
                    os.fsync(file.fileno())
            except FileExistsError:
                previous = number
            else:
                return number
    except OSError as error:
        raise InputError(
            "{path}: номер протокола не выдан: {cause}",
            "{path}: no protocol number could be taken: {cause}",
            path=archive / NUMBERS,
            cause=error.strerror,
        ) from None


def _numbers_of_runs(archive: Path) -> list[str]:
    numbers = []
    patterns = (f"[0-9][0-9][0-9][0-9]/*/{name}" for name in ("record.json", DECLARATION))
    for path in (path for pattern in patterns for path in archive.glob(pattern)):
        try:
            with path.open("rb") as file:  # the number is among the first fields
                found = re.search(rb'"number": ?("(?:\\.|[^"\\])*"|null)', file.read(2048))
            if found and (number := json.loads(found[1])):
                numbers.append(number)
        except (OSError, ValueError):
            continue
    return numbers
