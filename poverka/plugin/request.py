"""From the command line and the collected tests to jobs that may start."""

import math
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
from poverka.run.archive import require_writable
from poverka.run.opening import Choices
from poverka.run.preparation import Job, prepare
from poverka.simulation.model import parse_faults
from poverka.simulation.rig import known_faults, model_class

Steps = list[tuple[Operation, pytest.Item]]


@dataclass(frozen=True)
class Request:
    choices: Choices
    #: Each job with its selected operations, in the methodology's order.
    work: list[tuple[Job, Steps]]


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
    selection = _by_procedure(laboratory, items)
    if len(option.unit) > 1 or (option.unit and len(selection) > 1):
        raise InputError(
            "--unit: за один запуск поверяют один прибор по одной методике",
            "--unit: one run verifies one unit by one procedure",
        )
    unit = Path(option.unit[0]) if option.unit else None
    readings = Path(option.readings) if option.readings else None
    work = [
        (prepare(laboratory, station, procedure, unit, date.today(), readings), steps)
        for procedure, steps in selection.items()
    ]
    jobs = [job for job, _ in work]
    _refuse_needless_simulation_options(config, jobs)
    models = [model_class(laboratory, job.procedure.name) for job in jobs if job.simulated]
    choices = Choices(
        archive=Path(option.archive or laboratory.root / laboratory.archive).absolute(),
        language=option.lang or station.language,
        tcp=option.simulate == "tcp",
        seed=_seed(option.sim_seed),
        speed=_speed(option.sim_speed),
        faults=parse_faults(option.sim_fault, (f for m in models for f in known_faults(m))),
    )
    if any(job.needs_a_person for job in jobs) and not has_keyboard():
        raise InputError(
            "впереди вопросы поверителю, а терминала нет; запустите команду в окне терминала",
            "there are prompts ahead and no terminal to answer them in; run this in a terminal",
        )
    require_writable(choices.archive)
    return Request(choices, work)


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
