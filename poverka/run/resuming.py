"""Whether a run may go on after a break: the same unit, procedure and standards, and no verdict."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poverka.archive.locks import is_under_way
from poverka.archive.mistakes import require_not_mistaken
from poverka.archive.run_folder import runs_of_unit
from poverka.archive.seal import require_unbroken
from poverka.errors import InputError, refusal
from poverka.journal.history import History, history_of
from poverka.journal.record import record_of
from poverka.record_format import Heading, Record
from poverka.run.preparation import Job
from poverka.text import Text

START_ANEW = Text(
    "Эту поверку продолжить нельзя; начните новую.",
    "This verification cannot be resumed; start a new one.",
)


@dataclass(frozen=True)
class Unfinished:
    folder: Path
    record: Record
    #: The serial numbers of its batch, by position; none for a unit on its own.
    batch: Sequence[str]


def unfinished(folder: Path, warn: Callable[[Text], None]) -> list[Unfinished]:
    """That run, or those of its batch that can go on."""
    alone: dict[str, list[str]] = {"runs": [], "serials": []}
    batch = next(iter(history_of(folder).all("batch")), alone)
    runs = []
    for member in (folder.parent / name for name in batch["runs"]):
        try:
            runs.append(Unfinished(member, resumable(member), batch["serials"]))
        except InputError as error:
            warn(error.message)
    return runs or [Unfinished(folder, resumable(folder), batch["serials"])]


def resumable(folder: Path) -> Record:
    """The record so far; an `InputError` if there is nothing to go on with."""
    require_unbroken(folder)
    record = record_of(folder)
    require_not_mistaken(folder, record["id"])
    if record["verdict"] != "incomplete":
        raise InputError(
            "--resume: поверка {name} закончена ({verdict}), её не продолжают. "
            "Недостающие документы создаст команда: {command}",
            "--resume: the verification {name} is finished ({verdict}), and is not resumed. "
            "To make any missing documents, run: {command}",
            name=record["id"],
            verdict=record["verdict"],
            command=f'poverka report "{folder}"',
        )
    runs = runs_of_unit(folder.parents[1], record["procedure"], record["unit"]["serial"], False)
    later = [run for run in runs if run.name > record["id"]]
    if later and not record["simulated"]:
        raise InputError(
            "--resume: этот прибор с тех пор поверяли снова: {run}",
            "--resume: this unit has been verified again since: {run}",
            run=later[-1],
        )
    return record


def require_the_same(then: Record, now: Heading) -> None:
    """Ports and addresses may change, and so may the verifier and the framework's version."""
    before, after = _essentials(then), _essentials(now)
    if changed := [what for what in before if before[what] != after[what]]:
        raise refusal([*(Text.of("--resume: ") + what for what in changed), START_ANEW])


def _essentials(heading: Heading) -> Mapping[Text, Any]:
    provenance = heading["provenance"]
    instruments = heading["instruments"].values()
    essentials: dict[Text, object] = {
        Text("это другой прибор, или изменён его паспорт", "another unit, or a changed passport"): (
            heading["unit"]["passport"]
        ),
        Text("процедура изменилась", "the procedure has changed"): provenance["procedure"],
        Text(
            "изменились настройки процедуры в файле стенда",
            "the procedure's settings in the station file have changed",
        ): heading["options"],
        Text(
            "изменились эталоны или их записи в реестре",
            "the standards, or their entries in the register, have changed",
        ): [heading["standards"], [[each["roles"], each["standards"]] for each in instruments]],
        Text("имитация и стенд перепутаны", "simulated and real instruments are mixed up"): [
            each["simulated"] for each in instruments
        ],
        Text("это другой файл показаний", "another file of readings"): (
            provenance["readings"]["sha256"] if "readings" in provenance else None
        ),
    }
    return {what: json.loads(json.dumps(value)) for what, value in essentials.items()}


def _took_over(history: History) -> bool:
    return bool(history.all("begin") or history.all("inherited"))


def unfinished_business(archive: Path, job: Job, resumed: Path | None) -> History | None:
    """The unit's last run, if it left duties undone. It took over those of the one before it."""
    if resumed and _took_over(history_of(resumed)):
        return None
    serial = job.passport.serial
    for folder in reversed(runs_of_unit(archive, job.procedure.name, serial, job.simulated)):
        try:
            if not is_under_way(folder):
                history = history_of(folder)
                ours = history.events[0]["data"]["heading"]["unit"]["serial"] == serial
                if ours and _took_over(history):
                    return history if history.duties else None
        except InputError:
            continue  # killed before its first line, when nothing had moved
    return None
