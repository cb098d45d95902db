"""Marginal passes, protocol numbers, corrections and the attached record, in each document."""

import csv
import io
import json
import re
from pathlib import Path

import pytest
from attachments import table_csv, table_html
from pypdf import PdfReader

from poverka.documents.allure.results import write_allure_results
from poverka.documents.protocol import render_protocol
from poverka.documents.tables import Tabulator
from poverka.errors import InputError
from poverka.phrases import check_line

TEMPLATES = Path(__file__).parents[2] / "reports" / "templates"
NEAR = {"value": 0.03788, "ratio": 3.96, "marginal": True}


def words(text):
    return {"ru": text, "en": text}


def squeezed(text):
    return re.sub(r"[\s\u00ad\u200b\u2060]", "", text)


def read(record, language="en", templates=TEMPLATES):
    reader = PdfReader(io.BytesIO(render_protocol(record, templates, language)))
    return reader, squeezed("".join(page.extract_text() for page in reader.pages))


def metadata(record, folder):
    write_allure_results(record, folder / "results", "en")
    text = (folder / "results/environment.properties").read_text("ascii")
    pairs = (line.split("=") for line in text.splitlines())
    return dict([part.encode().decode("unicode_escape") for part in pair] for pair in pairs)


@pytest.mark.parametrize(
    ("language", "ending"),
    [
        ("en", "— passed, marginal; U = 0.038 %, TUR = 3.9"),
        ("ru", "— соответствует, вблизи предела; U = 0,038 %, TUR = 3,9"),
    ],
)
def test_the_line_of_a_check_tells_how_sure_it_is(make_check, language, ending):
    assert check_line(make_check(0.14, uncertainty=NEAR), language).endswith(ending)
    assert "TUR" not in check_line(make_check(0.14), language)


def test_a_table_has_a_dash_where_there_is_no_figure(make_check, unfit_record):
    checks = [make_check(0.14, uncertainty=NEAR), make_check(0.14, uncertainty=None)]
    (table,) = Tabulator(unfit_record, "en").tables(checks)
    assert [row[-3:] for row in csv.reader(io.StringIO(table_csv(table, "en")))] == [
        ["U, %", "TUR", "Outcome"],
        ["0.038", "3.9", "passed, marginal"],
        ["—", "—", "passed"],
    ]
    assert "k = 2" in table_html(table, "en")


def test_marginal_passes_are_listed_and_the_rule_is_named(make_check, unfit_record, tmp_path):
    assert "Marginalpasses" not in read(unfit_record)[1]
    unfit_record["operations"][0]["checks"].append(make_check(0.14, uncertainty=NEAR))
    listed = read(unfit_record)[1].split("Marginalpasses", 1)[1]
    assert listed.index("U=0.038%,TUR=3.9") < listed.index("Conclusion")
    assert "simpleacceptance" in listed
    assert "TUR = 3.9" in metadata(unfit_record, tmp_path)["Marginal passes"]
    results = [json.loads(path.read_bytes()) for path in tmp_path.rglob("*-result.json")]
    assert sum({"name": "tag", "value": "marginal"} in r["labels"] for r in results) == 1


def test_a_correction_names_what_it_replaces_and_markup_stays_text(unfit_record, markup, tmp_path):
    assert f"No.{unfit_record['id']}" in read(unfit_record)[1]
    owner = markup + " \"Газ\" 'x'"
    unfit_record["unit"]["owner"] = words(owner)
    unfit_record["number"] = "2027/15"
    unfit_record["replaces"] = {
        "id": "earlier",
        "number": "2027/14",
        "time": "2027-12-31T10:00:00.000+03:00",
        "by": words("Petrov"),
        "reason": words("a {slip}"),
        "amendments": [
            {"label": words("owner"), "old": words("Gaz"), "new": words(owner)},
            {"label": words("year"), "old": None, "new": words("2020")},
        ],
    }
    printed, shown = read(unfit_record)[1], metadata(unfit_record, tmp_path)
    assert "No.2027/15" in printed
    assert printed.count(squeezed(owner)) == 2
    assert (shown["Protocol"], shown["Owner"]) == ("2027/15", owner)
    for phrase in ("Replaces protocol No. 2027/14", "a {slip}", "was “Gaz”", "“2020” was added"):
        assert squeezed(phrase) in printed
        assert phrase in shown["Correction"]


def test_a_name_stays_text_in_html_and_csv(make_check, unfit_record, markup):
    (table,) = Tabulator(unfit_record, "en").tables([make_check(0.1, columns={"Owner": markup})])
    assert "<script>" not in table_html(table, "en")
    assert list(csv.reader(io.StringIO(table_csv(table, "en"))))[1][0] == "'" + markup


def test_a_template_from_scratch_is_pdf_a_with_the_record(unfit_record, tmp_path):
    (tmp_path / "protocol.typ").write_text("Ours", "utf-8")
    reader, _ = read(unfit_record, templates=tmp_path)
    assert json.loads(reader.attachments["record.json"][0]) == unfit_record
    assert b"<pdfaid:part>3<" in reader.root_object["/Metadata"].get_data()


def test_a_character_that_no_font_has_does_not_cost_the_protocol(unfit_record, tmp_path):
    unfit_record["unit"]["owner"] = words("A\u0378 B\u20bf \u22ff \u036f")
    bars = [{"label": words("漢😀"), "value": 1.0, "unit": "%", "typed": False, "decimals": None}]
    chart = {"kind": "bars", "title": words("Shares"), "after_checks": 0, "bars": bars}
    unfit_record["operations"][0]["exhibits"].append(chart)
    assert "A[U+0378]" in read(unfit_record)[1]
    (tmp_path / "protocol.typ").write_text("\u0379", "utf-8")
    with pytest.raises(InputError, match=r"protocol\.typ:1"):
        read(unfit_record, templates=tmp_path)
