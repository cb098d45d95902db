"""Protocol numbers. Each is a file in the archive's `numbers/`, which only one process can create.

That file is created saying that the number is void, and stops saying so once a journal or a
declaration bears it. So a crash in between needs nobody to explain it, and no command makes a void.
"""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from urllib.parse import quote, unquote

from pydantic import TypeAdapter

from poverka.archive.folders import NUMBERS
from poverka.archive.marks import has_marks, mark_of
from poverka.archive.server.address import has_server
from poverka.archive.signing import SigningKey, is_signed
from poverka.archive.small_files import create_whole, replace_whole
from poverka.bench.failures import explain
from poverka.errors import InputError
from poverka.journal.record import RECORD
from poverka.lab.laboratory import Laboratory
from poverka.lab.number_pattern import DEFAULT_PATTERN, pattern_parts, valid_pattern
from poverka.lab.station import Station
from poverka.record_format import Record
from poverka.text import Text, Words

#: The one file, besides a record, that bears a number.
DECLARATION = "declaration.json"

_UNUSED = Text("номер выдан, но никуда не попал: ", "it was taken, and never used: ")
_KILLED = Text(
    "программа была снята или отключилось питание", "the program was killed, or the power failed"
)
_LONGEST_REASON = 2000


@dataclass(frozen=True)
class Void:
    """Why nothing bears a number."""

    time: str
    reason: Words
    signer: str | None
    #: The signature or, with no key, the SHA-256 of this and of the number and folder it is about.
    proof: str


@dataclass(frozen=True)
class Claim:
    """To whom a number was given."""

    #: The run's folder, within the archive.
    folder: str
    pattern: str
    #: The number before it in its series, so that one removed with its run is missed.
    previous: str | None
    void: Void | None = None

    def file(self) -> bytes:
        fields = asdict(self)
        if not self.void:
            del fields["void"]
        return json.dumps(fields).encode()


_CLAIM = TypeAdapter(Claim)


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
        claim = _CLAIM.validate_json(claim_path(archive, number).read_bytes())
        valid_pattern(claim.pattern)
    except (OSError, ValueError):
        return None
    if void := claim.void:
        content = _vouched(number, claim.folder, void.time, void.reason)
        if not (
            is_signed(content, void.signer, void.proof)
            if void.signer
            else hashlib.sha256(content).hexdigest() == void.proof
        ):
            return None
    return claim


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


@contextmanager
def using_number(
    archive: Path,
    pattern: str,
    year: int,
    folder: Path,
    key: SigningKey | None = None,
    laboratory: Laboratory | None = None,
) -> Iterator[str]:
    """A new number, for the block to write down. An error leaves it void, as the reason."""
    number = take_number(archive, pattern, year, folder, key, laboratory)
    try:
        yield number
    except BaseException as error:
        _restate(archive, number, folder, explain(error), key)
        raise
    _restate(archive, number, folder)


def confirm_number(folder: Path) -> None:
    """For a run that has its record. It may have been killed before it lifted the void itself."""
    if number := _number_in(folder / RECORD):
        _restate(folder.parent.parent, number, folder)


def take_number(
    archive: Path,
    pattern: str,
    year: int,
    folder: Path,
    key: SigningKey | None = None,
    laboratory: Laboratory | None = None,
) -> str:
    """The one after the highest of its series. A gap is never filled.

    In a laboratory that has a server it ends with the bench's mark. The server is not asked.
    """
    before, width, after = pattern_parts(pattern, year)
    place = folder.relative_to(archive).as_posix()

    def highest(numbers: list[str]) -> tuple[int, str | None]:
        series = re.compile(f"{re.escape(before)}([0-9]+){re.escape(after)}")
        counted = ((int(found[1]), n) for n in numbers if (found := series.fullmatch(n)))
        return max(counted, default=(0, None))

    try:
        (archive / NUMBERS).mkdir(exist_ok=True)
        if has_marks(archive) or has_server(laboratory):
            after += f"-{mark_of(archive)}"
        count, previous = highest(claimed_numbers(archive))
        if previous is None:  # a new series, unless the archive was copied without `numbers/`
            count, previous = highest(_numbers_of_runs(archive))
        while True:
            count += 1
            number = f"{before}{count:0{width}}{after}"
            claim = Claim(place, pattern, previous, _void(number, place, _KILLED, key))
            try:
                create_whole(claim_path(archive, number), claim.file())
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


def _vouched(number: str, folder: str, time: str, reason: Words) -> bytes:
    return json.dumps(["void", number, folder, time, reason["ru"], reason["en"]]).encode()


def _void(number: str, folder: str, cause: Text, key: SigningKey | None) -> Void:
    def plain(text: str) -> str:
        return " ".join("".join(c if c.isprintable() else " " for c in text).split())[
            :_LONGEST_REASON
        ]

    time = datetime.now().astimezone().isoformat(timespec="seconds")
    reason = (_UNUSED + Text(plain(cause.ru), plain(cause.en))).words()
    content = _vouched(number, folder, time, reason)
    if key:
        return Void(time, reason, key.signer, key.sign(content))
    return Void(time, reason, None, hashlib.sha256(content).hexdigest())


def _restate(
    archive: Path,
    number: str,
    folder: Path,
    cause: Text | None = None,
    key: SigningKey | None = None,
) -> None:
    """Gives a void its cause or, with none, lifts it. A number in use never becomes void again.

    A failure here may pass: whatever bears a number counts for more than its void.
    """
    claim = read_claim(archive, number)
    if claim and claim.void and archive / claim.folder == folder:
        void = _void(number, claim.folder, cause, key) if cause else None
        with suppress(OSError):
            replace_whole(claim_path(archive, number), replace(claim, void=void).file())


def _numbers_of_runs(archive: Path) -> list[str]:
    patterns = (f"[0-9][0-9][0-9][0-9]/*/{name}" for name in (RECORD, DECLARATION))
    paths = (path for pattern in patterns for path in archive.glob(pattern))
    return list(filter(None, map(_number_in, paths)))


def _number_in(path: Path) -> str | None:
    try:
        with path.open("rb") as file:  # the number is among the first fields
            found = re.search(rb'"number": ?("(?:\\.|[^"\\])*")|"number": ?null', file.read(2048))
        return str(json.loads(found[1])) if found and found[1] else None
    except (OSError, ValueError):
        return None
