"""From prepared jobs to runs under way: links, identities, the verifier, the journals."""

import shutil
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from poverka import interrupts
from poverka.archive.locks import holding
from poverka.archive.numbers import pattern_for, using_number
from poverka.archive.results import seal_results, withdraw_results
from poverka.archive.run_folder import PASSPORT, READINGS, keep_copy, new_folder
from poverka.archive.seal import require_unbroken
from poverka.archive.signing import SigningKey, load_key
from poverka.batch.scheduler import BatchMember
from poverka.batch.unit_dialogue import UnitDialogue, numbered
from poverka.bench.connection import Connection
from poverka.clock import Clock, VirtualClock
from poverka.documents.numbering import has_void_number
from poverka.errors import InputError, refusal
from poverka.journal.events import Journal
from poverka.journal.history import History, history_of
from poverka.journal.record import record_of
from poverka.links.wire_log import WireLog
from poverka.operator.dialogue import Dialogue
from poverka.operator.prompt import Answerer, Display
from poverka.record_format import Heading, Kind, Record, Simulation
from poverka.run import interview
from poverka.run.assembly import Assembly, Choices, PlacedJob
from poverka.run.heading import heading
from poverka.run.preflight import unreadable
from poverka.run.preparation import Job
from poverka.run.resuming import require_the_same, unfinished_business
from poverka.run.run import Run
from poverka.run.versions import keep_source
from poverka.simulation.operator import SimulatedOperator, Trainee
from poverka.text import Text


@dataclass
class _Unit:
    placed: PlacedJob
    member: BatchMember
    history: History
    #: Its record so far, if it is resumed.
    then: Record | None
    simulation: Simulation | None
    connections: dict[str, Connection]
    wire: WireLog
    person: Answerer
    dialogue: Dialogue

    @property
    def job(self) -> Job:
        return self.placed.job

    def heading(self, choices: Choices, run_id: str, verifier: Text, kind: Kind) -> Heading:
        return heading(
            self.job,
            self.connections,
            run_id=run_id,
            language=choices.language,
            verifier=verifier,
            kind=kind,
            simulation=self.simulation,
        )


@dataclass(frozen=True)
class Opening:
    """Nothing moves and nothing is written until every instrument has proved to be the right one.

    `selected` are the clauses that will be attempted. A run's folder stays locked until `locks` is
    closed, and is sealed then if its results are written.
    """

    choices: Choices
    selected: Collection[str]
    display: Display
    person: Answerer
    locks: ExitStack

    def open(self, placed_jobs: Sequence[PlacedJob]) -> list[Run]:
        """Any error means no run. The first run owns what they share, so it must finish last."""
        station = placed_jobs[0].job.station
        key = load_key(station.signing_key) if station.signing_key else None
        histories = [history_of(each.resume) if each.resume else History() for each in placed_jobs]
        ended = max(filter(None, (history.ended for history in histories)), default=None)
        virtual = all(placed.job.all_simulated for placed in placed_jobs)
        clock = VirtualClock(self.choices.speed, ended) if virtual else Clock()
        with ExitStack() as undo:
            assembly = Assembly(self.choices, clock, undo.enter_context(ExitStack()), undo)
            with interrupts.allowed():
                units = self._connect(placed_jobs, histories, assembly)
                verifier, kinds, taken_back = self._ask(units)
                for unit in units:  # another bench may have taken the file during the questions
                    if not unit.then:
                        unit.job.require_own_readings(self.choices.archive)
            numbers = undo.enter_context(ExitStack())
            folders = [u.history.folder or self._make_folder(u.job, clock, undo) for u in units]
            runs: list[Run] = []
            for unit, folder, kind in zip(units, folders, kinds, strict=True):
                facts = unit.heading(self.choices, folder.name, verifier, kind)
                trial = self._number(unit, folder, facts, clock, key, numbers)
                journal = self._begin_journal(unit, folder, facts, trial, clock, undo)
                if unit.placed.batch and not unit.then:
                    batch = {"serials": unit.placed.batch, "runs": [f.name for f in folders]}
                    journal.write("batch", batch)
                for answer in taken_back:
                    journal.write("back", answer)
                own = [c for k, c in unit.connections.items() if k not in assembly.shared]
                run = Run(
                    unit.job,
                    kind,
                    clock,
                    journal,
                    unit.dialogue,
                    unit.connections,
                    unit.history,
                    unit.member,
                )
                if runs:
                    run.own(own, lambda: None)
                else:
                    run.own([*own, *assembly.shared.values()], assembly.resources.close)
                runs.append(run)
            # Last, since Windows could not remove a folder that has a file open.
            for unit, folder in zip(units, folders, strict=True):
                unit.wire.attach(folder / "wire.log")
            numbers.close()
            undo.pop_all()
        for folder in folders:
            self.locks.callback(seal_results, folder, key, self.display.warn)
        return runs

    def _connect(
        self, placed_jobs: Sequence[PlacedJob], histories: Sequence[History], assembly: Assembly
    ) -> list[_Unit]:
        units: list[_Unit] = []
        problems: list[Text] = []
        hands: dict[BatchMember, Answerer] = {}
        arrangement = BatchMember().arrangement
        for placed, history in zip(placed_jobs, histories, strict=True):
            job, person = placed.job, self.person
            member = BatchMember(job.passport.serial, placed.batch, arrangement=arrangement)
            rig, simulation = assembly.simulate(placed)
            if rig and job.all_simulated:
                hands[member] = simulated = SimulatedOperator(rig)
                person = (
                    Trainee(simulated, person, self.display) if job.needs_a_person else simulated
                )
            own_dialogue = UnitDialogue(member, person, self.display, assembly.shared, hands)
            dialogue = (
                Dialogue(own_dialogue, own_dialogue)
                if placed.batch
                else Dialogue(person, self.display)
            )
            wire = assembly.new_wire_log() if units else assembly.wire
            try:
                connections = assembly.connect(job, rig, wire)
                then = record_of(history.folder) if history.folder else None
                unit = _Unit(
                    placed, member, history, then, simulation, connections, wire, person, dialogue
                )
                if then:
                    require_the_same(
                        then, unit.heading(self.choices, "", Text.of(""), then["kind"])
                    )
                self._try_channels(unit)
                units.append(unit)
            except InputError as error:
                problems.append(
                    (numbered([member]) if placed.batch else Text.of("")) + error.message
                )
                undone = Text("\nСделайте вручную: ", "\nDo it by hand: ")
                earlier = unfinished_business(self.choices.archive, job, placed.resume)
                for duty in reversed((earlier or history).duties.values()):
                    problems[-1] += undone + Text(**duty["what"])
        # A unit that died must not keep the rest of its batch from being resumed.
        if problems and not (units and units[0].then):
            raise refusal(problems)
        for problem in problems:
            self.display.warn(problem + Text("\nПродолжаем без него.", "\nGoing on without it."))
        return units

    def _is_whole(self, job: Job, passed: Collection[str] = ()) -> bool:
        applicable = (op for op in job.procedure.operations if not op.not_applicable(job.passport))
        return all(op.clause in self.selected or op.clause in passed for op in applicable)

    def _try_channels(self, unit: _Unit) -> None:
        """A run of only some operations may never need the channel that fails."""
        job = unit.job
        if not (problems := list(unreadable(job, unit.connections))):
            return
        if self._is_whole(job):
            advice = Text(
                "Это неполадка стенда. Ответы прибора покажет команда: {command}",
                "This is a fault of the bench. To see the unit's replies, run: {command}",
            )
            command = f'poverka doctor --station "{job.station.path}" --unit "{job.passport_path}"'
            raise refusal([*problems, advice.format(command=command)])
        for problem in problems:
            self.display.warn(problem)

    def _ask(self, units: Sequence[_Unit]) -> tuple[Text, list[Kind], list[dict[str, object]]]:
        everyone = Dialogue(units[0].person, self.display)
        names: list[Text] = []
        kinds = {unit.member: unit.then["kind"] for unit in units if unit.then}

        def ask_kind(unit: _Unit) -> None:
            kinds[unit.member] = interview.ask_kind(unit.dialogue)

        turns: list[Callable[[], object]]
        turns = [lambda: names.append(interview.ask_verifier(units[0].job, everyone))]
        for unit in units:
            if unit.then:
                turns.append(partial(interview.confirm_undisturbed, unit.dialogue))
            else:
                turns.append(partial(interview.confirm_readings, unit.job, unit.dialogue))
                turns.append(partial(ask_kind, unit))
        bench = [(unit.job, unit.connections) for unit in units]
        turns.append(partial(interview.confirm_unidentified, bench, everyone))
        questions = interview.Interview([everyone, *(unit.dialogue for unit in units)])
        questions.ask(turns)
        return names[-1], [kinds[unit.member] for unit in units], questions.taken_back

    def _make_folder(self, job: Job, clock: Clock, undo: ExitStack) -> Path:
        """With a copy of the files that the run may have to be resumed from."""
        name, serial = job.procedure.name, job.passport.serial
        folder = new_folder(self.choices.archive, name, serial, clock.now(), job.simulated)
        self.locks.callback(_remove_if_empty, folder)  # on Windows its lock outlasts `undo`
        self.locks.enter_context(holding(folder, f"{name} {serial}"))
        undo.callback(shutil.rmtree, folder, ignore_errors=True)  # nothing has been measured yet
        keep_copy(folder / PASSPORT / job.passport_path.name, job.passport_content)
        if file := job.logged_file:
            keep_copy(folder / READINGS / file.path.name, file.content)
        return folder

    def _number(
        self,
        unit: _Unit,
        folder: Path,
        facts: Heading,
        clock: Clock,
        key: SigningKey | None,
        numbers: ExitStack,
    ) -> bool:
        """Puts it into `facts`. True if it is taken for a trial, whose number is void for good."""
        job, then = unit.job, unit.then
        if then:
            require_unbroken(folder)  # the questions may have taken long
            facts["number"] = then["number"]
        if job.simulated or (then and not has_void_number(then)):
            return False
        station, year = job.station, clock.now().year
        pattern = pattern_for(folder, then, station) if then else station.letterhead.protocol_number
        facts["number"] = numbers.enter_context(
            using_number(self.choices.archive, pattern, year, folder, key, job.laboratory)
        )
        return not self._is_whole(job, unit.history.passed)

    def _begin_journal(
        self, unit: _Unit, folder: Path, facts: Heading, trial: bool, clock: Clock, undo: ExitStack
    ) -> Journal:
        job, history = unit.job, unit.history
        journal = _open_journal(folder, clock, history.ended)
        undo.callback(journal.close)
        about: dict[str, object]
        about = {"heading": facts, "source": keep_source(job, folder, self.display.warn)}
        about |= {"trial": True} if trial else {}
        if unit.then:
            torn = journal.torn.decode(errors="backslashreplace")
            place: dict[str, object] = {"passed": history.passed, "selected": sorted(self.selected)}
            place |= {"torn": torn, "stopped": history.events[-1]["time"]}
            journal.write("resume", about | place)
        else:
            journal.write("start", about | {"plan": _plan(job, self.selected)})
        return journal


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _open_journal(folder: Path, clock: Clock, broke_off: datetime | None) -> Journal:
    try:
        if broke_off:
            withdraw_results(folder)
        return Journal(folder, clock, resume=bool(broke_off), since=broke_off)
    except OSError as error:
        raise InputError(
            "{path}: не записывается: {cause}. Если файл открыт, закройте его",
            "{path} cannot be written: {cause}. If the file is open, close it",
            path=error.filename,
            cause=error.strerror,
        ) from None


def _plan(job: Job, selected: Collection[str]) -> list[dict[str, object]]:
    stages = enumerate(job.procedure.stages(job.options))
    stage_of = {operation.clause: number for number, stage in stages for operation in stage}
    return [
        {
            "clause": operation.clause,
            "title": operation.title.words(),
            "test": operation.test,
            "selected": operation.clause in selected,
            "stage": stage_of[operation.clause],
            "not_applicable": (reason := operation.not_applicable(job.passport)) and reason.words(),
        }
        for operation in job.procedure.operations
    ]
