"""Driving runs from pytest's hooks. The verdict and exit code come from the journal."""

import shutil
from collections.abc import Generator
from contextlib import ExitStack, nullcontext
from pathlib import Path

import pytest

from poverka import interrupts
from poverka.errors import BenchError, InputError, PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.lab.procedure import Operation
from poverka.operator.terminal import Terminal
from poverka.plugin.fixtures import fixture_plugin
from poverka.plugin.refusals import refuse_foreign_options
from poverka.plugin.request import Request, Steps, chosen_station, resume_command, understand
from poverka.run.failures import Unfit, condemnation, explain
from poverka.run.locks import holding
from poverka.run.opening import Choices, open_run
from poverka.run.preparation import Job
from poverka.run.results import ALLURE_RESULTS, write_results
from poverka.run.resuming import resumable, unfinished_business
from poverka.run.run import Run
from poverka.streams import tolerate_any_code_page
from poverka.text import LANGUAGES, Text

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
            try:
                request = self._understand(session, locks)
            except PoverkaError as error:
                raise self._usage_error(error.message) from None
            roles = (role.name for job, _ in request.work for role in job.roles)
            self._config.pluginmanager.register(
                fixture_plugin(roles, lambda: self._current().handout)
            )
            for job, steps in request.work:
                with ExitStack() as own_locks:
                    stop = self._interrupted or interrupts.asked()
                    code = 2 if stop else self._verify(job, steps, request.choices, own_locks)
                self._exit_code = max(self._exit_code, code)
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
        request = understand(self._config, self._laboratory, station, session.items)
        purpose = ", ".join(f"{j.procedure.name} {j.passport.serial}" for j, _ in request.work)
        bench = locks.enter_context(ExitStack())
        bench.enter_context(holding(station.path, purpose))
        if not request.takes_time:
            bench.close()
        if folder := request.choices.resume:
            locks.enter_context(holding(folder, purpose))
            resumable(folder)  # it may have been finished while the lock was awaited
        return request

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

    def _verify(self, job: Job, steps: Steps, choices: Choices, locks: ExitStack) -> int:
        terminal = Terminal(choices.language)
        terminal.heading(_title(job))
        try:
            earlier_run = None if choices.resume else unfinished_business(choices.archive, job)
            selected = {operation.clause for operation, _ in steps}
            run = open_run(job, choices, selected, terminal, terminal, locks)
        except (Exception, KeyboardInterrupt) as error:
            self._interrupted = isinstance(error, KeyboardInterrupt)
            if self._for_engineer and not isinstance(error, PoverkaError | KeyboardInterrupt):
                raise
            terminal.warn(Text("Поверка не начата.\n", "Not started.\n") + explain(error))
            return _EXIT_CODES["incomplete"] if self._interrupted else _NO_RUN
        self._run = run
        try:
            terminal.say(Text("Папка: ", "Folder: ") + str(run.folder))
            run.start(earlier_run)
            steps = [(op, item) for op, item in steps if not run.passed_before(op)]
            items = [item for _, item in steps]
            for (operation, item), following in zip(steps, [*items[1:], None], strict=False):
                item.stash[_OPERATION] = operation
                item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        except (Exception, KeyboardInterrupt) as error:
            self._fail(error)
        finally:
            run.finish()
        templates = self._laboratory.root / self._laboratory.templates
        record, protocol = write_results(run.folder, templates, terminal.warn)
        self._copy_allure_results(run.folder / ALLURE_RESULTS, terminal)
        terminal.summary(record, run.folder, protocol)
        if record["verdict"] == "incomplete":
            command = resume_command(self._config, job, run.folder)
            terminal.heading(Text("Чтобы продолжить:\n", "To go on with it:\n") + command)
        return _EXIT_CODES[record["verdict"]]

    def _copy_allure_results(self, results: Path, terminal: Terminal) -> None:
        try:
            if self._alluredir:
                shutil.copytree(results, self._alluredir, dirs_exist_ok=True)
        except OSError as error:
            terminal.warn(Text.of(f"--alluredir: {error}"))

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


def _title(job: Job) -> Text:
    title = Text(
        "{title} {model} № {serial}, {methodology}", "{title} {model} No. {serial}, {methodology}"
    ).format(
        title=job.procedure.title,
        model=job.passport.model,
        serial=job.passport.serial,
        methodology=job.procedure.methodology,
    )
    return title + (Text(" — ИМИТАЦИЯ", " — SIMULATED") if job.simulated else "")
