"""The order of the doctor's work: papers, readings at rest, consent, exercises, the report."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from poverka import interrupts
from poverka.archive.doubts import withdrawn_on
from poverka.archive.locks import holding
from poverka.archive.server.consulting import consult
from poverka.batch.scheduler import BatchMember
from poverka.bench.failures import explain, located_fault
from poverka.bench.services import Services
from poverka.clock import Clock, VirtualClock
from poverka.commissioning import papers, survey
from poverka.commissioning.exercising import Comparison, Exerciser, Planned, consents, plan
from poverka.commissioning.findings import Finding, Findings, Step
from poverka.commissioning.links import Links
from poverka.commissioning.observing import Observer
from poverka.commissioning.report import new_report, write_report
from poverka.commissioning.survey import Use
from poverka.errors import InputError, PoverkaError
from poverka.journal.events import Journal
from poverka.journal.history import History
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, Wired
from poverka.operator.dialogue import Dialogue
from poverka.operator.prompt import UserInterface
from poverka.run.preparation import Job, example_letterhead
from poverka.simulation.operator import SimulatedOperator, Trainee
from poverka.simulation.simulated_bench import SimulatedBench
from poverka.text import Text


class Doctor:
    """For one visit to a station. `unit` is a passport; without it the examples stand in."""

    def __init__(
        self,
        laboratory: Laboratory,
        station: Station,
        findings: Findings,
        *,
        unit: Path | None = None,
        tcp: bool = False,
    ) -> None:
        self._laboratory, self._station, self._findings = laboratory, station, findings
        self._simulated = all(wired.simulated for wired in station.instruments.values())
        self.clock = VirtualClock() if self._simulated else Clock()
        self._jobs = papers.jobs_for(laboratory, station, unit)
        self._observer = Observer(self.clock, findings)
        self._links = Links(self.clock, self._observer, tcp, named=unit is not None)
        # Each step is taken once, with the first job that declares it.
        self._uses: list[list[Use]] = []
        known: set[Step] = set()
        for job in self._jobs:
            uses = sorted(survey.uses_of(job), key=lambda use: not use.at_rest)
            self._uses.append([])
            for use in uses:
                if use.step not in known:
                    known.add(use.step)
                    self._uses[-1].append(use)

    @property
    def needs_a_person(self) -> bool:
        """For the exercises."""
        return not (self._simulated and self._station.simulated_operator)

    def visit(self, archive: Path, today: date, interface: UserInterface | None = None) -> Path:
        """Returns the report. With a `interface` it goes on to the exercises.

        Call it while `interrupts.watching`. An `InputError` means that nothing was touched, or
        that the report could not be written.
        """
        with ExitStack() as stack:
            if not self._simulated:  # a simulation shares nothing with a run
                stack.enter_context(holding(self._station.path, "poverka doctor"))
            report = self._new_report(archive)
            scratch = Path(stack.enter_context(TemporaryDirectory(prefix="poverka-")))
            wire_log = scratch / "wire.log"
            self._observer.attach(wire_log)
            try:
                self._examine(archive, today)
                if interface:
                    self._exercise(interface, scratch)
            except (Exception, KeyboardInterrupt) as error:
                self._findings.broken_off = True
                why = explain(error)
                if isinstance(error, Exception) and not isinstance(error, PoverkaError):
                    why = located_fault(error)
                self._findings.add(Finding("note", why))
            finally:
                self._observer.close()
                traffic = ""
                with suppress(OSError):
                    traffic = wire_log.read_text("utf-8")
                write_report(report, self._station, self._findings, traffic, self.clock.seconds())
        return report

    def _new_report(self, archive: Path) -> Path:
        """An archive that is out of reach is no reason to leave the bench untried."""
        try:
            return new_report(archive, self._station, self.clock.now())
        except InputError as error:
            self._findings.add(Finding("note", error.message))
            return new_report(Path(mkdtemp(prefix="poverka-")), self._station, self.clock.now())

    @property
    def _all_uses(self) -> list[Use]:
        return [use for uses in self._uses for use in uses]

    def _examine(self, archive: Path, today: date) -> None:
        station, findings = self._station, self._findings
        for finding in self._on_paper(archive, today):
            findings.add(finding)
        left = {key: wired for key, wired in station.instruments.items() if wired.driver}
        for job, uses in zip(self._jobs, self._uses, strict=True):
            reads = [use for use in uses if use.at_rest]
            keys = {use.step.instrument for use in reads} | left.keys()
            if instruments := [wired for key, wired in job.instruments.items() if key in keys]:
                with self._bench(job, instruments) as rig:
                    self._read(instruments, reads, job, rig)
            left = {key: wired for key, wired in left.items() if key not in job.instruments}
        for wired in left.values():
            self._greet(wired)
        survey.tell_what_is_typed(self._jobs, self._all_uses, findings)
        survey.tell_what_is_undeclared(self._jobs, findings)
        if not self._links.named:
            survey.tell_if_the_example_may_mislead(self._all_uses, findings)
        unheard = [use for use in self._all_uses if use.at_rest]
        survey.tell_what_is_untried(unheard, findings, Text("нет связи", "there is no link"))

    def _on_paper(self, archive: Path, today: date) -> Iterator[Finding]:
        station = self._station
        if not self._simulated:
            yield from (Finding("fault", text) for text in example_letterhead(station))
            yield from (Finding("note", text) for text in consult(self._laboratory, archive))
        for text in withdrawn_on(self._laboratory, station, archive, today):
            yield Finding("fault", text)
        for wired in station.instruments.values():
            yield from papers.certificates(station, wired, today)
        for job in self._jobs:
            yield from papers.adequacy(job, named=self._links.named)
        if not self._jobs:
            yield papers.no_unit(station)

    @contextmanager
    def _bench(
        self, job: Job | None, instruments: Sequence[Wired]
    ) -> Iterator[SimulatedBench | None]:
        """A simulation that cannot be set up is a finding, and its instruments are left out."""
        with ExitStack() as stack:
            rig = None
            try:
                rig = stack.enter_context(self._links.simulating(job, instruments))
            except PoverkaError as error:
                self._findings.add(Finding("fault", error.message))
            yield rig

    def _read(
        self,
        instruments: Sequence[Wired],
        reads: Sequence[Use],
        job: Job | None,
        rig: SimulatedBench | None,
    ) -> None:
        with self._links.opened(instruments, job, rig) as connections:
            survey.read_at_rest(reads, connections)

    def _greet(self, wired: Wired) -> None:
        """An instrument that none of the passports calls for."""
        if not wired.simulated:
            self._read([wired], [], None, None)
            return
        for job in self._jobs:
            with self._bench(job, [wired]) as rig:
                if rig and rig.serves(wired.id):
                    self._read([wired], [], None, rig)
                    return
        unused = Text("нет модели стенда с этим прибором", "no bench model has it")
        self._findings.add(Finding("note", Text.of(f"{wired.id}: ") + unused))

    def _exercise(self, interface: UserInterface, scratch: Path) -> None:
        links, work = self._links, list(zip(self._jobs, self._uses, strict=True))
        unsound = links.silent | links.strangers
        plans = [
            plan(job, [use for use in uses if use.step.instrument not in unsound])
            for job, uses in work
        ]
        if planned := [each for own in plans for each in own]:
            first = self._jobs[0]
            with self._bench(first, [*first.instruments.values()]) as rig, interrupts.allowed():
                agreed = consents(planned, self._dialogue(interface, rig))
            if not agreed:
                self._findings.broken_off = True
                self._findings.add(Finding("note", Text("нет согласия", "there was no consent")))
                return
        for (job, uses), own in zip(work, plans, strict=True):
            if own or any(use.at_rest for use in uses):
                with self._bench(job, [*job.instruments.values()]) as rig:
                    self._work_out(job, uses, own, self._dialogue(interface, rig), rig, scratch)
        failed = [use for use in self._all_uses if use.step.instrument in unsound]
        why = Text("прибор не опознан", "the instrument is not identified")
        survey.tell_what_is_untried(failed, self._findings, why)
        why = Text(
            "процедура не знает безвредной пробы", "the procedure has no harmless try for it"
        )
        survey.tell_what_is_untried(self._all_uses, self._findings, why)

    def _dialogue(self, interface: UserInterface, rig: SimulatedBench | None) -> Dialogue:
        if not (rig and self._simulated):
            return Dialogue(interface, interface)
        simulated = SimulatedOperator(rig)
        return Dialogue(
            Trainee(simulated, interface, interface) if self.needs_a_person else simulated,
            interface,
        )

    def _work_out(
        self,
        job: Job,
        uses: Sequence[Use],
        planned: Sequence[Planned],
        dialogue: Dialogue,
        rig: SimulatedBench | None,
        scratch: Path,
    ) -> None:
        """Its journal is thrown away: there is no run, and no number."""
        links, comparison = self._links, Comparison(dialogue, self._findings)
        instruments = list(job.instruments.values())
        if job is not next(each for each in self._jobs if each.procedure is job.procedure):
            # A further example of the procedure adds only a few steps.
            instruments = [w for w in instruments if any(u.step.instrument == w.id for u in uses)]
        with (
            closing(Journal(Path(mkdtemp(dir=scratch)), self.clock)) as journal,
            links.opened(instruments, job, rig) as connections,
        ):
            sound = {key: each for key, each in connections.items() if key not in links.strangers}
            # First, so that no setting is written back from a reading that is in doubt.
            with interrupts.allowed():
                for use in uses:
                    if use.at_rest and use.step.instrument in sound:
                        comparison.at_rest(use, sound[use.step.instrument])
            services = Services(journal, self.clock, dialogue, History(), BatchMember())
            exerciser = Exerciser(job, sound, services, comparison, self._observer)
            for each in planned:
                exerciser.carry_out(each)
