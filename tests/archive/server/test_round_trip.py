"""Up to the server and back."""

import shutil
import tarfile

import pytest
from laboratories import ROOT
from small_runs import NAME, RELEASED_ARCHIVE, files_of, go_on, small_run

from poverka.archive.results import seal_results, write_results
from poverka.archive.seal import seal_folder
from poverka.archive.server import sealed_folders
from poverka.archive.server.pull import find_run, pull_as_archive
from poverka.archive.signing import load_key, make_key
from poverka.export.kept_facts import KeptFacts
from poverka.journal.record import record_of

HOSTILE = """<script>"x"</script> O'Brien'); DROP TABLE runs; -- %s \\u0000 \0 {0} $$"""


def amend(poverka, monkeypatch, *words):
    with monkeypatch.context() as patch:
        patch.chdir(ROOT)
        patch.setattr("poverka.archive.results._protocol", lambda _, path, __: path.touch())
        poverka(*words, "--by=Ivanov", "--reason=A slip", url="")


def test_the_releases_archive_comes_back_intact(poverka, archive, tmp_path, shipped):
    shutil.copytree(RELEASED_ARCHIVE, archive, dirs_exist_ok=True)
    with tarfile.open(ROOT / "tests/archive/stored/runs-0.2.0.tar.xz") as stored:
        stored.extractall(archive / "simulated", filter="data")
    folders = sorted((archive / "simulated").iterdir())
    for folder in folders[1:]:  # these are stored without their documents and seals
        write_results(folder, ROOT / "reports/templates", pytest.fail, pdf=False)
        seal_results(folder, None, pytest.fail)
    assert "Simulated runs left out: 6" in poverka("sync", "--archive", archive)
    assert "sent: 6;" in poverka("sync", "--archive", archive, "--simulated")
    for folder in folders:
        poverka("pull", folder.name, "--into", tmp_path / "back", login="auditor")
        assert files_of(tmp_path / "back" / folder.name) == files_of(folder)
    assert files_of(tmp_path / "back" / NAME) == files_of(RELEASED_ARCHIVE / "simulated" / NAME)
    poverka("verify", tmp_path / "back" / NAME, "--server")
    outcome = shipped.poverka("recheck", tmp_path / "back/daniel-from-a-file")
    assert outcome.code == 0, outcome.output


def test_files_are_stored_once_and_compressed(poverka, database, archive):
    shutil.copytree(RELEASED_ARCHIVE, archive, dirs_exist_ok=True)
    first = archive / "simulated" / NAME
    poverka("sync", "--archive", archive, "--simulated")
    query = "SELECT count(*), sum(pg_column_size(content)) FROM contents"
    ((count, stored),) = database.sql(query)
    assert stored < sum(map(len, files_of(first).values())) / 3
    twin = shutil.copytree(first, first.with_name("twin"))
    seal_folder(twin, None, late=True)
    poverka("sync", "--archive", archive, "--simulated")
    assert database.sql(query)[0][0] == count + 1  # its seal


def test_a_signed_run_comes_back_by_its_number(poverka, archive, tmp_path):
    public = make_key(tmp_path / "key")
    folder = small_run(archive, number="7/2026", key=load_key(tmp_path / "key"))
    assert "sent: 1; on the server already: 0" in poverka("sync", "--archive", archive)
    assert "sent: 0; on the server already: 1" in poverka("sync", "--archive", archive)
    poverka("pull", "7/2026", "--into", "new/folder")
    assert files_of(tmp_path / "new/folder" / NAME) == files_of(folder)
    poverka("verify", tmp_path / "new/folder" / NAME, "--key", public)


def test_markup_quotes_and_sql_stay_text(poverka, database, archive, tmp_path):
    name, number = "it's; DROP TABLE runs -- %s {0} № 1", "1'); DELETE FROM runs; --<b>%s"
    owner = {"ru": HOSTILE, "en": HOSTILE}
    folder = small_run(archive, name, number=number, unit={"owner": owner})
    (folder / "a', b = {c}; ё.txt").write_text(HOSTILE)
    seal_folder(folder, None)
    poverka("sync", "--archive", archive)
    assert database.sql("SELECT name, number FROM runs") == [(name, number)]
    poverka("pull", number, "--into", "back")
    assert files_of(tmp_path / "back" / name) == files_of(folder)
    assert record_of(tmp_path / "back" / name)["unit"]["owner"] == owner
    for pattern in ("%", "' OR ''='", "\udc80"):
        assert "has no run" in poverka("pull", pattern, "--into", "back", code=4)


def test_an_unsealed_run_waits_and_a_broken_one_holds_up_no_other(poverka, database, archive):
    (small_run(archive, "a") / "seal.json").unlink()
    (small_run(archive, "b") / "record.json").write_text("{}")
    small_run(archive, "c")
    output = poverka("sync", "--archive", archive, code=2)
    assert "record.json: the file has been changed" in output
    assert database.sql("SELECT name FROM runs") == [("c",)]


def test_a_simulated_run_is_known_on_any_shelf(poverka, database, archive):
    small_run(archive, simulated=True).rename(archive / NAME)
    assert "left out: 1" in poverka("sync", "--archive", archive)
    assert database.sql("SELECT name FROM runs") == []


def test_a_resumed_run_is_a_new_version(poverka, archive, tmp_path):
    folder = small_run(archive, finished=False)
    with (folder / "journal.jsonl").open("ab") as journal:
        journal.write(b'{"event":"cut sho')
    seal_folder(folder, None)
    poverka("sync", "--archive", archive)
    first = files_of(folder)
    go_on(folder)
    assert "earlier version so far" in poverka("verify", archive, "--server")
    poverka("sync", "--archive", archive)
    poverka("pull", NAME, "--into", "latest")
    poverka("pull", NAME, "--into", "first", "--version=1")
    assert files_of(tmp_path / "latest" / NAME) == files_of(folder) != first
    assert files_of(tmp_path / "first" / NAME) == first
    assert "versions 1, 2" in poverka("pull", NAME, "--into", "x", "--version=3", code=4)
    assert "server: 2; intact: 2" in poverka("verify", archive, "--server")


def test_a_correction_a_declaration_and_the_paperwork_arrive(
    poverka, database, archive, tmp_path, monkeypatch
):
    folder = small_run(archive, unit={"type_approval": "12345-20"})
    poverka("sync", "--archive", archive)
    amend(poverka, monkeypatch, "correct", folder, "--owner=Газпром")
    corrected = folder.with_name(f"{NAME}.c1")
    for number in ("С-АБ/20-12-2026/1", "С-АБ/20-12-2026/2"):
        (archive / "paperwork/2026").mkdir(parents=True, exist_ok=True)
        facts = f'[run]\nregister_number = "{number}"\n'
        (archive / f"paperwork/2026/{NAME}.c1.toml").write_text(facts, "utf-8")
        poverka("sync", "--archive", archive)
    amend(poverka, monkeypatch, "mistaken", corrected)
    poverka("sync", "--archive", archive)
    assert database.sql("SELECT count(*) FROM paperwork") == [(2,)]

    output = poverka("pull", NAME, "--into", "back", login="bench2")
    assert f"has replaced this protocol: {NAME}.c1" in output
    assert "declared mistaken" in poverka("verify", tmp_path / "back" / NAME)
    with database.connect("bench2") as connection:
        run = find_run(connection, record_of(corrected)["number"])
        pulled = pull_as_archive(connection, run, tmp_path / "scratch")
    assert files_of(pulled) == files_of(corrected)
    assert KeptFacts.of(pulled, record_of(pulled)).register_number == number
    assert "server: 3; intact: 3" in poverka("verify", archive, "--server")


@pytest.mark.parametrize("second", ["bench2", "bench1"])
def test_two_benches_may_have_one_name_and_one_number(poverka, database, tmp_path, second):
    mine = small_run(tmp_path / "a", number="1", finished=False)
    poverka("sync", "--archive", "a")
    theirs = shutil.copytree(mine, tmp_path / "b/2026" / NAME)
    assert "already: 1" in poverka("sync", "--archive", "b", login=second)
    go_on(theirs)
    assert "number 1 is on another run too" in poverka("sync", "--archive", "b", login=second)
    assert database.sql("SELECT bench, version FROM latest_runs ORDER BY 1") == [(1, 1), (2, 1)]
    for run in ("1", NAME):
        assert "--bench 2" in poverka("pull", run, "--into", "x", code=4)
    for bench, folder in (("1", mine), ("2", theirs)):
        poverka("pull", NAME, "--bench", bench, "--into", f"from{bench}")
        assert files_of(tmp_path / f"from{bench}" / NAME) == files_of(folder)


def test_a_number_that_an_old_archive_has_twice_goes_up_twice(poverka, archive, tmp_path):
    for name in "ab":
        small_run(archive, name, number="5")
    output = poverka("sync", "--archive", archive)
    assert "2026/b: number 5 is on another run too: 2026/a" in output
    assert "sent: 2" in output
    poverka("pull", "b", "--into", "back")


def test_a_correction_from_another_bench_supersedes_nothing(poverka, tmp_path):
    small_run(tmp_path / "a")
    small_run(tmp_path / "b", f"{NAME}.c1", number="other")
    poverka("sync", "--archive", "a")
    assert "does not supersede" in poverka("sync", "--archive", "b", login="bench2")
    assert "replaced" not in poverka("pull", NAME, "--into", "back")


def test_pull_replaces_nothing(poverka, archive, tmp_path):
    small_run(archive)
    poverka("sync", "--archive", archive)
    (tmp_path / "back" / NAME).mkdir(parents=True)
    assert "is not replaced" in poverka("pull", NAME, "--into", "back", code=4)
    (tmp_path / "file").write_text("kept")
    assert "was not written" in poverka("pull", NAME, "--into", "file", code=4)
    assert (files_of(tmp_path / "back"), (tmp_path / "file").read_text()) == ({}, "kept")


@pytest.mark.parametrize("limit", ["LARGEST_FILE", "LARGEST_RUN", "MOST_FILES"])
def test_the_limits_hold_both_ways(poverka, archive, tmp_path, monkeypatch, limit):
    small_run(archive, "a")
    poverka("sync", "--archive", archive)
    small_run(archive, "b")
    monkeypatch.setattr(sealed_folders, limit, 1)
    assert ": over " in poverka("sync", "--archive", archive, code=2)
    assert ": over " in poverka("pull", "a", "--into", "back", code=4)
    assert list((tmp_path / "back").iterdir()) == []
