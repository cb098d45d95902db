"""The short protocol: what it must keep, whatever it leaves out."""

import copy
import io
import shutil
import subprocess
import tarfile

import pytest
from pypdf import PdfReader
from test_protocol import ROOT, TEMPLATES, missing, pages, squeezed, words

from poverka.archive.protocols import short_protocol
from poverka.archive.seal import differences, read_seal, seal_folder
from poverka.cli import main
from poverka.documents.protocol import render_short_protocol
from poverka.documents.protocol_data import protocol_data
from poverka.documents.short_data import short_data
from poverka.errors import InputError
from poverka.journal.record import record_of
from poverka.phrases import check_value


def pages_of(pdf):
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(pdf)).pages]


def short(record, language="en", templates=TEMPLATES):
    return pages_of(render_short_protocol(record, templates, language))


def operation(record, clause):
    return next(each for each in record["operations"] if each["clause"] == clause)


def table(title, value, **more):
    cell = {"label": words("V"), "value": value, "unit": "", "typed": False, "decimals": 2}
    rows = [{"cells": [cell], "readings": [], "rejected": why} for why in (None, words("drift"))]
    return {"kind": "table", "title": words(title), "after_checks": 1, "rows": rows, **more}


def a_break(record, time):
    return {
        "stopped": time,
        "resumed": time,
        "reasons": [words("power cut")],
        "clause": "9.1",
        "verifier": words("Second verifier"),
        "provenance": record["provenance"],
    }


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        ("ru", ["признано пригодным", "15 … 25", "±0,15", "вместо ГОСТ Р 70927", "одном проходе"]),
        ("en", ["found fit for use", "15 … 25", "±0.15", "stand-in for GOST R 70927", "one sweep"]),
    ],
)
def test_two_pages_hold_clause_10_1_and_every_error(run_records, language, phrases):
    record = run_records["fit"]
    printed = short(record, language)
    assert len(printed) == 2
    errors = [c for op in record["operations"] if op["clause"][:2] == "9." for c in op["checks"]]
    assert len(errors) == 10 + 3 + 4 + 3 + 3
    year, month, day = record["finished"][:10].split("-")
    expected = [
        f"{day}.{month}.{year}" if language == "ru" else f"{year}-{month}-{day}",
        record["unit"]["serial"],
        record["journal_sha256"],
        *(each[key] for each in record["standards"] for key in ("serial", "certificate")),
        *(each["title"][language] for each in record["operations"]),
        *(note[language] for each in record["operations"] for note in each["notes"]),
        *(check_value(check, language) for check in errors),
        *phrases,
    ]
    assert missing(expected, printed) == []
    mark = "ИМИТАЦИЯ" if language == "ru" else "SIMULATED"
    assert [page.count(mark) for page in printed] == [2, 2]


def test_nothing_that_qualifies_the_verdict_drops_out(unfit_record, make_check, markup):
    record = unfit_record
    record.update(simulated=False, warnings=[words("Vent the line")])
    record["unit"]["owner"] = words(markup)
    record["breaks"] = [a_break(record, record["finished"])]
    record["replaces"] = {
        "id": "old",
        "number": "17/26",
        "time": record["finished"],
        "by": words("Clerk"),
        "reason": words("a slip"),
        "amendments": [{"label": words("owner"), "old": words("Was"), "new": words("Is")}],
    }
    record["changes"][0]["restored"] = None
    record["readings"][0]["rejected"] = words("retyped")
    operation(record, "6")["checks"][0].update(passed=False, value=False, title=words("No dents"))
    near = make_check(0.149, uncertainty={"value": 0.02, "ratio": 7.5, "marginal": True})
    operation(record, "7.2")["checks"].append(near)
    printed = short(record)
    expected = [
        *("found unfit", "+0.151", "not run", "Vent the line", "power cut", "Second verifier"),
        *("Replaces protocol No. 17/26", "was “Was”", "settings not restored", markup),
        *("Rejected readings: 1", "No dents no* yes failed", "closer to the limit", "+0.149"),
        *("12345*", "Typed by the verifier"),
    ]
    assert missing(expected, printed) == []
    assert "SIMULATED" not in "".join(printed)


def test_an_incomplete_run_draws_no_conclusion(run_records):
    printed = short(run_records["hot"], "ru")
    assert missing(["не выносится", "28 28 15 … 25 не соответствует"], printed) == []
    assert "признано" not in "".join(printed)


def test_only_a_table_that_is_called_a_detail_is_left_out(unfit_record):
    exhibits = [table("Form", 123.45), table("Working", 678.91, detail=True)]
    operation(unfit_record, "6")["exhibits"] = exhibits
    printed = short(unfit_record)
    expected = ["Form", "123.45", "drift", "working tables (1)", "rejected in them: 1", "678.91"]
    assert missing(expected, printed) == ["678.91"]
    assert missing(["678.91"], pages(unfit_record, "en")) == []


def test_the_releases_runs_keep_every_table_and_error(tmp_path):
    with tarfile.open(ROOT / "tests/archive/stored/runs-0.2.0.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")

    def parts(data):
        return [part for each in data["operations"] for part in each["body"]]

    def exhibits(data):
        tables = [part for part in parts(data) if part["kind"] == "table"]
        return [[c for c in each["columns"] if c["role"] != "readings"] for each in tables]

    def limits(data):
        columns = [c for part in parts(data) for c in part.get("columns", ())]
        texts = [cell["text"] for c in columns if c["role"] == "limit" for cell in c["cells"]]
        return [text for text in texts if set(text) & set("±≤≥…")]

    folders = sorted(tmp_path.iterdir())
    assert len(folders) == 5
    for folder in folders:
        record = record_of(folder)
        ours, full = short_data(record, "ru"), protocol_data(record, "ru")
        assert exhibits(ours) == exhibits(full)
        assert limits(ours) == limits(full) != []
    printed = pages_of(short_protocol(tmp_path / "daniel-from-a-file", TEMPLATES, "ru"))
    assert missing([f"Таблица Д.{n}" for n in (1, 2, 3, 4)] + ["(окончание)"], printed) == []


def test_the_released_templates_serve_both_protocols(run_records, tmp_path):
    shown = ["git", "show", "90be8ea:reports/templates/protocol.typ"]
    try:
        (tmp_path / "protocol.typ").write_bytes(subprocess.check_output(shown, cwd=ROOT))
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs git, and the history up to the release")
    record = run_records["fit"]
    assert missing(["after clause 9.1", "one sweep"], pages(record, "en", tmp_path)) == []
    assert len(short(record, templates=tmp_path)) == 2


def test_a_laboratorys_own_template_wins(unfit_record, tmp_path):
    (tmp_path / "short.typ").write_text("general")
    assert short(unfit_record, templates=tmp_path) == ["generalSIMULATED"]
    (tmp_path / "short-ek270.typ").write_text("own")
    assert short(unfit_record, templates=tmp_path) == ["ownSIMULATED"]


def test_the_template_names_the_fields_that_it_adds(run_records):
    ours, full = (make(run_records["fit"], "ru") for make in (short_data, protocol_data))
    added = {*ours, *ours["operations"][0]} - {*full, *full["operations"][0]}
    heading = (TEMPLATES / "short.typ").read_text("utf-8").partition("#import")[0]
    assert {name for name in added if f"`{name}`" not in heading} == set()


def test_the_command_leaves_the_run_and_its_seal_alone(run_folders, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    folder = shutil.copytree(run_folders["hot"], tmp_path / "simulated" / "run")
    if not read_seal(folder):
        seal_folder(folder, None)
    assert main(["report", str(folder), "--short", "--lang=en"]) == 0
    path = tmp_path / "documents" / "run" / "short-en.pdf"
    assert capsys.readouterr().out.strip() == str(path)
    assert path.read_bytes() == short_protocol(folder, TEMPLATES, "en")
    assert differences(folder, read_seal(folder)) == {}
    assert main(["report", str(folder), "--short", f"--output={folder / 'short.pdf'}"]) == 4
    journal = folder / "journal.jsonl"
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:-1]))
    with pytest.raises(InputError, match="No document is made"):
        short_protocol(folder, TEMPLATES)


def test_the_room_is_given_by_its_extremes_and_listed_in_an_appendix(unfit_record):
    air = [each for each in unfit_record["conditions"] if each["unit"] == "°C"]
    air[1]["value"], air[2]["value"], air[3]["value"] = 24.5, 16.5, 23.3
    printed = pages(unfit_record, "en")
    assert missing(["16.5 24.5 15 … 25 passed", "23.3"], printed[:1]) == ["23.3"]
    assert "23.3" in "".join(printed).partition("AppendixB.Conditions")[2].partition("AppendixC")[0]


def test_a_room_that_a_break_voided_is_no_extreme_and_is_told_of(unfit_record):
    air = [each for each in unfit_record["conditions"] if each["unit"] == "°C"]
    air[0]["value"] = 24.5
    air[1].update(value=28.0, passed=False)
    resumed = copy.deepcopy(unfit_record)
    resumed["breaks"] = [a_break(resumed, resumed["finished"])]
    assert missing(["28.0 15 … 25 failed"], short(unfit_record)) == []
    assert missing(["24.5 15 … 25 passed", "out of limits before a break"], short(resumed)) == []


def test_an_operation_that_the_sweep_cut_short_is_not_finished(run_records):
    record = copy.deepcopy(run_records["fit"])
    operation(record, "9.2").update(status="not_run", reason=words("cut off"))
    for printed in (short(record), pages(record, "en")):
        assert missing(["not finished Reason: cut off"], printed) == []
    del record["sweep"]
    assert "sweep" not in "".join(short(record))
