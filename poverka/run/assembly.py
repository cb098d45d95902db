"""Putting the bench together: any simulation, and a proved connection to each instrument."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from poverka.bench.connection import Connection, connect
from poverka.clock import Clock
from poverka.errors import BenchError, refusal
from poverka.links.wire_log import WireLog
from poverka.record_format import Simulation
from poverka.run.preparation import Job
from poverka.simulation.simulated_bench import SimulatedBench, known_faults, model_class, open_real
from poverka.text import Language

# Keeps the noise of a batch's units apart from that of nearby seeds.
_SEEDS_APART = 1_000_003


@dataclass(frozen=True)
class Choices:
    """What the command line chose."""

    archive: Path
    language: Language
    tcp: bool = False
    seed: int = 0
    speed: float | None = None
    #: Those that are aimed at no one unit.
    faults: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class PlacedJob:
    """A unit that is to be verified."""

    job: Job
    #: Its place on the bench, from 1, and the serial numbers at all places; for a batch.
    position: int = 1
    batch: Sequence[str] = ()
    #: All that it has, those of `Choices` included.
    faults: Mapping[str, float] = field(default_factory=dict)
    resume: Path | None = None


@dataclass
class Assembly:
    """`resources` are released after the run; `undo` only if there is to be none."""

    choices: Choices
    clock: Clock
    resources: ExitStack
    undo: ExitStack
    #: The instruments that are not units, which a batch shares.
    shared: dict[str, Connection] = field(default_factory=dict)
    _bench: SimulatedBench | None = None

    def __post_init__(self) -> None:
        self.wire = self.new_wire_log()

    def new_wire_log(self) -> WireLog:
        self.resources.callback((wire := WireLog(self.clock)).close)
        return wire

    def simulate(self, placed: PlacedJob) -> tuple[SimulatedBench | None, Simulation | None]:
        job, choices = placed.job, self.choices
        if not job.simulated:
            return None, None
        model = model_class(job.laboratory, job.procedure.name)
        known = {fault.name for fault in known_faults(model)}
        common = {name: size for name, size in choices.faults.items() if name in known}
        faults = {name: size for name, size in placed.faults.items() if name in known}
        if self._bench is None:
            bench = model(
                job.passport, self.clock, choices.seed, common if placed.batch else faults
            )
            self._bench = SimulatedBench(job.laboratory, bench, job.station, tcp=choices.tcp)
            self.resources.callback(self._bench.close)
        rig = self._bench
        if placed.batch:
            seed = choices.seed + placed.position * _SEEDS_APART
            unit = rig.model.for_unit(job.passport, seed, faults)
            rig = SimulatedBench(job.laboratory, unit, job.station, tcp=choices.tcp)
            self.resources.callback(rig.close)
        mode = "tcp" if choices.tcp else "process"
        return rig, {"mode": mode, "seed": choices.seed, "faults": faults}

    def connect(self, job: Job, rig: SimulatedBench | None, wire: WireLog) -> dict[str, Connection]:
        """`rig` and `wire` are the unit's own."""
        connections, problems = {}, []
        for key, wired in job.instruments.items():
            if key in self.shared:
                connections[key] = replace(self.shared[key], wired=wired)
                continue
            is_unit = any(role.is_unit for role in job.roles_of(key))
            far_end, log = (rig, wire) if is_unit else (self._bench, self.wire)
            try:
                connection = connect(wired, self.clock, far_end.open if far_end else open_real, log)
            except BenchError as error:
                problems.append(error.message)
                continue
            self.undo.callback(_close_quietly, connection)
            connections[key], papers = connection, wired.entry or job.passport
            if mismatch := connection.mismatch(papers.model, papers.serial):
                problems.append(mismatch)
            elif not is_unit:
                self.shared[key] = connection
        if problems:
            raise refusal(problems)
        return connections


def _close_quietly(connection: Connection) -> None:
    with suppress(BenchError):
        connection.close()
