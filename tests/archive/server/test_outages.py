"""A server that is down, slow or killed, and a bench that is."""

import json
import multiprocessing
import os
import socket
import subprocess
import sys
import time

import pytest
from flask import Flask
from laboratories import ROOT, environment
from postgres import BENCHES, until
from small_runs import files_of, small_run

from poverka.archive.server import background, upload
from poverka.archive.server.address import Address
from poverka.archive.server.comparison import compare
from poverka.archive.server.connection import ServerDown
from poverka.archive.server.sync import state_lock, sync
from poverka.journal.record import record_of
from poverka.lab.laboratory import find_laboratory
from poverka.panel.archive_routes import add_archive_routes

RUNS = 50
VERIFIER = """
from poverka.operator import terminal
from poverka.plugin import request
request.has_keyboard = lambda: True
ANSWERS = {"text": "Ivanov", "choice": "2", "yes_no": "yes"}
terminal.Terminal.answer = lambda self, prompt: ANSWERS.get(prompt.kind, "50")
"""
PROCESSES = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")


def count(database):
    return database.sql("SELECT count(*) FROM runs")[0][0]


def work(url, archive, outages):
    """One bench. Every bench gives its folders the same names."""
    os.environ["POVERKA_SERVER"] = url

    def synced():
        try:
            outcome = sync(Address(url), archive)
        except ServerDown:
            outages.value += 1
            time.sleep(0.1)
            return False
        assert (outcome.problems, outcome.remarks) == ([], [])
        return True

    for n in range(RUNS):
        small_run(archive, f"run{n:02}")
        if n % 2:
            synced()
    until(synced)


def test_eight_benches_while_the_server_is_killed(database, tmp_path):
    outages = PROCESSES.RawValue("i", 0)
    benches = [
        PROCESSES.Process(target=work, args=(database.url(login), tmp_path / login, outages))
        for login in BENCHES
    ]
    try:
        for bench in benches:
            bench.start()
        for share in (40, 140):
            until(lambda share=share: count(database) >= share)
            before = outages.value
            with database.server.down():
                until(lambda before=before: outages.value > before + 3)
        for bench in benches:
            bench.join(120)
    finally:
        for bench in benches:
            bench.kill()
    assert [bench.exitcode for bench in benches] == [0] * 8
    made = [
        (login, path.parent.name, json.loads(path.read_bytes())["number"])
        for login in BENCHES
        for path in (tmp_path / login).glob("2026/*/record.json")
    ]
    stored = database.sql("SELECT login, name, number FROM runs JOIN benches b ON b.id = bench")
    assert sorted(stored) == sorted(made)
    assert len({number for _, _, number in stored}) == len(stored) == 8 * RUNS
    with database.connect() as connection:
        for login in BENCHES:
            found = compare(connection, tmp_path / login)
            assert (found.intact, found.problems, found.remarks) == (RUNS, [], [])


def die_in_transfer(url, archive, committed):
    if committed:
        sys.modules[sync.__module__].add_receipt = lambda *_, **__: os._exit(9)
    else:
        upload.WITH_EACH_RUN.append(lambda *_: os._exit(9))
    sync(Address(url), archive)


def test_a_bench_killed_before_and_after_the_commit(poverka, database, archive):
    small_run(archive)
    for committed in (False, True):
        bench = PROCESSES.Process(target=die_in_transfer, args=(database.url(), archive, committed))
        bench.start()
        bench.join(60)
        assert (bench.exitcode, count(database)) == (9, committed)
        assert database.sql("SELECT count(*) FROM contents") == [(3 * committed,)]
    assert "sent: 0; on the server already: 1" in poverka("sync", "--archive", archive)
    database.sql("TRUNCATE runs CASCADE")  # the receipt was made up for
    assert "removed from the server" in poverka("verify", archive, "--server", code=1)


def test_a_run_ends_while_the_server_is_down_and_arrives_by_itself(toy, database, tmp_path):
    toy.make_real().lab.write("procedures/toy/conftest.py", VERIFIER)
    toy.lab.edit("conftest.py", "stations=", f'server="{database.url()}", stations=')
    words, archive = toy.lab.command("procedures/toy", "--station=toy", "--unit=unit.toml")
    with database.server.down():
        # Through pipes, which a child that had kept them would hold open.
        ended = subprocess.run(
            [*words, "--no-pdf"],
            cwd=toy.lab.root,
            env=environment(),
            capture_output=True,
            timeout=90,
        )
        assert ended.returncode == 0, ended.stdout.decode()
        assert "out of reach" in until(lambda: background.last_trouble(archive)).en
    until(lambda: count(database) and not background.last_trouble(archive))
    (folder,) = archive.glob("2*/*")
    pulled = toy.lab.poverka("pull", record_of(folder)["number"], "--into", tmp_path / "back")
    assert pulled.code == 0, pulled.output
    assert files_of(tmp_path / "back" / folder.name) == files_of(folder)


@pytest.mark.parametrize("way", ["command", "panel"])
def test_a_declaration_goes_up_by_itself(poverka, database, archive, monkeypatch, way):
    folder = small_run(archive)
    poverka("sync", "--archive", archive)
    if way == "command":
        poverka("mistaken", folder, "--by=Ivanov", "--reason=Another unit")
    else:
        monkeypatch.setenv("POVERKA_SERVER", database.url())
        app = Flask(__name__)
        add_archive_routes(app, find_laboratory(ROOT), archive, None)
        asked = {"folder": f"2026/{folder.name}", "by": "Ivanov", "reason": "Another unit"}
        assert app.test_client().post("/api/mistaken", json=asked).status_code == 200
    until(lambda: count(database) == 2)
    with state_lock(archive, "sync").acquire(60):  # the child has done
        assert database.sql("SELECT kind FROM runs ORDER BY id") == [("run",), ("declaration",)]


def test_the_child_gets_no_password_in_its_words_and_trouble_is_told(archive, monkeypatch):
    started = []

    class Child:
        def __init__(self, words, **options):
            started.append((words, options))

        def wait(self):
            pass

    monkeypatch.setattr(subprocess, "Popen", Child)
    assert background.sync_in_background(None, archive) is None
    assert (started, list(archive.iterdir())) == ([], [])
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgresql://u:s3cr3t@127.0.0.1:{closed.getsockname()[1]}/a"
        monkeypatch.setenv("POVERKA_SERVER", url)
        assert background.sync_in_background(None, archive) is None
        ((words, options),) = started
        assert "s3cr3t" not in repr(words)
        assert options["env"]["POVERKA_SERVER"] == url
        # A later one takes over during the first pause, or this call would last an hour.
        told = []
        monkeypatch.setattr(
            time, "sleep", lambda _: told.append(background.sync_in_background(None, archive))
        )
        background._keep_trying(Address(url), archive, words[-1])
    assert "The last sync with the server failed" in told[0].en
    assert not any(b"s3cr3t" in content for content in files_of(archive).values())
