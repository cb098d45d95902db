"""Whether a run, or a whole archive, is as it was written."""

import json
import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from poverka.archive.folders import NUMBERS, never_began
from poverka.archive.locks import is_under_way
from poverka.archive.mistakes import SUFFIX, Declaration, declaration_folder, read_declaration
from poverka.archive.numbers import Claim, claim_path, claimed_numbers, read_claim
from poverka.archive.seal import SEAL, Seal, differences, read_seal
from poverka.documents.numbering import void_line
from poverka.errors import InputError
from poverka.journal.events import JOURNAL
from poverka.journal.record import RECORD, record_of
from poverka.record_format import Record
from poverka.text import Text, Words

_UNSEALED = Text(
    "описи нет: поверка оборвалась и не опечатана, или опись удалена. "
    "Оборванную поверку продолжает --resume, а опечатывает poverka report",
    "no seal: the run was killed and is unsealed, or its seal was removed. "
    "A killed run is continued by --resume, or sealed by poverka report",
)
_UNSIGNED = Text("подписи нет", "it is not signed")
_STRANGER = Text("подписано другим ключом", "it is signed with another key")
_NO_RECORD = Text("из журнала не получается запись", "the journal gives no record")
_DISAGREES = Text("не совпадает с журналом", "it differs from what the journal gives")
_TWICE = Text("номер {number} стоит на нескольких поверках", "number {number} is on several runs")
_GONE = Text("нет поверки с номером {number}", "the run numbered {number} is missing")
_UNCLAIMED = Text(
    "запись о выдаче номера {number} потеряна или изменена",
    "the entry that gave out number {number} is lost or changed",
)
_UNVOUCHED = Text("аннулирование не принято: ", "its void does not count: ")
_NO_RUN = Text("рядом нет поверки {id}", "the run {id} that it is about is not beside it")
_NO_ORIGINAL = Text("нет заменённого документа {id}", "the replaced document {id} is missing")


@dataclass
class Audit:
    """What was found in one run's folder."""

    folder: Path
    problems: list[Text] = field(default_factory=list)
    seal: Seal | None = None
    under_way: bool = False
    id: str | None = None
    number: str | None = None
    #: Those that it had as a trial, each with the reason.
    void_numbers: dict[str, Words] = field(default_factory=dict)
    replaces: str | None = None
    #: Set if the folder is no run, but declares one mistaken.
    declaration: Declaration | None = None


def _about(path: object, what: Text) -> Text:
    return Text.join(": ", [path, what])


def run_folders(root: Path) -> Iterator[Path]:
    """A folder that has lost its journal is still found. One that cannot be listed is given too."""
    closed: list[OSError] = []
    for parent, folders, files in os.walk(root, onerror=closed.append):
        folders[:] = sorted(name for name in folders if not name.endswith(SUFFIX))
        if {JOURNAL, SEAL, RECORD} & set(files):
            folders.clear()
            if SEAL in files or not never_began(Path(parent)):  # its number tells of that one
                yield Path(parent)
    yield from (Path(error.filename) for error in closed)


def audit_declarations(root: Path, runs: Sequence[Audit], signers: Collection[str]) -> list[Audit]:
    """Those under `root` or, if that is one run, the one on it."""
    if runs and runs[0].folder == root:
        places = [declaration_folder(root, runs[0].id or root.name)]
    else:
        shelves = {root, *root.glob("*/"), *(run.folder.parent for run in runs)}
        shelves -= {run.folder for run in runs}
        places = sorted(place for shelf in shelves for place in shelf.glob(f"*{SUFFIX}"))
    audits = [Audit(place) for place in places if place.is_dir()]
    ids = {run.id for run in runs}
    for audit in audits:
        try:
            audit.declaration = declaration = read_declaration(audit.folder)
            audit.number, audit.seal = declaration["number"], read_seal(audit.folder)
        except InputError as error:
            audit.problems.append(error.message)
            continue
        signer = audit.seal and audit.seal.signer
        if signers and signer not in signers:
            audit.problems.append(_about(audit.folder / SEAL, _STRANGER if signer else _UNSIGNED))
        elsewhere = declaration_folder(audit.folder, declaration["run"]) != audit.folder
        if elsewhere or (declaration["run"] not in ids and audit.folder.is_relative_to(root)):
            audit.problems.append(_about(audit.folder, _NO_RUN.format(id=declaration["run"])))
    return audits


def audit_run(folder: Path, signers: Collection[str] = ()) -> Audit:
    """With `signers`, one of them must have signed it."""
    audit = Audit(folder)
    try:
        audit.seal = seal = read_seal(folder)
        if seal:
            audit.problems += differences(folder, seal).values()
            if signers and seal.signer not in signers:
                audit.problems.append(
                    _about(folder / SEAL, _STRANGER if seal.signer else _UNSIGNED)
                )
        elif os.access(folder, os.X_OK) and is_under_way(folder):
            audit.under_way = True
        else:
            audit.problems.append(_about(folder / SEAL, _UNSEALED))
    except InputError as error:
        audit.problems.append(error.message)
    try:
        record = record_of(folder)
        audit.id, audit.number = record["id"], record.get("number")
        audit.void_numbers = {v["number"]: v["reason"] for v in record.get("void_numbers", [])}
        audit.replaces = record["replaces"]["id"] if record["replaces"] else None
        if not agrees_with_journal(folder, record):
            audit.problems.append(_about(folder / RECORD, _DISAGREES))
    except InputError as error:
        audit.problems.append(error.message)
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration):
        audit.problems.append(_about(folder / JOURNAL, _NO_RECORD))
    if audit.under_way:
        audit.problems.clear()
    return audit


def agrees_with_journal(folder: Path, record: Record) -> bool:
    """Whether `record.json`, if it is there, says what the journal's `record` does."""
    try:
        return _same(json.loads((folder / RECORD).read_bytes()), record)
    except FileNotFoundError:
        return True
    except (OSError, ValueError, RecursionError):
        return False


def _same(stored: object, made: object) -> bool:
    """A later release may add fields, which are empty for a run older than they are."""
    if stored == made:
        return True
    if isinstance(stored, dict) and isinstance(made, dict):
        return stored.keys() <= made.keys() and all(
            _same(stored[key], value) if key in stored else value in (None, [], {})
            for key, value in made.items()
        )
    if isinstance(stored, list) and isinstance(made, list):
        return len(stored) == len(made) and all(map(_same, stored, made))
    return False


@dataclass
class Series:
    problems: list[Text] = field(default_factory=list)
    #: A line for each number that is void, and so is not lost.
    voids: list[Text] = field(default_factory=list)


def audit_series(root: Path, audits: Sequence[Audit], signers: Collection[str] = ()) -> Series:
    """What no folder shows by itself: a run that was removed, or that is there twice."""
    series, holders = Series(), defaultdict(list)
    problems = series.problems
    for audit in audits:
        for number in filter(None, dict.fromkeys([*audit.void_numbers, audit.number])):
            holders[number].append(audit.folder)
        if not audit.under_way:
            series.voids += [_about(audit.id, void_line(*v)) for v in audit.void_numbers.items()]
    for number, folders in holders.items():
        if len(folders) > 1:
            problems.append(_about(Text.join(", ", folders), _TWICE.format(number=number)))
    ids = {audit.id for audit in audits}
    for audit in audits:
        if audit.replaces and audit.replaces not in ids and audit.folder != root:
            problems.append(_about(audit.folder, _NO_ORIGINAL.format(id=audit.replaces)))
    # A single run or one year's folder is only a part of the archive that gave the numbers.
    if (root / NUMBERS).is_dir() or any(a.folder.parent.parent == root != a.folder for a in audits):
        _audit_claims(root, holders, signers, series)
    return series


def _audit_claims(
    archive: Path, holders: dict[str, list[Path]], signers: Collection[str], series: Series
) -> None:
    claims = {n: read_claim(archive, n) for n in [*claimed_numbers(archive), *holders]}
    for number, claim in sorted(claims.items()):
        folders = holders.get(number, [])
        if claim is None or (folders and archive / claim.folder not in folders):
            unclaimed = _UNCLAIMED.format(number=number)
            series.problems.append(_about(claim_path(archive, number), unclaimed))
        elif not folders and not _has_just_begun(archive / claim.folder):
            _audit_unused(archive, number, claim, signers, series)
        if claim and claim.previous and claim.previous not in claims:
            gone = _GONE.format(number=claim.previous)
            series.problems.append(_about(claim_path(archive, claim.previous), gone))


def _audit_unused(
    archive: Path, number: str, claim: Claim, signers: Collection[str], series: Series
) -> None:
    """With `signers` a void must be signed as a run is, or it could stand in for a deleted one."""
    void = claim.void
    if void and (not signers or void.signer in signers):
        series.voids.append(_about(Path(claim.folder).name, void_line(number, void.reason)))
        return
    series.problems.append(_about(archive / claim.folder, _GONE.format(number=number)))
    if void:
        why = _STRANGER if void.signer else _UNSIGNED
        series.problems.append(_about(claim_path(archive, number), _UNVOUCHED + why))


def _has_just_begun(folder: Path) -> bool:
    return folder.is_dir() and is_under_way(folder)
