"""All that can be checked on paper, before a link is opened."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poverka.archive.doubts import heard_of
from poverka.archive.withdrawals import barred
from poverka.bench.logbooks import PaperLogbook
from poverka.bench.papers import Papers
from poverka.errors import InputError, refusal
from poverka.lab.adequacy import examples_in_use, overdue, unfit_for_roles, with_needed_parts
from poverka.lab.laboratory import Laboratory
from poverka.lab.passport import Passport
from poverka.lab.passport_file import PassportFile, as_it_was, read_passport
from poverka.lab.placeholders import placeholders_in
from poverka.lab.procedure import Procedure, Role
from poverka.lab.register import Entry
from poverka.lab.station import Station, Wired
from poverka.record_format import Origins, VerifiedUnit
from poverka.text import Text
from poverka.validation import Settings, located, validate

if TYPE_CHECKING:
    from poverka.logged.likeness import NotedFile

EXAMPLE = "example.toml"
_ONLY_AN_EXAMPLE = Text(
    "это пример, он годится только для имитации; впишите свои данные и удалите эту строку",
    "this is an example, for simulation only; enter your own data and delete this line",
)
_NOT_CHECKED = Text(
    "осталось от прошлой поверки: {fields}. Сверьте с документами и уберите из этого списка",
    "left from the last occasion: {fields}. Compare with the papers, and strike off this list",
)


@dataclass(frozen=True)
class Job:
    """One unit, one procedure and the instruments that will serve them."""

    laboratory: Laboratory
    station: Station
    procedure: Procedure[Any, Any]
    passport: Passport
    passport_path: Path
    #: The passport as it was written, with what its type gave.
    passport_data: dict[str, Any]
    options: Settings
    roles: Sequence[Role]
    logged_file: "NotedFile | None" = None
    #: What the procedure made of that file.
    logged: object = None
    origins: Origins | None = None

    @cached_property
    def passport_content(self) -> bytes:
        """For the run's folder, which must not depend on the file of types."""
        if self.origins is None:
            return self.passport_path.read_bytes()
        import tomli_w

        return tomli_w.dumps(self.passport_data).encode()

    def roles_of(self, instrument: str) -> list[Role]:
        return [role for role in self.roles if self.station.roles.get(role.name) == instrument]

    @cached_property
    def instruments(self) -> dict[str, Wired]:
        """Those that take part, each with the modules that this unit calls for."""
        keys = filter(None, (self.station.roles.get(role.name) for role in self.roles))
        return {k: with_needed_parts(self.station.instruments[k], self.roles_of(k)) for k in keys}

    @property
    def simulated(self) -> bool:
        return any(wired.simulated for wired in self.instruments.values())

    @property
    def all_simulated(self) -> bool:
        return all(wired.simulated for wired in self.instruments.values())

    @property
    def needs_a_person(self) -> bool:
        return not (self.all_simulated and self.station.simulated_operator)

    def require_own_readings(self, archive: Path) -> list[Text]:
        """A real run's readings must not be another unit's. Returns warnings."""
        if self.simulated or self.logged_file is None:
            return []
        from poverka.archive.used_readings import require_unused

        unit = self.passport.model, self.passport.serial
        return require_unused(archive, self.logged_file, *unit, self.laboratory)

    def withdrawn(self, archive: Path, first: date, last: date) -> list[Text]:
        """Its standards that must not serve in those days, as far as this computer has heard."""
        entries = {k: e for wired in self.instruments.values() for k, e in wired.entries.items()}
        return barred(heard_of(archive, self.laboratory), entries, first, last)

    def papers(self) -> Papers:
        entries = (entry for wired in self.instruments.values() for entry in wired.entries.values())
        return Papers(
            self.passport_path.name,
            self.passport_data,
            {entry.text(): _certified_figures(entry) for entry in entries},
            self.logged_file.path.name if self.logged_file else None,
            self.origins,
        )

    def overdue(self, today: date) -> list[Text]:
        wired = self.instruments.values()
        return [problem for each in wired for problem in overdue(self.station, each, today)]


def draft(
    laboratory: Laboratory, station: Station, procedure: Procedure[Any, Any], unit: Path | None
) -> Job:
    """The files, read and valid. Without a passport it is the procedure's example."""
    path = unit or laboratory.procedures_folder / procedure.name / EXAMPLE
    return _job(laboratory, station, procedure, path, read_passport(laboratory, procedure, path))


def _job(
    laboratory: Laboratory,
    station: Station,
    procedure: Procedure[Any, Any],
    path: Path,
    file: PassportFile,
) -> Job:
    table = station.procedures.get(procedure.name, {})
    options = validate(procedure.options, table, station.path, f"procedures.{procedure.name}")
    roles = procedure.all_roles(file.passport, options)
    setting = laboratory, station, procedure
    return Job(*setting, file.passport, path, file.data, options, roles, origins=file.origins)


def prepare(
    laboratory: Laboratory,
    station: Station,
    procedure: Procedure[Any, Any],
    unit: Path | None,
    today: date,
    readings: Path | None = None,
    *,
    resumed: VerifiedUnit | None = None,
) -> Job:
    """A job that may start today; else an `InputError` with everything that stands in its way.

    `resumed` is the unit as the record of its unfinished run has it.
    """
    if readings and procedure.readings_replace_links:
        station = station.worked_by_hand()
    path = unit or laboratory.procedures_folder / procedure.name / EXAMPLE
    if resumed:
        file = as_it_was(procedure, path, resumed)
    else:
        file = read_passport(laboratory, procedure, path)
    job = _job(laboratory, station, procedure, path, file)
    if unit is None and not job.all_simulated:
        raise InputError(
            "укажите паспорт прибора: --unit ФАЙЛ. Пример годится только для имитации: {path}",
            "give the unit's passport: --unit FILE. The example serves simulation only: {path}",
            path=job.passport_path,
        )
    problems = [*_examples(job), *unfit_for_roles(station, job.roles), *job.overdue(today)]
    if file.to_check:
        fields = ", ".join(file.to_check)
        problems.append(located(path, "to_check", _NOT_CHECKED.format(fields=fields)))
    # A run that has begun must keep its files, so it could never be finished.
    if not (job.simulated or resumed):
        problems += _placeholders(job)
    if problems:
        raise refusal(problems)
    return _with_readings(job, readings) if readings else job


def _with_readings(job: Job, path: Path) -> Job:
    if job.procedure.readings is None:
        raise InputError(
            "--readings: процедура {name} не принимает показаний из файла",
            "--readings: the procedure {name} takes no readings from a file",
            name=job.procedure.name,
        )
    from poverka.logged.likeness import NotedFile

    file = NotedFile(path)
    logged = job.procedure.readings(job.passport, file)
    if job.procedure.check_readings:
        played = {name: job.instruments.get(key) for name, key in job.station.roles.items()}
        standards = {r.name: (r, wired) for r in job.roles if (wired := played.get(r.name))}
        job.procedure.check_readings(logged, job.options, PaperLogbook(standards))
    return replace(job, logged_file=file, logged=logged)


def example_letterhead(station: Station) -> list[Text]:
    return [
        located(station.path, "laboratory.example", _ONLY_AN_EXAMPLE)
    ] * station.letterhead.example


def _certified_figures(entry: Entry) -> dict[str, Any]:
    ranges = enumerate(entry.ranges, start=1)
    tables = {f"ranges[{n}].corrections": each.corrections for n, each in ranges}
    return entry.constants | {key: table for key, table in tables.items() if table}


def _placeholders(job: Job) -> list[Text]:
    """An example that says so is refused as a whole."""
    station, found = job.station, []
    if not job.passport.example:
        found += placeholders_in(job.passport_path, job.passport_data)
    if not station.letterhead.example:
        found += placeholders_in(station.path, dict(station.letterhead), "laboratory")
    entries = {k: e for wired in job.instruments.values() for k, e in wired.entries.items()}
    for key, entry in entries.items():
        if not entry.example:
            found += placeholders_in(station.register_path, dict(entry), key)
    return found


def _examples(job: Job) -> list[Text]:
    if job.all_simulated:
        return []
    problems = [located(job.passport_path, "example", _ONLY_AN_EXAMPLE)] * job.passport.example
    problems += example_letterhead(job.station)
    for wired in job.instruments.values():
        problems += examples_in_use(job.station, wired)
    return problems
