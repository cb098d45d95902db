"""What the server refuses whatever the client, and what the client refuses whatever the server."""

import hashlib
import shutil
from dataclasses import replace

import pytest
from small_runs import NAME, files_of, go_on, small_run

from poverka.archive.seal import SEAL, read_seal, seal_folder
from poverka.archive.server.bench import enrol
from poverka.archive.server.sealed_folders import require_plain
from poverka.errors import InputError

psycopg = pytest.importorskip("psycopg")


def store(database, files, login="bench1"):
    for content in files.values():
        query = "INSERT INTO contents VALUES (sha256(%(c)s), %(c)s) ON CONFLICT DO NOTHING"
        database.sql(query, {"c": content}, login=login)
    return hashlib.sha256(files[SEAL]).digest()


def send(database, archive, files, folder=f"2026/{NAME}", login="bench1"):
    """As a client that checks nothing would."""
    with database.connect() as connection:
        bench = enrol(connection, archive).id
    values = [bench, folder, store(database, files, login)]
    database.sql("INSERT INTO runs (bench, folder, seal) VALUES (%s, %s, %s)", values, login=login)


def resealed(folder, **names):
    """Its files, with a seal that is whole and lists the record under further names."""
    seal = read_seal(folder)
    listed = seal.files | dict.fromkeys(names.values(), seal.files["record.json"])
    return files_of(folder) | {SEAL: replace(seal, files=listed).file(None)}


def test_the_server_itself_refuses_a_broken_seal(database, archive):
    files = files_of(small_run(archive))
    forged = b'{"verdict": "fit"}'
    listed = [hashlib.sha256(each).hexdigest().encode() for each in (files["record.json"], forged)]
    broken = [
        files | {"record.json": forged},
        {name: content for name, content in files.items() if name != "record.json"},
        files | {"record.json": forged, SEAL: files[SEAL].replace(*listed)},
        {SEAL: b"{}"},
        {SEAL: replace(read_seal(archive / "2026" / NAME), files={}).file(None)},
    ]
    for each in broken:
        with pytest.raises(psycopg.Error, match="the seal is broken"):
            send(database, archive, each)
    with pytest.raises(psycopg.errors.CheckViolation):
        values = [bytes.fromhex(listed[0].decode()), forged]
        database.sql("INSERT INTO contents VALUES (%s, %s)", values, login="bench1")
    send(database, archive, files)
    assert database.sql("SELECT verdict FROM runs") == [("fit",)]


def test_a_bench_adds_and_reads_and_nothing_else(poverka, database, archive):
    small_run(archive)
    poverka("sync", "--archive", archive)
    tables = database.sql(
        "SELECT DISTINCT ON (table_name) table_name, column_name FROM information_schema.columns"
        " JOIN pg_tables ON (schemaname, tablename) = (table_schema, table_name)"
        " WHERE table_schema = 'poverka'"
    )
    assert {"runs", "contents", "benches", "paperwork"} <= dict(tables).keys()
    forbidden = [
        "INSERT INTO migrations VALUES ('999')",
        "INSERT INTO benches (login, archive, place) VALUES ('bench2', gen_random_uuid(), '')",
        "INSERT INTO runs (bench, folder, seal, received) SELECT bench, 'x', seal, now() FROM runs",
        "ALTER TABLE runs DISABLE TRIGGER b_admit",
        "SET session_replication_role = replica",
        "CREATE TABLE poverka.mine ()",
        "DELETE FROM latest_runs",
    ]
    for table, column in tables:
        forbidden += [f"UPDATE {table} SET {column} = DEFAULT", f"DELETE FROM {table}"]
        forbidden += [f"TRUNCATE {table} CASCADE", f"DROP TABLE {table} CASCADE"]
    with database.connect() as connection:
        for statement in forbidden:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                connection.execute(statement)
    assert database.sql("SELECT name FROM runs", login="auditor") == [(NAME,)]
    assert "has no right" in poverka("sync", "--archive", archive, login="auditor", code=4)


def test_a_bench_cannot_write_in_anothers_name(poverka, database, archive, tmp_path):
    folder = small_run(archive, finished=False)
    poverka("sync", "--archive", archive)
    copy = shutil.copytree(archive, tmp_path / "copy")
    go_on(copy / "2026" / NAME)
    with pytest.raises(psycopg.Error, match="belongs to another login"):
        send(database, archive, files_of(copy / "2026" / NAME), login="bench2")
    with pytest.raises(psycopg.Error, match="belongs to another login"):
        database.sql(
            "INSERT INTO paperwork (bench, path, content) VALUES (1, '', '')", login="bench2"
        )
    poverka("sync", "--archive", copy, login="bench2")  # with the first one's archive id
    poverka("pull", NAME, "--bench=bench1", "--into", "back")
    assert files_of(tmp_path / "back" / NAME) == files_of(folder)


@pytest.mark.parametrize("finished", [True, False])
def test_a_new_version_must_continue_an_unfinished_run(poverka, database, archive, finished):
    folder = small_run(archive, finished=finished, number="1")
    poverka("sync", "--archive", archive)
    if finished:
        (folder / "protocol.pdf").write_text("another")
        seal_folder(folder, None)
    else:
        shutil.rmtree(folder)
        small_run(archive, number="1", unit={"serial": "another"})
    assert "does not continue it" in poverka("sync", "--archive", archive, code=2)
    assert database.sql("SELECT version FROM runs") == [(1,)]
    assert "hold different things" in poverka("verify", archive, "--server", code=1)


def test_no_name_from_the_server_leads_outside(poverka, database, archive, tmp_path):
    folder = small_run(archive, number="1")
    poverka("sync", "--archive", archive)
    before, into = files_of(tmp_path), tmp_path / "deep/into"
    outside = ["../../out", f"{tmp_path}/out", "a/../../../out", "..", "..\\..\\out", "a//b", "x\n"]
    for name in outside:
        with pytest.raises(psycopg.Error, match="not a plain path"):
            send(database, archive, resealed(folder, a="extra"), name)
        with pytest.raises(psycopg.Error, match="not a plain path"):
            send(database, archive, resealed(folder, a=name), "2026/other")
        for place, files in ((name, files_of(folder)), ("2026/run", resealed(folder, a=name))):
            database.sql("UPDATE runs SET folder = %s, seal = %s", [place, store(database, files)])
            assert "cannot have this name" in poverka("pull", "1", "--into", into, code=4)
    assert files_of(tmp_path) == before


@pytest.mark.parametrize("name", ["C:x", "a/b:stream", "NUL", "a/com1.txt", "a. ", ".. ", "a./b"])
def test_names_that_windows_reads_otherwise(name):
    require_plain("2026/Ёж № 1~2.c1/console.txt", windows=True)
    with pytest.raises(InputError):
        require_plain(name, windows=True)
