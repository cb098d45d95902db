"""`poverka list`, `show` and `due`, the index behind them, and an archive's site."""

import csv
import hashlib
import io
import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date

import pytest
from laboratories import ROOT

from benchmarks.archive_list import synthetic_run
from poverka.archive import index
from poverka.archive.drift import drifts
from poverka.archive.search import search
from poverka.cli import main
from poverka.journal.record import record_of

MARKUP = '=1+1 "Ёж" <b>100%</b>\x1b[2J'


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(index, "_PATIENCE_SECONDS", 0.01)
    archive = tmp_path / ("архив #1" if sys.platform == "win32" else "архив #1?")
    synthetic_run(archive, "2029-02-01", "A1", errors=(0.01, 0.02))
    synthetic_run(archive, "2030-02-01", "A1", errors=(0.05, 0.11), standard="new")
    synthetic_run(archive, "2030-03-01", "B_2", owner=MARKUP, procedure="spu5")
    synthetic_run(archive, "2030-04-01", "BX2", errors=(0.2,))
    synthetic_run(archive, "2030-05-01", "A1", simulated=True, standard="model")
    (archive / "numbers" / "2030").mkdir(parents=True)
    age(archive)
    return archive


@pytest.fixture
def poverka(archive, capsys):
    def run(*words, code=0):
        where = [] if words[0] == "allure" else ["--archive", archive]
        try:
            actual = main([*map(str, (words[0], "--lang=en", *where, *words[1:]))])
        except SystemExit as exit:
            actual = exit.code
        said = capsys.readouterr()
        assert actual == code, said
        return said

    return run


def age(archive):
    """So that the index trusts the times of the folders."""
    for shelf in archive.iterdir():
        os.utime(shelf, (1e9, 1e9))


def months(archive, **filters):
    return [run["finished"][2:7] for run in search(archive, **filters).runs]


def correct(folder, serial):
    copy = shutil.copytree(folder, folder.with_name(folder.name + "~2"))
    last = (copy / "journal.jsonl").read_bytes().splitlines()[-1]
    data = {"id": copy.name, "number": "new", "by": None, "reason": None}
    data["amendments"] = [{"shown": None, "place": ["unit", "serial"], "value": serial}]
    line = json.loads(last) | {"event": "correction", "data": data}
    with (copy / "journal.jsonl").open("ab") as journal:
        journal.write(json.dumps(line | {"previous": hashlib.sha256(last).hexdigest()}).encode())
        journal.write(b"\n")
    return copy


EVERY = ["30-05", "30-04", "30-03", "30-02", "29-02"]


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({}, EVERY),
        ({"serial": "a1", "simulated": False}, ["30-02", "29-02"]),
        ({"serial": "B_2"}, ["30-03"]),
        ({"owner": "%"}, ["30-03"]),
        ({"owner": '"еЖ"'}, ["30-03"]),
        ({"owner": "' OR 1 --\udcff"}, []),
        ({"procedure": "SPU5"}, ["30-03"]),
        ({"verdict": "unfit"}, ["30-04"]),
        ({"since": date(2030, 2, 1), "until": date(2030, 3, 1)}, ["30-03", "30-02"]),
        ({"standard": "s-GAUGE", "since": date(2030, 1, 1)}, ["30-04", "30-03"]),
        ({"standard": "gau"}, []),
        ({"limit": 2, "offset": 1}, ["30-04", "30-03"]),
    ],
)
def test_filters(archive, filters, expected):
    assert months(archive, **filters) == expected


def test_the_list_says_what_it_leaves_out_and_marks_simulations(poverka):
    said = poverka("list", "--limit", 1)
    assert "SIMULATED, fit" in said.out
    assert "4 more" in said.err
    assert "ИМИТАЦИЯ" not in poverka("list", "--real", "--lang=ru").out
    assert "check the spelling" in poverka("list", "--standard=guage").err
    assert not poverka("list", "--standard=gauge", "--since=01.01.2040").err


def test_an_owner_stays_text(poverka):
    (run,) = json.loads(poverka("list", "--owner==1", "--format=json").out)["runs"]
    assert run["owner"]["ru"] == MARKUP
    for words in (["list"], ["due", "--until=2040-01-01"]):
        table = poverka(*words, "--format=csv").out
        assert "'" + MARKUP in [row["owner"] for row in csv.DictReader(io.StringIO(table))]
        assert "\x1b" not in poverka(*words).out
    assert "\x1b" not in poverka("show", "--serial=B_2").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["list", "--since=31.02.2030"], "a date is needed"),
        (["list", "--since=2031-01-01", "--until=2030-01-01"], "after it ends"),
        (["list", "--limit=-1"], "whole number"),
        (["list", "--standard= "], "is empty"),
        (["list", "--archive=absent"], "no such archive"),
        (["due", "--register=absent.toml"], "absent.toml"),
        (["show"], "name a run's folder"),
        (["show", "nothing"], "no such verification"),
    ],
)
def test_bad_input(poverka, words, message):
    assert message in poverka(*words, code=4).err


def test_a_run_is_no_archive(archive, poverka):
    assert "not an archive" in poverka("list", "--archive", *archive.glob("2029/*"), code=4).err


def test_finished_runs_are_read_once(archive, monkeypatch):
    months(archive)
    monkeypatch.setattr("poverka.archive.summary.record_of", None)
    assert months(archive) == EVERY
    assert len(search(archive, rebuild=True).problems) == len(EVERY)


@pytest.mark.parametrize("keep", [0, 50, 4096, 9000])
def test_a_damaged_index_is_rebuilt(archive, keep):
    months(archive)
    path = archive / index.INDEX
    whole = path.read_bytes()
    path.write_bytes(whole[:keep].ljust(len(whole), b"\xff"))
    assert months(archive) == EVERY
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT count(*) FROM search_runs").fetchone() == (5,)


@pytest.mark.parametrize("state", ["IMMEDIATE", "EXCLUSIVE", "read-only", "a folder"])
def test_an_index_that_cannot_be_written_still_gives_the_truth(archive, monkeypatch, state):
    months(archive)
    path, connect = archive / index.INDEX, index._connect

    def read_only(place):
        if place != path:
            return connect(place)
        return sqlite3.connect(path.as_uri() + "?mode=ro", uri=True, isolation_level=None)

    synthetic_run(archive, "2030-06-01", "C")
    with closing(sqlite3.connect(path)) as other:
        if state == "read-only":
            monkeypatch.setattr(index, "_connect", read_only)
        elif state == "a folder":
            other.close()
            path.unlink()
            path.mkdir()
        else:
            other.execute(f"BEGIN {state}")
        assert months(archive) == ["30-06", *EVERY]


def test_folders_moved_by_hand(archive, tmp_path):
    months(archive)
    shutil.rmtree(archive / "2029")
    shutil.rmtree(next(archive.glob("2030/203004*")))
    synthetic_run(archive / "other bench", "2028-01-01", "C")
    age(archive)  # a file system on which folders keep their times
    assert months(archive) == ["30-05", "30-03", "30-02", "28-01"]
    shutil.rmtree(next(archive.glob("2030/203002*")))
    synthetic_run(archive, "2030-02-01", "A1", owner="Другой")
    assert months(archive, owner="ДРУГОЙ") == ["30-02"]


def test_a_killed_run_that_is_finished_later(archive):
    synthetic_run(archive, "2030-06-01", "C", finished=False)
    age(archive)
    assert months(archive, verdict="incomplete") == ["30-06"]
    synthetic_run(archive, "2030-06-01", "C")
    assert months(archive, verdict="incomplete") == []
    assert months(archive, verdict="fit", serial="C") == ["30-06"]


@pytest.mark.parametrize(
    "content", ["", '{"event":"start","time":0,"seconds":0,"data":{},"previous":""}\n']
)
def test_an_unreadable_run_is_named_every_time(archive, poverka, content):
    (folder,) = archive.glob("2029/*")
    (folder / "journal.jsonl").write_text(content)
    for words in (["list"], ["list"], ["due"], ["allure", archive, "--reports=0"]):
        assert folder.name in poverka(*words, code=2).err


def test_eight_processes_write_and_search_at_once(archive):
    script = """
import sys, pathlib
from benchmarks.archive_list import synthetic_run
from poverka.archive.search import search
archive, serial = pathlib.Path(sys.argv[1]), sys.argv[2]
for day in range(1, 6):
    synthetic_run(archive, f"2031-01-0{day}", serial)
    assert search(archive, serial=serial, verdict="fit").total == day
"""
    command = [sys.executable, "-c", script, archive]
    processes = [subprocess.Popen([*command, f"P{n}"], cwd=ROOT) for n in range(8)]
    assert [process.wait(120) for process in processes] == [0] * 8
    assert search(archive).total == 45


def test_show(archive, poverka, tmp_path):
    (folder,) = archive.glob("2030/203004*")
    for name in (folder, folder.name, f"2030/{folder.name}", "2030-04-01/BX2", "--verdict=unfit"):
        assert json.loads(poverka("show", name, "--format=json").out)["id"] == folder.name
    assert "0.200 %" in poverka("show", shutil.copytree(folder, tmp_path / "alone")).out
    assert ";0,2;%;-0,15;0,15;false" in poverka("show", folder, "--format=csv", "--lang=ru").out
    assert "newest of 3" in poverka("show", "--serial=A1").err


def due(poverka, *words):
    rows = json.loads(poverka("due", "--format=json", *words).out)["due"]
    return [(row["serial"], row["valid_until"]) for row in rows]


def test_a_unit_falls_due_by_its_last_real_verdict(archive, poverka):
    synthetic_run(archive, "2030-07-01", "A1", finished=False)
    synthetic_run(archive, "2029-04-01", "BX2")
    assert due(poverka, "--until=2031-01-30") == []
    assert due(poverka, "--until=2031-01-31") == [("A1", "2031-01-31")]
    assert due(poverka, "--since=2031-02-01", "--until=2031-02-28") == [("B_2", "2031-02-28")]
    synthetic_run(archive, "2001-01-01", "old")
    synthetic_run(archive, "2002-01-01", "vague", months=None)
    assert re.search("OVERDUE.*old.*\n(.*\n)*.*no interval given.*vague", poverka("due").out)


def test_a_standard_falls_due_by_the_register_or_its_last_run(poverka, tmp_path):
    words = ("--since=2031-03-01", "--until=2031-12-31")
    assert due(poverka, *words) == [("S-gauge", "2031-03-01"), ("S-new", "2031-03-01")]
    entry = '[{0}]\nname="n"\nmodel="M-1"\nserial="S-{0}"\ncertificate="C"\nvalid_until={1}\n'
    entries = [("gauge", "2033-01-01"), ("idle", "2031-06-01"), ("x", "2031-06-01\nexample=true")]
    (tmp_path / "r.toml").write_text("".join(entry.format(*each) for each in entries))
    expected = [("S-new", "2031-03-01"), ("S-idle", "2031-06-01")]
    assert due(poverka, *words, "--register=r.toml") == expected


def test_a_replaced_record_is_marked_and_does_not_count(archive, poverka):
    (folder,) = archive.glob("2030/203003*")
    copy = correct(folder, "Z9")
    assert "REPLACED" in poverka("list", "--serial=B_2").out
    assert re.search(f"Replaced by +{copy.name}", poverka("show", folder).out)
    assert due(poverka, "--since=2031-02-01", "--until=2031-02-28") == [("Z9", "2031-02-28")]
    shutil.rmtree(copy)
    assert "REPLACED" not in poverka("list").out


def test_the_site_gives_each_unit_its_history(archive, poverka, tmp_path):
    synthetic_run(archive, "2030-07-01", "A1", errors=(0.149,), finished=False)
    poverka("allure", archive, "--reports=0")
    site = tmp_path / "allure-site"
    front = (site / "index.html").read_text("utf-8")
    assert "&lt;b&gt;100%" in front
    real, simulated = (
        (site / link).read_text("utf-8") for link in re.findall('href="([^"]+)">A1<', front)
    )
    assert "SIMULATED" in simulated
    assert "SIMULATED" not in real
    plotted = real[real.index("Across verifications") : real.index("<h2>Results")]
    assert re.findall("<span>([^<]+)", plotted) == ["+0.010", "+0.020", "+0.050", "+0.110"]
    assert plotted.count("<svg") == 2
    assert not any("<b>" in page.read_text("utf-8") for page in site.rglob("*.html"))
    shutil.rmtree(archive / "simulated")
    poverka("allure", archive, "--reports=0")
    assert len(list(site.glob("units/*"))) == 3


def test_the_site_replaces_nothing_but_a_site(archive, poverka, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert "holds something else" in poverka("allure", archive, "--output=.", code=4).err
    assert (tmp_path / "index.html").read_text() == "mine"


def test_drift_of_a_whole_record():
    record = record_of(next((ROOT / "tests/archives/format-1").rglob("journal.jsonl")).parent)
    found = drifts([record, record], "en")
    assert {drift.title.split()[0] for drift in found} >= {"9.1", "9.2", "9.3"}
    assert not any("pressure_range" in drift.title for drift in found)
    assert all(len(drift.history) == 2 and drift.svgs for drift in found)
