"""One file of readings serves one unit, and a run can be declared mistaken."""

import csv
import io
import json
import random
import shutil
from datetime import date

import openpyxl
import pytest
from laboratories import ROOT, Lab
from toy import Toy

from poverka import Channel, Duration, GaugePressure, Number, Temperature, Text
from poverka.archive.due import falling_due
from poverka.archive.search import search
from poverka.archive.signing import make_key
from poverka.archive.used_readings import require_unused
from poverka.cli import main
from poverka.errors import InputError
from poverka.logged import Field
from poverka.logged.likeness import NotedFile
from poverka.run.resuming import resumable

CRUDE = ROOT / "tests/cases/daniel/crude.csv"
HEADER, *ROWS = csv.reader(CRUDE.read_text("utf-8").splitlines())
FIELDS = [
    Field(Channel("point", Number, Text.of("point")), ["point"]),
    Field(Channel("time", Duration, Text.of("time")), ["time_s|s", "время|s"]),
    Field(Channel("pulses", Number, Text.of("pulses")), ["pulses"]),
    Field(Channel("t", Temperature, Text.of("t")), ["t_meter_c|°C"]),
    Field(Channel("p", GaugePressure, Text.of("p")), ["p_meter_mpa|MPa", "p_meter_kpa|kPa"]),
]
READS = """
from poverka.logged import Field
TIME = Field(Channel("time", Duration, Text.of("time")), ["time_s|s"])
PULSES = Field(Channel("pulses", Number, Text.of("pulses")), ["pulses"])
TOY = Procedure(readings=lambda passport, file: file.table([TIME, PULSES]),"""
VERIFIER = """
import pathlib
from poverka.operator import terminal
from poverka.plugin import request
request.has_keyboard = lambda: True
def answer(self, prompt):
    print(prompt.text.en)
    if pathlib.Path(prompt.key).exists():
        return "no"
    return {"text": "Ivanov", "choice": "1", "yes_no": "yes"}.get(prompt.kind, "50")
terminal.Terminal.answer = answer
"""
WHY = ["--by", "Petrov", "--reason", "another meter's file", "--station", "toy"]


class Made:
    """A real, signed run of unit 7 from `crude.csv`."""

    def __init__(self, scratch):
        self.lab = lab = Lab.copy(scratch)
        self.toy = Toy(lab).trial("operator.require('go', TOY.title); good(verification)")
        self.toy.make_real()
        self.public = make_key(lab.root / "keys/bench")
        lab.edit("procedures/toy/test_toy.py", "TOY = Procedure(", READS)
        lab.edit(
            "sim/benches/toy.py", "    def person", "    read_go = lambda _: True\n    def person"
        )
        lab.edit("conftest.py", "laboratory = ", VERIFIER + "laboratory = ")
        lab.edit("stations/toy.toml", "language", 'signing_key = "../keys/bench"\nlanguage')
        lab.edit("unit.toml", '"7/../*"', '"7"\ninterval_months = 1')
        lab.write("other.toml", 'model = "T-1"\nserial = "8"\nowner = "Owner"\n')
        self.archive = scratch / "archive"
        assert self.run(self.archive, "unit").code == 0

    def run(self, archive, unit, *more):
        words = [f"--archive={archive}", f"--unit={unit}.toml", f"--readings={CRUDE}", "--no-pdf"]
        return self.toy.run(*words, *more)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return Made(tmp_path_factory.mktemp("mistaken"))


@pytest.fixture
def archive(made, tmp_path):
    return shutil.copytree(made.archive, tmp_path / "архив")


@pytest.fixture
def folder(archive):
    (journal,) = archive.rglob("journal.jsonl")
    return journal.parent


@pytest.fixture
def poverka(made, monkeypatch, capsys):
    monkeypatch.chdir(made.lab.root)

    def command(*words, code=0):
        result = main([*map(str, words), "--lang=en"])
        output = "".join(capsys.readouterr())
        assert result == code, output
        return output

    return command


def text(rows, header=HEADER, mark=",", encoding="utf-8"):
    lines = (mark.join(row) for row in (header, *rows))
    written = "\r\n".join(lines)
    return (written.replace(".", ",") if mark == ";" else written).encode(encoding)


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Meter 8"], HEADER, *([float(cell) for cell in row] for row in rows)):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def changed(column, change, rows=ROWS):
    at = HEADER.index(column)
    return [[*row[:at], f"{change(float(row[at])):.10g}", *row[at + 1 :]] for row in rows]


def renamed(old, new):
    return [new if heading == old else heading for heading in HEADER]


def check(archive, content, serial="8"):
    (path := archive.parent / "другой файл").write_bytes(content)
    (file := NotedFile(path)).table(FIELDS)
    return require_unused(archive, file, "T-1", serial)


COPIES = {
    "bytes": CRUDE.read_bytes,
    "windows": lambda: text(ROWS, renamed("time_s", "время"), ";", "cp1251"),
    "utf-16": lambda: text(ROWS, mark="\t", encoding="utf-16"),
    "xlsx": lambda: workbook(ROWS),
    "rows shuffled": lambda: text(random.Random(1).sample(ROWS, len(ROWS))),
    "columns reversed": lambda: text([row[::-1] for row in ROWS], HEADER[::-1]),
    "column added": lambda: text([[*row, "38140002"] for row in ROWS], [*HEADER, "serial"]),
    "padded": lambda: text([[f"{float(cell):.4f}" for cell in row] for row in ROWS]),
    "points renumbered": lambda: text(changed("point", lambda n: 9 - n)),
    "kPa": lambda: text(
        changed("p_meter_mpa", lambda p: p * 1000), renamed("p_meter_mpa", "p_meter_kpa")
    ),
    "cell mended": lambda: text([*changed("pulses", lambda n: n + 1, ROWS[:1]), *ROWS[1:]]),
    "rows dropped": lambda: text(ROWS[5:]),
    "rows added": lambda: text([*ROWS, *changed("pulses", lambda n: n + 1)]),
}


@pytest.mark.parametrize("name", COPIES)
def test_a_copy_is_refused_for_another_unit_only(archive, folder, name):
    with pytest.raises(InputError, match=f"T-1 No. 7, .*{folder.name}"):
        check(archive, COPIES[name]())
    assert check(archive, COPIES[name](), serial="7") == []


def test_a_row_of_means_is_no_reading(archive):
    means = ["Среднее", *ROWS[0][1:2], "12089.23", *ROWS[0][3:]]
    (path := archive.parent / "means.csv").write_bytes(text([*ROWS[:2], means]))
    (file := NotedFile(path)).series(FIELDS, by=FIELDS[0])
    assert len(file.measured()) == 2
    with pytest.raises(InputError, match="another unit"):
        require_unused(archive, file, "T-1", "8")


def test_a_like_meter_on_the_same_day_is_no_copy(archive):
    others = changed("pulses", lambda n: n + 0.05)
    assert check(archive, text(others)) == []
    assert check(archive, text([*ROWS[:2], *others[2:]])) == []


def test_a_run_that_cannot_be_read_is_named(archive, folder):
    (folder / "journal.jsonl").write_text("{}\n{}\n")
    (warning,) = check(archive, CRUDE.read_bytes())
    assert folder.name in warning.en


def test_the_file_is_free_once_the_run_is_declared_mistaken(made, archive, folder, poverka):
    refused = made.run(archive, "other")
    assert (refused.code, search(archive).total) == (4, 1)
    assert f'poverka mistaken "{folder}"' in refused.output
    assert made.run(archive, "other", "--simulate").code == 0

    poverka("mistaken", folder, *WHY)
    no = made.lab.write("readings_file", "")
    denied = made.run(archive, "other")
    no.rename(stop := no.with_name("go"))
    broken_off = made.run(archive, "other")
    stop.unlink()
    assert (denied.code, broken_off.code) == (4, 2)
    assert "crude.csv\n    Its first run, in row 2:\n      time: 72.31 s" in denied.output
    # The simulated run holds nothing, but the one that broke off does.
    with pytest.raises(InputError, match=r"^[^\n]*No\. 8[^\n]*\nTake"):
        check(archive, CRUDE.read_bytes(), serial="9")
    (unfinished,) = search(archive, verdict="incomplete").runs
    poverka("mistaken", archive / unfinished["folder"], *WHY)
    with pytest.raises(InputError, match="declared mistaken"):
        resumable(archive / unfinished["folder"])


def test_a_mistaken_run_stays_as_it_was_and_attests_nothing(made, archive, folder, poverka):
    def due():
        rows = falling_due(search(archive).runs, {}, today=date.today(), until=date.max)
        return [row["serial"] for row in rows if row["kind"] == "unit"]

    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert due() == ["7"]
    assert "is signed" in poverka("mistaken", folder, *WHY[:4], code=4)
    assert "--reason" in poverka("mistaken", folder, *WHY, "--reason= ", code=4)
    poverka("mistaken", folder, *WHY)
    assert before == {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert due() == []
    assert "MISTAKEN" in poverka("list", "--archive", archive)
    assert json.loads(poverka("show", folder, "--format=json"))["valid_until"] is None
    for words in (["show"], ["verify"], ["verify", "--key", made.public]):
        assert "another meter's file" in poverka(*words, folder)
    assert "intact: 1" in poverka("verify", archive, "--key", made.public)
    for words in (["certificate"], ["export", "arshin"], ["export", "dcc"]):
        assert "declared mistaken (Petrov" in poverka(*words, folder, code=4)
    assert "declared mistaken" in poverka("mistaken", folder, *WHY, code=4)
    assert "declared mistaken" in poverka("correct", folder, *WHY, "--year=2020", code=4)


def test_a_declaration_covers_the_corrections(archive, folder, poverka):
    assert "left over" in poverka("correct", folder, *WHY, "--type-approval=00000-00", code=4)
    poverka("correct", folder, *WHY, "--year=2020")
    poverka("mistaken", folder, *WHY)
    assert [bool(run["mistaken"]) for run in search(archive).runs] == [True, True]
    assert "declared mistaken" in poverka("certificate", f"{folder}.c1", code=4)
    assert check(archive, CRUDE.read_bytes()) == []


def test_a_changed_or_removed_declaration_is_found(archive, folder, poverka):
    poverka("mistaken", folder, *WHY)
    (path,) = archive.rglob("declaration.json")
    path.write_bytes(path.read_bytes().replace(b"Petrov", b"Ivanov"))
    assert "is damaged" in poverka("verify", archive, code=1)
    assert "is damaged" in poverka("certificate", folder, code=4)
    with pytest.raises(InputError, match="is damaged"):
        check(archive, CRUDE.read_bytes())
    shutil.rmtree(path.parent)
    assert "-0002 is missing" in poverka("verify", archive, code=1)
