"""The journal's first line: who verifies what, with what, by which code and files."""

import hashlib
import json
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import cast

from poverka.bench.connection import Connection
from poverka.lab.passport import Passport, StandardUse
from poverka.lab.register import Entry
from poverka.lab.source import code_checksum, code_folders
from poverka.quantity import russian_unit_names
from poverka.record_format import (
    AsStandard,
    Heading,
    Instrument,
    Kind,
    Provenance,
    Simulation,
    Source,
    Standard,
    VerifiedUnit,
)
from poverka.run.preparation import Job
from poverka.text import Language, Text
from poverka.version import VERSION


def heading(
    job: Job,
    connections: Mapping[str, Connection],
    *,
    run_id: str,
    language: Language,
    verifier: Text,
    kind: Kind,
    simulation: Simulation | None,
) -> Heading:
    letterhead = job.station.letterhead
    entries = {k: e for wired in job.instruments.values() for k, e in wired.entries.items()}
    labels = {n.channel.name: n.channel.label for r in job.roles for n in r.needs}
    return {
        "format": 1,
        "id": run_id,
        "number": None,
        "procedure": job.procedure.name,
        "title": job.procedure.title.words(),
        "methodology": job.procedure.methodology,
        "language": language,
        "simulated": job.simulated,
        "simulation": simulation,
        "kind": kind,
        "verifier": verifier.words(),
        "laboratory": {
            "name": letterhead.name.words(),
            "address": letterhead.address.words() if letterhead.address else None,
            "accreditation": letterhead.accreditation,
            "sign_cipher": letterhead.sign_cipher,
            "head": letterhead.head.words() if letterhead.head else None,
        },
        "unit": _unit(job),
        "instruments": {key: _instrument(job, each) for key, each in connections.items()},
        "standards": [_standard(key, entry, labels) for key, entry in entries.items()],
        "options": job.options.model_dump(mode="json"),
        "provenance": _provenance(job),
        "unit_names": russian_unit_names(),
    }


def _unit(job: Job) -> VerifiedUnit:
    passport = job.passport
    unit: VerifiedUnit = {
        "name": job.procedure.title.words(),
        "model": passport.model,
        "serial": passport.serial,
        "owner": passport.owner.words(),
        "type_approval": passport.type_approval,
        "year": passport.year,
        "particulars": [
            {"label": label.words(), "value": Text.of(value).words()}
            for label, value in passport.particulars().items()
        ],
        "passport": json.loads(json.dumps(job.passport_data, default=str)),
        "interval_months": passport.interval_months,
        "modification": passport.designation(),
        "mark_place": passport.mark_place,
        "as_standard": _as_standard(passport),
    }
    if job.origins:
        unit["origins"] = job.origins
    return unit


def _as_standard(passport: Passport) -> AsStandard | None:
    if not passport.is_standard and passport.as_standard is None:
        return None
    stated = passport.as_standard or StandardUse()
    return {
        "rank": stated.rank if passport.standard_rank is None else passport.standard_rank,
        "scheme": stated.scheme,
        "primary_standard": stated.primary_standard,
        "number": stated.number,
        "own": stated.own,
    }


def _instrument(job: Job, connection: Connection) -> Instrument:
    wired, identity = connection.wired, connection.identity
    roles = job.roles_of(wired.id)
    return {
        "roles": [role.name for role in roles],
        "is_unit": any(role.is_unit for role in roles),
        "driver": wired.driver_name,
        "link": f"{wired.wiring.kind} {wired.wiring.target}" if wired.wiring else None,
        "simulated": wired.simulated,
        "standards": list(wired.entries),
        "model": identity.model,
        "serial": identity.serial,
        "firmware": identity.firmware,
    }


def _standard(key: str, entry: Entry, labels: Mapping[str, Text]) -> Standard:
    return {
        "id": key,
        "name": entry.name.words(),
        "model": entry.model,
        "serial": entry.serial,
        "type_approval": entry.type_approval,
        "standard_number": entry.standard_number,
        "certificate": entry.certificate,
        "valid_until": entry.valid_until.isoformat() if entry.valid_until else None,
        "standard_kind": entry.standard_kind,
        "constants": entry.constants,
        "characteristics": [
            (labels[span.channel] + ": " + span.text()).words()
            for span in entry.ranges
            if span.channel in labels
        ],
    }


def _provenance(job: Job) -> Provenance:
    drivers = (wired.driver for wired in job.instruments.values() if wired.driver)
    folders = {_top_package(sys.modules[driver.__module__]) for driver in drivers}
    own = code_folders(job.laboratory.root, job.laboratory.procedures, job.procedure.name)
    provenance: Provenance = {
        "framework": _code("poverka", VERSION, [Path(__file__).parents[1]]),
        "procedure": _code(job.procedure.name, job.procedure.version, own),
        "drivers": _code(", ".join(sorted(f.name for f in folders)) or "—", None, sorted(folders)),
        "station": _file(job.station.path, job.station.version),
        "register": _file(job.station.register_path, None),
        "passport": _file(job.passport_path, None, job.passport_content),
    }
    if file := job.logged_file:
        digest = hashlib.sha256(file.content).hexdigest()
        provenance["readings"] = {"name": file.path.name, "version": None, "sha256": digest}
    return provenance


def _top_package(module: ModuleType) -> Path:
    """A driver's protocols and channels lie in folders beside its own."""
    return Path(cast(str, module.__file__)).parents[(module.__package__ or "").count(".")]


def _file(path: Path, version: str | None, content: bytes | None = None) -> Source:
    digest = hashlib.sha256(content or path.read_bytes()).hexdigest()
    return {"name": path.name, "version": version, "sha256": digest}


def _code(name: str, version: str | None, folders: Iterable[Path]) -> Source:
    return {"name": name, "version": version, "sha256": code_checksum(folders)}
