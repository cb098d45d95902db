"""Seals, signatures, protocol numbers and corrections, on a few runs of the toy procedure."""

import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
from laboratories import ROOT, Lab
from toy import Toy

from poverka.archive import seal as sealing
from poverka.archive.audit import audit_run
from poverka.archive.locks import holding
from poverka.archive.numbers import claimed_numbers, read_claim, take_number
from poverka.archive.results import seal_results
from poverka.archive.run_folder import runs_of_unit
from poverka.archive.signing import load_key, make_key
from poverka.cli import main
from poverka.errors import InputError
from poverka.journal.record import record_of
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.run.resuming import resumable

YEAR = date.today().year
VERIFIER = """
from poverka.operator import terminal
from poverka.plugin import request
request.has_keyboard = lambda: True
ANSWERS = {"text": "Ivanov", "choice": "1", "yes_no": "yes"}
terminal.Terminal.answer = lambda self, prompt: ANSWERS.get(prompt.kind, "50")
"""
TRIAL = """
import pathlib
if pathlib.Path("stop").exists():
    raise BenchError("кабель", "cable")
good(verification)
"""


class Made:
    """An archive of two real runs, both signed: the first was resumed, the second is incomplete."""

    def __init__(self, scratch):
        self.lab = lab = Lab.copy(scratch)
        self.toy = Toy(lab).trial(TRIAL).make_real()
        self.archive = scratch / "archive"
        self.public = make_key(lab.root / "keys/bench")
        lab.edit("conftest.py", "laboratory = ", VERIFIER + "laboratory = ")
        lab.edit(
            "stations/toy.toml",
            "laboratory.name",
            'signing_key = "../keys/bench"\nlaboratory.protocol_number = "П/{year}/{n:03}"\n'
            "laboratory.name",
        )
        stop = lab.write("stop", "")
        self.run("--unit=unit.toml", code=2)
        (self.first,) = self.archive.glob(f"{YEAR}/*")
        lab.write("other.toml", 'model = "T-1"\nserial = "8"\nowner = "Owner"\n')
        self.run("--unit=other.toml", code=2)
        (self.second,) = set(self.archive.glob(f"{YEAR}/*")) - {self.first}
        stop.unlink()
        self.run(f"--resume={self.first}", code=0)

    def run(self, *arguments, code):
        outcome = self.toy.run(f"--archive={self.archive}", *arguments)
        assert outcome.code == code, outcome.output
        return outcome


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return Made(tmp_path_factory.mktemp("sealed"))


@pytest.fixture
def archive(made, tmp_path):
    return shutil.copytree(made.archive, tmp_path / "архив")


@pytest.fixture
def folder(made, archive):
    return archive / made.first.relative_to(made.archive)


@pytest.fixture
def incomplete(made, archive):
    return archive / made.second.relative_to(made.archive)


@pytest.fixture
def poverka(made, monkeypatch, capsys):
    monkeypatch.chdir(made.lab.root)

    def command(*words, code=0):
        result = main([str(word) for word in words])
        output = "".join(capsys.readouterr())
        assert result == code, output
        return output

    return command


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def problems(folder):
    return "\n".join(problem.en for problem in audit_run(folder).problems)


def kill(folder):
    for name in ("seal.json", "record.json", "protocol.pdf"):
        (folder / name).unlink()
    shutil.rmtree(folder / "allure-results")
    journal = folder / "journal.jsonl"
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:3]))


def test_runs_are_sealed_signed_and_numbered_and_a_resumed_one_keeps_its_number(made, poverka):
    output = poverka("verify", made.archive, "--key", made.public)
    assert "intact: 2, of them signed: 2" in output
    numbers = [record_of(folder)["number"] for folder in (made.first, made.second)]
    assert numbers == claimed_numbers(made.archive) == [f"П/{YEAR}/001", f"П/{YEAR}/002"]


def test_a_simulated_run_uses_up_no_number(made, archive, poverka):
    made.run("--simulate", f"--archive={archive}", code=0)
    (folder,) = archive.glob("simulated/*")
    new = poverka("correct", folder, "--by=P", "--reason=R", "--owner=X", "--station=toy")
    assert record_of(folder)["number"] is record_of(Path(new.strip()))["number"] is None
    assert len(claimed_numbers(archive)) == 2
    poverka("verify", archive)


def test_one_changed_byte_in_any_file_or_its_loss_fails_and_names_the_file(folder, poverka):
    files = contents(folder)
    assert {"seal.json", "journal.jsonl", "protocol.pdf", "unit.toml"} <= {f.name for f in files}
    for path, content in files.items():
        for place in (0, len(content) // 2, len(content) - 1):
            other = b"#" if content[place : place + 1] != b"#" else b"!"
            path.write_bytes(content[:place] + other + content[place + 1 :])
            assert str(path) in poverka("verify", folder, code=1)
        path.unlink()
        assert str(path) in poverka("verify", folder, code=1)
        path.write_bytes(content)
    poverka("verify", folder)


@pytest.mark.parametrize("signed", [True, False])
def test_every_byte_of_the_seal_counts(made, tmp_path, signed):
    (tmp_path / "file").write_text("x")
    sealing.seal_folder(tmp_path, load_key(made.lab.root / "keys/bench") if signed else None)
    content = (tmp_path / "seal.json").read_bytes()
    for place in range(len(content)):
        for bit in (1, 32):
            changed = content[:place] + bytes([content[place] ^ bit]) + content[place + 1 :]
            (tmp_path / "seal.json").write_bytes(changed)
            with pytest.raises(InputError, match=r"seal\.json"):
                sealing.read_seal(tmp_path)


@pytest.mark.parametrize(
    "edit",
    [lambda a: a[:-1], lambda a: [a[0], a[2], a[1], *a[3:]], lambda a: a + a[-1:], lambda a: []],
)
def test_journal_lines_dropped_moved_or_added(folder, poverka, edit):
    journal = folder / "journal.jsonl"
    journal.write_bytes(b"".join(edit(journal.read_bytes().splitlines(keepends=True))))
    assert "journal.jsonl: the file has been changed" in poverka("verify", folder, code=1)
    assert "No document" in poverka("report", folder, code=4)


def test_an_added_file_fails_but_litter_does_not(folder):
    for name in ("Thumbs.db", "passport/.DS_Store", ".run.lock", ".run.holder"):
        (folder / name).write_text("x")
    assert problems(folder) == ""
    (folder / "passport/another.toml").write_text("x")
    assert "another.toml: the file was added" in problems(folder)


def test_sealing_anew_hides_neither_a_false_record_nor_the_signer(made, folder, poverka, tmp_path):
    sealing.seal_folder(folder, None)
    assert "not who sealed them" in poverka("verify", folder)
    assert "not signed" in poverka("verify", folder, "--key", made.public, code=1)
    poverka("keygen", tmp_path / "key")
    sealing.seal_folder(folder, load_key(tmp_path / "key"))
    assert "another key" in poverka("verify", folder, "--key", made.public, code=1)
    poverka("verify", folder, "--key", made.public, "--key", tmp_path / "key.pub")
    (folder / "record.json").write_text(json.dumps(record_of(folder) | {"verdict": "unfit"}))
    sealing.seal_folder(folder, None)
    assert "record.json: it differs from what the journal gives" in problems(folder)
    (folder / "seal.json").unlink()
    assert "is not sealed" in poverka("report", folder, code=4)


def test_a_killed_run_is_named_as_such_until_report_seals_it(made, archive, folder, poverka):
    kill(folder)
    with holding(folder, "a run"):
        assert "under way" in poverka("verify", archive)
        poverka("verify", folder, code=2)
    assert "was killed" in poverka("verify", archive, code=1)
    poverka("report", folder, "--station=toy")
    assert (folder / "protocol.pdf").exists()
    assert "but later" in poverka("verify", archive, "--key", made.public)


def test_resume_refuses_a_broken_seal(made, incomplete):
    (incomplete / "protocol.pdf").write_bytes(b"other")
    before = contents(incomplete)
    assert "seal is broken" in made.run(f"--resume={incomplete}", code=4).output
    assert contents(incomplete) == before


def test_a_full_disk_leaves_the_run_unsealed_with_a_warning(folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (folder / "seal.json").unlink()
    before, warnings = contents(folder), []
    monkeypatch.setattr(sealing.os, "fsync", full)
    seal_results(folder, None, warnings.append)
    assert "not sealed: No space" in warnings[0].en
    assert contents(folder) == before


def test_a_run_removed_from_the_archive_or_copied_in_it_is_found(archive, folder, poverka):
    twin = shutil.copytree(folder, folder.with_name("twin"))
    assert "is on several runs" in poverka("verify", archive, code=1)
    shutil.rmtree(folder)
    assert "lost or changed" in poverka("verify", archive, code=1)
    shutil.rmtree(twin)
    assert f"П/{YEAR}/001 is missing" in poverka("verify", archive, code=1)
    min((archive / "numbers").iterdir()).unlink()
    assert f"П/{YEAR}/001 is missing" in poverka("verify", archive, code=1)


def test_an_archive_that_lost_its_numbers_fails_and_repeats_none(archive, folder, poverka):
    shutil.rmtree(archive / "numbers")
    assert "lost or changed" in poverka("verify", archive, code=1)
    assert take_number(archive, "П/{year}/{n:03}", YEAR, folder) == f"П/{YEAR}/003"
    assert take_number(archive, "{n}-{yy}", 2105, folder) == "1-05"


WRITER = """
import sys
from datetime import datetime
from pathlib import Path
from poverka.archive.numbers import take_number
from poverka.archive.seal import seal_folder
from poverka.archive.run_folder import new_folder
archive = Path(sys.argv[1])
print(flush=True)
input()
for _ in range(6):
    folder = new_folder(archive, "toy", "7", datetime(2030, 1, 1), False)
    (folder / "number").write_text(take_number(archive, "{n:03}", 2030, folder))
    seal_folder(folder, None)
"""


def test_eight_processes_lose_nothing_and_share_no_number(tmp_path):
    command, pipe = [sys.executable, "-c", WRITER, tmp_path], subprocess.PIPE
    writers = [subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe) for _ in range(8)]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.flush()
    for writer in writers:
        writer.communicate(timeout=90)
    folders = {(f / "number").read_text(): f for f in tmp_path.glob("2030/*")}
    assert sorted(folders) == [f"{n:03}" for n in range(1, 49)]
    for number, folder in folders.items():
        assert tmp_path / read_claim(tmp_path, number).folder == folder
        assert sealing.require_unbroken(folder)


@pytest.mark.parametrize("pattern", ["{year}", "{n}{n}", "{n}-{day}", "{n:x}", "{n}{", "{n}\\n."])
def test_a_bad_pattern_is_refused(made, tmp_path, pattern):
    text = (made.lab.root / "stations/toy.toml").read_text("utf-8")
    (tmp_path / "bad.toml").write_text(text.replace("П/{year}/{n:03}", pattern), "utf-8")
    with pytest.raises(InputError, match=r"laboratory\.protocol_number: expected a pattern"):
        load_station(find_laboratory(made.lab.root), str(tmp_path / "bad.toml"))


def test_a_bad_key_means_no_run(made):
    text = (made.lab.root / "stations/toy.toml").read_text("utf-8")
    made.lab.write("stations/keyless.toml", text.replace("keys/bench", "keys/bench.pub"))
    run = made.toy.run("--station=keyless", "--unit=unit.toml")
    run.assert_refused("signing_key", "not a private Ed25519 key")


def test_bad_input_gets_a_message(made, poverka, tmp_path):
    private = made.lab.root / "keys/bench"
    before = private.read_bytes()
    assert "was not written" in poverka("keygen", private, code=4)
    assert private.read_bytes() == before
    assert "not a public" in poverka("verify", made.first, "--key", private, code=4)
    assert "cannot be read" in poverka("verify", made.first, "--key", tmp_path / "no", code=4)
    assert "no such folder" in poverka("verify", tmp_path / "no", code=4)
    assert "holds no runs" in poverka("verify", tmp_path, code=4)


CORRECT = ["--by=Petrov", "--reason=описка", "--reason-en=a slip", "--station=toy"]


def test_a_correction_is_a_new_document_and_the_old_is_untouched(made, archive, folder, poverka):
    before, old = contents(folder), record_of(folder)
    new = Path(poverka("correct", folder, *CORRECT, "--owner==ООО <Газ>", "--year=2020").strip())
    record = json.loads((new / "record.json").read_bytes())
    assert contents(folder) == before
    assert (record["id"], record["number"]) == (new.name, f"П/{YEAR}/003")
    assert (record["unit"]["owner"]["en"], record["unit"]["year"]) == ("=ООО <Газ>", 2020)
    replaces = record["replaces"]
    assert (replaces["id"], replaces["number"]) == (old["id"], old["number"])
    assert [a["old"] for a in replaces["amendments"]] == [old["unit"]["owner"], None]
    changed = {key for key in old if old[key] != record[key]}
    assert changed == {"id", "number", "unit", "replaces", "journal_sha256"}
    assert (new / "passport/unit.toml").read_bytes() == before[folder / "passport/unit.toml"]
    assert runs_of_unit(archive, "toy", old["unit"]["serial"], False) == [folder]
    with pytest.raises(InputError, match="is finished"):
        resumable(new)
    assert "replaced already" in poverka("correct", folder, *CORRECT, "--owner=X", code=4)
    third = record_of(Path(poverka("correct", new, *CORRECT, "--verifier=X").strip()))
    assert (third["replaces"]["id"], third["unit"]["year"]) == (new.name, 2020)
    poverka("verify", archive, "--key", made.public)
    shutil.rmtree(folder)
    assert "replaced document" in poverka("verify", new.parent, code=1)


def test_a_refused_correction_writes_nothing(archive, folder, incomplete, poverka, tmp_path):
    before = contents(archive)
    copy = shutil.copytree(folder, tmp_path / "elsewhere/2000/copy")
    for words, message in [
        ([folder, *CORRECT, "--owner=Owner"], "nothing to correct"),
        ([folder, *CORRECT, "--owner= "], "expected some text"),
        ([folder, *CORRECT, "--year=20x0"], "expected a year"),
        ([folder, *CORRECT[:-1], "--owner=X"], "the run is signed"),
        ([incomplete, *CORRECT, "--owner=X"], "is incomplete"),
        ([copy, *CORRECT, "--owner=X"], "correct the original"),
    ]:
        assert message in poverka("correct", *words, code=4)
    (copy / "protocol.pdf").unlink()
    assert "seal is broken" in poverka("correct", copy, *CORRECT, "--owner=X", code=4)
    (copy / "seal.json").unlink()
    assert "not sealed" in poverka("correct", copy, *CORRECT, "--owner=X", code=4)
    assert contents(archive) == before


def test_report_writes_outside_a_sealed_run_and_puts_back_what_is_lost(archive, folder, poverka):
    before = contents(folder)
    copy = Path(poverka("report", folder, "--lang=ru").strip())
    assert copy == archive / "documents" / folder.name / "protocol-ru.pdf"
    assert Path(poverka("report", folder).strip()).read_bytes() == before[folder / "protocol.pdf"]
    assert "nothing is added" in poverka("report", folder, "--output", folder / "a", code=4)
    for name in ("protocol.pdf", "record.json"):
        (folder / name).unlink()
    poverka("report", folder)
    assert contents(folder) == before
    poverka("verify", archive)
