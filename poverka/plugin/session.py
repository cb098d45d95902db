"""A pytest session as a verification. The verdict and the exit code come from the journal."""

import logging
from collections.abc import Generator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from poverka import interrupts
from poverka.archive.locks import holding
from poverka.bench.failures import located_fault
from poverka.errors import TRACEBACKS, InputError, PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.operator.prompt import UserInterface
from poverka.operator.terminal import Terminal
from poverka.plugin.alluredir import AllureDir, take_alluredir
from poverka.plugin.fixtures import fixture_plugin
from poverka.plugin.options import is_for_engineer
from poverka.plugin.procedure_loop import EXIT_CODES, NO_RUN, ProcedureLoop
from poverka.plugin.refusals import refuse_foreign_options, refuse_reruns
from poverka.plugin.request import Request, chosen_station, understand
from poverka.plugin.selection import Selector
from poverka.power import kept_awake
from poverka.run.resuming import resumable
from poverka.run.time_estimate import is_a_rehearsal
from poverka.streams import tolerate_any_output
from poverka.text import LANGUAGES, Language, Text


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage())


class VerificationSession:
    def __init__(self, config: pytest.Config, laboratory: Laboratory, selector: Selector) -> None:
        self._config, self._selector = config, selector
        self._laboratory = laboratory
        self._languages = [config.option.lang] if config.option.lang else list(LANGUAGES)
        self._held = ExitStack()
        self._loop: ProcedureLoop | None = None
        self._exit_code: int | None = None
        if is_for_engineer(config):
            TRACEBACKS.addHandler(handler := _Printer())
            config.add_cleanup(partial(TRACEBACKS.removeHandler, handler))
        else:
            config.option.verbose = -2
            config.option.reportchars, config.option.tbstyle = "N", "no"
        try:
            self._alluredir = self._open_alluredir()
            refuse_foreign_options(config)
        except InputError as error:
            raise self._usage_error(error.message) from None

    def _open_alluredir(self) -> AllureDir | None:
        folder = take_alluredir(self._config)
        if folder is None or is_a_rehearsal():
            return None
        clean = getattr(self._config.option, "clean_alluredir", False)
        return AllureDir(folder, self._languages[0], clean=clean)

    def _usage_error(self, text: Text) -> pytest.UsageError:
        lines = [Text("поверка не начата", "the verification was not started") + "\n" + text]
        return pytest.UsageError("\n\n".join(t[lang] for t in lines for lang in self._languages))

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self._release_the_terminal()
        with interrupts.watching(), kept_awake(), ExitStack() as locks:
            locks.enter_context(self._held)
            try:
                request = self._understand(session, locks)
            except PoverkaError as error:
                raise self._usage_error(error.message) from None
            except Exception as error:
                if is_for_engineer(self._config):
                    raise
                raise self._usage_error(located_fault(error)) from None
            interface = self._open_interface(request.choices.language, locks)
            self._loop = loop = ProcedureLoop(session, request, interface, self._alluredir)
            roles = (role.name for placed in request.placed_jobs for role in placed.job.roles)
            self._config.pluginmanager.register(fixture_plugin(roles))
            self._exit_code = loop.verify_all()
            if self._alluredir:
                self._alluredir.close(len(request.placed_jobs), interface.warn)
            with suppress(OSError):  # a resumed run's lock may have gone with its archive
                self._held.close()  # a panel may stay open for a while yet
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
        refuse_reruns(self._config, session.items)
        selection = self._selector.select(session.items)
        request = understand(self._config, self._laboratory, station, selection, scratch)
        jobs = (placed.job for placed in request.placed_jobs)
        purpose = ", ".join(f"{job.procedure.name} {job.passport.serial}" for job in jobs)
        if not is_a_rehearsal():
            self._held.enter_context(holding(station.path, purpose))
        if not request.takes_time:
            self._held.close()
        for folder in filter(None, (placed.resume for placed in request.placed_jobs)):
            self._held.enter_context(holding(folder, purpose))
            resumable(folder)  # it may have been finished while the lock was awaited
        return request

    def _open_interface(self, language: Language, stack: ExitStack) -> UserInterface:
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
        tolerate_any_output()

    @pytest.hookimpl(wrapper=True)
    def pytest_report_teststatus(
        self,
    ) -> Generator[None, tuple[str, str, str], tuple[str, str, str]]:
        status = yield
        return status if is_for_engineer(self._config) else (status[0], "", "")

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._exit_code is not None:
            session.exitstatus = self._exit_code
        elif session.exitstatus != pytest.ExitCode.INTERRUPTED:
            began = self._loop and self._loop.runs
            session.exitstatus = EXIT_CODES["incomplete"] if began else NO_RUN
