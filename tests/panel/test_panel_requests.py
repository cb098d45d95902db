"""`poverka panel` and `--panel`, spoken to as the page does."""

import base64
import os
import re
import shutil
import socket
import sys

import pytest
from laboratories import Lab
from panels import PATIENCE, add_training_station, started, until


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("panel")
    add_training_station(lab := Lab.copy(folder), "sim")
    with started(lab, folder, "poverka", "panel", "--no-browser") as panel:
        panel.lab = lab
        yield panel


def start(panel, **changes):
    example = panel.request("/api/form/ek270/example/example")[1]
    usual = {"station": "sim", "procedure": "ek270", "language": "en", "units": [example]}
    return panel.request("/api/start", usual | changes)


def test_it_listens_on_loopback(panel):
    assert panel.url.startswith("http://127.0.0.1:")
    assert panel.request("/")[0] == 200


@pytest.mark.parametrize("path", ["/", "/api/run", "/static/run.js", "/protocol/0", "/api/stop"])
@pytest.mark.parametrize("token", ["", "wrong", "é"])
def test_nothing_is_served_without_the_token(panel, path, token):
    body = {} if path == "/api/stop" else None
    assert panel.request(path, body, **{"X-Panel-Token": token})[0] == 401


@pytest.mark.parametrize(
    "header",
    [
        {"Origin": "http://foreign.invalid"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "foreign.invalid:{port}"},
        {"Host": "127.0.0.1:1"},
    ],
)
def test_foreign_origins_and_hosts_are_refused(panel, header):
    header = {name: value.format(port=panel.port) for name, value in header.items()}
    assert panel.request("/api/stop", {}, **header)[0] == 403


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"station": "../stations/sim.toml"}, 422),
        ({"procedure": "nothing"}, 404),
        ({"language": "de"}, 400),
        ({"units": []}, 400),
        ({"units": ["text"]}, 422),
        ({"speed": "fast"}, 400),
        ({"table": {"name": "a.csv", "content": "?"}}, 400),
    ],
)
def test_a_senseless_start_starts_nothing(panel, changes, status):
    before = panel.view().get("id")
    assert start(panel, **changes)[0] == status
    assert panel.view().get("id") == before


def test_only_the_archives_own_protocols_are_served(panel):
    outside = panel.archive.parent / "outside"
    outside.mkdir()
    for name in ("journal.jsonl", "protocol.pdf"):
        (outside / name).write_text("x")
    assert panel.request("/archive/protocol?folder=../outside")[0] == 404
    assert panel.request("/api/resume", {"folder": "../outside", "language": "en"})[0] == 404
    assert panel.request("/api/form/ek270/example/../../../conftest")[0] == 404


def test_a_station_lacks_only_the_roles_that_every_example_needs(panel):
    text = (panel.lab.root / "stations/manual.toml").read_text("utf-8")
    panel.lab.write("stations/bare.toml", re.sub(r"(?m)^(dp_source|bath) = .*", "", text))
    stations = panel.request("/api/laboratory")[1]["stations"]
    lacks = {station["name"]: station["lacks"] for station in stations}
    assert not any(lacks["sim"].values())
    assert [name for name, roles in lacks["manual"].items() if not roles] == ["ek270"]
    assert lacks["bare"]["ek270"] == [{"ru": "термостат (bath)", "en": "bath (bath)"}]


def test_a_protocol_that_was_made_later_is_served(shipped, tmp_path):
    run = shipped.pytest("procedures/daniel", "--station=sim", "--no-pdf")
    name = f"simulated/{run.folder.name}"
    with started(shipped, tmp_path, "poverka", "panel", "--no-browser") as panel:
        shutil.copytree(run.folder, panel.archive / name)
        assert not panel.request("/api/archive")[1]["runs"][0]["protocol"]
        assert shipped.poverka("report", panel.archive / name).code == 0
        assert panel.request("/api/archive")[1]["runs"][0]["protocol"]
        assert panel.request(f"/archive/protocol?folder={name}")[1].startswith(b"%PDF")


def test_a_refusal_reaches_the_page_in_words(panel):
    table = {"name": "паспорт.toml", "content": base64.b64encode(b'model = "EK270"').decode()}
    assert start(panel, table=table)[0] == 200
    view = panel.ended()
    assert view["phase"] == "refused"
    assert "serial: this field is required" in view["trouble"]["en"]


def test_a_refusal_after_the_first_prompts_reaches_it_too(panel):
    start(panel, station="sim-training")
    for text in ("Поверитель", "2", "no"):
        panel.request("/api/answer", {"prompt": panel.prompt()["id"], "text": text})
    view = panel.ended()
    assert view["phase"] == "refused"
    assert "стенд не совпадает с документами" in view["trouble"]["ru"]


def test_a_batch_is_stopped_and_resumed(panel):
    example = panel.request("/api/form/ek270/example/example")[1]
    units = [example | {"serial": serial} for serial in ("27000011", "27000012")]
    assert start(panel, units=units, speed=100)[0] == 200
    assert "under way" in start(panel)[1]["refusal"]["en"]
    until(lambda: panel.view().get("waiting"))
    assert panel.request("/api/stop", {})[0] == 200
    results = [unit["result"] for unit in panel.ended()["units"]]
    assert [result["verdict"] for result in results] == ["incomplete"] * 2
    assert panel.request("/api/archive?verdict=incomplete")[1]["total"] == 2

    resume = {"folder": results[1]["folder"], "language": "en"}
    assert panel.request("/api/resume", resume)[0] == 200
    units = panel.ended()["units"]
    verdicts = {unit["serial"]: unit["result"]["verdict"] for unit in units}
    assert verdicts == {"27000011": "fit", "27000012": "fit"}
    assert panel.request("/protocol/1")[1].startswith(b"%PDF")
    assert "is finished" in panel.request("/api/resume", resume)[1]["refusal"]["en"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_either_the_terminal_or_the_page_answers(panel, tmp_path):
    keyboard, stdin = os.openpty()
    words = ["pytest", "procedures/ek270", "--station=sim-training", "--panel", "--lang=en"]
    with started(panel.lab, tmp_path, *words, stdin=stdin) as run:
        first = run.prompt()
        os.write(keyboard, "Поверитель\n".encode())
        second = until(lambda: (prompt := run.prompt())["id"] != first["id"] and prompt)
        assert run.request("/api/answer", {"prompt": first["id"], "text": "1"})[0] == 409
        assert run.request("/api/answer", {"prompt": second["id"], "text": "7"})[0] == 200
        again = run.prompt()
        assert (again["key"], again["refused"]) == ("kind", "7")
        assert again["remarks"][-1]["text"]["en"] == "type a number from 1 to 2"
        assert run.request("/api/answer", {"prompt": again["id"], "text": "1"})[0] == 200
        assert run.request("/api/answer", {"prompt": again["id"], "text": "1"})[0] == 409
        assert run.prompt()["key"] == "identity"
        assert run.request("/api/stop", {})[0] == 200
        run.ended()
        run.request("/api/seen", {})
        assert run.process.wait(PATIENCE) == 2
        assert "Kind of verification" in run.printed
        assert "Traceback" not in run.printed
    os.close(keyboard)
    os.close(stdin)


def test_an_address_that_cannot_be_used_is_refused(shipped):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"--address=:{taken.getsockname()[1]}"
        shipped.poverka("panel", "--no-browser", address).assert_refused("cannot listen")
    shipped.poverka("panel", "--no-browser", "--address=:port").assert_refused("HOST:PORT")
