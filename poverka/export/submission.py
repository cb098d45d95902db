"""Which runs go to the state register, and their files. One problem, and no file is made."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from poverka.archive.doubts import doubt_about
from poverka.archive.mistakes import declaration_on, described, require_not_mistaken
from poverka.archive.protocols import find_protocol
from poverka.archive.results import PROTOCOL
from poverka.archive.seal import require_unbroken
from poverka.documents.validity import verified_on
from poverka.errors import InputError, PoverkaError, refusal
from poverka.export.arshin import SIZE_LIMIT, Revision, batches, inadmissible
from poverka.export.kept_facts import case_of
from poverka.export.selection import replacement, require_beyond_doubt
from poverka.export.supplement import Case, Supplement
from poverka.journal.record import record_of
from poverka.record_format import Record
from poverka.text import Text

Attachments = Literal["standards", "all", "none"]

ENTERED = Text("уже в «Аршине» под номером ", "already in Arshin under the number ")
_UNREAD = Text(
    "{path} не приложен: {cause}; см. poverka report и --attach",
    "{path} cannot be attached: {cause}; see poverka report and --attach",
)


@dataclass
class Submission:
    cases: dict[Path, Case] = field(default_factory=dict)
    #: Why, by the run's id.
    left_out: dict[str, Text] = field(default_factory=dict)
    problems: dict[Path, Text] = field(default_factory=dict)

    def files(
        self, name: Path, attach: Attachments, revision: Revision, limit: int = SIZE_LIMIT
    ) -> dict[Path, bytes]:
        """Under that name or, if it takes several, numbered after it."""
        problems, protocols = list(self.problems.values()), {}
        for folder, case in self.cases.items():
            expected = case.record["unit"].get("as_standard") or case.facts.reduced_scope
            if attach == "all" or (attach == "standards" and expected):
                path = find_protocol(folder) or folder / PROTOCOL
                try:
                    protocols[case.record["id"]] = path.read_bytes()
                except OSError as error:
                    problems.append(_UNREAD.format(path=path, cause=error.strerror))
        try:
            files = batches(list(self.cases.values()), protocols, revision=revision, limit=limit)
        except InputError as error:
            problems.append(error.message)
        if problems:
            raise refusal(problems)
        if len(files) == 1:
            return {name: files[0]}
        return {name.parent / f"{name.stem}-{n}{name.suffix}": f for n, f in enumerate(files, 1)}


def gather(
    folders: Iterable[Path],
    *,
    named: Collection[Path] = (),
    since: date = date.min,
    until: date = date.max,
    supplement: Supplement | None = None,
) -> Submission:
    """A run that may not be sent is passed over, but refused if it is among the `named`."""
    result = Submission()
    cases: dict[str, tuple[Path, Case]] = {}
    replaced: dict[str, str] = {}
    for folder in folders:
        try:
            record = record_of(folder)
            if correction := record.get("replaces"):
                replaced[correction["id"]] = record["id"]
            if not since <= verified_on(record) <= until:
                continue
            if folder in named:
                require_not_mistaken(folder, record["id"])
                require_beyond_doubt(folder, record)
            elif reason := _barred(folder, record):
                result.left_out[record["id"]] = reason
                continue
            if successor := replacement(folder, record):
                replaced[record["id"]] = successor
            require_unbroken(folder)
            case = case_of(folder, record, supplement)
            if folder not in named and (number := case.facts.register_number):
                result.left_out[record["id"]] = ENTERED + number
                continue
            _, twin = cases.setdefault(record["id"], (folder, case))
            if twin.record["journal_sha256"] != record["journal_sha256"]:
                raise InputError(
                    "{id}: две разные поверки с одним именем; выгрузите их порознь",
                    "{id}: two different runs have this name; export them apart",
                    id=record["id"],
                )
        except PoverkaError as error:
            result.problems[folder] = error.message
    for name in sorted(replaced.keys() & cases.keys()):
        del cases[name]
        result.left_out[name] = Text("заменён на ", "replaced by ") + replaced[name]
    result.cases = dict(cases.values())
    return result


def _barred(folder: Path, record: Record) -> Text | None:
    if reason := inadmissible(record):
        return reason
    declaration = declaration_on(folder, record["id"])
    return described(declaration) if declaration else doubt_about(folder, record)
