"""From the command line and the collected tests to jobs that may start."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pytest

from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory
from poverka.lab.procedure import Operation, Procedure
from poverka.lab.station import Station, load_station
from poverka.operator.terminal import has_keyboard
from poverka.plugin.refusals import refuse_reruns
from poverka.record_format import Record
from poverka.run.archive import PASSPORT, READINGS, kept_copy, require_writable
from poverka.run.opening import Choices
from poverka.run.preparation import Job, prepare
from poverka.run.resuming import resumable
from poverka.simulation.model import Fault, parse_faults
from poverka.simulation.rig import known_faults, model_class

Steps = list[tuple[Operation, pytest.Item]]


@dataclass(frozen=True)
class Request:
    choices: Choices
    #: Each job with its selected operations, in the methodology's order.
    work: list[tuple[Job, Steps]]

    @property
    def takes_time(self) -> bool:
        """A simulation that neither waits nor asks shares nothing with any other run."""
        return bool(self.choices.speed) or any(job.needs_a_person for job, _ in self.work)


def chosen_station(config: pytest.Config, laboratory: Laboratory) -> Station:
    if not config.option.station:
        raise InputError(
            "укажите стенд: --station=ИМЯ. Есть: {names}",
            "name the bench: --station=NAME. There are: {names}",
            names=", ".join(laboratory.station_names()) or "—",
        )
    return load_station(laboratory, config.option.station, simulate=bool(config.option.simulate))


def understand(
    config: pytest.Config, laboratory: Laboratory, station: Station, items: Sequence[pytest.Item]
) -> Request:
    option = config.option
    refuse_reruns(config, items)
    selection = _by_procedure(laboratory, items)
    if len(option.unit) > 1 or (option.unit and len(selection) > 1):
        raise InputError(
            "--unit: за один запуск поверяют один прибор по одной методике",
            "--unit: one run verifies one unit by one procedure",
        )
    unit = Path(option.unit[0]) if option.unit else None
    readings = Path(option.readings) if option.readings else None
    resume = Path(option.resume).resolve() if option.resume else None
    then = resumable(resume) if resume else None
    if resume and then:
        selection = _only(then["procedure"], selection)
        unit, readings = (
            unit or kept_copy(resume, PASSPORT),
            readings or kept_copy(resume, READINGS),
        )
    work = [
        (prepare(laboratory, station, procedure, unit, date.today(), readings), steps)
        for procedure, steps in selection.items()
    ]
    jobs = [job for job, _ in work]
    _refuse_needless_simulation_options(config, jobs)
    models = [model_class(laboratory, job.procedure.name) for job in jobs if job.simulated]
    known = [fault for model in models for fault in known_faults(model)]
    seed, faults = _simulated_before(then, known)
    archive = resume.parents[1] if resume else option.archive
    choices = Choices(
        archive=Path(archive or laboratory.root / laboratory.archive).absolute(),
        language=option.lang or (then["language"] if then else station.language),
        tcp=option.simulate == "tcp",
        seed=_seed(option.sim_seed) if option.sim_seed else seed,
        speed=_speed(option.sim_speed),
        faults=faults | parse_faults(option.sim_fault, known),
        resume=resume,
    )
    if any(job.needs_a_person for job in jobs) and not has_keyboard():
        raise InputError(
            "впереди вопросы поверителю, а терминала нет; запустите команду в окне терминала",
            "there are prompts ahead and no terminal to answer them in; run this in a terminal",
        )
    require_writable(resume or choices.archive)
    return Request(choices, work)


def _only(
    name: str, selection: dict[Procedure[Any, Any], Steps]
) -> dict[Procedure[Any, Any], Steps]:
    if own := {
        procedure: steps for procedure, steps in selection.items() if procedure.name == name
    }:
        return own
    raise InputError(
        "--resume: эта поверка шла по другой процедуре: {name}",
        "--resume: this verification was by another procedure: {name}",
        name=name,
    )


def _simulated_before(then: Record | None, known: Sequence[Fault]) -> tuple[int, dict[str, float]]:
    """A simulated unit keeps its errors through a break, and the bench counts as mended."""
    if not (simulation := then and then["simulation"]):
        return 0, {}
    lasting = {fault.name for fault in known if not fault.of_bench}
    return simulation["seed"], {k: v for k, v in simulation["faults"].items() if k in lasting}


def resume_command(config: pytest.Config, job: Job, folder: Path) -> str:
    option = config.option
    words = ["pytest", f"{job.laboratory.procedures}/{job.procedure.name}"]
    words.append(f"--station={_quoted(option.station)}")
    if option.simulate:
        words.append("--simulate=tcp" if option.simulate == "tcp" else "--simulate")
    return " ".join([*words, f"--resume={_quoted(str(folder))}"])


def _quoted(path: str) -> str:
    return path if re.fullmatch(r"[\w./~-]+", path) else f'"{path}"'


def _by_procedure(
    laboratory: Laboratory, items: Sequence[pytest.Item]
) -> dict[Procedure[Any, Any], Steps]:
    if not items:
        raise InputError("не выбрано ни одной операции", "no operation is selected")
    procedures = {
        folder: laboratory.procedure_in(folder)
        for folder in dict.fromkeys(item.path.parent for item in items)
        if folder.resolve().parent == laboratory.procedures_folder
    }
    tests: dict[object, pytest.Item] = {}
    for item in items:
        procedure, function = procedures.get(item.path.parent), getattr(item, "function", None)
        if procedure is None or all(op.function is not function for op in procedure.operations):
            raise InputError(
                "{test} — не операция методики; укажите папку: pytest procedures/ИМЯ",
                "{test} is not an operation of a procedure; name one: pytest procedures/NAME",
                test=item.nodeid,
            )
        if tests.setdefault(function, item).nodeid != item.nodeid:
            raise InputError(
                "{test}: операция выполняется один раз; перебирайте точки в цикле внутри неё",
                "{test}: an operation runs once; loop over its points inside it",
                test=item.nodeid,
            )
    return {
        procedure: [(op, tests[op.function]) for op in procedure.operations if op.function in tests]
        for procedure in procedures.values()
        if procedure
    }


def _refuse_needless_simulation_options(config: pytest.Config, jobs: Sequence[Job]) -> None:
    option = config.option
    some, every = all(j.simulated for j in jobs), all(j.all_simulated for j in jobs)
    for name, given, allowed in (
        ("--sim-fault", option.sim_fault, some),
        ("--sim-seed", option.sim_seed, some),
        ("--sim-speed", option.sim_speed, every),
    ):
        if given and not allowed:
            raise InputError(
                "{name} действует только в имитации; добавьте --simulate",
                "{name} works in simulation only; add --simulate",
                name=name,
            )


def _seed(text: str | None) -> int:
    try:
        return int(text or 0)
    except ValueError:
        raise InputError(
            "--sim-seed: нужно целое число", "--sim-seed: expected a whole number"
        ) from None


def _speed(text: str | None) -> float | None:
    if text is None:
        return None
    try:
        speed = float(text.replace(",", "."))
    except ValueError:
        speed = math.nan
    if not speed > 0:
        raise InputError(
            "--sim-speed: нужно число больше нуля", "--sim-speed: expected a number above zero"
        )
    return speed if math.isfinite(speed) else None
