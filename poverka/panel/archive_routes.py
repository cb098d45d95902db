"""What the archive's page may ask: to search, open a protocol, resume, or declare a mistake."""

from datetime import date
from pathlib import Path
from typing import Any, cast

from flask import Flask, Response, abort, request

from poverka.archive.folders import is_run
from poverka.archive.mistakes import declare_mistaken, typed_text
from poverka.archive.protocols import find_protocol
from poverka.archive.search import search
from poverka.archive.summary import read_record
from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory
from poverka.lab.station import load_station
from poverka.panel.launcher import Launcher
from poverka.panel.run_routes import send_protocol
from poverka.panel.server import field
from poverka.panel.start_routes import chosen_language
from poverka.record_format import Record, Verdict
from poverka.run.resuming import resumable
from poverka.text import Text


def _station_name(record: Record) -> str:
    return Path(record["provenance"]["station"]["name"]).name.removesuffix(".toml")


def add_archive_routes(
    app: Flask, laboratory: Laboratory, archive: Path, launcher: Launcher
) -> None:
    def run_folder(name: str) -> Path:
        try:
            folder = (archive / name).resolve()
            if folder.is_relative_to(archive.resolve()) and is_run(folder):
                return folder
        except (OSError, ValueError):
            pass
        return abort(404)

    @app.get("/api/archive")
    def find() -> dict[str, Any]:
        if not archive.exists():
            return {"runs": [], "total": 0, "problems": []}
        asked = request.args
        found = search(
            archive,
            run=asked.get("number", "").strip(),
            serial=asked.get("serial"),
            owner=asked.get("owner"),
            verdict=cast(Verdict | None, asked.get("verdict")),
            since=asked.get("since", type=date.fromisoformat),
            until=asked.get("until", type=date.fromisoformat),
            offset=max(asked.get("offset", 0, type=int), 0),
        )
        return {
            "runs": [
                {**run, "protocol": find_protocol(archive / run["folder"]) is not None}
                for run in found.runs
            ],
            "total": found.total,
            "problems": [problem.words() for problem in found.problems],
        }

    @app.get("/archive/protocol")
    def archived_protocol() -> Response:
        return send_protocol(find_protocol(run_folder(request.args.get("folder", ""))))

    @app.post("/api/mistaken")
    def mistaken() -> dict[str, Any]:
        folder = run_folder(field("folder", str))
        by = typed_text(Text("Кто объявляет", "Declared by"), field("by", str))
        reason = typed_text(Text("Причина", "Reason"), field("reason", str))
        name = _station_name(read_record(folder))
        station = load_station(laboratory, name) if name in laboratory.station_names() else None
        declare_mistaken(folder, by=by, reason=reason, station=station)
        return {}

    @app.post("/api/resume")
    def resume() -> dict[str, Any]:
        folder = run_folder(field("folder", str))
        record = resumable(folder)
        station = _station_name(record)
        if station not in laboratory.station_names():
            raise InputError(
                "эта поверка шла на стенде «{name}», которого нет в папке стендов",
                "this verification ran on the station '{name}', which is not among the stations",
                name=station,
            )
        words = [str(laboratory.procedures_folder / record["procedure"]), f"--station={station}"]
        words += [f"--resume={folder}", chosen_language()]
        words += ["--simulate"] * all(each["simulated"] for each in record["instruments"].values())
        launcher.start(lambda _: words)
        return {}
