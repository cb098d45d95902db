"""Thousands of readings stay complete in the appendix, and short wherever they are cited."""

import io
import re
from pathlib import Path

import pytest
from pypdf import PdfReader

from poverka.documents.allure.results import write_allure_results
from poverka.documents.citation import cited
from poverka.documents.protocol import render_protocol
from poverka.documents.protocol_data import protocol_data

TEMPLATES = Path(__file__).parents[2] / "reports" / "templates"


def words(text):
    return {"ru": text, "en": text}


def fill(record, channels, **fields):
    """Leaves the record a reading for each channel named, whose value is its number and a half."""
    blank = {**record["readings"][0], "instrument": "ek270", "module": None, "unit": "kPa"}
    blank |= {"text": None, "typed": False, "settling": False, **fields}
    record.update(conditions=[], changes=[], operations=record["operations"][:1])
    record["readings"] = [
        {**blank, "id": number, "channel": name, "label": words(name), "value": number + 0.5}
        for number, name in enumerate(channels, start=1)
    ]
    return record["readings"]


def rows(record):
    return [row for g in protocol_data(record, "en")["readings"]["groups"] for row in g["rows"]]


def pages(record):
    reader = PdfReader(io.BytesIO(render_protocol(record, TEMPLATES, "en")))
    return [page.extract_text() for page in reader.pages]


@pytest.mark.parametrize(
    ("numbers", "printed"),
    [
        ([4, 5, 9, 10, 11, 12], "4, 5, 9–12"),
        ([1, 3, 4, 5], "1, 3–5"),
        ([*range(1, 360, 2), 400], "1, 3, …, 359, 400"),
        ([n for n in range(360) if n % 3], "240 of 1–359"),
    ],
)
def test_citations_are_short(numbers, printed):
    assert cited(numbers, "en") == printed


@pytest.mark.parametrize(
    ("channels", "numbers"),
    [
        ("pppp", ["1", "2", "3", "4"]),
        ("p" * 11 + "t" * 11, ["1–11", "12–22"]),
        ("pt" * 5 + "p", ["1, 3, …, 11", "2, 4, …, 10"]),
        ("xppppp" * 6, [text for n in range(1, 37, 6) for text in (f"{n}", f"{n + 1}–{n + 5}")]),
    ],
)
def test_runs_fold_by_channel(unfit_record, channels, numbers):
    fill(unfit_record, channels)
    assert [row["id"] for row in rows(unfit_record)] == numbers


@pytest.mark.parametrize("odd", [{"rejected": words("why")}, {"typed": True}, {"value": "Err"}])
def test_a_reading_that_differs_is_not_hidden_in_a_run(unfit_record, odd):
    fill(unfit_record, "p" * 11)[5].update(odd)
    assert [row["id"] for row in rows(unfit_record)] == ["1–5", "6", "7–11"]


def test_three_thousand_readings_are_all_printed_on_a_few_pages(unfit_record):
    count = len(fill(unfit_record, "pt" * 180 * 4 + ("a" * 11 + "b" * 11) * 71))
    printed = pages(unfit_record)
    values = re.findall(r"(\d+)\.5\b", "\n".join(printed).partition("Appendix B")[2])
    assert sorted(map(int, values)) == list(range(1, count + 1))
    assert len(printed) <= 8
    assert rows(unfit_record)[0]["values"][1]["id"] == "21"


def test_a_settling_sample_behind_an_exhibit_is_listed(unfit_record):
    fill(unfit_record, "ppp", settling=True)
    table = {"kind": "table", "title": words("T"), "after_checks": 0}
    table["rows"] = [{"cells": [], "readings": [2], "rejected": None}]
    unfit_record["operations"][0].update(checks=[], exhibits=[table])
    assert [row["id"] for row in rows(unfit_record)] == ["2"]


def test_logged_readings_name_their_rows_and_their_file(unfit_record, tmp_path):
    for reading in fill(unfit_record, "p" * 12, instrument="file"):
        reading["label"] = words(f"p, row {reading['id']}")
    unfit_record["provenance"]["readings"] = {"name": "a.csv", "version": None, "sha256": "ab" * 32}
    (row,) = rows(unfit_record)
    assert (row["instrument"], row["label"], row["typed"]) == (
        "file",
        "p, row 1 … p, row 12",
        False,
    )
    assert re.search(r"File of readings\s+a\.csv\s+abab", "".join(pages(unfit_record)))
    write_allure_results(unfit_record, tmp_path, "en")
    assert "ab" * 32 in (tmp_path / "environment.properties").read_text(encoding="ascii")
