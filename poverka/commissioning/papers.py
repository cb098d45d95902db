"""What the doctor finds on paper: which units the station serves, certificates and adequacy."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from poverka.commissioning.findings import Finding
from poverka.errors import InputError, refusal
from poverka.lab.adequacy import examples_in_use, overdue, unfit_for_roles
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, Wired
from poverka.run.preparation import EXAMPLE, Job, draft
from poverka.text import Text

DUE_SOON = timedelta(days=30)


def jobs_for(laboratory: Laboratory, station: Station, unit: Path | None) -> list[Job]:
    """For that passport; else for each procedure's example, and its others that the bench suits."""
    examples = [draft(laboratory, station, each, None) for each in laboratory.all_procedures()]
    examples = [j for j in examples if any(r.is_unit and r.name in station.roles for r in j.roles)]
    jobs, problems = [], []
    for example in examples:
        others = sorted(example.passport_path.parent.glob("example?*.toml"))
        jobs += [] if unit else [example]
        for path in [unit] if unit else others:
            try:
                job = draft(laboratory, station, example.procedure, path)
            except InputError as error:
                problems.append(Text.of(f"{example.procedure.name}: ") + error.message)
                continue
            if unit or not unfit_for_roles(station, job.roles):
                jobs.append(job)
    if problems and not jobs:
        raise refusal(problems)
    return jobs


def certificates(station: Station, wired: Wired, today: date) -> Iterator[Finding]:
    for text in (*overdue(station, wired, today), *examples_in_use(station, wired)):
        yield Finding("fault", text)
    for entry in wired.entries.values():
        if entry.valid_until and entry.valid_until >= today:
            text = Text(
                "{id}: {entry}: свидетельство действует до {day}",
                "{id}: {entry}: the certificate is valid until {day}",
            ).format(id=wired.id, entry=entry, day=entry.valid_until)
            if entry.valid_until - today <= DUE_SOON:
                yield Finding("note", text + Text("; пора в поверку", "; have it verified soon"))
            else:
                yield Finding("fine", text)


def adequacy(job: Job, *, named: bool) -> Iterator[Finding]:
    """What a bench must be depends on the unit, so this is no fault until a unit is `named`."""
    file, name = job.passport_path.name, Text.of(f"{job.procedure.name}: ")
    if not named and file != EXAMPLE:
        return
    problems = unfit_for_roles(job.station, job.roles)
    for problem in problems:
        context = Text("для прибора из {file}: ", "for the unit of {file}: ").format(file=file)
        yield Finding("fault" if named else "note", name + context + problem)
    if not problems:
        suits = Text("стенд подходит для прибора из {file}", "the bench suits {file}")
        yield Finding("fine", name + suits.format(file=file))


def no_unit(station: Station) -> Finding:
    nothing = Text(
        "{path}: в [roles] нет поверяемого прибора ни одной методики",
        "{path}: [roles] has the unit of no procedure",
    )
    return Finding("fault", nothing.format(path=station.path))
