"""What the start page asks for, through Flask's own client."""

import base64
import io
import json
import os
import sys
from dataclasses import replace
from datetime import date

import pytest
from flask import Flask
from laboratories import ROOT
from openpyxl import load_workbook
from panels import until

from poverka import InputError, Text
from poverka.archive.locks import holding
from poverka.commissioning.findings import Finding, Findings, Step
from poverka.files import read_toml
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.panel import readiness
from poverka.panel.doctor_process import verdict
from poverka.panel.launcher import Launcher
from poverka.panel.progress import Progress
from poverka.panel.start_routes import add_start_routes
from poverka.panel.stations import falling_due

SHIPPED = find_laboratory(ROOT)
VERSIONS = [{"version": "2.00", "checksum": "111"}, {"version": "2.01", "checksum": "222"}]
TYPE = {"type_approval": "41000-13", "interval_months": "60", "software": VERSIONS}


@pytest.fixture
def client(lab, tmp_path, monkeypatch):
    """It has a real station, `room`. A run that it starts is only noted, in `client.started`."""
    text = (lab.root / "stations/manual.toml").read_text("utf-8")
    lab.write("stations/room.toml", text.replace("simulate = true", ""))
    monkeypatch.setattr(sys, "path", [*sys.path])
    SHIPPED.all_procedures()
    app, launcher = Flask(__name__), Launcher(lab.root, tmp_path)
    app.register_error_handler(InputError, lambda error: ({"refusal": error.message.en}, 422))
    add_start_routes(app, replace(SHIPPED, root=lab.root), tmp_path / "archive", launcher)
    client = app.test_client()
    client.started = []
    launcher.start = lambda arguments: client.started.append(arguments(tmp_path))
    yield client
    launcher.readiness.stop()


def unit_of(client, name="ek270", **changes):
    example = client.get(f"/api/form/{name}/example/example").json
    return example | {"example": "", "serial": "5"} | changes


def start(client, unit, station="room", **more):
    body = {"station": station, "procedure": "ek270", "language": "en", "units": [unit]}
    return client.post("/api/start", json=body | more)


@pytest.mark.parametrize("name", ["ek270", "spu5", "upra", "irvis_upg", "daniel"])
def test_a_real_bench_is_offered_no_value_of_an_example(client, name):
    form = client.get(f"/api/form/{name}?bench=real").json
    assert form["passports"] == []
    assert client.get(f"/api/form/{name}/example/example?bench=real").status_code == 404
    sample = json.dumps(form["sample"]).replace("m3", "").replace("m2", "")
    assert '"unit"' in sample
    assert not any(map(str.isdigit, sample.replace("\\u00b0", "")))


def test_simulated_passports_are_kept_apart(client):
    start(client, unit_of(client, serial="1"))
    start(client, unit_of(client, serial="2"), simulate=True)
    start(client, unit_of(client, serial="3"), station="sim")
    assert client.get("/api/form/ek270?bench=real").json["passports"] == ["saved/1"]
    assert client.get("/api/form/ek270").json["passports"][1:3] == ["simulated/2", "simulated/3"]


def test_a_passport_saved_on_another_day_is_checked_before_it_starts_a_run(client, lab):
    start(client, unit_of(client))
    assert "to_check" not in client.get("/api/form/ek270/saved/5?bench=real").json
    os.utime(lab.root / "passports/ek270/5.toml", (1e9, 1e9))
    old = client.get("/api/form/ek270/saved/5?bench=real").json
    (faults,) = start(client, old).json["faults"]
    assert set(faults) == {"owner", "software_version", "k_method", "pulse_weight", "meter"}
    assert start(client, old | {"to_check": []}).status_code == 200
    assert len(client.started) == 2


def test_a_type_is_entered_once_and_changed_only_on_purpose(client, lab):
    path = lab.root / "instruments/types.toml"
    opening = path.read_text("utf-8")
    assert client.post("/api/types/ek270", json={"type": TYPE}).status_code == 200
    shorter = {"type": TYPE | {"interval_months": "12"}}
    assert "type_approval" in client.post("/api/types/ek270", json=shorter).json["faults"]
    assert client.post("/api/types/spu5", json=shorter).status_code == 200
    changed = client.post("/api/types/ek270", json=shorter | {"replaces": "41000-13"})
    assert changed.json["known"] == [TYPE | {"interval_months": 12}]
    assert list(read_toml(path)) == ["ek270", "spu5"]
    assert path.read_text("utf-8").startswith(opening)
    assert read_toml(path.with_name("types.toml.bak"))["ek270"]["41000-13"]["interval_months"] == 60


def test_a_faulty_type_or_file_changes_nothing(client, lab):
    typed = {"type": TYPE | {"interval_months": "год", "software": [{}]}}
    faults = client.post("/api/types/ek270", json=typed).json["faults"]
    assert set(faults) == {"interval_months", "software.0.version"}
    typed = {"type": TYPE | {"type_approval": "00000-00"}}
    assert "from an example" in client.post("/api/types/ek270", json=typed).json["refusal"]
    path = lab.write("instruments/types.toml", "[ek270")
    assert "line 1" in client.get("/api/form/ek270").json["types"]["fault"]["en"]
    assert client.post("/api/types/ek270", json={"type": TYPE}).status_code == 422
    assert path.read_text("utf-8") == "[ek270"


def test_the_form_draws_on_the_type_and_marks_a_conflict(client):
    client.post("/api/types/ek270", json={"type": TYPE})
    unit = unit_of(client, type_approval="41000-13", software_version="", software_checksum="")
    (faults,) = start(client, unit).json["faults"]
    assert set(faults) == {"interval_months", "software_version"}
    assert "'12', but the type 41000-13 in types.toml has '60'" in faults["interval_months"]["en"]
    assert start(client, unit | {"interval_months": "", "software_version": "2.01"}).json == {}


def test_the_empty_workbook_is_made_for_the_passport_in_the_form(client):
    unit = unit_of(client, "upra", to_check=["nozzles"])
    body = {"station": "rigs", "procedure": "upra", "language": "ru", "unit": unit}
    unit["nozzles"][2]["serial"] = "С-73"
    book = client.post("/api/template", json=body).json
    sheets = load_workbook(io.BytesIO(base64.b64decode(book["content"])))
    assert any("С-73" in str(row) for sheet in sheets for row in sheet.values)
    del unit["barometer"]
    assert list(client.post("/api/template", json=body).json["faults"]) == ["barometer"]


@pytest.mark.parametrize(
    ("today", "days"),
    [(date(2099, 11, 30), set()), (date(2099, 12, 1), {30}), (date(2100, 1, 1), {-1})],
)
def test_standards_fall_due_within_thirty_days(today, days):
    assert {each["days"] for each in falling_due(load_station(SHIPPED, "manual"), today)} == days


def examined(client, path="/api/readiness/room"):
    assert client.post(path).json == {"state": "checking"}
    return until(lambda: (view := client.get(path).json)["state"] != "checking" and view)


def test_the_doctor_says_whether_the_bench_is_ready_and_keeps_off_one_in_use(client, lab):
    assert client.get("/api/readiness/room").json == {"state": "idle"}
    found = examined(client)
    assert found["state"] == "faulty"
    assert "laboratory.example: this is an example" in found["faults"][0]["en"]
    with holding(lab.root / "stations/room.toml", "ek270 77"):
        found = examined(client)
    assert found["state"] == "unknown"
    assert "in use by another run: ek270 77" in found["summary"]["en"]


SILENT = Finding("fault", Text.of("ek270: no link"))
WRONG = Finding("fault", Text.of("?"), Step("bath", "read", "temperature"))


@pytest.mark.parametrize(
    ("findings", "state"),
    [
        (Findings(), "ready"),
        (Findings(all=[SILENT]), "no_unit"),
        (Findings(all=[SILENT, WRONG]), "faulty"),
        (Findings(broken_off=True), "unknown"),
    ],
)
def test_a_unit_that_is_not_connected_yet_is_no_fault_of_the_bench(findings, state):
    assert verdict(findings, {"ek270"})["state"] == state


def test_a_doctor_that_hangs_is_ended_before_a_run_starts(tmp_path, monkeypatch):
    monkeypatch.setattr(
        readiness, "_COMMAND", (sys.executable, "-c", "import time; time.sleep(60)")
    )
    monkeypatch.setattr(readiness, "_GRACE_SECONDS", 0.05)
    launcher, seen = Launcher(tmp_path, tmp_path), []

    def arguments(_):
        seen.append(launcher.readiness.view("room", False)["state"])
        raise InputError("", "enough")

    launcher.readiness.check("room", False, tmp_path)
    assert launcher.readiness.view("room", False) == {"state": "checking"}
    with pytest.raises(InputError, match="enough"):
        launcher.start(arguments)
    assert seen == ["unknown"]


def test_no_doctor_goes_to_a_bench_during_a_run(tmp_path):
    with pytest.raises(InputError, match="can be checked after it"):
        readiness.Readiness(tmp_path, tmp_path, lambda: True).check("room", False, tmp_path)


def test_the_runs_page_names_the_bench_the_number_and_whoever_resumed_it(tmp_path):
    heading = {"number": "2027-0001", "provenance": {"station": {"name": "room.12.toml"}}}
    events = [
        ("start", {"heading": heading | {"verifier": "A"}, "plan": []}),
        ("resume", {"heading": heading | {"verifier": "B"}, "passed": []}),
    ]
    lines = (json.dumps({"event": name, "data": data, "seconds": 0}) for name, data in events)
    (tmp_path / "journal.jsonl").write_text("\n".join(lines) + "\n")
    (progress := Progress(tmp_path)).catch_up()
    brief = progress.brief()
    assert (brief["station"], brief["verifier"], brief["number"]) == ("room.12", "B", "2027-0001")
