"""What the start page may ask: the stations, the procedures, their forms, and to begin."""

import base64
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask, abort

from poverka.errors import InputError, PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.lab.procedure import Procedure
from poverka.lab.station import Station, load_station
from poverka.logged.limits import FILE_BYTES
from poverka.panel import passports
from poverka.panel.form import as_passport, faults_of, form_of
from poverka.panel.launcher import Launcher
from poverka.panel.server import field
from poverka.run.preparation import draft
from poverka.spelling import respelt
from poverka.text import LANGUAGES, Words


def chosen_language() -> str:
    if (language := field("language", str)) not in LANGUAGES:
        abort(400)
    return f"--lang={language}"


def add_start_routes(app: Flask, laboratory: Laboratory, archive: Path, launcher: Launcher) -> None:
    procedures = {each.name: each for each in laboratory.all_procedures()}

    def form(name: str) -> dict[str, Any]:
        if name not in procedures:
            abort(404)
        return form_of(procedures[name].passport, laboratory.procedures_folder / name)

    @app.get("/api/laboratory")
    def describe() -> dict[str, Any]:
        return {
            "largest_file": FILE_BYTES,
            "stations": [
                _station(laboratory, name, procedures) for name in laboratory.station_names()
            ],
            "procedures": [
                {
                    "name": name,
                    "model": passports.sample(laboratory, name).get("model", name),
                    "title": each.title.words(),
                    "methodology": each.methodology,
                    "batches": each.batches,
                    "takes_readings": each.readings is not None,
                }
                for name, each in procedures.items()
            ],
        }

    @app.get("/api/form/<name>")
    def blank_form(name: str) -> dict[str, Any]:
        node, known = form(name), passports.known_passports(laboratory, name)
        sample = passports.sample(laboratory, name)
        return {"form": node, "passports": list(known), "sample": sample}

    @app.get("/api/form/<name>/<path:key>")
    def passport(name: str, key: str) -> Any:
        known = passports.known_passports(laboratory, name) if name in procedures else {}
        if key not in known:
            abort(404)
        return respelt(procedures[name].passport, passports.as_typed(known[key]))

    @app.post("/api/start")
    def start() -> tuple[dict[str, Any], int]:
        name, station = field("procedure", str), field("station", str)
        node, table, readings = form(name), field("table", dict, {}), field("readings", dict, {})
        if station not in laboratory.station_names():
            raise InputError("выберите стенд", "choose a station")
        units = [] if table else [as_passport(node, each) for each in field("units", list)]
        if not table and not units:
            abort(400)
        faults = [faults_of(procedures[name].passport, unit) for unit in units]
        if any(faults):
            return {"faults": faults}, 422
        words = [str(laboratory.procedures_folder / name), f"--station={station}"]
        words += [f"--archive={archive}", chosen_language()]
        words += ["--simulate"] * field("simulate", bool, False)
        if speed := field("speed", int, 0):
            words.append(f"--sim-speed={speed}")

        def arguments(scratch: Path) -> list[str]:
            files = [("--unit", passports.save(laboratory, name, u, scratch)) for u in units]
            for option, upload in (("--unit", table), ("--readings", readings)):
                if upload:
                    files.append((option, _receive(upload, scratch / option.lstrip("-"))))
            return [*words, *(f"{option}={path}" for option, path in files)]

        launcher.start(arguments)
        return {}, 200


def _station(
    laboratory: Laboratory, name: str, procedures: Mapping[str, Procedure[Any, Any]]
) -> dict[str, Any]:
    try:
        station = load_station(laboratory, name)
    except PoverkaError as error:
        return {"name": name, "simulated": False, "fault": error.message.words()}
    return {
        "name": name,
        "simulated": all(wired.simulated for wired in station.instruments.values()),
        "lacks": {key: _lacking(laboratory, station, each) for key, each in procedures.items()},
    }


def _lacking(
    laboratory: Laboratory, station: Station, procedure: Procedure[Any, Any]
) -> list[Words]:
    """The roles that the station leaves empty although every example passport needs them.

    Roles depend on the unit, which is not known yet. So this warns, and only the run refuses.
    """
    needs = []
    for path in passports.examples(laboratory, procedure.name):
        with suppress(PoverkaError):
            roles = draft(laboratory, station, procedure, path).roles
            needs.append({role.name: role.label for role in roles})
    return [
        (label + f" ({name})").words()
        for name, label in (needs[0] if needs else {}).items()
        if name not in station.roles and all(name in need for need in needs)
    ]


def _receive(upload: dict[str, Any], folder: Path) -> Path:
    try:
        content = base64.b64decode(upload["content"], validate=True)
        name = re.sub(r"[^\w.-]+", "_", upload["name"])[-80:].strip(".")
    except (KeyError, TypeError, ValueError):
        abort(400)
    folder.mkdir()
    (path := folder / (name or "file")).write_bytes(content)
    return path
