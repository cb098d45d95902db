"""Benches' marks, void numbers and withdrawn standards, with a real server."""

import json
import os
import re
import shutil
import socket
import threading
from datetime import date

import psycopg
import pytest
from laboratories import Lab
from small_runs import small_run
from toy import Toy

from poverka.archive import marks
from poverka.archive.findings import examine
from poverka.archive.marks import mark_of
from poverka.archive.mistakes import declare_mistaken, read_declaration
from poverka.archive.numbers import claim_path, take_number
from poverka.archive.server import consulting
from poverka.archive.server.comparison import compare
from poverka.archive.server.consulting import consult
from poverka.archive.server.sync import sync
from poverka.archive.withdrawals import withdrawals_in
from poverka.archive.withdrawing import withdraw
from poverka.cli import main
from poverka.journal.record import record_of
from poverka.lab.register import Entry
from poverka.text import Text

YEAR, PATTERN = date.today().year, "{year}-{n:04}"
WHO = {"by": Text.of("Petrov"), "reason": Text.of("dropped'); DROP TABLE notices; --")}
BATH = Entry.model_validate({"name": "x", "model": "B-1", "serial": "1"})


@pytest.fixture
def unreachable(monkeypatch):
    """A port of our own, on which nothing ever answers."""
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"postgresql://bench1@127.0.0.1:{silent.getsockname()[1]}/none"
        monkeypatch.setenv("POVERKA_SERVER", url)
        yield


@pytest.fixture
def served(database, monkeypatch):
    monkeypatch.setenv("POVERKA_SERVER", database.url())
    monkeypatch.setattr(consulting, "PATIENCE_SECONDS", 30)
    return database


def next_number(archive, name):
    return record_of(small_run(archive, name))["number"]


def compared(database, archive):
    with database.connect() as connection:
        found = compare(connection, archive)
    return tuple("\n".join(each.en for each in kind) for kind in (found.remarks, found.problems))


def test_copies_of_a_share_and_clones_that_never_reached_the_server_share_no_number(
    tmp_path, unreachable, monkeypatch
):
    with monkeypatch.context() as before:
        before.delenv("POVERKA_SERVER")
        assert next_number(tmp_path / "share", "old") == f"{YEAR}-0001"
    a, b = (shutil.copytree(tmp_path / "share", tmp_path / name) for name in "ab")
    numbers = [next_number(a, "1"), next_number(a, "2"), next_number(b, "1")]
    assert numbers[:2] == [f"{YEAR}-000{n}-{mark_of(a)}" for n in (1, 2)]
    numbers.append(next_number(shutil.copytree(a, tmp_path / "copy"), "3"))
    for trait, value in (("platform.node", "clone"), ("uuid.getnode", 0x02AA_BBCC_DDEE)):
        with monkeypatch.context() as clone:  # the same disk in another computer
            clone.setattr(f"poverka.archive.marks.{trait}", lambda value=value: value)
            numbers.append(next_number(a, trait))
    monkeypatch.delenv("POVERKA_SERVER")  # in another terminal
    for archive in (a, b):
        place = declare_mistaken(archive / "2026/old", **WHO, station=None)
        numbers.append(read_declaration(place)["number"])
    assert len(set(numbers)) == 8
    assert len({number.rpartition("-")[2] for number in numbers}) == 5
    assert all(re.fullmatch(rf"{YEAR}-\d{{4}}-\w{{6}}", number) for number in numbers)
    assert examine(a).problems == []


def test_a_restored_backup_does_not_repeat_the_numbers_that_were_lost(tmp_path, unreachable):
    archive = tmp_path / "archive"
    next_number(archive, "1")
    backup = shutil.copytree(archive, tmp_path / "backup")
    lost = next_number(archive, "2")
    shutil.rmtree(archive)
    assert next_number(backup.rename(archive), "3") != lost


def test_a_silent_server_is_given_up_on(tmp_path, unreachable, monkeypatch):
    never = threading.Event()
    monkeypatch.setattr(consulting, "PATIENCE_SECONDS", 0.05)
    monkeypatch.setattr(consulting, "_talk", lambda *_: never.wait(20))
    (warning,) = consult(None, tmp_path, numbers=True)
    never.set()
    assert "did not answer in time" in warning.en


def test_a_named_mark_is_one_bench_s_only(tmp_path, served, capsys):
    a, b = (f"--archive={tmp_path / name}" for name in "ab")
    assert [main(["mark", "б2", archive]) for archive in (a, a, b)] == [0, 0, 4]
    assert "Б2 is taken" in capsys.readouterr().err
    assert main(["mark", "B-2", b]) == 4
    assert next_number(tmp_path / "a", "1") == f"{YEAR}-0001-Б2"


def test_a_mark_drawn_twice_is_given_up_by_the_later_bench(tmp_path, served):
    a, b = tmp_path / "a", tmp_path / "b"
    for archive in (a, b):
        marks.keep_mark(archive, "SAME")
    assert consult(None, a, numbers=True) == []
    assert "Another computer uses the mark SAME" in consult(None, b, numbers=True)[0].en
    assert mark_of(a) == "SAME" != mark_of(b)


def test_a_perfect_image_is_told_by_the_numbers_on_the_server(tmp_path, served):
    next_number(tmp_path, "1")
    lost = next_number(tmp_path, "2")
    sync(served.address(), tmp_path)
    shutil.rmtree(tmp_path / "2026/2")
    claim_path(tmp_path, lost).unlink()
    assert "restored from an image" in consult(None, tmp_path, numbers=True)[0].en
    assert next_number(tmp_path, "3") != lost


def test_the_server_tells_void_numbers_from_lost_ones(tmp_path, served):
    a, b = tmp_path / "a", tmp_path / "b"
    used = next_number(a, "used")
    crashed = take_number(a, PATTERN, YEAR, a / "2026/crashed")
    unsealed = small_run(a, "unsealed", finished=False)
    (unsealed / "seal.json").unlink()
    small_run(b, "own")
    for archive in (a, a, b):
        assert sync(served.address(), archive).problems == []
    remarks, problems = compared(served, b)
    assert f"number {crashed} is void: it was taken, and never used" in remarks
    assert f"number {record_of(unsealed)['number']} was given out" in problems
    assert (used in remarks + problems, crashed in problems) == (False, False)

    shutil.rmtree(a / "2026/used")
    for path in (a / "numbers").glob("*.json"):
        path.unlink()
    shutil.rmtree(unsealed)
    assert take_number(a, PATTERN, YEAR, a / "2026/used") == used  # a void in the run's place
    assert f"number {used} is said here to be void" in compared(served, a)[1]


@pytest.mark.parametrize("table", ["marks", "numbers", "notices"])
def test_a_bench_takes_nothing_back(database, table):
    for statement in (f"DELETE FROM {table}", f"TRUNCATE {table}"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            database.sql(statement, login="bench1")


def test_a_withdrawal_made_offline_goes_up_later_and_is_remembered(tmp_path, served, capsys):
    a, b = tmp_path / "a", tmp_path / "b"
    standard = {"id": "other-id", "name": WHO["by"].words(), "model": "b 1", "serial": "01"}
    standard |= dict.fromkeys(["standard_number", "certificate", "valid_until"])
    folder = small_run(b, standards=[standard])
    sync(served.address("bench2"), b)
    withdraw(a, BATH, date.today(), **WHO)
    served.sql("INSERT INTO notices (sha256, content) VALUES (sha256('{}'), '{}')", login="bench3")
    assert "makes no sense, from bench3" in sync(served.address(), a).remarks[0].en

    assert main(["doubtful", "--server", "--format=json"]) == 0
    (run,) = json.loads(capsys.readouterr().out)["runs"]
    assert (run["id"], WHO["reason"].en in run["doubt"]["en"]) == (folder.name, True)
    assert main(["show", folder.name, "--server", "--lang=en"]) == 0
    assert "is in doubt" in capsys.readouterr().out

    consult(None, b)
    (path,) = b.glob("withdrawals/*")
    path.write_bytes(b"damaged")
    consult(None, b)
    assert withdrawals_in([b]) == withdrawals_in([a]) != []


def test_a_real_run_asks_the_server_and_then_refuses_without_it(tmp_path, served):
    toy = Toy(Lab.copy(tmp_path)).make_real()
    withdraw(tmp_path / "other", BATH, date.today(), **WHO)
    sync(served.address("bench2"), tmp_path / "other")
    words = ("--unit=unit.toml", f"--archive={tmp_path / 'own'}")
    for url in (os.environ["POVERKA_SERVER"], served.url() + "_gone"):
        outcome = toy.run(*words, POVERKA_SERVER=url)
        assert outcome.code == 4
        assert "bath: the standard B-1 No. 1 is withdrawn" in outcome.output
