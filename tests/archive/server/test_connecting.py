"""The address, the password, the time limits and `server init`."""

import os
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from small_runs import files_of, small_run

from poverka.archive.server import schema
from poverka.archive.server.address import Address, server_address
from poverka.archive.server.connection import ServerDown, connect
from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory

SECRET = "s3cr3tword"


def laboratory(root, server):
    folders = ("stations", "register", "templates", "archive", "procedures", "benches", "emulators")
    return Laboratory(root=root, server=server, **dict.fromkeys(folders, "x"))


def test_the_variable_comes_before_the_setting(tmp_path, monkeypatch):
    assert server_address(laboratory(tmp_path, None)) is None
    named = laboratory(tmp_path, "postgresql://lab2@127.0.0.1:5432/a?passfile=b")
    assert server_address(named).url == named.server
    monkeypatch.setenv("POVERKA_SERVER", f"postgresql://u:{SECRET}@127.0.0.1/b")
    assert server_address(named).url.endswith("/b")
    assert SECRET not in repr(server_address(named))


@pytest.mark.parametrize(
    "setting",
    [
        "postgresql://u:{}@127.0.0.1/a",
        "postgresql://u:a/{}@127.0.0.1/a",
        "postgresql://127.0.0.1/a?password={}",
        "postgresql://127.0.0.1/a?sslp%61ssword={}",
        "host=127.0.0.1 password = {}",
    ],
)
def test_a_password_in_the_setting_is_refused(tmp_path, setting):
    with pytest.raises(InputError, match="no password") as refused:
        server_address(laboratory(tmp_path, setting.format(SECRET)))
    assert SECRET not in str(refused.value)


def test_it_stops_a_run_which_would_keep_a_copy_of_it(toy):
    setting = f'server="postgresql://u:{SECRET}@127.0.0.1/a", stations='
    toy.lab.edit("conftest.py", "stations=", setting)
    outcome = toy.run()
    outcome.assert_refused("must hold no password")
    assert SECRET not in outcome.output


def test_no_message_or_file_has_the_password(poverka, database, archive, monkeypatch):
    database.sql(f"CREATE ROLE guarded LOGIN PASSWORD '{SECRET}' IN ROLE poverka_bench")
    small_run(archive)
    place = database.url().partition("@")[2]
    complaints = {
        f"postgresql://guarded:{SECRET}x@{place}": "password authentication failed",
        f"postgresql://guarded:{SECRET}%zz@{place}": "makes no sense",
        f"postgresql://guarded:a@{SECRET}@{place}": "makes no sense",
        f"postgresql://guarded:{SECRET}/a@{place}": "makes no sense",
        f"postgresql://guarded:{SECRET}@[{place}": "makes no sense",
        f"postgres:guarded:{SECRET}@{place}": "makes no sense",
        f"postgresql://guarded:{SECRET}@{place}?sslmode={SECRET}": "sslmode",
    }
    for url, complaint in complaints.items():
        output = poverka("sync", "--archive", archive, url=url, code=4)
        assert complaint in output
        assert SECRET not in output
    poverka("sync", "--archive", archive, url=f"postgresql://guarded:{SECRET}@{place}")
    monkeypatch.setenv("PGPASSWORD", SECRET)
    poverka("verify", archive, "--server", login="guarded")
    assert not any(SECRET.encode() in content for content in files_of(archive).values())


def test_no_address_and_no_psycopg_are_said_plainly(poverka, archive, monkeypatch):
    assert "no server is named" in poverka("sync", "--archive", archive, url="", code=4)
    monkeypatch.setitem(sys.modules, "psycopg", None)
    output = poverka("sync", "--archive", archive, url="postgresql://127.0.0.1:1/a", code=4)
    assert output == 'the server needs psycopg: pip install "poverka[server]"\n'


def test_a_server_that_never_greets_is_given_up_on():
    pytest.importorskip("psycopg")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = Address(f"postgresql://127.0.0.1:{silent.getsockname()[1]}/a")
        with pytest.raises(ServerDown, match="timeout") as down, connect(address, seconds=1):
            pass
    assert down.value.message.ru.startswith("сервер недоступен")


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
def test_a_server_that_freezes_is_given_up_on(database):
    with pytest.raises(ServerDown, match="no answer"), database.connect() as connection:
        connection.seconds, backend = 0.2, connection.info.backend_pid
        os.kill(backend, signal.SIGSTOP)
        try:
            with connection.transaction():
                connection.execute("SELECT")
        finally:
            os.kill(backend, signal.SIGCONT)


def test_init_is_safe_to_repeat(poverka, empty_database, archive):
    admin, bench = empty_database.url("admin"), empty_database.url("lab-2")
    small_run(archive)
    assert "has no tables" in poverka("sync", "--archive", archive, url=admin, code=4)
    assert "has no right" in poverka("server", "init", url=empty_database.url(), code=4)
    assert "a login's name" in poverka("server", "init", '--bench=a"b', url=admin, code=4)
    assert "were updated" in poverka("server", "init", "--bench=lab-2", url=admin)
    poverka("sync", "--archive", archive, url=bench)
    assert "up to date" in poverka("server", "init", "--bench=lab-2", url=admin)
    poverka("verify", archive, "--server", url=bench)


def test_init_from_several_places_at_once(empty_database):
    def init(_):
        with empty_database.connect("admin", any_schema=True) as connection:
            applied = schema.migrate(connection)
            schema.add_logins(connection, ["at-once"], schema.BENCH_ROLE)
        return applied

    with ThreadPoolExecutor(4) as pool:
        assert sum(map(bool, pool.map(init, range(4)))) == 1


def test_a_server_older_or_newer_than_the_client(poverka, archive, tmp_path, monkeypatch):
    (tmp_path / "newer").mkdir()
    for path in schema.MIGRATIONS.iterdir():
        (tmp_path / "newer" / path.name).write_bytes(path.read_bytes())
    (tmp_path / "newer/999_later.sql").write_text("CREATE TABLE later ();")
    small_run(archive)
    poverka("sync", "--archive", archive)
    with monkeypatch.context() as patch:
        patch.setattr(schema, "MIGRATIONS", tmp_path / "newer")
        assert "older than this poverka" in poverka("sync", "--archive", archive, code=4)
        poverka("server", "init", login="admin")
        assert "already: 1" in poverka("sync", "--archive", archive)
    assert "a newer poverka" in poverka("sync", "--archive", archive, code=4)
    assert "a newer poverka" in poverka("server", "init", login="admin", code=4)
