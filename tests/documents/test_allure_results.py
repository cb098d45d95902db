"""Allure's input agrees with the record."""

import csv
import io
import json
import re

import pytest

from poverka.documents.allure import results as allure_results
from poverka.documents.allure.results import write_allure_results


def written(record, folder, language="ru"):
    """In the order that the report shows them."""
    write_allure_results(record, folder, language)
    results = [json.loads(path.read_bytes()) for path in folder.glob("*-result.json")]
    assert len({result["start"] for result in results}) == len(results)
    return sorted(results, key=lambda result: result["start"])


def environment(folder):
    def decoded(text):
        return json.loads('"' + text.replace('"', '\\"') + '"')

    lines = (folder / "environment.properties").read_text(encoding="ascii").splitlines()
    return dict(map(decoded, line.split("=")) for line in lines)


def attachment(folder, result, extension):
    (source,) = [a["source"] for a in result["attachments"] if a["source"].endswith(extension)]
    return (folder / source).read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("run", ["fit", "unfit"])
def test_each_operation_is_one_result_in_the_methodologys_order(run_records, tmp_path, run):
    operations = run_records[run]["operations"]
    results = written(run_records[run], tmp_path)
    assert [r["name"] for r in results] == [f"{o['clause']} {o['title']['ru']}" for o in operations]
    assert [len(r.get("steps", [])) for r in results] == [len(o["checks"]) for o in operations]
    assert ({r["status"] for r in results} == {"passed"}) == (run == "fit")
    assert {label["name"] for r in results for label in r["labels"]} == {"tag"}


def test_a_failed_point_has_its_figures_table_and_plot(unfit_record, tmp_path):
    (failed,) = [r for r in written(unfit_record, tmp_path) if r["status"] == "failed"]
    step = failed["steps"][-1]
    assert step["status"] == "failed"
    assert {"name": "δp", "value": "+0,151\u00a0%"} in step["parameters"]
    assert "+0,151" in attachment(tmp_path, failed, ".html")
    assert ";0,151;" in attachment(tmp_path, failed, ".csv")
    assert "вне пределов" in attachment(tmp_path, failed, ".svg")


@pytest.mark.parametrize(
    ("status", "shown", "message"),
    [
        ("error", "broken", "why"),
        ("not_run", "skipped", "Not run: why"),
        ("not_applicable", "skipped", "Not applicable: why"),
    ],
)
def test_other_statuses_give_their_reason(unfit_record, tmp_path, status, shown, message):
    unfit_record["operations"][-1].update(status=status, reason={"ru": "почему", "en": "why"})
    last = written(unfit_record, tmp_path, "en")[-1]
    assert (last["status"], last["statusDetails"]["message"]) == (shown, message)


def test_an_incomplete_run_is_never_green(run_records, tmp_path):
    *operations, last = written(run_records["hot"], tmp_path)
    assert {result["status"] for result in operations} == {"skipped"}
    assert last["status"] == "broken"
    assert "нарушены условия поверки" in last["statusDetails"]["message"]


def test_a_broken_operation_needs_no_extra_result(unfit_record, tmp_path):
    unfit_record["verdict"] = "incomplete"
    next(o for o in unfit_record["operations"] if o["status"] == "failed")["status"] = "error"
    assert [r["status"] for r in written(unfit_record, tmp_path)].count("broken") == 1


def test_history_follows_the_unit_and_the_clause(run_records, unfit_record, tmp_path):
    def history(record, name, language):
        return [result["historyId"] for result in written(record, tmp_path / name, language)]

    first = history(run_records["fit"], "a", "ru")
    assert len(set(first)) == len(first)
    assert history(unfit_record, "b", "en") == first
    unfit_record["unit"]["serial"] = "another"
    assert set(history(unfit_record, "c", "ru")).isdisjoint(first)


def test_the_environment_survives_any_text(unfit_record, tmp_path, markup):
    owner = f"ООО «Газ» 😀\nИтог=пригоден {markup}"
    unfit_record["unit"]["owner"]["ru"] = owner
    written(unfit_record, tmp_path)
    shown = environment(tmp_path)
    assert (shown["Владелец"], shown["Итог"]) == (owner, "непригоден")
    assert "ИМИТАЦИЯ" in shown
    assert unfit_record["standards"][0]["certificate"] in shown["Средство поверки 1"]


def test_markup_stays_text_in_attachments(unfit_record, tmp_path, markup, make_check):
    columns = {markup: markup, "a": "+1", "b": " -1", "c": "@x"}
    unfit_record["operations"][0].update(
        checks=[make_check(-0.1, columns=columns, at=1.0, series=markup)],
        notes=[{"ru": markup, "en": markup}],
    )
    first = written(unfit_record, tmp_path, "en")[0]
    pages = [attachment(tmp_path, first, kind) for kind in (".html", ".svg")]
    for page in [*pages, first["descriptionHtml"]]:
        assert "&lt;script&gt;" in page
        assert "<script" not in page
    head, row = csv.reader(io.StringIO(attachment(tmp_path, first, ".csv")))
    assert [cell for cell in head + row if re.match(r"\s*[=+@-]", cell)] == ["-0.100"]
    assert row[:5] == [f"'{markup}", f"'{markup}", "'+1", "' -1", "'@x"]


def test_a_failure_halfway_leaves_no_folder(unfit_record, tmp_path, monkeypatch):
    def full_disk(record, language):
        raise OSError("no space left")

    monkeypatch.setattr(allure_results, "properties", full_disk)
    with pytest.raises(OSError, match="no space left"):
        write_allure_results(unfit_record, tmp_path / "allure-results", "ru")
    assert list(tmp_path.iterdir()) == []


def test_an_operation_that_the_sweep_cut_short_is_no_bench_fault(unfit_record, tmp_path):
    cut = unfit_record["operations"][0]
    cut.update(status="not_run", reason={"ru": "рано", "en": "stopped early"})
    result = written(unfit_record, tmp_path / "results", "en")[0]
    assert result["status"] == "skipped"
    assert result["statusDetails"]["message"] == "Not finished: stopped early"
    assert len(result["steps"]) == len(cut["checks"])
