"""Tables and charts that an operation shows besides its checks."""

import csv
import io
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from attachments import table_csv, table_html
from pypdf import PdfReader

from poverka.documents.allure.results import write_allure_results
from poverka.documents.charts.bars import bars_svg
from poverka.documents.charts.curves import curves_svg
from poverka.documents.protocol import render_protocol
from poverka.documents.tables import Tabulator

TEMPLATES = Path(__file__).parents[2] / "reports" / "templates"


def words(text):
    return {"ru": text, "en": text}


def figure(label, value, decimals=None, typed=False):
    value, unit = (words(value), "") if isinstance(value, str) else (value, "%")
    return {
        "label": words(label),
        "value": value,
        "unit": unit,
        "typed": typed,
        "decimals": decimals,
    }


def row(*cells, readings=(), rejected=None):
    return {"cells": cells, "readings": readings, "rejected": rejected and words(rejected)}


def exhibit(kind, title="Title", after=0, **fields):
    return {"kind": kind, "title": words(title), "after_checks": after, **fields}


def plot(*curves, **fields):
    axis = {"label": words("Q"), "unit": ""}
    curves = [{"name": words(n), "style": style, "points": points} for n, style, points in curves]
    return exhibit("plot", x=axis, y=axis, curves=curves, **fields)


def tabulated(*rows, language="en"):
    tabulator = Tabulator({"unit_names": {"%": "%"}, "readings": []}, language)
    return tabulator.exhibit(exhibit("table", rows=rows))


def texts(svg):
    return [part.text for part in ElementTree.fromstring(svg).iter() if part.tag.endswith("}text")]


@pytest.fixture
def record(unfit_record, make_check, markup):
    rows = [row(figure("K", 1.5)), row(figure("K", 9.5), rejected=markup)]
    unfit_record["operations"][0].update(
        checks=[make_check(0.011), make_check(0.022)],
        exhibits=[
            exhibit("table", "Runs", 0, rows=rows),
            exhibit("bars", "Budget", 1, bars=[figure(f"<b>{markup[:20]}", 0.5)]),
            plot(("<b>", "points", [[1, 2]]), title="Leak", after=2),
            exhibit("table", "NoRows", 2, rows=[]),
            exhibit("bars", "NoBars", 2, bars=[]),
            plot(("none", "line", []), title="NoPoints", after=2),
        ],
    )
    return unfit_record


@pytest.mark.parametrize("language", ["ru", "en"])
def test_the_protocol_has_them_in_order_among_the_checks(record, markup, language):
    reader = PdfReader(io.BytesIO(render_protocol(record, TEMPLATES, language)))
    printed = re.sub(r"[\s\u200b]", "", "".join(page.extract_text() for page in reader.pages))
    order = ["Runs", markup.replace(" ", ""), "011", "Budget", "022", "Leak", "NoRows", "NoPoints"]
    assert re.search(".*".join(map(re.escape, order)), printed)


def test_allure_has_them_as_steps_with_their_own_attachments(record, tmp_path):
    write_allure_results(record, tmp_path, "en")
    results = [json.loads(path.read_bytes()) for path in tmp_path.glob("*-result.json")]
    steps = min(results, key=lambda result: result["start"])["steps"]
    assert [step["name"] for step in steps[:5:2]] == ["Runs", "Budget", "Leak"]
    assert ("+0.011" in steps[1]["name"], "+0.022" in steps[3]["name"]) == (True, True)
    pages = [(tmp_path / s["attachments"][0]["source"]).read_text("utf-8") for s in steps[:5:2]]
    assert len(set(pages)) == 3
    assert all("&lt;" in page and not re.search("<b>|<script", page) for page in pages)


def test_a_missing_cell_is_a_dash_and_a_rejected_row_stays_with_its_reason():
    table = tabulated(
        row(figure("a", "x"), figure("c", 3.0), readings=[1, 2, 3]),
        row(figure("a", "y"), figure("b", 2.0), figure("c", 4.0), rejected="outlier"),
    )
    assert list(csv.reader(io.StringIO(table_csv(table, "en")[1:]))) == [
        ["a", "b, %", "c, %", "Readings", "Row rejected"],
        ["x", "—", "3", "1–3", ""],
        ["y", "2", "4", "—", "outlier"],
    ]
    assert re.findall("<tr(.*?)>", table_html(table, "en")) == ["", "", ' class="rejected"']


@pytest.mark.parametrize(
    ("values", "printed", "align"),
    [
        ([2500.0, 0.0029, 0.0], ["2500", "0.0029", "0"], "center"),
        ([1.0, 1.19e-5, 0.0041234], ["1", "1.19×10⁻⁵", "0.0041234"], "center"),
        ([2500 / 3**0.5, -1e-5 / 3, 0.1 - 1e-6 / 3], ["1443", "−3.333×10⁻⁶", "0.1000"], "center"),
        ([1e-9 / 3, 2e-9], ["3.333×10⁻¹⁰", "2×10⁻⁹"], "center"),
        ([12345.6789, 1e-6], ["12345.6789", "1×10⁻⁶"], "center"),
        ([0.002, 20.0, 40.001], ["0.002", "20.000", "40.001"], "digits"),
    ],
)
def test_only_unlike_figures_are_rounded_one_by_one(values, printed, align):
    (column,) = tabulated(*(row(figure("u", value)) for value in values))["columns"]
    assert ([cell["text"] for cell in column["cells"]], column["align"]) == (printed, align)


def test_a_spreadsheet_gets_powers_of_ten_as_numbers():
    table = tabulated(row(figure("c", 1.0)), row(figure("c", -1.19e-5)), language="ru")
    assert table["columns"][0]["cells"][1]["text"] == "−1,19·10⁻⁵"
    assert table_csv(table, "ru").split()[-1] == "-1,19E-5"


def test_bars_are_to_scale_and_each_has_its_figure():
    values = [0.2, 0.1, 2e-6, 0.0]
    bars = [figure("Ш" * 50, value, typed=value == 0.1) for value in values]
    svg = bars_svg(exhibit("bars", bars=bars), "en", {"%": "%"})
    drawn = [part for part in ElementTree.fromstring(svg) if part.get("class") == "bar"]
    widths = [float(bar.get("width")) for bar in drawn]
    assert widths == pytest.approx([widths[0] * value / 0.2 for value in values], abs=0.1)
    assert 100 < widths[0] < 496 - float(drawn[0].get("x"))
    figures = [text.replace("\u00a0", " ") for text in texts(svg) if "%" in text]
    assert figures == ["0.2 %", "0.1 %*", "2×10⁻⁶ %", "0 %"]
    assert "".join(texts(svg)).count("Ш") == 200


def test_a_band_has_two_dashed_lines_and_one_legend_entry():
    band = [("band", "limit", [[100, y], [800, y]]) for y in (5992, 6010)]
    svg = curves_svg(plot(("K", "points", [[100, 5998.1], [800, 6003.4]]), *band), "en", None)
    dashed = [part for part in ElementTree.fromstring(svg) if part.get("stroke-width") == "1.3"]
    assert [part.get("stroke-dasharray") for part in dashed] == ["8 3", "8 3"]
    assert [texts(svg).count(text) for text in ("band", "K", "6000")] == [1, 1, 1]


def test_tiny_values_get_powers_of_ten_and_even_times_an_even_scale():
    svg = curves_svg(plot(("V", "line", [[t, t * 1e-9] for t in range(1, 201)])), "en", None)
    assert {"50", "100", "150", "0.5×10⁻⁷", "2.0×10⁻⁷"} <= set(texts(svg))


def test_flow_rates_over_decades_get_a_logarithmic_scale():
    svg = curves_svg(plot(("K", "points", [[q, 6000] for q in (0.016, 1.2, 6)])), "en", None)
    assert {"0.02", "0.1", "1", "5"} <= set(texts(svg))
