"""`verify --server`. The change is always to the newest run, which no later one vouches for."""

import shutil

import pytest
from small_runs import files_of, small_run

from poverka.archive.numbers import claim_path
from poverka.archive.seal import seal_folder
from poverka.journal.record import record_of

NEWEST = "(SELECT max(id) FROM runs)"
ITS_JOURNAL = f"sha256 = (SELECT sha256 FROM files WHERE run = {NEWEST} AND name LIKE 'journal%')"
REMOVAL = f"SET session_replication_role = replica; DELETE FROM runs WHERE id = {NEWEST}"
TAMPERING = (
    "ALTER TABLE contents DROP CONSTRAINT content_has_its_hash;"
    f" UPDATE contents SET content = content || 'x' WHERE {ITS_JOURNAL}"
)


@pytest.fixture
def newest(poverka, archive):
    small_run(archive, "a")
    folder = small_run(archive, "b")
    poverka("sync", "--archive", archive)
    return folder


def test_what_is_whole_passes_and_nothing_is_changed(poverka, archive, newest):
    small_run(archive, "c")
    before = files_of(archive)
    output = poverka("verify", archive, "--server", login="auditor")
    assert "c: not yet sent" in output
    assert "server: 2; intact: 2. Discrepancies: 0" in output
    assert "server: 1; intact: 1" in poverka("verify", newest, "--server")
    assert files_of(archive) == before


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (REMOVAL, "b: removed from the server"),
        (TAMPERING, "b/journal.jsonl: the file has been changed or removed on the server"),
        (f"DELETE FROM contents WHERE {ITS_JOURNAL}", "changed or removed on the server"),
        (f"UPDATE runs SET verdict = 'unfit' WHERE id = {NEWEST}", "verdict has been changed"),
        (f"UPDATE runs SET number = '9' WHERE id = {NEWEST}", "verdict has been changed"),
        (f"UPDATE runs SET folder = '2026/z' WHERE id = {NEWEST}", "verdict has been changed"),
        ("TRUNCATE benches, contents CASCADE", "a: removed from the server"),
    ],
)
def test_the_administrators_change(poverka, database, archive, newest, change, finding):
    database.sql(change)
    assert finding in poverka("verify", archive, "--server", code=1)


def test_a_run_swapped_for_another_that_is_well_sealed(
    poverka, database, archive, newest, tmp_path
):
    small_run(tmp_path / "forged", "b", number=record_of(newest)["number"], unit={"serial": "0"})
    poverka("sync", "--archive", "forged", login="admin")
    database.sql(
        "SET session_replication_role = replica; DELETE FROM runs WHERE bench = 1 AND name = 'b';"
        " UPDATE runs SET bench = 1"
    )
    assert "hold different things" in poverka("verify", archive, "--server", code=1)


def test_a_changed_file_is_not_pulled(poverka, database, newest, tmp_path):
    database.sql(TAMPERING)
    assert "changed or removed" in poverka("pull", "b", "--into", "back", code=4)
    assert list((tmp_path / "back").iterdir()) == []


def test_sync_mends_a_loss_and_does_not_hide_it(poverka, database, archive, newest):
    database.sql(REMOVAL)
    assert "no longer held it" in poverka("sync", "--archive", archive)
    assert "went missing from the server" in poverka("verify", archive, "--server")


def test_another_bench_is_a_witness(poverka, database, newest, tmp_path):
    (tmp_path / "other").mkdir()
    small_run(tmp_path / "other", "c")
    poverka("sync", "--archive", "other", login="bench2")
    poverka("verify", "other", "--all-benches", login="bench2")
    database.sql("UPDATE runs SET verdict = 'unfit' WHERE name = 'a'")
    assert "2026/a: its" in poverka("verify", "other", "--all-benches", login="bench2", code=1)
    database.sql("SET session_replication_role = replica; DELETE FROM runs WHERE name = 'b'")
    poverka("sync", "--archive", "other", login="bench2")
    output = poverka("verify", "other", "--server", login="bench2", code=1)
    assert "holds 1 of its folders, and once held 2" in output


@pytest.mark.parametrize("traces", ["none", ".server", "."])
def test_a_run_removed_here_with_its_traces(poverka, archive, newest, traces):
    claim_path(archive, record_of(newest)["number"]).unlink()
    shutil.rmtree(newest)
    poverka("verify", archive)  # by itself the archive cannot tell
    shutil.rmtree(archive / traces, ignore_errors=True)
    assert "b: on the server, but removed from" in poverka("verify", archive, "--server", code=1)


def test_a_file_changed_here(poverka, archive, newest):
    (newest / "record.json").write_text("{}")
    assert "has been changed" in poverka("verify", archive, "--server", code=1)


def test_a_pulled_copy_that_was_changed_and_sealed_anew(poverka, newest, tmp_path):
    poverka("pull", "b", "--into", "back")
    (tmp_path / "back/b/protocol.pdf").write_text("another")
    seal_folder(tmp_path / "back/b", None)
    poverka("verify", "back/b")
    assert "hold different things" in poverka("verify", "back/b", "--server", code=1)


def test_a_moved_archive_is_the_same_bench(poverka, database, archive, newest, tmp_path):
    moved = archive.rename(tmp_path / "moved")
    poverka("sync", "--archive", moved)
    assert "intact: 2. Discrepancies: 0" in poverka("verify", moved, "--server")
    assert database.sql("SELECT count(*) FROM benches") == [(1,)]


def test_verify_by_itself_needs_a_folder(poverka):
    assert "give FOLDER" in poverka("verify", url="", code=4)
