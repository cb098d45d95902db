"""After the bench is safe: each unit's documents, its summary, and how to go on."""

import re
import shutil
from collections.abc import Sequence

import pytest

from poverka.documents.phrases import VERDICTS
from poverka.operator.prompt import Display
from poverka.record_format import Verdict
from poverka.run.results import ALLURE_RESULTS, write_results
from poverka.run.run import Run
from poverka.run.voice import numbered
from poverka.text import Text


def publish(
    config: pytest.Config, runs: Sequence[Run], alluredir: str | None, display: Display
) -> list[Verdict]:
    verdicts: dict[Run, Verdict] = {}
    for run in runs:
        laboratory = run.job.laboratory
        templates = laboratory.root / laboratory.templates
        record, pdf = write_results(
            run.folder, templates, display.warn, pdf=not config.option.no_pdf
        )
        try:
            if alluredir:
                shutil.copytree(run.folder / ALLURE_RESULTS, alluredir, dirs_exist_ok=True)
        except OSError as error:
            display.warn(Text.of(f"--alluredir: {error}"))
        display.summary(record, run.folder, pdf)
        verdicts[run] = record["verdict"]
    if len(runs) > 1:
        display.heading(Text("Партия", "The batch"))
        for run, verdict in verdicts.items():
            display.say(numbered([run.member]) + VERDICTS[verdict])
    if unfinished := [run for run, verdict in verdicts.items() if verdict == "incomplete"]:
        command = _resume_command(config, unfinished[0])
        display.heading(Text("Чтобы продолжить:\n", "To go on with it:\n") + command)
    return list(verdicts.values())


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
