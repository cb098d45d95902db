"""An archive that fails in mid-run: a safe bench, a plain message, and the readings saved."""

import errno
import json
import os
import shutil
import sys
from types import SimpleNamespace

import pytest

from poverka import BenchError
from poverka.archive import rescue
from poverka.clock import VirtualClock
from poverka.journal.events import JOURNAL, Journal, read_journal

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows moves no open file")

LOSE = """
import shutil
folder = verification._services.journal.folder
bath.set_afterwards(channels.TEMPERATURE, TEN, until="run")
with bench.point(TOY.title):
    gauge.read(channels.TEMPERATURE)
if not os.path.exists("lost"):
    open("lost", "w").close()
    {how}
bench.wait(Duration(1, "s"), TOY.title)
good(verification)
"""
REMOVE = "shutil.rmtree(folder.parents[1])"


def restored(lab, run):
    """Do as the message says."""
    assert run.code == 2, run.output
    assert not any(word in run.output for word in ("Traceback", "INTERNALERROR", "data is safe"))
    (saved,) = lab.root.glob("poverka-rescued-*")
    assert str(saved) in run.output
    shutil.copytree(saved, run.archive, dirs_exist_ok=True)


def test_a_run_goes_on_from_the_saved_copy(toy):
    run = toy.trial(LOSE.format(how=REMOVE)).run("--no-pdf")
    assert not run.archive.exists()
    restored(toy.lab, run)
    assert "removed, renamed or disconnected" in run.output
    assert f"--resume={run.folder}" in run.output
    events = [event["event"] for event in read_journal(run.folder)[0]]
    assert events[-3:] == ["command", "done", "end"]
    assert toy.run("--no-pdf", f"--resume={run.folder}").code == 0
    assert [r["channel"] for r in run.record["readings"]].count("temperature") == 1


@pytest.mark.parametrize(
    "how",
    [
        f'bench.afterwards(TOY.title, lambda: {REMOVE}, until="run")',
        '(folder / "record.json.part").mkdir()',
        "import poverka.archive.results as r; r._allure_results = lambda *_: " + REMOVE,
        "import poverka.archive.results as r; r.seal_folder = lambda *_, **__: " + REMOVE,
    ],
    ids=["safe stop", "record", "documents", "seal"],
)
def test_at_the_finish_there_is_no_fit_without_a_record(toy, how):
    run = toy.trial(LOSE.format(how=how)).run("--no-pdf")
    restored(toy.lab, run)
    assert "the archive has no record" in run.output
    assert f"poverka report {run.folder}" in run.output


def test_a_batch_is_saved_together_and_goes_on(toy):
    toy.trial(LOSE.format(how='folder.parent.rename(folder.parents[2] / "moved")'))
    run = toy.run("--no-pdf", "--sim-units=2")
    restored(toy.lab, run)
    assert toy.run("--no-pdf", f"--resume={run.folders[0]}").code == 0
    verdicts = [json.loads((f / "record.json").read_bytes())["verdict"] for f in run.folders]
    assert verdicts == ["fit", "fit"]


@pytest.fixture
def journal(tmp_path):
    (folder := tmp_path / "archive/2030/run").mkdir(parents=True)
    journal = Journal(folder, VirtualClock())
    journal.write("note", {"n": 1})
    yield journal
    journal.close()


def replace_the_file(journal, monkeypatch):
    (journal.folder / JOURNAL).rename(journal.folder / "other")
    (journal.folder / JOURNAL).touch()


def close_the_folder(journal, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)


def full(*_, **__):
    raise OSError(errno.ENOSPC, "No space left")


def fill_the_disk(journal, monkeypatch):
    file = journal._file
    journal._file = SimpleNamespace(write=full, fileno=file.fileno, close=file.close, closed=False)


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [(replace_the_file, "another file"), (close_the_folder, "read-only"), (fill_the_disk, "space")],
)
def test_a_failed_journal_keeps_all_but_the_refused_event(journal, monkeypatch, mishap, cause):
    mishap(journal, monkeypatch)
    journal._next_look = 0
    with pytest.raises(BenchError, match=cause):
        journal.write("note", {"n": 2})
    journal.best_effort = True
    journal.write("note", {"n": 3})
    (journal.folder / JOURNAL).write_bytes(journal.content())
    assert [event["data"]["n"] for event in read_journal(journal.folder)[0]] == [1, 3]


def test_the_home_folder_serves_if_the_laboratory_is_gone_too(journal, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    told = rescue.rescue([rescue.JournalCopy(journal)], tmp_path / "gone")
    (saved,) = tmp_path.glob("poverka-rescued-*")
    assert str(saved) in told.en
    assert (saved / "2030/run" / JOURNAL).read_bytes() == (journal.folder / JOURNAL).read_bytes()


def test_it_says_so_if_there_is_room_nowhere(journal, tmp_path, monkeypatch):
    monkeypatch.setattr(rescue.tempfile, "mkdtemp", full)
    assert "anywhere: No space left" in rescue.rescue([rescue.JournalCopy(journal)], tmp_path).en
