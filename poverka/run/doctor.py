"""Trying a station out without verifying anything. Nothing is set and nothing moves."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from poverka.clock import Clock, VirtualClock
from poverka.driver import Channel
from poverka.errors import PoverkaError
from poverka.lab.adequacy import examples_in_use, overdue, unfit_for_roles
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import Station, Wired
from poverka.run.connection import Connection, connect
from poverka.run.preparation import Job, draft, example_letterhead
from poverka.run.readings import shown
from poverka.simulation.rig import Rig, model_class, open_real
from poverka.text import Text

_DUE_SOON = timedelta(days=30)


@dataclass(frozen=True)
class Finding:
    #: Only a "fault" would stop every run.
    level: Literal["fine", "note", "fault"]
    text: Text


def examine(
    laboratory: Laboratory, station: Station, today: date, *, tcp: bool
) -> Iterator[Finding]:
    jobs = [draft(laboratory, station, p, None) for p in laboratory.all_procedures()]
    jobs = [job for job in jobs if any(r.is_unit and r.name in station.roles for r in job.roles)]
    if not all(wired.simulated for wired in station.instruments.values()):
        yield from (Finding("fault", text) for text in example_letterhead(station))
    for wired in station.instruments.values():
        yield from _certificates(station, wired, today)
        try:
            yield from _link(laboratory, station, wired, jobs, tcp=tcp)
        except PoverkaError as error:
            yield Finding("fault", error.message)
    for job in jobs:
        yield from _adequacy(job)
    if not jobs:
        nothing = Text(
            "{path}: в [roles] нет поверяемого прибора ни одной методики",
            "{path}: [roles] has the unit of no procedure",
        )
        yield Finding("fault", nothing.format(path=station.path))


def _certificates(station: Station, wired: Wired, today: date) -> Iterator[Finding]:
    for text in (*overdue(station, wired, today), *examples_in_use(station, wired)):
        yield Finding("fault", text)
    for entry in wired.entries.values():
        if entry.valid_until and entry.valid_until >= today:
            text = Text(
                "{id}: {entry}: свидетельство действует до {day}",
                "{id}: {entry}: the certificate is valid until {day}",
            ).format(id=wired.id, entry=entry, day=entry.valid_until)
            if entry.valid_until - today <= _DUE_SOON:
                yield Finding("note", text + Text("; пора в поверку", "; have it verified soon"))
            else:
                yield Finding("fine", text)


def _link(
    laboratory: Laboratory, station: Station, wired: Wired, jobs: Sequence[Job], *, tcp: bool
) -> Iterator[Finding]:
    if wired.driver is None:
        yield Finding(
            "fine", Text.of(f"{wired.id}: ") + Text("работает оператор", "worked by hand")
        )
        return
    with ExitStack() as stack:
        if wired.simulated:
            rig = _rig_for(laboratory, station, wired, jobs, tcp=tcp)
            if rig is None:
                unused = Text("нет модели стенда с этим прибором", "no bench model has it")
                yield Finding("note", Text.of(f"{wired.id}: ") + unused)
                return
            stack.callback(rig.close)
            connection = connect(wired, rig.model.clock, rig.open)
        else:
            connection = connect(wired, Clock(), open_real)
        stack.callback(connection.close)
        if wired.entry and (mismatch := connection.mismatch(wired.entry.model, wired.entry.serial)):
            yield Finding("fault", mismatch)
            return
        identity = connection.identity
        facts: list[object] = [fact for fact in (identity.model, identity.serial) if fact]
        facts += _readings(connection, _channels(wired, jobs))
        state = Text("отвечает", "answers") + (
            Text(" (имитация)", " (simulated)") if wired.simulated else ""
        )
        yield Finding("fine", Text.of(f"{wired.id}: ") + Text.join("; ", [state, *facts]))


def _rig_for(
    laboratory: Laboratory, station: Station, wired: Wired, jobs: Sequence[Job], *, tcp: bool
) -> Rig | None:
    for job in jobs:
        model = model_class(laboratory, job.procedure.name)(job.passport, VirtualClock(), 0, {})
        if (rig := Rig(laboratory, model, station, tcp=tcp)).serves(wired.id):
            return rig
    return None


def _channels(wired: Wired, jobs: Sequence[Job]) -> list[Channel[Any]]:
    roles = [role for job in jobs for role in job.roles_of(wired.id) if role.reads_at_rest]
    return list({need.channel.name: need.channel for r in roles for need in r.reads}.values())


def _readings(connection: Connection, channels: Sequence[Channel[Any]]) -> list[Text]:
    driver = connection.driver
    return [
        channel.label + " " + shown(channel, connection.read(channel))
        for channel in channels
        if driver and driver.can("read", channel.name)
    ]


def _adequacy(job: Job) -> Iterator[Finding]:
    """What a bench must be depends on the unit, so this is no fault until a unit is named."""
    name = Text.of(f"{job.procedure.name}: ")
    problems = unfit_for_roles(job.station, job.roles)
    for problem in problems:
        context = Text("для прибора из example.toml: ", "for the unit of example.toml: ")
        yield Finding("note", name + context + problem)
    if not problems:
        suits = Text("стенд подходит для прибора из example.toml", "the bench suits example.toml")
        yield Finding("fine", name + suits)
