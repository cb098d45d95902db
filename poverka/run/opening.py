"""From a prepared job to a run under way: links, identities, the verifier, the journal."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from poverka.clock import Clock, VirtualClock
from poverka.errors import BenchError, InputError, refusal
from poverka.operator import answers
from poverka.operator.dialogue import Dialogue
from poverka.operator.prompt import Answerer, Display, Prompt
from poverka.record_format import Kind, Simulation
from poverka.run.archive import new_folder
from poverka.run.connection import Connection, LinkOpener, connect
from poverka.run.heading import heading
from poverka.run.journal import Journal
from poverka.run.preparation import Job
from poverka.run.run import Run
from poverka.simulation.operator import SimulatedOperator, Trainee
from poverka.simulation.rig import Rig, known_faults, model_class, open_real
from poverka.text import Language, Text

_KINDS = {
    "initial": Text("первичная", "initial"),
    "periodic": Text("периодическая", "periodic"),
}


@dataclass(frozen=True)
class Choices:
    """What the command line chose."""

    archive: Path
    language: Language
    tcp: bool = False
    seed: int = 0
    speed: float | None = None
    faults: Mapping[str, float] = field(default_factory=dict)


def open_run(
    job: Job, choices: Choices, selected: Collection[str], display: Display, person: Answerer
) -> Run:
    """Nothing moves and nothing is written until every instrument has proved to be the right one.

    Any error here means no run. `selected` are the clauses that will be attempted.
    """
    clock = VirtualClock(choices.speed) if job.all_simulated else Clock()
    with ExitStack() as undo:
        rig, simulation = _simulate(job, choices, clock) if job.simulated else (None, None)
        if rig:
            undo.callback(rig.close)
        if rig and job.all_simulated:
            simulated = SimulatedOperator(rig)
            person = Trainee(simulated, person, display) if job.needs_a_person else simulated
        dialogue = Dialogue(person, display)
        connections = _connect_all(job, clock, rig.open if rig else open_real, undo)
        verifier, kind = _ask_verifier(job, dialogue)
        _confirm_unidentified(job, connections, dialogue)
        folder = new_folder(
            choices.archive, job.procedure.name, job.passport.serial, clock.now(), job.simulated
        )
        if file := job.logged_file:
            (folder / "readings").mkdir()
            (folder / "readings" / file.path.name).write_bytes(file.content)
        journal = Journal(folder, clock)
        undo.callback(journal.close)
        facts = heading(
            job,
            connections,
            run_id=folder.name,
            language=choices.language,
            verifier=verifier,
            kind=kind,
            simulation=simulation,
        )
        journal.write("start", {"heading": facts, "plan": _plan(job, selected)})
        run = Run(
            job, kind, folder, clock, journal, dialogue, connections, rig.close if rig else None
        )
        undo.pop_all()
    return run


def _simulate(job: Job, choices: Choices, clock: Clock) -> tuple[Rig, Simulation]:
    model = model_class(job.laboratory, job.procedure.name)
    known = {fault.name for fault in known_faults(model)}
    faults = {name: size for name, size in choices.faults.items() if name in known}
    bench = model(job.passport, clock, choices.seed, faults)
    rig = Rig(job.laboratory, bench, job.station, tcp=choices.tcp)
    return rig, {
        "mode": "tcp" if choices.tcp else "process",
        "seed": choices.seed,
        "faults": faults,
    }


def _papers(job: Job, connection: Connection) -> tuple[str, str]:
    """The model and serial number that an instrument should have."""
    source = connection.wired.entry or job.passport
    return source.model, source.serial


def _close_quietly(connection: Connection) -> None:
    with suppress(BenchError):
        connection.close()


def _connect_all(
    job: Job, clock: Clock, open_link: LinkOpener, undo: ExitStack
) -> dict[str, Connection]:
    connections, problems = {}, []
    for key, wired in job.instruments.items():
        try:
            connections[key] = connection = connect(wired, clock, open_link)
        except BenchError as error:
            problems.append(error.message)
            continue
        undo.callback(_close_quietly, connection)
        if mismatch := connection.mismatch(*_papers(job, connection)):
            problems.append(mismatch)
    if problems:
        raise refusal(problems)
    return connections


def _ask_verifier(job: Job, dialogue: Dialogue) -> tuple[Text, Kind]:
    who = Text("Фамилия и инициалы поверителя", "The verifier's name")
    name = dialogue.ask(Prompt("text", "verifier", who), answers.line_of_text)
    prompt = Prompt("choice", "kind", Text("Вид поверки", "Kind of verification"), choices=_KINDS)
    kind = cast(Kind, dialogue.ask(prompt, lambda text: answers.choice(text, _KINDS)))
    stand_in = Text("имитация оператора", "simulated operator")
    return (Text.of(name) if job.needs_a_person else stand_in), kind


def _confirm_unidentified(
    job: Job, connections: Mapping[str, Connection], dialogue: Dialogue
) -> None:
    """What cannot tell its serial number over a link is identified by its nameplate."""
    unit = Text("{model} № {serial}", "{model} No. {serial}")
    lines: list[Text] = []
    for connection in connections.values():
        entries = list(connection.wired.entries.values())
        if connection.identity.serial is not None:
            entries = entries[1:]
        elif not entries:
            lines.append(unit.format(model=job.passport.model, serial=job.passport.serial))
        lines += [entry.name + " " + entry.text() for entry in entries]
    question = Text("Сверьте шильдики. На стенде стоят:", "Check the nameplates. The bench has:")
    if lines and not dialogue.confirm("identity", Text.join("\n    ", [question, *lines])):
        raise InputError(
            "стенд не совпадает с документами; исправьте {station}, {register} или паспорт",
            "the bench differs from the papers; mend {station}, {register} or the passport",
            station=job.station.path,
            register=job.station.register_path,
        )


def _plan(job: Job, selected: Collection[str]) -> list[dict[str, object]]:
    return [
        {
            "clause": operation.clause,
            "title": operation.title.words(),
            "test": operation.test,
            "selected": operation.clause in selected,
            "not_applicable": (reason := operation.not_applicable(job.passport)) and reason.words(),
        }
        for operation in job.procedure.operations
    ]
