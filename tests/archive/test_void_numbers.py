"""A number is on a run, or void with its reason, or reported as lost."""

import json
import shutil
from datetime import date

import pytest
from laboratories import Lab
from small_runs import small_run
from toy import Toy

from poverka.archive import corrections, mistakes
from poverka.archive.findings import examine
from poverka.archive.numbers import claim_path, claimed_numbers, take_number, using_number
from poverka.archive.results import seal_results
from poverka.archive.search import search
from poverka.archive.signing import load_key, load_signer, make_key
from poverka.cli import main
from poverka.clock import VirtualClock
from poverka.documents.protocol_data import protocol_data
from poverka.errors import InputError
from poverka.journal.events import Journal
from poverka.journal.record import record_of
from poverka.text import Text

YEAR = date.today().year
N1, N2, N3 = (f"{YEAR}-000{n}" for n in (1, 2, 3))
PATTERN = "{year}-{n:04}"
WHO = {"by": Text.of("A"), "reason": Text.of("B"), "station": None}
# MISHAP befalls the first line of the journal of unit No. 8.
BENCH = """
import os
from poverka.errors import BenchError
from poverka.journal.events import Journal
from poverka.operator import terminal
from poverka.plugin import request
request.has_keyboard = lambda: True
ANSWERS = {"text": "Ivanov", "choice": "1", "yes_no": "yes"}
terminal.Terminal.answer = lambda self, prompt: ANSWERS.get(prompt.kind, "50")
def write(self, event, data, write=Journal.write):
    if event == "start" and self.folder.name.endswith("-8"):
        if os.environ["MISHAP"] == "kill":
            os._exit(9)
        raise BenchError("диск полон", "the disk is full")
    write(self, event, data)
if os.environ.get("MISHAP"):
    Journal.write = write
"""


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    lab = Lab.copy(tmp_path_factory.mktemp("voids"))
    lab.edit("conftest.py", "laboratory = ", BENCH + "laboratory = ")
    lab.write("other.toml", 'model = "T-1"\nserial = "8"\nowner = "Owner"\n')
    return Toy(lab).make_real()


def said(archive, signers=()):
    found = examine(archive, signers)
    return tuple("\n".join(each.en for each in kind) for kind in (found.remarks, found.problems))


def test_a_trial_s_number_is_void_for_good_and_resuming_takes_another(
    bench, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(bench.lab.root)
    trial = bench.run(f"--archive={tmp_path}", "--unit=unit.toml", "-k", "first")
    assert trial.code == 2, trial.output
    (folder,) = tmp_path.glob(f"{YEAR}/*")
    assert protocol_data(record_of(folder), "en")["number"] == f"{N1} (void)"
    assert f"number {N1} is void: a trial" in record_of(folder)["reasons"][-1]["en"]
    assert said(tmp_path) == (
        f"{folder.name}: number {N1} is void: a trial run of only some of the operations",
        "",
    )
    assert main(["certificate", str(folder)]) == 4
    assert f"number {N1} is void" in capsys.readouterr().err

    whole = bench.run(f"--resume={folder}")
    assert whole.code == 0, whole.output
    assert protocol_data(record_of(folder), "en")["number"] == N2
    remarks, problems = said(tmp_path)
    assert (f"{N1} is void" in remarks, N2 in remarks, problems) == (True, False, "")

    shutil.rmtree(folder)
    remarks, problems = said(tmp_path)
    assert remarks == ""
    assert f"{N1} is missing" in problems
    assert f"{N2} is missing" in problems


def test_a_kill_before_the_journal_s_first_line_leaves_the_number_void(bench, tmp_path):
    assert bench.run(f"--archive={tmp_path}", "--unit=other.toml", MISHAP="kill").code == 9
    remarks, problems = said(tmp_path)
    assert f"number {N1} is void: it was taken, and never used: the program was killed" in remarks
    assert problems == ""
    assert main(["verify", str(tmp_path)]) == 0
    assert search(tmp_path).problems == []
    assert record_of(small_run(tmp_path))["number"] == N2


def test_a_batch_that_fails_to_open_voids_all_its_numbers_and_leaves_no_run(bench, tmp_path):
    units = ("--unit=unit.toml", "--unit=other.toml")
    outcome = bench.run(f"--archive={tmp_path}", *units, MISHAP="error")
    assert outcome.code == 4, outcome.output
    remarks, problems = said(tmp_path)
    for number in (N1, N2):
        assert f"{number} is void: it was taken, and never used: the disk is full" in remarks
    assert problems == ""
    assert list(tmp_path.glob(f"{YEAR}/*")) == []


@pytest.mark.parametrize(
    ("left_out", "status", "void"), [(0, "failed", True), (1, "failed", False), (1, "passed", True)]
)
def test_a_trial_keeps_its_number_only_if_it_condemns_the_unit(tmp_path, left_out, status, void):
    start = json.loads((small_run(tmp_path) / "journal.jsonl").read_bytes().splitlines()[0])["data"]
    step = start["plan"][0]
    plan = [step | {"clause": str(n), "stage": n, "selected": n != left_out} for n in (0, 1)]
    journal = Journal(tmp_path, VirtualClock())
    journal.write("start", start | {"plan": plan, "trial": True})
    journal.write("begin", {"clause": str(1 - left_out)})
    journal.write("finish", {"status": status, "reason": Text.of("x").words()})
    journal.write("end", {})
    journal.close()
    record = record_of(tmp_path)
    assert (record["verdict"], "void_numbers" in record) == (("unfit", "incomplete")[void], void)


def test_a_run_killed_with_its_void_still_standing_is_not_hidden_by_it(tmp_path, monkeypatch):
    monkeypatch.setattr("small_runs.confirm_number", lambda folder: None)
    folder = small_run(tmp_path)
    assert said(tmp_path) == ("", "")
    seal_results(folder, None, print)
    shutil.rmtree(folder)
    assert f"{N1} is missing" in said(tmp_path)[1]


def test_a_void_cannot_be_moved_reworded_or_left_unsigned_to_cover_a_deleted_run(tmp_path):
    signers = {load_signer(make_key(tmp_path / "key"))}
    archive, key = tmp_path / "archive", load_key(tmp_path / "key")
    archive.mkdir()
    take_number(archive, PATTERN, YEAR, archive / "2026/crashed", key)
    with using_number(archive, PATTERN, YEAR, archive / "2026/deleted", key):
        pass
    remarks, problems = said(archive, signers)
    assert (f"{N1} is void" in remarks, N1 in problems) == (True, False)
    assert f"{N2} is missing" in problems

    first, second = (json.loads(claim_path(archive, n).read_bytes()) for n in (N1, N2))
    claim_path(archive, N2).write_text(json.dumps(second | {"void": first["void"]}))
    assert f"number {N2} is lost or changed" in said(archive)[1]

    claim_path(archive, N2).unlink()
    take_number(archive, PATTERN, YEAR, archive / "2026/deleted")
    assert "its void does not count: it is not signed" in said(archive, signers)[1]

    first["void"]["reason"]["en"] = "another"
    claim_path(archive, N1).write_text(json.dumps(first))
    assert f"number {N1} is lost or changed" in said(archive)[1]


def full(*_):
    raise OSError(28, "No space left on device")


def test_a_declaration_that_is_not_written_voids_its_number(tmp_path, monkeypatch):
    folder = small_run(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(mistakes, "write_whole", full)
        with pytest.raises(InputError, match="not written"):
            mistakes.declare_mistaken(folder, **WHO)
    place = mistakes.declare_mistaken(folder, **WHO)
    remarks, problems = said(tmp_path)
    assert (f"{N2} is void" in remarks, "No space" in remarks, problems) == (True, True, "")
    shutil.rmtree(place)
    assert f"{N3} is missing" in said(tmp_path)[1]


@pytest.mark.parametrize("killed", [False, True])
def test_a_correction_that_is_cut_short_voids_its_number_and_can_be_made_again(
    tmp_path, monkeypatch, killed
):
    folder = small_run(tmp_path)
    monkeypatch.setattr(corrections, "write_results", lambda *_: None)
    values, rest = {"year": 2001}, {**WHO, "templates": tmp_path, "warn": print}
    with monkeypatch.context() as patch:
        patch.setattr(corrections, "keep_copy", full)
        if killed:  # nothing is tidied up
            patch.setattr(corrections.shutil, "rmtree", lambda *_, **__: None)
        with pytest.raises(InputError, match="not written"):
            corrections.correct(folder, values, **rest)
    remarks, problems = said(tmp_path)
    assert (f"{N2} is void" in remarks, problems) == (True, "")
    assert record_of(corrections.correct(folder, values, **rest))["number"] == N3
    with pytest.raises(InputError, match="replaced already"):
        corrections.correct(folder, values, **rest)
    assert claimed_numbers(tmp_path) == [N1, N2, N3]
