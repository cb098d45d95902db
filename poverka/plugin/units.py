"""Which units a command line means: passports, a table of them, simulated copies, or a resume."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from poverka.archive.run_folder import PASSPORT, READINGS, kept_copy
from poverka.errors import InputError, refusal
from poverka.files import read_toml
from poverka.lab.batch_passports import MOST_UNITS, TABLES, copies_of
from poverka.lab.laboratory import Laboratory
from poverka.lab.passport_file import made_whole
from poverka.lab.procedure import Procedure
from poverka.lab.station import Station
from poverka.record_format import VerifiedUnit
from poverka.run.assembly import PlacedJob
from poverka.run.preparation import EXAMPLE, Job, prepare
from poverka.run.resuming import Unfinished
from poverka.text import Text


@dataclass(frozen=True)
class UnitOptions:
    """`scratch` takes the passports that have no file of their own."""

    laboratory: Laboratory
    station: Station
    procedure: Procedure[Any, Any]
    units: Sequence[Path]
    readings: Path | None
    scratch: Path

    def anew(self, copies: int | None) -> list[PlacedJob]:
        paths = self._passports()
        if copies:
            if len(paths) > 1:
                raise InputError(
                    "--sim-units размножает один паспорт, а их несколько",
                    "--sim-units makes copies of one passport, and there are several",
                )
            example = self.laboratory.procedures_folder / self.procedure.name / EXAMPLE
            paths = copies_of(paths[0] if paths else example, copies, self.scratch)
        if len(paths) < 2:
            return [PlacedJob(self._job(paths[0] if paths else None, self.readings))]
        if not self.procedure.batches or len(paths) > MOST_UNITS:
            raise InputError(
                "{option}: по процедуре {name} за раз поверяют приборов: не больше {n}",
                "{option}: the procedure {name} verifies no more than {n} at a time",
                option="--sim-units" if copies else "--unit",
                name=self.procedure.name,
                n=MOST_UNITS if self.procedure.batches else 1,
            )
        jobs = [self._job(path, self.readings) for path in paths]
        serials = [job.passport.serial for job in jobs]
        if twice := sorted({serial for serial in serials if serials.count(serial) > 1}):
            text = Text("--unit: номер повторяется: ", "--unit: a serial number is repeated: ")
            raise refusal([text + ", ".join(twice)])
        return [PlacedJob(_at(job, n), n, serials) for n, job in enumerate(jobs, start=1)]

    def resumed(self, runs: Sequence[Unfinished]) -> list[PlacedJob]:
        """A passport that is given stands in for the folder's copy, and must prove the same."""
        given = {
            str(read_toml(path).get("serial", path)).strip(): path for path in self._passports()
        }
        if strangers := given.keys() - {*runs[0].batch, runs[0].record["unit"]["serial"]}:
            text = Text("--resume: это другой прибор: ", "--resume: this is another unit: ")
            raise refusal([text + ", ".join(sorted(strangers))])
        placed_jobs = []
        for run in runs:
            serial = run.record["unit"]["serial"]
            job = self._job(
                given.get(serial) or kept_copy(run.folder, PASSPORT),
                self.readings or kept_copy(run.folder, READINGS),
                resumed=run.record["unit"],
            )
            position = run.batch.index(serial) + 1 if run.batch else 1
            placed_jobs.append(
                PlacedJob(_at(job, position), position, run.batch, resume=run.folder)
            )
        return placed_jobs

    def _passports(self) -> list[Path]:
        paths = []
        for path in self.units:
            if path.suffix.lower() in TABLES:
                from poverka.lab.passport_table import passports_in_table

                check = partial(made_whole, self.laboratory, self.procedure)
                paths += passports_in_table(path, self.procedure.passport, self.scratch, check)
            else:
                paths.append(path)
        return paths

    def _job(
        self, unit: Path | None, readings: Path | None, *, resumed: VerifiedUnit | None = None
    ) -> Job:
        setting = self.laboratory, self.station, self.procedure
        return prepare(*setting, unit, date.today(), readings, resumed=resumed)


def _at(job: Job, position: int) -> Job:
    units = {job.station.roles[role.name] for role in job.roles if role.is_unit}
    return replace(job, station=job.station.at_position(units, position))
