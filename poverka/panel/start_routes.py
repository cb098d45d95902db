"""What the start page may ask: the stations, the procedures, their forms, and to begin."""

import base64
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w
from flask import Flask, abort, request

from poverka.errors import InputError
from poverka.lab.approved_types import software_fields
from poverka.lab.dotted_fields import filled, without
from poverka.lab.laboratory import Laboratory
from poverka.lab.passport_file import CarriedOver, types_for
from poverka.lab.procedure import Procedure
from poverka.lab.station import load_station
from poverka.lab.type_agreement import agreement
from poverka.logged.limits import FILE_BYTES
from poverka.panel import passports, stations
from poverka.panel.form import as_passport, faults_of, form_of
from poverka.panel.launcher import Launcher
from poverka.panel.server import field
from poverka.panel.type_routes import add_type_routes, types_of
from poverka.run.preparation import draft
from poverka.run.returning import changeable_fields, last_visit, to_check_in
from poverka.spelling import respelt
from poverka.text import LANGUAGES, Language, Text, Words

_NOT_CHECKED = Text("сверьте и отметьте", "check it, and tick it")


def _language() -> Language:
    asked = field("language", str)
    return next((language for language in LANGUAGES if language == asked), None) or abort(400)


def chosen_language() -> str:
    return f"--lang={_language()}"


def _for_a_real_bench() -> bool:
    return request.args.get("bench") == "real"


def add_start_routes(app: Flask, laboratory: Laboratory, archive: Path, launcher: Launcher) -> None:
    procedures = {each.name: each for each in laboratory.all_procedures()}

    def named(name: str) -> Procedure[Any, Any]:
        return procedures.get(name) or abort(404)

    def form(name: str) -> dict[str, Any]:
        return form_of(named(name).passport, laboratory.procedures_folder / name)

    def known_station(name: str) -> str:
        if name not in laboratory.station_names():
            raise InputError("выберите стенд", "choose a station")
        return name

    add_type_routes(app, laboratory, named)

    @app.get("/api/laboratory")
    def describe() -> dict[str, Any]:
        return {
            "largest_file": FILE_BYTES,
            "stations": [
                stations.described(laboratory, name, procedures, archive)
                for name in laboratory.station_names()
            ],
            "procedures": [
                {
                    "name": name,
                    "model": passports.sample(laboratory, name).get("model", name),
                    "title": each.title.words(),
                    "methodology": each.methodology,
                    "batches": each.batches,
                    "takes_readings": each.readings is not None,
                    "has_template": each.template is not None,
                }
                for name, each in procedures.items()
            ],
        }

    @app.get("/api/form/<name>")
    def blank_form(name: str) -> dict[str, Any]:
        node, real, sample = form(name), _for_a_real_bench(), passports.sample(laboratory, name)
        return {
            "form": node,
            "passports": list(passports.known_passports(laboratory, name, real=real)),
            "sample": passports.units_only(sample) if real else sample,
            "types": types_of(laboratory, named(name)),
            "changeable": changeable_fields(named(name).passport),
        }

    @app.get("/api/form/<name>/<path:key>")
    def passport(name: str, key: str) -> Any:
        model, real = named(name).passport, _for_a_real_bench()
        path = passports.known_passports(laboratory, name, real=real).get(key) or abort(404)
        typed = respelt(model, passports.as_typed(path))
        if real and not passports.is_of_today(path):
            typed["to_check"] = to_check_in(model, typed)
        return typed

    @app.get("/api/last/<name>")
    def last_passport(name: str) -> dict[str, Any]:
        serial = request.args.get("serial", "")
        if not (visit := last_visit(archive, named(name), serial, laboratory)):
            return {}
        return {"run": visit.run, "passport": respelt(named(name).passport, visit.passport)}

    @app.route("/api/readiness/<name>", methods=["GET", "POST"])
    def readiness(name: str) -> dict[str, Any]:
        """A POST sends the doctor to the bench. Neither waits for what it finds."""
        station, simulate = known_station(name), request.args.get("simulate") == "1"
        if request.method == "POST":
            launcher.readiness.check(station, simulate, archive)
        return launcher.readiness.view(station, simulate)

    @app.post("/api/template")
    def template() -> tuple[dict[str, Any], int]:
        from poverka.lab.readings_template import file_name, workbook

        procedure = named(field("procedure", str))
        station = load_station(laboratory, known_station(field("station", str)))
        unit = without(as_passport(form(procedure.name), field("unit", dict)), ["to_check"])
        if faults := _faults(laboratory, procedure, unit):
            return {"faults": faults}, 422
        with TemporaryDirectory(prefix="poverka-") as scratch:
            (path := Path(scratch, "passport.toml")).write_bytes(tomli_w.dumps(unit).encode())
            job = draft(laboratory, station, procedure, path)
        content = base64.b64encode(workbook(procedure, job.passport, job.options, _language()))
        return {"name": file_name(procedure, job.passport), "content": content.decode()}, 200

    @app.post("/api/start")
    def start() -> tuple[dict[str, Any], int]:
        name, station = field("procedure", str), field("station", str)
        node, table, readings = form(name), field("table", dict, {}), field("readings", dict, {})
        simulate = field("simulate", bool, False)
        wired = load_station(laboratory, known_station(station), simulate=simulate).instruments
        simulated = any(each.simulated for each in wired.values())
        units = [] if table else [as_passport(node, each) for each in field("units", list)]
        if not table and not units:
            abort(400)
        faults = [_faults(laboratory, named(name), unit) for unit in units]
        if any(faults):
            return {"faults": faults}, 422
        words = [str(laboratory.procedures_folder / name), f"--station={station}"]
        words += [f"--archive={archive}", chosen_language()]
        words += ["--simulate"] * simulate
        if speed := field("speed", int, 0):
            words.append(f"--sim-speed={speed}")

        def arguments(scratch: Path) -> list[str]:
            files = [
                ("--unit", passports.save(laboratory, name, unit, scratch, simulated=simulated))
                for unit in units
            ]
            for option, upload in (("--unit", table), ("--readings", readings)):
                if upload:
                    files.append((option, _receive(upload, scratch / option.lstrip("-"))))
            return [*words, *(f"{option}={path}" for option, path in files)]

        launcher.start(arguments)
        return {}, 200


def _faults(
    laboratory: Laboratory, procedure: Procedure[Any, Any], unit: object
) -> dict[str, Words]:
    """By the field. They are what `read_passport` and `prepare` would refuse."""
    model = procedure.passport
    if not isinstance(unit, dict):
        return faults_of(model, unit)
    keys = CarriedOver.model_fields
    if faults := faults_of(CarriedOver, {key: unit[key] for key in keys if key in unit}):
        return faults
    agreed = agreement(model, unit, types_for(laboratory, procedure, unit))
    faults = faults_of(model, filled(without(unit, keys), agreed.lacking_in(unit)))
    software = set(software_fields(model).values())
    if software & agreed.conflicts.keys():  # the rest will come with the right version
        faults = {key: each for key, each in faults.items() if key not in {"software", *software}}
    causes = dict.fromkeys(unit.get("to_check", ()), _NOT_CHECKED) | agreed.conflicts
    return faults | {key: cause.words() for key, cause in causes.items()}


def _receive(upload: dict[str, Any], folder: Path) -> Path:
    try:
        content = base64.b64decode(upload["content"], validate=True)
        name = re.sub(r"[^\w.-]+", "_", upload["name"])[-80:].strip(".")
    except (KeyError, TypeError, ValueError):
        abort(400)
    folder.mkdir()
    (path := folder / (name or "file")).write_bytes(content)
    return path
