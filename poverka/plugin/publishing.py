"""After the bench is safe: each unit's documents, its summary, and how to go on."""

import re
from collections.abc import Sequence
from pathlib import Path

import pytest

from poverka.archive.rescue import rescue
from poverka.archive.results import write_results
from poverka.archive.server.background import sync_in_background
from poverka.batch.unit_dialogue import numbered
from poverka.errors import InputError
from poverka.operator.prompt import Display
from poverka.phrases import VERDICTS
from poverka.plugin.alluredir import AllureDir
from poverka.record_format import Record, Verdict
from poverka.run.run import Run
from poverka.text import Text

_GO_ON = Text("Чтобы продолжить:\n", "To go on with it:\n")
_NO_RECORD = Text(
    "{model} № {serial}: поверка не завершена (incomplete), её записи нет в архиве: {folder}",
    "{model} No. {serial}: incomplete, as the archive has no record of it: {folder}",
)


class Publisher:
    """A run whose record is not in the archive has no verdict but `incomplete`."""

    def __init__(
        self, config: pytest.Config, alluredir: AllureDir | None, display: Display
    ) -> None:
        self._config, self._alluredir, self._display = config, alluredir, display
        self._published: list[Run] = []
        #: Whether the archive has failed any run.
        self.lost = False

    def publish(self, runs: Sequence[Run]) -> list[Verdict]:
        display = self._display
        remarks: dict[Run, list[Text]] = {run: [] for run in runs}
        results = {run: self._write(run, remarks[run]) for run in runs}
        verdicts: dict[Run, Verdict] = dict.fromkeys(runs, "incomplete")
        for run, result in results.items():
            if result and run.journal_copy.is_needless():
                record, pdf = result
                for remark in remarks[run]:
                    display.warn(remark)
                if self._alluredir:
                    self._alluredir.add(record, display.warn)
                display.summary(record, run.folder, pdf)
                verdicts[run] = record["verdict"]
                self._published.append(run)
        if len(runs) > 1:
            display.heading(Text("Партия", "The batch"))
            for run, verdict in verdicts.items():
                display.say(numbered([run.member]) + VERDICTS[verdict])
        if any(verdicts[run] == "incomplete" for run in self._published):
            unfinished = next(run for run in self._published if verdicts[run] == "incomplete")
            display.heading(_GO_ON + _resume_command(self._config, unfinished))
        self._rescue({run: remarks[run] for run in runs if run not in self._published})
        return list(verdicts.values())

    def confirm(self) -> bool:
        """After the sealing: whether all that was published is still there, for the server too."""
        gone = [run for run in self._published if not run.journal_copy.is_needless()]
        real = [run for run in self._published if run not in gone and not run.job.simulated]
        if real and (
            behind := sync_in_background(real[0].job.laboratory, real[0].folder.parents[1])
        ):
            self._display.warn(behind)
        self._published = []
        self._rescue({run: [] for run in gone})
        return not gone

    def _write(self, run: Run, remarks: list[Text]) -> tuple[Record, Path | None] | None:
        if failure := run.journal_copy.journal.failure:
            remarks.append(failure.message)
            return None
        templates = run.job.laboratory.root / run.job.laboratory.templates
        try:
            return write_results(
                run.folder, templates, remarks.append, pdf=not self._config.option.no_pdf
            )
        except InputError as error:
            remarks.append(error.message)
            return None

    def _rescue(self, remarks: dict[Run, list[Text]]) -> None:
        if not remarks:
            return
        self.lost, display, runs = True, self._display, list(remarks)
        for run in runs:
            unit = run.job.passport
            display.warn(_NO_RECORD.format(model=unit.model, serial=unit.serial, folder=run.folder))
            for cause in remarks[run][:1]:  # its first line: the rest takes the folder to be sound
                display.warn(Text(cause.ru.partition("\n")[0], cause.en.partition("\n")[0]))
        display.warn(rescue([run.journal_copy for run in runs], runs[0].job.laboratory.root))
        if unfinished := [run for run in runs if not run.journal_copy.has_a_verdict]:
            display.heading(_GO_ON + _resume_command(self._config, unfinished[0]))
        for run in runs:
            if run not in unfinished:
                text = Text("Чтобы получить документы:\n", "For its documents:\n")
                display.heading(text + f"poverka report {_quoted(str(run.folder))}")


def _resume_command(config: pytest.Config, run: Run) -> str:
    option = config.option
    words = ["pytest", f"{run.job.laboratory.procedures}/{run.job.procedure.name}"]
    words.append(f"--station={_quoted(option.station)}")
    if option.simulate:
        words.append("--simulate=tcp" if option.simulate == "tcp" else "--simulate")
    if option.no_pdf:
        words.append("--no-pdf")
    return " ".join([*words, f"--resume={_quoted(str(run.folder))}"])


def _quoted(path: str) -> str:
    return path if re.fullmatch(r"[\w./~-]+", path) else f'"{path}"'
