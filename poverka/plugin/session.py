"""Driving runs from pytest's hooks. The verdict and exit code come from the journal."""

from collections.abc import Generator
from contextlib import ExitStack, nullcontext
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from poverka import interrupts
from poverka.errors import BenchError, InputError, PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.lab.procedure import Operation
from poverka.operator.prompt import Display, Seat
from poverka.operator.terminal import Terminal
from poverka.plugin.batches import call_for_unit, report
from poverka.plugin.fixtures import fixture_plugin
from poverka.plugin.publishing import publish
from poverka.plugin.refusals import refuse_foreign_options
from poverka.plugin.request import Request, Steps, chosen_station, understand
from poverka.run.assembly import Entrant
from poverka.run.batch import all_at_once, perform
from poverka.run.failures import Unfit, condemnation, explain
from poverka.run.locks import holding
from poverka.run.opening import Opening
from poverka.run.outlook import is_a_rehearsal, rehearsing
from poverka.run.preparation import Job
from poverka.run.resuming import resumable, unfinished_business
from poverka.run.run import Run
from poverka.streams import tolerate_any_code_page
from poverka.text import LANGUAGES, Language, Text

_EXIT_CODES = {"fit": 0, "unfit": 1, "incomplete": 2}
_NO_RUN = 4
_OPERATION = pytest.StashKey[Operation]()
_Hook = Generator[None, None, None]


class VerificationSession:
    def __init__(self, config: pytest.Config, laboratory: Laboratory) -> None:
        self._config = config
        self._laboratory = laboratory
        self._languages = [config.option.lang] if config.option.lang else list(LANGUAGES)
        self._run: Run | None = None
        self._held = ExitStack()
        self._exit_code = 0
        self._began = False
        self._interrupted = False
        # Taken from allure-pytest, if it is there: it would record an aborted run as passed.
        self._alluredir = config.option.allure_report_dir
        config.option.allure_report_dir = None
        # A verifier reads the run's own report. pytest's, and tracebacks, come with -v.
        self._for_engineer = config.option.verbose > 0
        if not self._for_engineer:
            config.option.verbose = -2
            config.option.reportchars, config.option.tbstyle = "N", "no"
        try:
            refuse_foreign_options(config)
        except InputError as error:
            raise self._usage_error(error.message) from None

    def _usage_error(self, text: Text) -> pytest.UsageError:
        lines = [Text("поверка не начата", "the verification was not started") + "\n" + text]
        return pytest.UsageError("\n\n".join(t[lang] for t in lines for lang in self._languages))

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self._release_the_terminal()
        with interrupts.watching(), ExitStack() as locks:
            locks.enter_context(self._held)
            try:
                request = self._understand(session, locks)
            except PoverkaError as error:
                raise self._usage_error(error.message) from None
            roles = (role.name for entrant in request.entrants for role in entrant.job.roles)
            plugin = fixture_plugin(roles, lambda: self._current().handout)
            self._config.pluginmanager.register(plugin)
            seat = self._take_a_seat(request.choices.language, locks)
            for entrants, steps in request.work:
                with ExitStack() as own_locks:
                    stop = self._interrupted or interrupts.asked()
                    code = 2 if stop else self._verify(entrants, steps, request, seat, own_locks)
                self._exit_code = max(self._exit_code, code)
            self._held.close()  # a panel may stay open for a while yet
            self._began = True
        return True

    def _understand(self, session: pytest.Session, locks: ExitStack) -> Request:
        if session.testsfailed:
            raise InputError(
                "процедура не загружается; подробности покажет запуск с -v",
                "the procedure does not load; run with -v for the details",
            )
        option = self._config.option
        station = chosen_station(self._config, self._laboratory)
        self._languages = [option.lang or station.language]
        scratch = Path(locks.enter_context(TemporaryDirectory(prefix="poverka-")))
        request = understand(self._config, self._laboratory, station, session.items, scratch)
        jobs = (entrant.job for entrant in request.entrants)
        purpose = ", ".join(f"{job.procedure.name} {job.passport.serial}" for job in jobs)
        if not is_a_rehearsal():
            self._held.enter_context(holding(station.path, purpose))
        if not request.takes_time:
            self._held.close()
        for folder in filter(None, (entrant.resume for entrant in request.entrants)):
            self._held.enter_context(holding(folder, purpose))
            resumable(folder)  # it may have been finished while the lock was awaited
        return request

    def _take_a_seat(self, language: Language, stack: ExitStack) -> Seat:
        terminal = Terminal(language)
        if not self._config.option.panel:
            return terminal
        try:
            from poverka.panel import attach

            return stack.enter_context(attach(terminal, language))
        except PoverkaError as error:
            raise self._usage_error(error.message) from None

    def _release_the_terminal(self) -> None:
        """As `-s` does: the operator must see the run and be able to answer."""
        if capture := self._config.pluginmanager.get_plugin("capturemanager"):
            capture.stop_global_capturing()
            self._config.pluginmanager.unregister(capture)
        tolerate_any_code_page()

    def _current(self) -> Run:
        if self._run is None:
            raise RuntimeError("no verification is under way")
        return self._run

    def _verify(
        self, entrants: list[Entrant], steps: Steps, request: Request, seat: Seat, locks: ExitStack
    ) -> int:
        choices, jobs = request.choices, [entrant.job for entrant in entrants]
        seat.heading(_title(jobs))
        for remark in request.remarks:
            seat.warn(remark)
        outlook = None
        try:
            if request.takes_time and jobs[0].procedure.rehearse:
                outlook = locks.enter_context(rehearsing(jobs, seat))
            earlier = {
                e.job.passport.serial: unfinished_business(choices.archive, e.job, e.resume)
                for e in entrants
            }
            selected = {operation.clause for operation, _ in steps}
            runs = Opening(choices, selected, seat, seat, locks).open(entrants)
        except (Exception, KeyboardInterrupt) as error:
            self._interrupted = isinstance(error, KeyboardInterrupt)
            if self._for_engineer and not isinstance(error, PoverkaError | KeyboardInterrupt):
                raise
            seat.warn(Text("Поверка не начата.\n", "Not started.\n") + explain(error))
            return _EXIT_CODES["incomplete"] if self._interrupted else _NO_RUN
        self._run = runs[0]
        try:
            seat.opened([run.folder for run in runs])
            all_at_once(runs, lambda run: run.start(earlier.get(run.member.serial)))
            if outlook:
                for run in runs:
                    run.follow(partial(outlook.follow, run.member.serial))
                if request.needs_a_person:
                    outlook.wait()
            if entrants[0].batch:
                self._run_a_batch(runs, steps, seat)
            else:
                self._run_alone(runs[0], steps)
        except (Exception, KeyboardInterrupt) as error:
            self._interrupted |= isinstance(error, KeyboardInterrupt)
            for run in runs:
                run.fail(error)
        finally:
            with ExitStack() as finishing:
                for run in runs:
                    finishing.callback(run.finish)
                all_at_once(runs, Run.make_safe)
        if is_a_rehearsal():
            return int(any(run.stopped for run in runs))
        verdicts = publish(self._config, runs, self._alluredir, seat)
        left_out = ["incomplete"] * (len(entrants) - len(runs))
        return max(_EXIT_CODES[verdict] for verdict in [*verdicts, *left_out])

    def _run_alone(self, run: Run, steps: Steps) -> None:
        steps = [(operation, item) for operation, item in steps if not run.passed_before(operation)]
        items = [item for _, item in steps]
        for (operation, item), following in zip(steps, [*items[1:], None], strict=False):
            item.stash[_OPERATION] = operation
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)

    def _run_a_batch(self, runs: list[Run], steps: Steps, display: Display) -> None:
        def test(item: pytest.Item, run: Run) -> None:
            try:
                call_for_unit(item, run.handout)
            except BaseException as error:
                cause = self._understood(error, is_the_test=True)
                if cause is error:
                    raise
                raise cause from None

        for operation, item in steps:
            if not all(run.stopped for run in runs):
                report(item, perform(runs, operation, partial(test, item), display))

    def _fail(self, error: BaseException) -> None:
        self._interrupted |= isinstance(error, KeyboardInterrupt)
        self._current().fail(error)

    def _guarded(self, *, is_the_test: bool = False, tearing_down: bool = False) -> _Hook:
        """Whatever a phase raises stops the run; to pytest it is then an ordinary failure."""
        try:
            with nullcontext() if tearing_down else interrupts.allowed():
                yield
        except BaseException as error:
            cause = self._understood(error, is_the_test=is_the_test)
            self._fail(cause)
            if self._for_engineer and isinstance(error, Exception) and cause is error:
                raise
            raise pytest.fail.Exception(explain(cause).en, pytrace=False) from None

    def _understood(self, error: BaseException, *, is_the_test: bool) -> BaseException:
        if isinstance(
            error, pytest.skip.Exception | pytest.xfail.Exception | pytest.exit.Exception
        ):
            return BenchError(
                "операция пропущена: {why}", "the operation was skipped: {why}", why=error.msg
            )
        if is_the_test and (reason := condemnation(error, self._laboratory.procedures_folder)):
            return Unfit(reason)
        return error

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        run = self._current()
        reason = item.stash[_OPERATION].not_applicable(run.job.passport)
        if reason or run.stopped:
            item.add_marker(pytest.mark.skip(reason.en if reason else "the run has stopped"))
        else:
            try:
                run.begin(item.stash[_OPERATION])
            except PoverkaError as error:
                self._fail(error)
                item.add_marker(pytest.mark.skip(error.message.en))
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> _Hook:
        run = self._current()
        if run.stopped or item.stash[_OPERATION].not_applicable(run.job.passport):
            return (yield)
        return (yield from self._guarded())

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self) -> _Hook:
        return (yield from self._guarded(is_the_test=True))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self) -> _Hook:
        run = self._current()
        try:
            yield from self._guarded(tearing_down=True)
        finally:
            reported, reason = run.stopped, run.end()
        if reason and not reported:
            pytest.fail(reason.en, pytrace=False)

    @pytest.hookimpl(wrapper=True)
    def pytest_report_teststatus(
        self,
    ) -> Generator[None, tuple[str, str, str], tuple[str, str, str]]:
        status = yield
        return status if self._for_engineer else (status[0], "", "")

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._began:
            session.exitstatus = self._exit_code
        elif session.exitstatus != pytest.ExitCode.INTERRUPTED:
            session.exitstatus = _EXIT_CODES["incomplete"] if self._run else _NO_RUN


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
