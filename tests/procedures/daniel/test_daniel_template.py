"""A template filled with a run's readings gives that run's results."""

import pytest
from daniel_harness import cheaply
from laboratories import ROOT

from benchmarks.filled_templates import filled


@pytest.mark.parametrize("example", ["", "_masters", "_weighing", "_comparison"])
def test_a_filled_template_gives_its_run(tmp_path, example):
    unit = ROOT / f"procedures/daniel/example{example}.toml"
    live = cheaply(tmp_path, f"--unit={unit}")
    filled(live.record, unit).save(tmp_path / "runs.xlsx")
    logged = cheaply(tmp_path, f"--unit={unit}", f"--readings={tmp_path / 'runs.xlsx'}")
    logged.assert_verdict("fit")
    found, expected = (sorted(c["value"] for c in run.checks("6.3")) for run in (logged, live))
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_a_point_that_is_left_empty_gives_no_verdict(tmp_path):
    unit = ROOT / "procedures/daniel/example.toml"
    book = filled(cheaply(tmp_path).record, unit)
    for row in list(book.active.iter_rows(min_col=4))[-5:]:
        for cell in row:
            cell.value = None
    book.save(tmp_path / "runs.xlsx")
    run = cheaply(tmp_path, f"--readings={tmp_path / 'runs.xlsx'}")
    run.assert_verdict("incomplete")
    assert "no point at 500" in run.reasons
