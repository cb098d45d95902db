"""What was typed for the paperwork, kept in the archive's `paperwork/`, outside every seal.

What holds for the laboratory, a standard or a type is kept once, for all runs. A run that gets the
register's number takes its own copy, so that no later answer changes a document that has gone out.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import RootModel

from poverka.archive.folders import PAPERWORK, archive_above
from poverka.archive.locks import holding
from poverka.archive.run_folder import keep_copy, require_writable
from poverka.archive.summary import Summary
from poverka.documents.validity import last_valid_day
from poverka.errors import InputError, refusal
from poverka.export.blanks import Blank, blank_of, blanks
from poverka.export.supplement import Case, RunFacts, Supplement, supplemented
from poverka.files import read_toml
from poverka.record_format import Record
from poverka.validation import validate

#: Texts as they were typed, by subject and by name.
_Tables = dict[str, dict[str, str]]
_RUN, _NUMBER, _EXPORTED = "run", "register_number", "exported"
# A correction is a new entry in the register, and may have another owner.
_NOT_INHERITED = (_NUMBER, _EXPORTED, "short_owner")
_CORRECTION = re.compile(r"(.*)\.c(\d+)")


class KeptFacts:
    """Of one run. A simulated one shares nothing, so that practice reaches no real document."""

    _shared: _Tables
    _own: _Tables

    def __init__(self, folder: Path, run_id: str, *, simulated: bool) -> None:
        folder = folder.resolve()
        self._root = (archive_above(folder) or folder.parent) / PAPERWORK
        self._shared_path = self._root / "shared.toml"
        self._shelf, self._name = self._root / folder.parent.name, Path(run_id).name
        self._simulated = simulated
        self._load()

    @classmethod
    def of(cls, folder: Path, record: Record) -> "KeptFacts":
        return cls(folder, record["id"], simulated=record["simulated"])

    @property
    def register_number(self) -> str | None:
        return self._own[_RUN].get(_NUMBER) or None

    @property
    def exported(self) -> str | None:
        """The day on which the panel last put the run into a file for the register."""
        return self._own[_RUN].get(_EXPORTED)

    def valid_until(self, run: Summary) -> str | None:
        """Of a fit run, by what it keeps for itself. It needs no journal, so a list can ask."""
        given = {
            name: text
            for table in self._own.values()
            for name, text in table.items()
            if text and name in ("valid_until", "interval_months")
        }
        facts = validate(RunFacts, given, self._root)
        if facts.valid_until:
            return facts.valid_until.isoformat()
        if run["valid_until"] or not facts.interval_months:
            return run["valid_until"]
        verified = datetime.fromisoformat(run["finished"]).date()
        return last_valid_day(verified, facts.interval_months).isoformat()

    def text(self, blank: Blank) -> str:
        shared = self._shared.get(blank.subject, {}).get(blank.name, "")
        return self._own.get(blank.subject, {}).get(blank.name, shared)

    def is_shared(self, blank: Blank) -> bool:
        """Whether an answer given now serves other runs too."""
        return blank.scope != "run" and not self._simulated and not self.register_number

    def supplement(self, record: Record) -> Supplement:
        given: dict[str, Any] = {}
        for blank in blanks(record):
            if text := self.text(blank):
                blank.put(text, given)
        return validate(Supplement, given, self._root)

    def keep(self, record: Record, subject: str, name: str, typed: str) -> None:
        """An empty text takes the answer back. An `InputError` says what is wrong with another."""
        blank, text = blank_of(record, subject, name), " ".join(typed.split())
        if text and (fault := blank.fault(text, record)):
            raise refusal([fault])
        with self._changing():
            if name == _NUMBER:
                self._number(record, text)
            tables = self._shared if self.is_shared(blank) else self._own
            tables.setdefault(subject, {})[name] = text
            if blank.scope != "run" and not self._simulated:
                shared = self._shared.setdefault(subject, {})
                shared[name] = shared.get(name) or text

    def note_export(self, day: date) -> None:
        with self._changing():
            self._own[_RUN][_EXPORTED] = day.isoformat()

    def _number(self, record: Record, number: str) -> None:
        if self._simulated:
            return
        if not number:
            self._own = {_RUN: self._own[_RUN]}
            return
        self._require_unused(number)
        for blank in blanks(record):
            if text := self.text(blank):
                self._own.setdefault(blank.subject, {})[blank.name] = text

    def _require_unused(self, number: str) -> None:
        for path in self._root.glob("[0-9]*/*.toml"):
            if original_id(path.stem) != original_id(self._name) and _has_number(path, number):
                raise InputError(
                    "этот номер уже внесён для другой поверки: {run}",
                    "this number has been entered for another verification: {run}",
                    run=path.stem,
                )

    def _load(self) -> None:
        self._shared = {} if self._simulated else _read(self._shared_path)
        self._own = {_RUN: {}} | self._own_of(self._name)

    def _own_of(self, name: str) -> _Tables:
        own, found = _read(self._shelf / f"{name}.toml"), _CORRECTION.fullmatch(name)
        if own or not found:
            return own
        count = int(found[2]) - 1
        before = self._own_of(f"{found[1]}.c{count}" if count > 0 else found[1]).get(_RUN, {})
        return {_RUN: {key: text for key, text in before.items() if key not in _NOT_INHERITED}}

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Read again under the lock, since another computer may share the archive."""
        require_writable(self._root)
        with holding(self._shared_path, "poverka panel"):
            self._load()
            before = [tomli_w.dumps(tables) for tables in (self._shared, self._own)]
            yield
            paths = (self._shared_path, self._shelf / f"{self._name}.toml")
            for path, old, tables in zip(paths, before, (self._shared, self._own), strict=True):
                if (new := tomli_w.dumps(tables)) != old:
                    keep_copy(path, new.encode())


def case_of(folder: Path, record: Record, supplement: Supplement | None = None) -> Case:
    """The record with its gaps filled from `supplement` first, and then from what is kept."""
    kept = KeptFacts.of(folder, record).supplement(record)
    return supplemented(record, supplement or Supplement(), kept)


def runs_with_facts(archive: Path) -> set[str]:
    """Their ids, without the suffix of a correction."""
    return {original_id(path.stem) for path in (archive / PAPERWORK).glob("*/*.toml")}


def as_certified(archive: Path, runs: Sequence[Summary]) -> list[Summary]:
    """Real runs, each valid until the day that its certificate gives."""
    known, dated = runs_with_facts(archive), []
    for run in runs:
        last = run["valid_until"]
        if run["verdict"] == "fit" and not run["mistaken"] and original_id(run["id"]) in known:
            with suppress(InputError):  # the run's own page names a damaged file
                kept = KeptFacts(archive / run["folder"], run["id"], simulated=False)
                last = kept.valid_until(run)
        dated.append(run | {"valid_until": last})
    return dated


def _has_number(path: Path, number: str) -> bool:
    """By its text, since parsing the files of many years would hold the lock too long."""
    with suppress(OSError):
        return f'{_NUMBER} = "{number}"'.encode() in path.read_bytes()
    return False


def original_id(name: str) -> str:
    found = _CORRECTION.fullmatch(name)
    return found[1] if found else name


def _read(path: Path) -> _Tables:
    return validate(RootModel[_Tables], read_toml(path), path).root if path.exists() else {}
