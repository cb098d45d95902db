"""From a prepared job to a run under way: links, identities, the verifier, the journal."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import cast

from poverka import interrupts
from poverka.archive.numbers import take_number
from poverka.archive.seal import require_unbroken
from poverka.archive.signing import load_key
from poverka.clock import Clock, VirtualClock
from poverka.errors import BenchError, InputError, refusal
from poverka.links.wire_log import WireLog
from poverka.operator import answers
from poverka.operator.dialogue import Dialogue
from poverka.operator.prompt import Answerer, Display, Prompt
from poverka.record_format import Kind, Simulation
from poverka.run.archive import PASSPORT, READINGS, keep_copy, new_folder
from poverka.run.connection import Connection, LinkOpener, connect
from poverka.run.heading import heading
from poverka.run.journal import Journal
from poverka.run.locks import holding
from poverka.run.past import Past, past_of
from poverka.run.preparation import Job
from poverka.run.record import record_of
from poverka.run.results import seal_results, withdraw_results
from poverka.run.resuming import START_ANEW, require_the_same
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
    resume: Path | None = None


def open_run(
    job: Job,
    choices: Choices,
    selected: Collection[str],
    display: Display,
    person: Answerer,
    locks: ExitStack,
) -> Run:
    """Nothing moves and nothing is written until every instrument has proved to be the right one.

    Any error here means no run. `selected` are the clauses that will be attempted. The run's
    folder stays locked until `locks` is closed, and is sealed then if its results are written.
    """
    key = load_key(job.station.signing_key) if job.station.signing_key else None
    past = past_of(choices.resume) if choices.resume else Past()
    clock = VirtualClock(choices.speed, past.ended) if job.all_simulated else Clock()
    with ExitStack() as undo:
        resources = undo.enter_context(ExitStack())
        resources.callback((wire := WireLog(clock)).close)
        rig, simulation = _simulate(job, choices, clock) if job.simulated else (None, None)
        if rig:
            resources.callback(rig.close)
        if rig and job.all_simulated:
            simulated = SimulatedOperator(rig)
            person = Trainee(simulated, person, display) if job.needs_a_person else simulated
        dialogue = Dialogue(person, display)
        with interrupts.allowed():
            connections = _connect_all(job, clock, rig.open if rig else open_real, wire, undo)
            describe = partial(
                heading, job, connections, language=choices.language, simulation=simulation
            )
            if past.folder:
                then = record_of(past.folder)
                kind = then["kind"]
                require_the_same(then, describe(run_id="", verifier=Text.of(""), kind=kind))
                verifier = _ask_verifier(job, dialogue)
                _confirm_undisturbed(dialogue)
            else:
                verifier, kind = _ask_verifier(job, dialogue), _ask_kind(dialogue)
            _confirm_unidentified(job, connections, dialogue)
        folder = past.folder or _make_folder(job, choices.archive, clock, locks)
        facts = describe(run_id=folder.name, verifier=verifier, kind=kind)
        if past.folder:
            require_unbroken(folder)  # the questions may have taken long
            facts["number"] = then.get("number")
        elif not job.simulated:
            pattern = job.station.letterhead.protocol_number
            facts["number"] = take_number(choices.archive, pattern, clock.now().year, folder)
        journal = _open_journal(folder, clock, past)
        undo.callback(journal.close)
        if past.folder:
            torn = journal.torn.decode(errors="backslashreplace")
            place = {"passed": past.passed, "selected": sorted(selected), "torn": torn}
            journal.write("resume", {"heading": facts, "stopped": past.events[-1]["time"], **place})
        else:
            journal.write("start", {"heading": facts, "plan": _plan(job, selected)})
        wire.attach(folder / "wire.log")
        run = Run(job, kind, folder, clock, journal, dialogue, connections, resources.close, past)
        undo.pop_all()
    locks.callback(seal_results, folder, key, display.warn)
    return run


def _make_folder(job: Job, archive: Path, clock: Clock, locks: ExitStack) -> Path:
    """With a copy of the files that the run may have to be resumed from."""
    name, serial = job.procedure.name, job.passport.serial
    folder = new_folder(archive, name, serial, clock.now(), job.simulated)
    locks.enter_context(holding(folder, f"{name} {serial}"))
    keep_copy(folder / PASSPORT / job.passport_path.name, job.passport_path.read_bytes())
    if file := job.logged_file:
        keep_copy(folder / READINGS / file.path.name, file.content)
    return folder


def _open_journal(folder: Path, clock: Clock, past: Past) -> Journal:
    try:
        if past.folder:
            withdraw_results(folder)
        return Journal(folder, clock, resume=bool(past.folder))
    except OSError as error:
        raise InputError(
            "{path}: не записывается: {cause}. Если файл открыт, закройте его",
            "{path} cannot be written: {cause}. If the file is open, close it",
            path=error.filename,
            cause=error.strerror,
        ) from None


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
    job: Job, clock: Clock, open_link: LinkOpener, wire: WireLog, undo: ExitStack
) -> dict[str, Connection]:
    connections, problems = {}, []
    for key, wired in job.instruments.items():
        try:
            connections[key] = connection = connect(wired, clock, open_link, wire)
        except BenchError as error:
            problems.append(error.message)
            continue
        undo.callback(_close_quietly, connection)
        if mismatch := connection.mismatch(*_papers(job, connection)):
            problems.append(mismatch)
    if problems:
        raise refusal(problems)
    return connections


def _ask_verifier(job: Job, dialogue: Dialogue) -> Text:
    who = Text("Фамилия и инициалы поверителя", "The verifier's name")
    name = dialogue.ask(Prompt("text", "verifier", who), answers.line_of_text)
    return Text.of(name) if job.needs_a_person else Text("имитация оператора", "simulated operator")


def _ask_kind(dialogue: Dialogue) -> Kind:
    prompt = Prompt("choice", "kind", Text("Вид поверки", "Kind of verification"), choices=_KINDS)
    return cast(Kind, dialogue.ask(prompt, lambda text: answers.choice(text, _KINDS)))


def _confirm_undisturbed(dialogue: Dialogue) -> None:
    question = Text(
        "Весь перерыв прибор оставался в условиях поверки, его не ремонтировали и не настраивали?",
        "All through the break, did the unit stay in the room, with no repair or adjustment?",
    )
    if not dialogue.confirm("undisturbed", question):
        raise refusal([START_ANEW])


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
