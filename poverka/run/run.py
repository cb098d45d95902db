"""The order of events in a run: the room, each operation, the stop rule, the safe end."""

import traceback
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from poverka import interrupts
from poverka.archive.folders import archive_above
from poverka.archive.rescue import JournalCopy
from poverka.batch.scheduler import BatchMember
from poverka.batch.unit_dialogue import OTHERS_HAD_A_TURN
from poverka.bench.bench import Bench
from poverka.bench.connection import Connection
from poverka.bench.failures import Unfit, explain
from poverka.bench.fixture_values import FixtureValues
from poverka.bench.instrument import Instrument
from poverka.bench.last_results import LastResults
from poverka.bench.pending_cleanup import PendingCleanup
from poverka.bench.room import Room, RoomBreach
from poverka.bench.safe_state import Duty, Until
from poverka.bench.services import Services
from poverka.bench.verification import Verification
from poverka.clock import Clock
from poverka.errors import BenchError, LinkError, PoverkaError, refusal
from poverka.journal.annotations import Annotator
from poverka.journal.events import Journal
from poverka.journal.history import History
from poverka.journal.tape import Point
from poverka.journal.values import decode, encode
from poverka.lab.procedure import Operation
from poverka.operator.dialogue import Dialogue
from poverka.quantity import Quantity
from poverka.record_format import Kind, Record, Status
from poverka.run.preparation import Job
from poverka.text import Text


@dataclass
class _Progress:
    """Of an operation, from one of its stops to the next."""

    whole_points: list[Point]
    points: int = 0
    checks: int = 0
    #: What it has kept so far. Others get it when it ends, as they would with no sweep.
    kept: dict[str, Quantity] = field(default_factory=dict)


class Run:
    """Call `start`; then, for each operation, `begin` and `end`; and `fail` for whatever is raised.

    An operation with stops has a `begin` at each, and `pause` in place of `end` at all but the
    last. Always call `finish`.
    """

    def __init__(
        self,
        job: Job,
        kind: Kind,
        clock: Clock,
        journal: Journal,
        dialogue: Dialogue,
        connections: Mapping[str, Connection],
        history: History,
        member: BatchMember,
    ) -> None:
        """`history` is what the journal of a resumed run holds already."""
        self.member = member
        self.member.before_waiting = self._give_way
        self.job = job
        self.folder = journal.folder
        self.journal_copy = JournalCopy(journal)
        self._clock = clock
        self._journal = journal
        self._display = dialogue.display
        self._history = history
        services = Services(journal, clock, dialogue, history, member)
        self._tape, self._safety, self._back = services.tape, services.safety, services.back
        for barred in history.all("unvouched"):
            services.readings.unvouched[barred["reading"]] = Text(**barred["reason"])
        services.operator._papers = papers = job.papers()
        for reading in history.all("reading"):
            papers.note(reading)
        self.follow(lambda event, data: papers.note(data) if event == "reading" else None)
        self.verification = Verification(
            kind, services, LastResults(journal, history, self._last_verification)
        )
        self.annotator = Annotator(journal, self._tape, history, self._display.warn)
        self.instruments = {
            role.name: Instrument(role, connections[job.station.roles[role.name]], services)
            for role in job.roles
        }
        bench, operator = Bench(services, self.instruments), services.operator
        self.fixtures = FixtureValues(
            bench, operator, self.verification, job.passport, job.logged, job.options
        )
        self.own((), lambda: None)
        self._room = Room(job.procedure.room, self.instruments, services)
        self._pending_cleanup = PendingCleanup(services, self.instruments)
        self.stopped = False
        #: Whether what stopped it was a wish to stop, which holds for later procedures too.
        self.interrupted = False
        self._operation: Operation | None = None
        self._failure: BaseException | None = None
        self._judged: tuple[Status, Text | None] | None = None
        self._passed = set(history.passed)
        self.stages: Sequence[Sequence[Operation]] = job.procedure.stages(job.options)
        self._progress = _Progress([])
        self._paused: dict[str, _Progress] = {}
        self._kept_before: dict[str, Quantity] = {}

    def own(self, connections: Sequence[Connection], release: Callable[[], object]) -> None:
        """What it is to close and let go of when it finishes."""
        self._connections, self._release = connections, release

    def follow(self, listener: Callable[[str, Mapping[str, Any]], None]) -> None:
        self._journal.listeners.append(lambda event, data, _: listener(event, data))

    def _give_way(self) -> None:
        self._back.bar(OTHERS_HAD_A_TURN, holds_too=True)
        self._journal.sync()

    def start(self, earlier_run: History | None) -> None:
        """`earlier_run` is another verification of the unit, which left duties undone."""
        self._recover(earlier_run)
        with interrupts.allowed():
            self._check_room(is_due=True)

    def _last_verification(self) -> Record | None:
        from poverka.archive.last_verification import last_fit_record  # few procedures search

        job, archive = self.job, archive_above(self.folder)
        if archive is None:
            return None
        return last_fit_record(
            archive,
            job.procedure.name,
            job.passport.model,
            job.passport.serial,
            simulated=job.simulated,
            warn=self._display.warn,
            laboratory=None if job.simulated else job.laboratory,
        )

    def _recover(self, earlier_run: History | None) -> None:
        for clause in self._history.passed:
            for kept in self._history.kept[clause]:
                self.verification._kept[kept["key"]] = decode(kept["value"])
        for found in self._history.all("found"):
            role, channel, value = decode(found["setting"])
            self.instruments[role].found[channel] = value
        self._pending_cleanup.resume(self._history)
        if earlier_run:
            text = Text("Прошлая поверка оборвалась: ", "The unit's last verification broke off: ")
            self._display.warn(text + str(earlier_run.folder))
            with self._tape.off():
                self._pending_cleanup.inherit(earlier_run)
        if failures := self._unwind("operation"):
            raise BenchError("{what}", "{what}", what=failures[0])

    def is_due(self, operation: Operation) -> bool:
        return operation.clause not in self._history.passed

    def stops(self, operation: Operation) -> Sequence[Quantity]:
        return operation.stops(self.job.passport, self.job.options) if operation.stops else ()

    def whole_points(self, operation: Operation) -> list[str]:
        return [point.name for point in self._history.points.get(operation.clause, ())]

    def begin(self, operation: Operation, whole_points: int, stop: Quantity | None) -> None:
        plan = self.job.procedure.operations
        self.verification._passed_so_far = all(
            earlier.clause in self._passed or earlier.not_applicable(self.job.passport)
            for earlier in plan[: plan.index(operation)]
        )
        clause, paused = operation.clause, self._paused.pop(operation.clause, None)
        whole = self._history.points.get(clause, [])[:whole_points]
        self._progress = progress = paused or _Progress(whole)
        self.verification._begin(operation.title, progress.checks)
        self._kept_before = self.verification._kept
        self.verification._kept = self._kept_before | progress.kept
        vouch = self._check_room if operation.in_room else lambda: None
        self._tape.begin(clause, progress.whole_points, vouch, progress.points)
        self._judged = None
        if not paused:
            self._journal.write("begin", {"clause": clause})
        self._operation, self._failure = operation, None
        if stop is not None:
            self._journal.write("stop", {"clause": clause, "at": encode(stop)})
        self._display.heading(operation.heading(stop))
        # A run can last past midnight.
        if problems := self.job.overdue(self._clock.now().date()):
            raise refusal(problems)

    def fail(self, error: BaseException) -> None:
        """Stop the run. Only `Unfit` is held against the unit."""
        error = self._vouched(error)
        interrupts.forbid()
        self.stopped = True
        self.interrupted |= isinstance(error, KeyboardInterrupt)
        with self._best_effort():
            if not isinstance(error, PoverkaError | Unfit | KeyboardInterrupt):
                self._journal.write(
                    "traceback", {"text": "".join(traceback.format_exception(error))}
                )
            if self._operation is None:
                self._journal.write("problem", {"text": explain(error).words()})
            self._failure = self._failure or error

    def _vouched(self, cause: BaseException) -> BaseException:
        """What a failed `assert` comes to, once the verifier has looked for a slip."""
        if isinstance(cause, Unfit):
            try:
                with interrupts.allowed():
                    self.verification._vouch_for_an_assert(cause.reason)
            except (Exception, KeyboardInterrupt) as error:
                return error
        return cause

    def judge_a_failure(self) -> None:
        """In a batch the operation may end hours later, and a kill must not undo the failure."""
        failure = self.verification._failure or self._failure
        if self._operation and isinstance(failure, Unfit) and not self._judged:
            self._judged = status, reason = self._outcome(self._operation, not_undone=[])
            with self._best_effort():
                self._journal.write(
                    "judged", {"status": status, "reason": reason and reason.words()}
                )

    def pause(self) -> None:
        """The operation stays set up, while others have their turn."""
        self._journal.write("pause", {})
        self._progress.points, self._progress.checks = self._tape.points, self.verification._checks
        kept, before = self.verification._kept, self._kept_before
        self._progress.kept = {k: value for k, value in kept.items() if before.get(k) is not value}
        self.verification._kept = before
        self._paused[self._tape.clause], self._operation = self._progress, None

    def end(self) -> Text | None:
        """Make the bench safe and settle the operation's status. Returns why it did not pass."""
        interrupts.forbid()
        operation = self._operation
        if operation is None:
            return None
        not_undone = self._unwind("operation", sparing=() if self.stopped else self._paused)
        status, reason = self._judged or self._outcome(operation, not_undone)
        with self._best_effort():
            self._journal.write("finish", {"status": status, "reason": reason and reason.words()})
        self._operation = None
        if status == "passed":
            self._passed.add(operation.clause)
        else:
            self.stopped = True
        return reason

    def make_safe(self) -> None:
        try:
            self.end()
        finally:
            self._unwind("run")

    def finish(self) -> None:
        try:
            self.make_safe()
        finally:
            what = Text("завершить сеанс связи и закрыть замки: ", "end the session, close locks: ")
            for connection in self._connections:
                self._safety.take_over(
                    Duty(what + connection.wired.text(), connection.close, "run")
                )
            self._unwind("run")
            with self._best_effort():
                self._journal.write("end", {})
            self._journal.close()
            self._release()

    def _outcome(self, operation: Operation, not_undone: list[Text]) -> tuple[Status, Text | None]:
        failure = self.verification._failure or self._failure
        if failure and not isinstance(failure, Unfit):
            if not self._tape.broke_in_a_point:
                self._doubt_the_points(failure)
            return "error", explain(failure)
        if self._journal.failure:  # the check that decides may be missing from it
            return "error", self._journal.failure.message
        # A unit is neither passed nor condemned in a room that has left its limits.
        try:
            if operation.in_room:
                self._check_room(is_due=bool(failure) or self._is_last_in_room(operation))
        except (Exception, KeyboardInterrupt) as error:
            self.fail(error)
            self._doubt_the_points(error)
            return "error", explain(error)
        if failure:
            return "failed", explain(failure)
        if not_undone:
            return "error", not_undone[0]
        if not self.verification._checks:
            return "error", Text("не записано ни одной проверки", "no check was recorded")
        return "passed", None

    def _doubt_the_points(self, error: BaseException) -> None:
        """What went wrong may lie in any of them, unless the work was merely cut off.

        The room tells the journal itself what a breach puts in doubt.
        """
        is_known = isinstance(error, KeyboardInterrupt | LinkError | RoomBreach)
        if not (is_known or error is self._journal.failure):
            with self._best_effort():
                self._journal.write("doubted", {})

    def _is_last_in_room(self, operation: Operation) -> bool:
        others = (each for each in self.job.procedure.operations if each is not operation)
        return all(
            each.clause in self._passed or each.not_applicable(self.job.passport)
            for each in others
            if each.in_room
        )

    def _check_room(self, *, is_due: bool = False) -> None:
        with self._tape.off():
            if conditions := self._room.check(is_due=is_due):
                self._display.say(conditions)

    def _unwind(self, until: Until, sparing: Collection[str] = ()) -> list[Text]:
        with self._best_effort():
            failures = self._safety.unwind(until, sparing)
        for failure in failures:
            self._display.warn(failure)
        return failures

    @contextmanager
    def _best_effort(self) -> Iterator[None]:
        self._journal.best_effort = True
        try:
            yield
        finally:
            self._journal.best_effort = False
