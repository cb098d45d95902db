"""What the archive's page may ask: to search, open a protocol, resume, correct or withdraw it."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request

from poverka.archive.corrections import CLERICAL, correct
from poverka.archive.mistakes import declare_mistaken, typed_text
from poverka.archive.search import search
from poverka.archive.server.address import server_address
from poverka.archive.server.background import sync_in_background
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.connection import ServerDown
from poverka.archive.summary import read_record
from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory
from poverka.panel.archived import SERVER_IS_DOWN, Archived, asked_language, in_words, station_name
from poverka.panel.launcher import Launcher
from poverka.panel.paperwork_routes import add_paperwork_routes
from poverka.panel.review_routes import add_review_routes
from poverka.panel.server import field
from poverka.panel.tasks import Tasks
from poverka.run.resuming import resumable
from poverka.text import Text

_REASON = Text("Причина", "Reason")
_SERVER_SECONDS = 10
_AMENDING = ("/api/correct", "/api/mistaken", "/api/paperwork")


def add_archive_routes(
    app: Flask, laboratory: Laboratory, archive: Path, launcher: Launcher
) -> None:
    address = server_address(laboratory)
    app.config["HAS_SERVER"] = address is not None
    catalogue = Catalogue(address, _SERVER_SECONDS) if address else None
    archived, tasks = Archived(laboratory, archive, catalogue), Tasks(app)
    app.register_error_handler(ServerDown, lambda _: ({"refusal": SERVER_IS_DOWN.words()}, 422))
    add_paperwork_routes(app, archived, tasks)
    add_review_routes(app, archived, tasks)

    @app.after_request
    def tell_the_server(response: Response) -> Response:
        if request.method == "POST" and request.path in _AMENDING and response.status_code == 200:
            sync_in_background(laboratory, archive)
        return response

    @app.get("/api/archive")
    def find() -> dict[str, Any]:
        asked, server = request.args, archived.asked_server()
        found = (partial(search, server) if server else archived.search)(
            run=asked.get("number", "").strip(),
            serial=asked.get("serial"),
            owner=asked.get("owner"),
            verdict=asked.get("verdict"),
            since=asked.get("since", type=date.fromisoformat),
            until=asked.get("until", type=date.fromisoformat),
            offset=max(asked.get("offset", 0, type=int), 0),
        )
        runs = archived.listed(found.runs)
        return {"runs": runs, "total": found.total, "problems": in_words(found.problems)}

    @app.get("/api/correct")
    def correctable() -> dict[str, Any]:
        record = read_record(archived.asked_run()[1])
        fields = [
            {"name": name, "label": each.label.words(), "value": each.of(record)}
            | {"bilingual": each.bilingual}
            for name, each in CLERICAL.items()
        ]
        return {"fields": fields}

    @app.post("/api/correct")
    def make_correction() -> dict[str, Any]:
        run, folder = archived.asked_run()
        values = {}
        for name, typed in field("values", dict).items():
            if name not in CLERICAL or not isinstance(typed, dict):
                abort(400)
            russian, english = (str(typed.get(language) or "") for language in ("ru", "en"))
            values[name] = CLERICAL[name].parse(CLERICAL[name].label, russian, english)
        failures: list[Text] = []
        new = correct(
            folder,
            values,
            reason=typed_text(_REASON, field("reason", str)),
            by=typed_text(Text("Кто исправляет", "Corrected by"), field("by", str)),
            station=archived.station(read_record(folder)),
            templates=archived.templates,
            warn=failures.append,
        )
        name = Path(run["folder"]).with_name(new.name).as_posix()
        return {"folder": name, "warnings": in_words(failures)}

    @app.post("/api/mistaken")
    def mistaken() -> dict[str, Any]:
        _, folder = archived.asked_run()
        by = typed_text(Text("Кто объявляет", "Declared by"), field("by", str))
        reason = typed_text(_REASON, field("reason", str))
        station = archived.station(read_record(folder))
        declare_mistaken(folder, by=by, reason=reason, station=station)
        return {}

    @app.post("/api/resume")
    def resume() -> dict[str, Any]:
        run, folder = archived.asked_run()
        if run["under_way"]:
            raise InputError(
                "эта поверка ещё идёт, возможно, в другом окне или на другом компьютере",
                "this verification is still under way, perhaps in another window or on another PC",
            )
        record = resumable(folder)
        station = station_name(record)
        if station not in laboratory.station_names():
            raise InputError(
                "эта поверка шла на стенде «{name}», которого нет в папке стендов",
                "this verification ran on the station '{name}', which is not among the stations",
                name=station,
            )
        words = [str(laboratory.procedures_folder / record["procedure"]), f"--station={station}"]
        words += [f"--resume={folder}", f"--lang={asked_language()}"]
        words += ["--simulate"] * all(each["simulated"] for each in record["instruments"].values())
        launcher.start(lambda _: words)
        return {}
