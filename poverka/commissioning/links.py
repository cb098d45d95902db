"""Opening a station's links for the doctor. One that fails is a finding, and hides no other."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from poverka import interrupts
from poverka.bench.connection import connect
from poverka.clock import Clock
from poverka.commissioning.findings import Finding
from poverka.commissioning.observing import Observed, Observer
from poverka.errors import BenchError, PoverkaError
from poverka.lab.station import Wired
from poverka.run.preparation import Job
from poverka.simulation.simulated_bench import SimulatedBench, model_class, open_real
from poverka.text import Text


@dataclass
class Links:
    clock: Clock
    observer: Observer
    tcp: bool
    #: Whether the unit must be that of the passport, which is not so for an example.
    named: bool
    #: Those that did not answer, and those that are not what the papers say.
    silent: set[str] = field(default_factory=set)
    strangers: set[str] = field(default_factory=set)
    _greeted: set[str] = field(default_factory=set)

    @contextmanager
    def simulating(
        self, job: Job | None, instruments: Iterable[Wired]
    ) -> Iterator[SimulatedBench | None]:
        if job is None or not any(wired.simulated for wired in instruments):
            yield None
            return
        model = model_class(job.laboratory, job.procedure.name)(job.passport, self.clock, 0, {})
        rig = SimulatedBench(job.laboratory, model, job.station, tcp=self.tcp)
        try:
            yield rig
        finally:
            rig.close()

    @contextmanager
    def opened(
        self, instruments: Iterable[Wired], job: Job | None, rig: SimulatedBench | None
    ) -> Iterator[dict[str, Observed]]:
        """All at once, as in a run."""
        with ExitStack() as stack:
            connections = {}
            for wired in instruments:
                with interrupts.allowed():
                    if wired.id in self.silent or (wired.simulated and rig is None):
                        continue
                    if connection := self._connect(wired, rig):
                        stack.callback(self._close, connection)
                        connections[wired.id] = connection
                        self._recognise(connection, job)
            yield connections

    def _connect(self, wired: Wired, rig: SimulatedBench | None) -> Observed | None:
        observer = self.observer
        observer.listen()
        try:
            connection = connect(wired, self.clock, rig.open if rig else open_real, observer)
        except PoverkaError as error:
            self.silent.add(wired.id)
            replies = observer.replies(failed=True)
            observer.findings.add(Finding("fault", error.message, replies=replies))
            return None
        return Observed.of(connection, observer)

    def _recognise(self, connection: Observed, job: Job | None) -> None:
        wired, identity, findings = connection.wired, connection.identity, self.observer.findings
        papers = wired.entry or (job.passport if job and self.named else None)
        if papers and (mismatch := connection.mismatch(papers.model, papers.serial)):
            self.strangers.add(wired.id)
            findings.add(Finding("fault", mismatch))
        elif wired.driver and wired.id not in self._greeted:
            self._greeted.add(wired.id)
            state = Text("отвечает", "answers")
            state += Text(" (имитация)", " (simulated)") if wired.simulated else ""
            facts = [state, *filter(None, (identity.model, identity.serial, identity.firmware))]
            findings.add(Finding("fine", Text.of(f"{wired.id}: ") + Text.join("; ", facts)))

    def _close(self, connection: Observed) -> None:
        try:
            connection.close()
        except BenchError as error:
            text = Text(
                "Не выполнено, сделайте вручную: завершить сеанс связи и закрыть замки. Причина: ",
                "Not done, do it by hand: end the session, close locks. Cause: ",
            )
            self.observer.findings.add(Finding("fault", text + error.message))
