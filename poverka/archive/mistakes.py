"""A run that is declared mistaken: a sealed folder beside it says by whom and why.

The run's own folder is not touched. One declaration covers a protocol and all its corrections.
"""

import json
import re
import shutil
import uuid
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path

from pydantic import TypeAdapter, ValidationError
from typing_extensions import TypedDict

from poverka.archive.locks import holding
from poverka.archive.numbers import DECLARATION, pattern_for, using_number
from poverka.archive.results import write_whole
from poverka.archive.seal import differences, read_seal, seal_folder
from poverka.archive.signing import SigningKey, load_key
from poverka.errors import InputError, refusal
from poverka.journal.record import record_of
from poverka.lab.station import Station
from poverka.text import Text, Words

SUFFIX = ".mistaken"
LONGEST_TEXT = 2000


class Declaration(TypedDict):
    format: int
    #: It takes one of the protocols' series, so that its removal leaves a gap. Null in simulation.
    number: str | None
    #: The id of the run that it was made on, and the last hash of that run's journal.
    run: str
    journal_sha256: str
    time: str
    by: Words
    reason: Words


def declaration_folder(folder: Path, run_id: str) -> Path:
    return folder.parent / (Path(re.sub(r"\.c\d+$", "", run_id)).name + SUFFIX)


def read_declaration(place: Path) -> Declaration:
    """`place` is the declaration's own folder. An `InputError` unless it is as it was sealed."""
    damaged = Text(
        "{path}: запись об ошибочной поверке повреждена; восстановите её из резервной копии",
        "{path}: the declaration of a mistaken run is damaged; restore it from a backup",
    ).format(path=place)
    seal = read_seal(place)
    if seal is None or differences(place, seal):
        raise refusal([damaged])
    try:
        return TypeAdapter(Declaration).validate_json((place / DECLARATION).read_bytes())
    except (OSError, ValidationError):
        raise refusal([damaged]) from None


def declaration_on(folder: Path, run_id: str) -> Declaration | None:
    place = declaration_folder(folder.resolve(), run_id)
    return read_declaration(place) if place.is_dir() else None


def described(declaration: Declaration) -> Text:
    return Text(
        "поверка объявлена ошибочной ({by}, {day}): {reason}",
        "the run was declared mistaken ({by}, {day}): {reason}",
    ).format(
        by=Text(**declaration["by"]),
        day=datetime.fromisoformat(declaration["time"]).date(),
        reason=Text(**declaration["reason"]),
    )


def require_not_mistaken(folder: Path, run_id: str) -> None:
    if declaration := declaration_on(folder, run_id):
        raise refusal([Text.join(": ", [run_id, described(declaration)])])


def declare_mistaken(folder: Path, *, by: Text, reason: Text, station: Station | None) -> Path:
    """The declaration's folder. It appears whole or not at all, and there is no way back."""
    folder = folder.resolve()
    record, seal = record_of(folder), read_seal(folder)
    key = load_key(station.signing_key) if station and station.signing_key else None
    if seal and seal.signer and not key:
        raise InputError(
            "поверка подписана, и запись об ошибке тоже подписывают: укажите --station с ключом",
            "the run is signed, so the declaration must be: give a --station that has a key",
        )
    place = declaration_folder(folder, record["id"])
    pattern = None if record["simulated"] else pattern_for(folder, record, station)
    now = datetime.now().astimezone()
    with holding(folder, "poverka mistaken"):
        require_not_mistaken(folder, record["id"])
        numbering = (
            using_number(folder.parents[1], pattern, now.year, place, key)
            if pattern
            else nullcontext()
        )
        with numbering as number:
            declaration: Declaration = {
                "format": 1,
                "number": number,
                "run": record["id"],
                "journal_sha256": record["journal_sha256"],
                "time": now.isoformat(timespec="seconds"),
                "by": by.words(),
                "reason": reason.words(),
            }
            _write(place, declaration, key)
    return place


def _write(place: Path, declaration: Declaration, key: SigningKey | None) -> None:
    draft = place.with_name(f".{uuid.uuid4().hex}")
    try:
        draft.mkdir()
        keep = json.dumps(declaration, ensure_ascii=False, indent=1).encode() + b"\n"
        write_whole(draft / DECLARATION, keep)
        seal_folder(draft, key)
        draft.rename(place)
    except OSError as error:
        raise InputError(
            "{path}: запись об ошибке не сделана: {cause}",
            "{path}: the declaration was not written: {cause}",
            path=place,
            cause=error.strerror,
        ) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def typed_text(name: Text | str, russian: str | None, english: str | None = None) -> Text:
    """A name or a reason as it goes into the archive. `name` is the option's or the field's."""
    russian, english = (" ".join((text or "").split()) for text in (russian, english))
    printable = (russian + english).isprintable()
    if not russian or not printable or max(len(russian), len(english)) > LONGEST_TEXT:
        raise InputError(
            "{name}: нужен непустой текст без управляющих знаков, не длиннее {n} знаков",
            "{name}: expected some text, with no control characters, of {n} characters at most",
            name=name,
            n=LONGEST_TEXT,
        )
    return Text(russian, english or russian)
