"""The stored formats. `tests/archives/` holds a run of each, which must always open whole."""

import json
import math
import shutil

import pytest
from laboratories import ROOT

from poverka import InputError
from poverka.archive.results import write_results
from poverka.clock import VirtualClock
from poverka.documents.protocol import render_protocol
from poverka.journal.events import Journal, read_journal
from poverka.journal.record import record_of
from poverka.lab.kept_versions import KEPT
from poverka.record_format import json_schema

SAMPLES = sorted((ROOT / "tests/archives").iterdir())


@pytest.fixture
def lines(tmp_path):
    shutil.copy(next(SAMPLES[0].rglob("journal.jsonl")), tmp_path)
    return (tmp_path / "journal.jsonl").read_bytes().splitlines(keepends=True)


def record_from(folder, lines):
    (folder / "journal.jsonl").write_bytes(b"".join(lines))
    return record_of(folder)


@pytest.mark.parametrize("archive", SAMPLES, ids=lambda path: path.name)
def test_a_stored_run_opens_whole(archive, shipped):
    (sample,) = (journal.parent for journal in archive.rglob("journal.jsonl"))
    assert shipped.poverka("verify", sample).code == 0
    stored = json.loads((sample / "record.json").read_bytes())
    record = record_of(sample)
    assert {key: record[key] for key in stored} == stored
    assert render_protocol(stored, ROOT / "reports/templates", "ru").startswith(b"%PDF")


@pytest.mark.parametrize("archive", SAMPLES, ids=lambda path: path.name)
def test_a_stored_run_is_rechecked_and_its_files_are_rebuilt_as_sealed(archive, lab, tmp_path):
    (sample,) = (journal.parent for journal in archive.rglob("journal.jsonl"))
    # As an update keeps them. Made by `.ci/keep_release.py 49f9318`.
    (lab.root / KEPT).mkdir(parents=True)
    shutil.copy(ROOT / "tests/archive/stored/procedures-0.1.0.zip", lab.root / KEPT)
    outcome = lab.poverka("recheck", sample, "--lang=en")
    assert outcome.code == 0, outcome.output
    assert "procedures-0.1.0.zip, the one that the run names" in outcome.output
    shutil.copy(sample / "journal.jsonl", tmp_path)
    write_results(tmp_path, ROOT / "reports/templates", pytest.fail, pdf=False)
    for stored in [sample / "record.json", *(sample / "allure-results").iterdir()]:
        assert (tmp_path / stored.relative_to(sample)).read_bytes() == stored.read_bytes()


def test_the_published_schema_is_the_codes():
    published = json.loads((ROOT / "docs/record.schema.json").read_bytes())
    assert published == json_schema(), (
        "run: python -m poverka.record_format > docs/record.schema.json"
    )


def test_a_journal_cut_anywhere_is_never_fit(tmp_path, lines):
    assert record_from(tmp_path, lines)["verdict"] == "fit"
    for count in [*range(1, len(lines), 17), len(lines) - 2, len(lines) - 1]:
        record = record_from(tmp_path, [*lines[:count], lines[count][:40]])
        assert record["verdict"] == "incomplete"
        assert len(record["readings"]) == sum(
            b'"event":"reading"' in line for line in lines[:count]
        )


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: [],
        lambda lines: lines[:5] + lines[6:],
        lambda lines: [*lines[:5], lines[6], lines[5], *lines[7:]],
        lambda lines: [line.replace(b'"passed":true', b'"passed":false') for line in lines],
        lambda lines: [b'{"previous":""}\n'],
        lambda lines: [b"\xff\xfe\n"],
    ],
)
def test_a_damaged_journal_is_refused(tmp_path, lines, damage):
    with pytest.raises(InputError, match="damaged or altered"):
        record_from(tmp_path, damage(lines))


def test_a_newer_format_is_refused(tmp_path, lines):
    with pytest.raises(InputError, match="newer"):
        record_from(tmp_path, [lines[0].replace(b'"format":1', b'"format":2')])


def test_what_a_line_may_and_may_not_hold(tmp_path):
    journal = Journal(tmp_path, VirtualClock())
    values = [1e-7, 1e16, -0.0, 0.1 + 0.2, 5e-324, 2**70, "NaN", 'δ"\n\u2028', None, {"a": [True]}]
    for value in [*values, "half \ud83d"]:
        journal.write("note", {"value": value})
    for value in (math.nan, math.inf, [-math.inf]):
        with pytest.raises(ValueError, match="not JSON compliant"):
            journal.write("note", {"value": value})
    journal.close()
    lines = (tmp_path / "journal.jsonl").read_bytes().split(b"\n")[:-1]
    for events in (map(json.loads, lines), read_journal(tmp_path)[0]):
        assert repr([event["data"]["value"] for event in events]) == repr([*values, "half ?"])
