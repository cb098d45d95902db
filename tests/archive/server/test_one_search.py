"""The server and an archive's own index are asked the same questions."""

import csv
import io
import json
import shutil
import socket
from datetime import date

import pytest
from laboratories import ROOT
from small_runs import small_run

from benchmarks.archive_list import synthetic_run
from poverka.archive.due import deciding_runs, falling_due
from poverka.archive.last_verification import last_fit_record
from poverka.archive.seal import SEAL, seal_folder
from poverka.archive.search import search
from poverka.archive.server import other_benches
from poverka.archive.server.borrowing import borrowed
from poverka.archive.server.catalogue import Catalogue
from poverka.archive.server.sync import sync
from poverka.archive.used_readings import require_unused
from poverka.cli import main
from poverka.clock import VirtualClock
from poverka.errors import InputError
from poverka.export.selection import current_record
from poverka.journal.events import Journal
from poverka.journal.record import RECORD, record_of
from poverka.lab.laboratory import find_laboratory
from poverka.logged.likeness import NotedFile
from poverka.run.returning import last_visit

HOSTILE = '=1+1 "Ёж" <b>100%</b> \'); DROP TABLE runs; -- \\ %s ? \0\x1b[2J'
CRUDE = ROOT / "tests/cases/daniel/crude.csv"


def sealed(folder):
    (folder / SEAL).unlink(missing_ok=True)
    (folder / RECORD).write_text(json.dumps(record_of(folder)))
    seal_folder(folder, None)
    return folder


def made(archive, day, serial, **more):
    return sealed(synthetic_run(archive, day, serial, **more))


def corrected(folder, owner):
    copy = shutil.copytree(folder, folder.with_name(folder.name + ".c1"))
    change = {"shown": None, "place": ["unit", "owner"], "value": {"ru": owner, "en": owner}}
    about = {"id": copy.name, "number": "new", "by": None, "reason": None, "amendments": [change]}
    journal = Journal(copy, VirtualClock(), resume=True)
    journal.write("correction", about)
    journal.close()
    return sealed(copy)


def declared(folder):
    (place := folder.with_name(folder.name + ".mistaken")).mkdir()
    words = {"ru": HOSTILE, "en": HOSTILE}
    declaration = {"format": 1, "number": None, "run": folder.name, "journal_sha256": ""}
    declaration |= {"time": "2030-12-01T10:00:00+03:00", "by": words, "reason": words}
    (place / "declaration.json").write_text(json.dumps(declaration))
    seal_folder(place, None)


@pytest.fixture(scope="module")
def stores(postgres, tmp_path_factory):
    """One archive with all the runs, and a server that got them from two benches."""
    root = tmp_path_factory.mktemp("stores")
    one, two = root / "one", root / "two"
    made(one, "2029-02-01", "A1", standard="old")
    made(two, "2030-02-01", "ａ1", standard="new")
    made(one, "2030-03-01", "B_2", owner=HOSTILE, procedure="spu5")
    made(two, "2030-03-01", "BX2", errors=(0.2,))
    made(one, "2030-03-01", "Я3", months=None)
    made(two, "2030-05-01", "A1", simulated=True, standard="model")
    corrected(made(one, "2030-06-01", "C"), "Straße")
    made(one, "2028-07-01", "D")
    declared(made(two, "2030-07-01", "D", standard="last"))
    made(two, "2030-08-01", "A1", finished=False)
    redated = made(two, "2030-09-01", "F")
    (two / "paperwork/2030").mkdir(parents=True)
    (two / f"paperwork/2030/{redated.name}.toml").write_text('run.valid_until = "2030-10-10"')
    made(two, "2030-09-02", "G")
    with postgres.database() as database:
        for finished in (False, True):
            made(one, "2030-04-01", "E", finished=finished)
            assert not sync(database.address("bench1"), one).problems
        assert not sync(database.address("bench2"), two, simulated=True).problems
        for bench in (one, two):
            shutil.copytree(bench, root / "all", dirs_exist_ok=True)
        yield root / "all", database


@pytest.mark.parametrize(
    ("filters", "serials"),
    [
        ({}, "G F A1 D C C A1 E Я3 B_2 BX2 ａ1 A1 D"),
        ({"serial": "a1", "simulated": False}, "A1 ａ1 A1"),
        ({"serial": "b_"}, "B_2"),
        ({"serial": "я"}, "Я3"),
        ({"simulated": True}, "A1"),
        *(({"owner": part}, "B_2") for part in ("%", '"еЖ"', "\0", "\\ %s ?", "'); drop", HOSTILE)),
        *(({name: "' OR 1 --\0\udcff"}, "") for name in ("run", "folder", "verdict", "standard")),
        ({"owner": "_"}, ""),
        ({"owner": "STRASSE"}, "C"),
        ({"run": "2030-03-01/BX2"}, "BX2"),
        ({"procedure": "SPU5"}, "B_2"),
        ({"verdict": "incomplete"}, "A1"),
        ({"since": date(2030, 2, 1), "until": date(2030, 3, 1)}, "Я3 B_2 BX2 ａ1"),
        ({"standard": "s-GAUGE", "since": date(2030, 6, 2)}, "G F A1"),
        ({"standard": "gau"}, ""),
        ({"limit": 2, "offset": 8}, "Я3 B_2"),
        ({"offset": 10**30}, ""),
    ],
)
def test_both_stores_give_one_answer(stores, filters, serials):
    archive, database = stores
    here, there = search(archive, **filters), search(Catalogue(database.address()), **filters)
    assert {run.pop("bench") for run in there.runs} <= {"bench1", "bench2"}
    assert here == there
    assert sorted(run["serial"] for run in here.runs) == sorted(serials.split())
    assert [run["finished"] for run in here.runs] == sorted(
        (run["finished"] for run in here.runs), reverse=True
    )


@pytest.mark.parametrize("since", [None, date(2030, 1, 1), date(2031, 3, 1)])
@pytest.mark.parametrize("until", [date(2031, 3, 1), date.max])
def test_the_deciding_runs_say_what_all_runs_say(stores, since, until):
    archive, database = stores
    period = {"since": since, "until": until}

    def due(runs):
        rows = falling_due(runs, {}, today=date(2031, 1, 1), **period)
        return [row | {"bench": None} for row in rows]

    expected = due(search(archive, simulated=False, limit=None).runs)
    assert expected
    for store in (archive, Catalogue(database.address("auditor"))):
        assert due(deciding_runs(store, **period).runs) == expected


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(database, *words, code=0):
        monkeypatch.setenv("POVERKA_SERVER", database.url())
        actual, said = main([*map(str, words), "--lang=en"]), capsys.readouterr()
        assert actual == code, said
        return said.err if code else said.out

    return run


@pytest.mark.parametrize(
    "words",
    [
        ["list"],
        ["due", "--until=2031-03-01"],
        ["show", "2030-03-01/B_2"],
        ["show", "--serial=D"],
        ["show", "2030/20300601-100000-ek270-43"],
    ],
)
def test_a_command_adds_only_the_bench(stores, command, words):
    archive, database = stores

    def both(*more):
        return [command(database, *words, *more, w) for w in (f"--archive={archive}", "--server")]

    def less_bench(pairs):
        return {key: value for key, value in pairs if key != "bench"}

    here, there = (json.loads(t, object_pairs_hook=less_bench) for t in both("--format=json"))
    assert here == there
    here, there = (list(csv.reader(io.StringIO(t))) for t in both("--format=csv"))
    assert here == [row[:-1] for row in there]
    assert {row[-1] for row in there} - {"bench1", "bench2"} == {"bench"}
    text = command(database, *words, "--server")
    assert "Bench" in text
    assert not {"\0", "\x1b"} & set(text)


def test_due_goes_by_what_the_runs_own_bench_typed(stores, command):
    words = ("due", "--server", "--format=json", "--since=2030-10-10", "--until=2030-10-10")
    rows = json.loads(command(stores[1], *words))["due"]
    assert [(row["serial"], row["bench"]) for row in rows if row["valid_until"]] == [
        ("F", "bench2")
    ]


def test_a_borrowed_run_brings_what_withdrew_it(stores):
    server = Catalogue(stores[1].address())
    runs = [run for run in search(server).runs if run["replaced_by"] or run["mistaken"]]
    with borrowed(server, runs) as folders:
        for folder, why in zip(folders, ("declared mistaken", "has replaced"), strict=True):
            with pytest.raises(InputError, match=why):
                current_record(folder)
    assert not folder.exists()


def test_one_bench_withdraws_no_run_of_another(database, tmp_path):
    made(tmp_path / "one", "2030-01-01", "A")
    twin = made(tmp_path / "two", "2030-01-01", "A", owner="Other")
    corrected(twin, "Another")
    declared(twin)
    for name in ("one", "two"):
        sync(database.address("bench1"), tmp_path / name)
    runs = search(Catalogue(database.address())).runs
    marks = {(run["bench"], bool(run["replaced_by"]), bool(run["mistaken"])) for run in runs}
    assert marks == {("bench1 #1", False, False), *(("bench1 #2", r, True) for r in (True, False))}
    with pytest.raises(Exception, match="belongs to another login"):
        database.sql("INSERT INTO search_readings VALUES (1, '', '')", login="bench2")


def test_what_the_server_says_is_checked(database, tmp_path, command):
    made(tmp_path / "one", "2030-01-01", "A")
    sync(database.address(), tmp_path / "one")
    ((summary,),) = database.sql("SELECT summary FROM search_summaries")
    good = json.loads(summary)

    def state(summary):
        database.sql("UPDATE search_summaries SET summary = %s", [json.dumps(summary)])

    for bad in ([], {"owner": 1}, {"finished": "x"}, {"valid_until": "x"}, {"id": "../x"}):
        state(bad and good | bad)
        assert "makes sense" in command(database, "list", "--server", code=2)
    state(good | {"serial": "B"})
    assert "disagrees with the sealed" in command(database, "show", "--server", "--real", code=4)
    state(good)
    database.sql("UPDATE search_versions SET folder = '../x'")
    assert "makes sense" in command(database, "list", "--server", code=2)
    database.sql("UPDATE search_versions SET folder = (SELECT folder FROM runs)")
    database.sql("ALTER TABLE contents DROP CONSTRAINT content_has_its_hash")
    database.sql("UPDATE contents SET content = '' WHERE position('previous' IN content) > 0")
    assert "changed or removed" in command(database, "show", "--server", "--real", code=4)
    database.sql("DELETE FROM search_versions")
    assert "makes sense" in command(database, "list", "--server", code=2)


@pytest.fixture
def laboratory(database, monkeypatch):
    monkeypatch.setenv("POVERKA_SERVER", database.url("bench2"))
    monkeypatch.setattr(other_benches, "QUICK_SECONDS", 60)
    return find_laboratory(ROOT)


def test_a_file_of_readings_serves_one_unit_on_all_benches(database, laboratory, tmp_path):
    provenance = {"readings": {"name": CRUDE.name, "sha256": "0" * 64}}
    folder = small_run(tmp_path / "one", unit={"model": "M", "serial": "7"}, provenance=provenance)
    (folder / "readings").mkdir()
    shutil.copy(CRUDE, folder / "readings")
    sealed(folder)
    sync(database.address(), tmp_path / "one")
    lines = CRUDE.read_text("utf-8").splitlines()

    def check(lines, serial="8", archive="two"):
        (path := tmp_path / "file.csv").write_text("\n".join(lines), "utf-8")
        return require_unused(tmp_path / archive, NotedFile(path), "M", serial, laboratory)

    with pytest.raises(InputError, match=r"(?s)M No\. 7.*on the bench bench1"):
        check([lines[0], *lines[:2:-1]])
    assert check(lines, serial="7") == check(["a,b", "1.234,5.678"]) == []
    declared(folder)
    assert check(lines, archive="one") == []  # its own bench knows first
    sync(database.address(), tmp_path / "one")
    assert check(lines) == []


def test_a_returning_unit_is_found_on_another_bench(database, laboratory, tmp_path):
    made(tmp_path / "two", "2029-01-01", "A")
    newer, warnings = made(tmp_path / "one", "2030-01-01", "A"), []
    sync(database.address(), tmp_path / "one")
    about = {"simulated": False, "warn": warnings.append, "laboratory": laboratory}
    record = last_fit_record(tmp_path / "two", "ek270", "ЕК270", "A", **about)
    assert (record, warnings) == (record_of(newer), [])
    small_run(tmp_path / "one", number="15", unit={"serial": "B", "year": 1999})
    sync(database.address(), tmp_path / "one")
    procedure = laboratory.procedure_in(laboratory.procedures_folder / "ek270")
    assert last_visit(tmp_path / "two", procedure, "b", laboratory).passport["year"] == 1999


@pytest.mark.parametrize(("listens", "cause"), [(False, "out of reach"), (True, "in time")])
def test_a_run_goes_on_without_the_server(tmp_path, monkeypatch, listens, cause):
    pytest.importorskip("psycopg")
    own, warnings = made(tmp_path, "2029-01-01", "A"), []
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listens:
            mute.listen()
            monkeypatch.setattr(other_benches, "QUICK_SECONDS", 0.05)
        monkeypatch.setenv("POVERKA_SERVER", f"postgresql://b@127.0.0.1:{mute.getsockname()[1]}/p")
        laboratory = find_laboratory(ROOT)
        (warning,) = require_unused(tmp_path, NotedFile(CRUDE), "M", "8", laboratory)
        about = {"simulated": False, "warn": warnings.append, "laboratory": laboratory}
        assert last_fit_record(tmp_path, "ek270", "ЕК270", "A", **about)["id"] == own.name
    assert "this bench's runs only" in warning.en
    assert cause in warning.en
    assert cause in warnings[0].en
