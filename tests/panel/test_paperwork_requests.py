"""The archive's routes, spoken to as its pages do, over real runs of a small procedure."""

import io
import shutil
import threading
from datetime import date, timedelta

import pytest
from lxml import etree
from panels import typed_laboratory, until
from pypdf import PdfReader

from poverka.archive.locks import holding
from poverka.archive.server.sync import sync
from poverka.archive.signing import make_key
from poverka.cli import main
from poverka.export.arshin import NAMESPACE
from poverka.lab.laboratory import find_laboratory
from poverka.panel import archive_routes, review_routes
from poverka.panel.archive_routes import add_archive_routes
from poverka.panel.server import TOKEN_HEADER, Server

VERIFIER = """
import pathlib
from poverka.operator import terminal
from poverka.plugin import request
request.has_keyboard = lambda: True
def answer(self, prompt):
    if prompt.key == "temperature":
        if not (shown := pathlib.Path("shown").read_text()):
            raise KeyboardInterrupt
        return shown
    return {"text": "Ivanov", "choice": "2", "yes_no": "yes"}.get(prompt.kind, "50")
terminal.Terminal.answer = answer
"""
RUNS = {
    "first": ("7", "10.25"),
    "second": ("7", "10.5"),
    "unfit": ("77", "12"),
    "stopped": ("9", ""),
}
TODAY = date.today()
PERIOD = {"since": str(TODAY - timedelta(1)), "until": str(TODAY + timedelta(1))}
SHARED = {
    ("Laboratory", "sign_cipher"): "АБ",
    ("Type T-1", "type_approval"): "12345-20",
    ("Type T-1", "interval_months"): "1",
    ("Type T-1", "mark_place"): "passport",
    ("Bath B-1 No. 1", "standard_number"): "3.2.АБ.1",
    ("Hygrometer H-1 No. 2", "type_approval"): "54321-19",
}
WHY = {"by": "Petrov", "reason": "a slip"}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("paperwork")
    toy = typed_laboratory(scratch)
    lab, archive, names = toy.lab, scratch / "archive", {}
    make_key(lab.root / "keys/bench")
    lab.edit("stations/toy.toml", "language", 'signing_key = "../keys/bench"\nlanguage')
    plain = (lab.root / "conftest.py").read_text("utf-8")
    lab.edit("conftest.py", "laboratory = ", VERIFIER + "laboratory = ")
    for name, (serial, shown) in RUNS.items():
        lab.write("unit.toml", f'model = "T-1"\nserial = "{serial}"\nowner = "Owner"\n')
        lab.write("shown", shown)
        outcome = toy.run(f"--archive={archive}", "--unit=unit.toml", "--no-pdf")
        assert outcome.code == {"unfit": 1, "stopped": 2}.get(name, 0), outcome.output
        folders = {path.relative_to(archive).as_posix() for path in archive.glob("2*/*")}
        (names[name],) = folders - set(names.values())
    lab.write("conftest.py", plain)
    return lab, archive, names


class Desk:
    """A panel with no socket, which starts no run."""

    def __init__(self, lab, archive, names):
        self.lab, self.archive, self.names, self.started = lab, archive, names, []
        server = Server("127.0.0.1", 80, "en", starts_runs=True)
        add_archive_routes(server.app, find_laboratory(lab.root), archive, self)
        self.client, self.headers = server.app.test_client(), {TOKEN_HEADER: server.token}

    def start(self, arguments):
        self.started.append(arguments(None))

    def get(self, path, run="", **query):
        query |= {"folder": self.names.get(run, run), "language": "en"}
        return self.client.get(path, query_string=query, headers=self.headers)

    def post(self, path, run="", **body):
        body |= {"folder": self.names.get(run, run), "language": "en"}
        return self.client.post(path, json=body, headers=self.headers)

    def task(self, path, run="", **body):
        key = self.post(path, run, **body).json["task"]
        state = until(lambda: (got := self.get(f"/api/task/{key}").json).get("done", 1) and got)
        return state | {"files": [self.get(f"/task/{key}/{n}") for n in state.get("files", [])]}

    def blanks(self, run):
        blanks = self.get("/api/paperwork", run).json["blanks"]
        return {("" if b["scope"] == "run" else b["title"]["en"], b["name"]): b for b in blanks}

    def enter(self, run, title, name, text):
        subject = self.blanks(run)[title, name]["subject"]
        reply = self.post("/api/paperwork", run, subject=subject, name=name, text=text)
        return reply.json.get("refusal", {}).get("en")

    def fill_in(self, run):
        room = {("", "temperature"): "21 °C", ("", "pressure"): "99 kPa"}
        for key, text in (SHARED | room).items():
            assert self.enter(run, *key, text) is None

    def review(self):
        rows = self.task("/api/arshin/review", **PERIOD)["runs"]
        names = {folder: name for name, folder in self.names.items()}
        return {names.get(row["folder"], row["folder"]): row for row in rows}

    def export(self, *runs):
        return self.task("/api/arshin", folders=[self.names[run] for run in runs], **PERIOD)

    def certificate(self, run):
        return printed(self.get("/archive/certificate", run).data)


@pytest.fixture
def desk(made, tmp_path):
    lab, archive, names = made
    return Desk(lab, shutil.copytree(archive, tmp_path / "архив"), dict(names))


def printed(pdf):
    return " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(pdf)).pages).split())


def texts(xml, name):
    return etree.fromstring(xml).xpath(f"//g:{name}/text()", namespaces={"g": NAMESPACE})


def lacking(row):
    return {blank["name"] for blank in row["blanks"] if blank["lacking"]}


def test_a_run_under_way_is_shown_so_and_is_not_resumed(desk):
    def under_way():
        return [run["serial"] for run in desk.get("/api/archive").json["runs"] if run["under_way"]]

    with holding(desk.archive / desk.names["stopped"], "another process"):
        assert under_way() == ["9"]
        assert "still under way" in desk.post("/api/resume", "stopped").json["refusal"]["en"]
    assert (under_way(), desk.started) == ([], [])
    assert desk.post("/api/resume", "stopped").status_code == 200
    assert len(desk.started) == 1


def test_no_name_reaches_outside_the_archive(desk):
    outside = shutil.copytree(desk.archive / desk.names["first"], desk.archive.parent / "outside")
    names = ["../outside", str(outside), f"{desk.names['first']}/../../../outside", "\0", "numbers"]
    for name in names:
        for path in ("protocol", "short", "certificate"):
            assert desk.get(f"/archive/{path}", name).status_code == 404
        for path in ("paperwork", "history", "correct"):
            assert desk.get(f"/api/{path}", name).status_code == 404
        for path in ("paperwork", "correct", "mistaken", "resume", "allure", "verify"):
            assert desk.post(f"/api/{path}", name).status_code == 404
        assert desk.post("/api/arshin", folders=[name], **PERIOD).status_code == 404


@pytest.mark.parametrize("path", ["paperwork", "correct", "arshin", "allure", "verify"])
def test_a_change_needs_the_token_and_the_panels_own_page(desk, path):
    assert desk.client.post(f"/api/{path}", json={}).status_code == 401
    foreign = desk.headers | {"Origin": "http://foreign.invalid"}
    assert desk.client.post(f"/api/{path}", json={}, headers=foreign).status_code == 403


def test_what_arshin_lacks_is_asked_once_and_serves_the_command_too(desk, tmp_path):
    rows = desk.review()
    assert "incomplete" in rows["stopped"]["left_out"]["en"]
    assert lacking(rows["first"]) == {name for _, name in SHARED} | {"temperature", "pressure"}
    assert "sign_cipher" in desk.export("first")["refusal"]["en"]
    desk.fill_in("first")

    desk = Desk(desk.lab, desk.archive, desk.names)
    rows = desk.review()
    assert lacking(rows["first"]) == set()
    assert lacking(rows["second"]) == lacking(rows["unfit"]) == {"temperature", "pressure"}
    (file,) = desk.export("first")["files"]
    assert file.headers["Content-Disposition"].startswith("attachment")
    sent = {"signCipher": "АБ", "mitypeNumber": "12345-20", "number": "3.2.АБ.1"}
    sent |= {"typeNum": "54321-19", "signPass": "true", "signMi": "false", "pressure": "99 kPa"}
    assert {name: texts(file.data, name)[0] for name in sent} == sent
    exported = {name: row["exported"] for name, row in desk.review().items() if row["exported"]}
    assert exported == {"first": str(date.today())}

    words = ["export", "arshin", str(desk.archive / desk.names["first"]), "--output"]
    assert main([*words, str(tmp_path / "a.xml")]) == 0
    assert (tmp_path / "a.xml").read_bytes() == file.data
    (tmp_path / "supply.toml").write_text('sign_cipher = "Ю"', "utf-8")
    assert main([*words, str(tmp_path / "b.xml"), f"--supply={tmp_path / 'supply.toml'}"]) == 0
    assert texts((tmp_path / "b.xml").read_bytes(), "signCipher") == ["Ю"]
    assert desk.task("/api/verify")["problems"] == []


def test_a_wrong_answer_is_refused_and_the_one_before_it_stays(desk):
    desk.fill_in("first")
    for title, name, text, why in (
        ("Laboratory", "sign_cipher", "AB", "capital Russian"),
        ("Type T-1", "interval_months", "год", "whole number"),
        ("Type T-1", "type_approval", "00000-00", "an example's"),
        ("Type T-1", "type_approval", "1" * 33, "32 characters"),
        ("Type T-1", "mark_place", "lid", "one of"),
        ("", "sticker", "a\x07", "control"),
        ("", "valid_until", "2000-01-01", "before the date"),
        ("", "register_number", "С-АБ/1", "only the digits"),
    ):
        assert why in desk.enter("first", title, name, text)
        assert desk.blanks("first")[title, name]["text"] == SHARED.get((title, name), "")
    stated = desk.post("/api/paperwork", "first", subject="run", name="humidity", text="1 %")
    assert "no such field" in stated.json["refusal"]["en"]


def test_a_number_makes_the_certificate_final_and_no_later_answer_changes_it(desk, capsys):
    assert "DRAFT" in desk.certificate("first")
    assert desk.enter("first", "", "register_number", " 123456789 ") is None
    assert b"sign_cipher" in desk.get("/archive/certificate", "first").data
    desk.fill_in("first")
    final = desk.certificate("first")
    assert "DRAFT" not in final
    assert f"С-АБ/{TODAY:%d-%m-%Y}/123456789" in final

    assert "another verification" in desk.enter("unfit", "", "register_number", "123456789")
    assert desk.enter("unfit", "", "register_number", "5") is None
    assert desk.enter("second", "Laboratory", "sign_cipher", "Ю") is None
    assert f"И-АБ/{TODAY:%d-%m-%Y}/5" in desk.certificate("unfit")
    assert desk.blanks("first")["Laboratory", "sign_cipher"]["text"] == "АБ"

    assert "blanks" not in desk.review()["first"]
    main(["export", "arshin", str(desk.archive), "--lang=en"])
    assert capsys.readouterr().err.count("already in Arshin") == 2
    assert desk.enter("first", "", "register_number", "") is None
    assert desk.blanks("first")["Laboratory", "sign_cipher"]["text"] == "Ю"


def test_damaged_answers_are_named_and_not_overwritten(desk):
    desk.fill_in("first")
    (path := desk.archive / "paperwork/shared.toml").write_text("[torn")
    assert desk.get("/api/archive").json["total"] == len(RUNS)
    assert "shared.toml" in desk.get("/api/paperwork", "first").json["obstacle"]["en"]
    reply = desk.post("/api/paperwork", "first", subject="run", name="sticker", text="1")
    assert (reply.status_code, path.read_text()) == (422, "[torn")


def test_a_correction_is_signed_and_keeps_what_was_typed_but_the_number(desk):
    desk.fill_in("second")
    desk.enter("second", "", "register_number", "1")
    for values, why in (({"year": {"ru": "19"}}, "Year of manufacture"), ({}, "nothing to")):
        assert (
            why in desk.post("/api/correct", "second", values=values, **WHY).json["refusal"]["en"]
        )
    serial = desk.post("/api/correct", "second", values={"serial": {"ru": "8"}}, **WHY)
    assert serial.status_code == 400
    reply = desk.post("/api/correct", "second", values={"owner": {"ru": "<b>New"}}, **WHY).json
    desk.names["new"] = reply["folder"]
    old = desk.get("/api/paperwork", "second").json
    assert (old["successor"]["folder"], "blanks" in old) == (reply["folder"], False)
    assert b"has replaced" in desk.get("/archive/certificate", "second").data
    assert desk.blanks("new")["", "register_number"]["text"] == ""
    assert texts(desk.export("new")["files"][0].data, "miOwner") == ["<b>New"]
    assert "of them signed: 5. Problems: 0" in desk.task("/api/verify")["total"]["en"]


def test_a_history_is_of_one_unit_and_its_drift_of_the_runs_that_stand(desk):
    def drift():
        found = desk.get("/api/history", "first").json
        assert [run["serial"] for run in found["runs"]] == ["7", "7"]
        (quantity,) = [each for each in found["drifts"] if "Δt" in each["title"]]
        return [float(ends[0][0]) for _, _, ends in quantity["rows"]]

    assert drift() == [0.25, 0.5]
    assert desk.post("/api/mistaken", "first", **WHY).status_code == 200
    assert drift() == [0.5]


def test_what_falls_due(desk):
    def due(days):
        rows = desk.get("/api/due", days=days).json["due"]
        return {row["serial"]: row["valid_until"] for row in rows}

    assert due(30) == {"7": None}
    assert due(36500) == {"7": None, "1": "2099-12-31", "2": "2099-12-31"}
    assert desk.get("/api/due", days=10**9).status_code == 400
    desk.fill_in("second")
    desk.enter("second", "", "register_number", "1")
    assert due(20) == {}
    assert due(31) == {"7": desk.get("/api/paperwork", "second").json["valid_until"]}
    desk.enter("second", "", "valid_until", str(TODAY + timedelta(5)))
    assert due(20) == {"7": str(TODAY + timedelta(5))}
    shutil.rmtree(desk.archive)
    assert due(30) == {}


def test_verify_names_a_changed_file_and_no_paperwork_is_made_from_it(desk):
    (desk.archive / desk.names["first"] / "record.json").write_text("{}")
    assert desk.task("/api/verify", "second")["problems"] == []
    problem = desk.task("/api/verify")["problems"][0]["en"].replace("\\", "/")
    assert problem == f"{desk.names['first']}/record.json: the file has been changed"
    assert "seal is broken" in desk.get("/api/paperwork", "first").json["obstacle"]["en"]
    assert "seal is broken" in desk.review()["first"]["problems"][0]["en"]


def test_a_computer_without_allures_generator_says_so(desk, monkeypatch, tmp_path):
    monkeypatch.setenv("POVERKA_CACHE", str(tmp_path / "cache"))
    assert "not set up on this computer" in desk.task("/api/allure", "first")["refusal"]["en"]
    assert not (tmp_path / "cache").exists()


def test_long_work_holds_up_no_request_and_is_not_begun_twice(desk, monkeypatch):
    gate = threading.Event()

    def build_page(generator, results, name, language):
        assert gate.wait(60)
        return b"%d results" % len(list(results.glob("*-result.json")))

    monkeypatch.setattr(review_routes, "installed_generator", lambda: ["allure"])
    monkeypatch.setattr("poverka.archive.allure_report.build_page", build_page)
    key = desk.post("/api/allure", "first").json["task"]
    assert desk.post("/api/allure", "first").json["task"] == key
    assert desk.get(f"/api/task/{key}").json["done"] is False
    gate.set()
    (name,) = until(lambda: desk.get(f"/api/task/{key}").json.get("files"))
    assert desk.get(f"/task/{key}/{name}").data == b"3 results"
    monkeypatch.setattr("poverka.archive.allure_report.build_page", None)
    assert "program fault" in desk.task("/api/allure", "first")["refusal"]["en"]


def test_another_benchs_runs(made, database, postgres, tmp_path, monkeypatch, capsys):
    lab, archive, names = made
    home = Desk(lab, shutil.copytree(archive, tmp_path / "home"), names)
    assert 'data-has-server="0"' in home.get("/").text
    monkeypatch.setenv("POVERKA_SERVER", database.url("bench2"))
    monkeypatch.setattr(archive_routes, "sync_in_background", lambda *_: None)
    (tmp_path / "office").mkdir()
    office = Desk(lab, tmp_path / "office", {n: f"bench1//{folder}" for n, folder in names.items()})
    assert 'data-has-server="1"' in office.get("/").text
    sync(database.address("bench1"), home.archive)

    def review():
        rows = office.task("/api/arshin/review", benches="all", **PERIOD)["runs"]
        return {n: next(r for r in rows if r["folder"] == f) for n, f in office.names.items()}

    assert office.get("/api/archive").json["total"] == 0
    rows = office.get("/api/archive", benches="all").json["runs"]
    assert {(r["folder"], r["bench"], r["elsewhere"]) for r in rows} == {
        (folder, "bench1", True) for folder in office.names.values()
    }
    at_home = Desk(lab, home.archive, names).get("/api/archive", benches="all").json["runs"]
    assert {(r["folder"], r["elsewhere"]) for r in at_home} == {(f, False) for f in names.values()}
    for path in ("/api/resume", "/api/mistaken", "/api/correct", "/api/paperwork", "/api/verify"):
        assert office.post(path, "stopped", **WHY).status_code == 404
    assert "sealed with no protocol" in office.get("/archive/protocol", "first").text
    history = [desk.get("/api/history", "first").json["drifts"] for desk in (home, office)]
    assert history[0] == history[1] != []
    assert "fill in on the bench bench1" in review()["second"]["problems"][-1]["en"]

    for run in ("first", "second"):
        home.fill_in(run)
    assert home.enter("first", "", "register_number", "123456789") is None
    sync(database.address("bench1"), home.archive)
    rows = review()
    assert (rows["first"]["register_number"], rows["second"]["problems"]) == ("123456789", [])
    assert "123456789" in office.certificate("first")
    folders = [office.names["second"]]
    (file,) = office.task("/api/arshin", benches="all", folders=folders, **PERIOD)["files"]
    assert file.data == home.export("second")["files"][0].data
    assert review()["second"]["exported"]

    assert home.post("/api/mistaken", "unfit", **WHY).status_code == 200
    sync(database.address("bench1"), home.archive)
    output = tmp_path / "all.xml"
    words = ["export", "arshin", str(office.archive), "--server", f"--output={output}", "--lang=en"]
    assert main(words) == 0
    assert output.read_bytes() == file.data
    said = capsys.readouterr().err
    assert "under the number 123456789" in said
    assert "declared mistaken" in said

    with postgres.down():
        refused = office.get("/api/archive", benches="all")
        for said in (refused.json, office.task("/api/arshin/review", benches="all", **PERIOD)):
            assert "Choose This bench" in said["refusal"]["en"]
        assert office.get("/api/archive").status_code == 200
