"""An archive against the server. Each side is the other's witness, and neither is changed."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from poverka.archive.audit import audit_run
from poverka.archive.mistakes import SUFFIX
from poverka.archive.numbers import DECLARATION
from poverka.archive.seal import require_unbroken
from poverka.archive.server.bench import archive_id, counts_heard, counts_on_server, receipts
from poverka.archive.server.clashes import clashes
from poverka.archive.server.numbering import compare_numbers
from poverka.archive.server.pull import StoredRun, stored_files, stored_runs
from poverka.archive.server.schema import Connection
from poverka.archive.server.sealed_folders import SealedFolder, sealed_folders
from poverka.errors import InputError
from poverka.journal.events import JOURNAL
from poverka.journal.record import RECORD
from poverka.text import Text

_NOT_SENT = Text("{path}: ещё не отправлена на сервер", "{path}: not yet sent to the server")
_RESUMED = Text(
    "{path}: поверка продолжена; на сервере пока прежняя версия",
    "{path}: the run was resumed; the server has the earlier version so far",
)
_SENT_AGAIN = Text(
    "{path}: пропадала с сервера и отправлена снова: {time}",
    "{path}: it went missing from the server, and was sent again: {time}",
)
_GONE_THERE = Text(
    "{path}: удалена с сервера или подменена там; сервер держал её {time}",
    "{path}: removed from the server, or replaced there; the server held it at {time}",
)
_GONE_HERE = Text(
    "{path}: есть на сервере, а из этого архива удалена; вернёт её poverka pull",
    "{path}: on the server, but removed from this archive; poverka pull brings it back",
)
_DIFFERS = Text(
    "{path}: здесь и на сервере под этим именем разное",
    "{path}: this archive and the server hold different things under this name",
)
_MISFILED = Text(
    "{path}: на сервере изменено имя папки, номер или итог этой поверки",
    "{path}: its folder's name, number or verdict has been changed on the server",
)
_FEWER = Text(
    "стенд {bench}: папок на сервере {now}, а было {before}",
    "bench {bench}: the server holds {now} of its folders, and once held {before}",
)
_TOTAL = Text(
    "Папок на сервере проверено: {checked}; целы: {intact}. Расхождений: {problems}.",
    "Folders checked on the server: {checked}; intact: {intact}. Discrepancies: {problems}.",
)


@dataclass
class Comparison:
    remarks: list[Text] = field(default_factory=list)
    problems: list[Text] = field(default_factory=list)
    checked: int = 0
    intact: int = 0

    @property
    def total(self) -> Text:
        return _TOTAL.format(checked=self.checked, intact=self.intact, problems=len(self.problems))


def compare(
    connection: Connection, archive: Path, part: Path | None = None, *, all_benches: bool = False
) -> Comparison:
    """`part` narrows it to one run or one year. Every file is fetched, and hashed here."""
    found, part = Comparison(), part or archive

    def concerns(folder: str) -> bool:
        return (archive / folder).is_relative_to(part)

    # A sync may be under way. What it adds in this order is never taken for a discrepancy.
    heard = counts_heard(archive)
    receipted = [each for each in receipts(archive) if concerns(each.folder)]
    own = stored_runs(connection, "archive = %s", [archive_id(connection, archive)])
    own = [run for run in own if concerns(run.folder)]
    here = {e.folder: e for e in sealed_folders(archive, found.problems) if concerns(e.folder)}
    seals = {each.seal for each in here.values()} | {bytes.fromhex(r.seal) for r in receipted}
    there = {run.seal: run for run in own + stored_runs(connection, "seal = ANY(%s)", [[*seals]])}

    for receipt in receipted:
        path, run = archive / receipt.folder, there.get(bytes.fromhex(receipt.seal))
        if run is None:
            found.problems.append(_GONE_THERE.format(path=path, time=receipt.time))
        elif receipt.again:
            found.remarks.append(_SENT_AGAIN.format(path=path, time=receipt.time))
    # By the receipts too: a run that another bench sent first is this archive's as well.
    expected = {r.folder: there[s] for r in receipted if (s := bytes.fromhex(r.seal)) in there}
    expected |= {run.folder: run for run in sorted(own, key=lambda run: run.id)}
    present = {each.seal for each in here.values()}
    for folder, run in expected.items():
        if run.seal not in present:
            _judge_absence(connection, archive / folder, here.get(folder), run, found)
    known = {bytes.fromhex(receipt.seal) for receipt in receipted} | there.keys()
    for folder, sealed in here.items():
        if sealed.seal not in known and folder not in expected:
            _judge_unknown(connection, sealed, found)
    named = {(each.folder, bytes.fromhex(each.seal)) for each in receipted}
    misfiled = {run.id for run in own if (run.folder, run.seal) not in named} & {
        there[seal].id for _, seal in named if seal in there
    }
    others = stored_runs(connection, "true", []) if all_benches else []
    for run in {run.id: run for run in [*there.values(), *others]}.values():
        _check_stored(connection, run, run.id in misfiled, found)
    found.remarks += clashes(connection, [run.id for run in [*own, *others]])
    if part == archive:
        voids, lost = compare_numbers(connection, archive)
        found.remarks += voids
        found.problems += lost
        now = counts_on_server(connection)
        found.problems += [
            _FEWER.format(bench=bench, now=now.get(bench, 0), before=before)
            for bench, before in heard.items()
            if now.get(bench, 0) < before
        ]
    return found


def _judge_absence(
    connection: Connection,
    path: Path,
    sealed: SealedFolder | None,
    run: StoredRun,
    found: Comparison,
) -> None:
    """The server's latest version of that folder is not in this archive."""
    if not (path / JOURNAL).exists() and sealed is None:
        found.problems.append(_GONE_HERE.format(path=path))
    elif _continues(connection, path, run):
        found.remarks.append(_RESUMED.format(path=path))
    else:
        found.problems.append(_DIFFERS.format(path=path))


def _judge_unknown(connection: Connection, sealed: SealedFolder, found: Comparison) -> None:
    """A pulled copy has no receipt. One that was sealed anew is known by its name and number."""
    name = sealed.path.name.encode(errors="replace").decode()
    if namesakes := stored_runs(connection, "name = %s", [name]):
        number = audit_run(sealed.path).number
        if same := [run for run in namesakes if run.number == number]:
            _judge_absence(connection, sealed.path, sealed, same[-1], found)
            return
    if not sealed.is_simulated():
        found.remarks.append(_NOT_SENT.format(path=sealed.path))


def _continues(connection: Connection, path: Path, run: StoredRun) -> bool:
    try:
        earlier = next(
            content for name, content in stored_files(connection, run) if name == JOURNAL
        )
        require_unbroken(path)
        whole = earlier[: earlier.rfind(b"\n") + 1]
        with (path / JOURNAL).open("rb") as file:
            return run.verdict == "incomplete" and file.read(len(whole)) == whole
    except (InputError, OSError, StopIteration):
        return False


def _check_stored(connection: Connection, run: StoredRun, renamed: bool, found: Comparison) -> None:
    found.checked += 1
    try:
        facts = {}
        for name, content in stored_files(connection, run):
            if name == (DECLARATION if run.folder.endswith(SUFFIX) else RECORD):
                facts = json.loads(content)
        sealed_as = facts.get("number"), facts.get("verdict")
    except InputError as error:
        found.problems.append(error.message)
        return
    except (ValueError, AttributeError, RecursionError):
        renamed, sealed_as = True, (None, None)
    if renamed or sealed_as != (run.number, run.verdict):
        found.problems.append(_MISFILED.format(path=run.folder))
    else:
        found.intact += 1
