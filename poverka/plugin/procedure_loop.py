"""One procedure for its units, from the first question to the documents and the exit code."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

import pytest

from poverka import interrupts
from poverka.batch.scheduler import work_together
from poverka.bench.failures import explain
from poverka.errors import PoverkaError
from poverka.journal.history import History
from poverka.operator.prompt import UserInterface
from poverka.plugin.allure_calls import journalling_allure
from poverka.plugin.alluredir import AllureDir
from poverka.plugin.options import is_for_engineer
from poverka.plugin.publishing import Publisher
from poverka.plugin.request import Request
from poverka.plugin.runner import Runner
from poverka.plugin.selection import Selected
from poverka.run.assembly import PlacedJob
from poverka.run.opening import Opening
from poverka.run.preparation import Job
from poverka.run.resuming import unfinished_business
from poverka.run.run import Run
from poverka.run.time_estimate import TimeEstimate, is_a_rehearsal, rehearsing
from poverka.text import Text

EXIT_CODES = {"fit": 0, "unfit": 1, "incomplete": 2}
NO_RUN = 4


class ProcedureLoop:
    def __init__(
        self,
        session: pytest.Session,
        request: Request,
        interface: UserInterface,
        alluredir: AllureDir | None,
    ) -> None:
        self._session, self._request, self._interface = session, request, interface
        self._publisher = Publisher(session.config, alluredir, interface)
        self._interrupted = False
        #: Those of the procedure that was opened last.
        self.runs: list[Run] = []

    def verify_all(self) -> int:
        """The highest exit code. No procedure begins after an interrupt or a lost archive."""
        codes: list[int] = []
        for placed_jobs, steps in self._request.work:
            if self._interrupted or self._publisher.lost or interrupts.asked():
                return max([*codes, EXIT_CODES["incomplete"]])
            locks = ExitStack()
            try:
                codes.append(self._verify(placed_jobs, steps, locks))
            finally:
                with suppress(OSError):  # a lock may have gone with its archive
                    locks.close()
            if not self._publisher.confirm():
                codes.append(EXIT_CODES["incomplete"])
        return max(codes)

    def _verify(self, placed_jobs: list[PlacedJob], steps: list[Selected], locks: ExitStack) -> int:
        request, interface = self._request, self._interface
        jobs = [placed.job for placed in placed_jobs]
        interface.heading(_title(jobs))
        for remark in request.remarks:
            interface.warn(remark)
        time_estimate = None
        try:
            if request.takes_time and jobs[0].procedure.rehearse:
                time_estimate = locks.enter_context(rehearsing(jobs, interface))
            earlier = {
                e.job.passport.serial: unfinished_business(request.choices.archive, e.job, e.resume)
                for e in placed_jobs
            }
            selected = {step.operation.clause for step in steps}
            self.runs = Opening(request.choices, selected, interface, interface, locks).open(
                placed_jobs
            )
        except (Exception, KeyboardInterrupt) as error:
            self._interrupted = isinstance(error, KeyboardInterrupt)
            if is_for_engineer(self._session.config) and not isinstance(
                error, PoverkaError | KeyboardInterrupt
            ):
                raise
            interface.warn(Text("Поверка не начата.\n", "Not started.\n") + explain(error))
            return EXIT_CODES["incomplete"] if self._interrupted else NO_RUN
        self._work(steps, earlier, time_estimate)
        self._interrupted = any(run.interrupted for run in self.runs)
        if is_a_rehearsal():
            return int(any(run.stopped for run in self.runs))
        verdicts = self._publisher.publish(self.runs)
        left_out = ["incomplete"] * (len(placed_jobs) - len(self.runs))
        return max(EXIT_CODES[verdict] for verdict in [*verdicts, *left_out])

    def _work(
        self,
        steps: list[Selected],
        earlier: dict[str, History | None],
        time_estimate: TimeEstimate | None,
    ) -> None:
        """However it ends, the bench is made safe and every journal is closed."""
        runs = self.runs
        try:
            self._interface.opened([run.folder for run in runs])
            _all_at_once(runs, lambda run: run.start(earlier.get(run.member.serial)))
            if time_estimate:
                for run in runs:
                    run.follow(partial(time_estimate.follow, run.member.serial))
                if self._request.needs_a_person:
                    time_estimate.wait()
            procedures = runs[0].job.laboratory.procedures_folder
            with journalling_allure(self._session.config, runs):
                Runner(runs, procedures, self._interface).run(self._session, steps)
        except (Exception, KeyboardInterrupt) as error:
            for run in runs:
                run.fail(error)
        finally:
            with ExitStack() as finishing:
                for run in runs:
                    finishing.callback(run.finish)
                _all_at_once(runs, Run.make_safe)


def _all_at_once(runs: Sequence[Run], step: Callable[[Run], object]) -> None:
    """Whatever one unit's step raises stops that unit alone."""

    def guarded(run: Run) -> None:
        try:
            step(run)
        except BaseException as error:
            run.fail(error)

    work_together({run.member: partial(guarded, run) for run in runs})


def _title(jobs: list[Job]) -> Text:
    job = jobs[0]
    title = Text(
        "{title} {model} № {serial}, {methodology}", "{title} {model} No. {serial}, {methodology}"
    ).format(
        title=job.procedure.title,
        model=job.passport.model,
        serial=", ".join(each.passport.serial for each in jobs),
        methodology=job.procedure.methodology,
    )
    return title + (Text(" — ИМИТАЦИЯ", " — SIMULATED") if job.simulated else "")
