"""From the command line and the collected tests to jobs that may start."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

import pytest

from poverka.archive.run_folder import require_writable
from poverka.archive.server.address import server_address
from poverka.archive.server.consulting import consult
from poverka.errors import InputError, refusal
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, load_station
from poverka.operator.keyboard import has_keyboard
from poverka.plugin import simulating
from poverka.plugin.selection import Selected, Selection
from poverka.plugin.units import UnitOptions
from poverka.run.assembly import Choices, PlacedJob
from poverka.run.resuming import unfinished
from poverka.run.time_estimate import is_a_rehearsal
from poverka.simulation.simulated_bench import known_faults, model_class
from poverka.text import Text


@dataclass(frozen=True)
class Request:
    choices: Choices
    #: For each procedure its units, and its selected operations in the methodology's order.
    work: list[tuple[list[PlacedJob], list[Selected]]]
    #: Warnings, such as why members of a resumed batch are left out.
    remarks: list[Text]

    @property
    def placed_jobs(self) -> list[PlacedJob]:
        return [placed for placed_jobs, _ in self.work for placed in placed_jobs]

    @property
    def needs_a_person(self) -> bool:
        return any(placed.job.needs_a_person for placed in self.placed_jobs)

    @property
    def takes_time(self) -> bool:
        """A simulation that neither waits nor asks shares nothing with any other run."""
        return bool(self.choices.speed) or self.needs_a_person


def chosen_station(config: pytest.Config, laboratory: Laboratory) -> Station:
    if not config.option.station:
        raise InputError(
            "укажите стенд: --station=ИМЯ. Есть: {names}",
            "name the bench: --station=NAME. There are: {names}",
            names=", ".join(laboratory.station_names()) or "—",
        )
    station = load_station(laboratory, config.option.station, simulate=bool(config.option.simulate))
    return (
        replace(station, simulated_operator=True, signing_key=None) if is_a_rehearsal() else station
    )


def understand(
    config: pytest.Config,
    laboratory: Laboratory,
    station: Station,
    selection: Selection,
    scratch: Path,
) -> Request:
    server_address(laboratory)  # a run keeps a copy of conftest.py, so no password may be in it
    option = config.option
    remarks: list[Text] = []
    runs = unfinished(Path(option.resume).resolve(), remarks.append) if option.resume else []
    if runs:
        selection = _only(runs[0].record["procedure"], selection)
    if option.unit and len(selection) > 1:
        raise InputError(
            "--unit: паспорт годится для одной методики; укажите её: pytest procedures/ИМЯ",
            "--unit: a passport serves one procedure; name it: pytest procedures/NAME",
        )
    units, readings = list(map(Path, option.unit)), option.readings and Path(option.readings)
    copies = simulating.count("--sim-units", option.sim_units) if option.sim_units else None
    work = []
    for procedure, steps in selection.items():
        entry = UnitOptions(laboratory, station, procedure, units, readings, scratch)
        work.append((entry.resumed(runs) if runs else entry.anew(copies), steps))
    jobs = [placed.job for placed_jobs, _ in work for placed in placed_jobs]
    simulating.refuse_needless_options(config, jobs)
    models = [model_class(laboratory, job.procedure.name) for job in jobs if job.simulated]
    known = [fault for model in models for fault in known_faults(model)]
    before = {run.folder: run.record["simulation"] for run in runs}
    for placed_jobs, _ in work:
        for index, each in enumerate(placed_jobs):
            earlier = before[each.resume] if each.resume else None
            placed_jobs[index] = simulating.with_own_faults(each, option.sim_fault, known, earlier)
    archive = runs[0].folder.parents[1] if runs else option.archive
    choices = Choices(
        archive=Path(archive or laboratory.root / laboratory.archive).absolute(),
        language=option.lang or (runs[0].record["language"] if runs else station.language),
        tcp=option.simulate == "tcp",
        seed=simulating.seed(option.sim_seed, next(iter(before.values()), None)),
        speed=simulating.speed(option.sim_speed),
        faults=simulating.common_faults(option.sim_fault, known),
    )
    if not (all(job.simulated for job in jobs) or is_a_rehearsal()):
        remarks += consult(laboratory, choices.archive, numbers=True)
    today = date.today()
    begun = min([today, *(datetime.fromisoformat(run.record["started"]).date() for run in runs)])
    if problems := [each for job in jobs for each in job.withdrawn(choices.archive, begun, today)]:
        raise refusal(list(dict.fromkeys(problems)))
    for job in () if runs else jobs:
        remarks += job.require_own_readings(choices.archive)
    request = Request(choices, work, remarks)
    if request.needs_a_person and not (has_keyboard() or option.panel):
        raise InputError(
            "впереди вопросы поверителю, а терминала нет; запустите команду в окне терминала",
            "there are prompts ahead and no terminal to answer them in; run this in a terminal",
        )
    require_writable(runs[0].folder if runs else choices.archive)
    return request


def _only(name: str, selection: Selection) -> Selection:
    if own := {each: steps for each, steps in selection.items() if each.name == name}:
        return own
    raise InputError(
        "--resume: эта поверка шла по другой процедуре: {name}",
        "--resume: this verification was by another procedure: {name}",
        name=name,
    )
