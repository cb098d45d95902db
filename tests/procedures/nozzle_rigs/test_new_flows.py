"""The nozzles' flows beside the last verification's, and the values to enter."""

import tarfile
from types import SimpleNamespace

import pytest
from laboratories import ROOT, column
from rig_runs import verify

from poverka import Flow
from poverka.journal.record import record_of
from procedures.nozzle_rigs.new_flows import show_values_to_enter
from procedures.nozzle_rigs.passport import Nozzle


def rows_of(record, title):
    exhibits = (each for operation in record["operations"] for each in operation["exhibits"])
    return [row for each in exhibits if title in each["title"]["en"] for row in each["rows"]]


def test_the_last_flow_is_the_archives_or_the_passports_or_unknown(shipped, tmp_path):
    with tarfile.open(ROOT / "tests/archive/stored/runs-0.2.0.tar.xz") as stored:
        stored.extractall(tmp_path / "archive/simulated", filter="data")
    text = (ROOT / "procedures/spu5/example.toml").read_text("utf-8")
    for old, new in [
        ('"2", flow = "0.1 m3/h"', '"2", flow = "0.1002 m3/h", last_flow = "0.09 m3/h"'),
        ('serial = "3", ', 'serial = "3a", last_flow = "500 L/h", '),
        ('serial = "4", ', 'serial = "4a", '),
    ]:
        assert old in text
        text = text.replace(old, new)
    (unit := tmp_path / "unit.toml").write_text(text, "utf-8")
    run = verify(shipped, "spu5", f"--unit={unit}", f"--archive={tmp_path / 'archive'}")
    assert run.code == 0, run.output
    (folder,) = (tmp_path / "archive/simulated").glob("2*")
    record = record_of(folder)
    rows = rows_of(record, "last verification")[1:4]
    changes = [column(row, "Change") for row in rows]
    assert changes == [pytest.approx(0.2), pytest.approx(-20), {"ru": "—", "en": "—"}]
    assert [column(row, "Source of the last")["en"] for row in rows] == [
        "the archive: protocol No. 20261224-181002-spu5-50001 of 2026-12-24",
        "the passport file",
        "none in the archive or the passport",
    ]
    assert column(rows_of(record, "To enter")[1], "Q20,60, m³/h")["ru"] == "0,10020"


def test_a_calibrated_nozzle_is_entered_as_measured(good):
    run = good("upra")
    measured = [column(check, "Q20,60") for check in run.checks("10.2.1")]
    entered = [column(row, "Q20,60, m³/h")["en"] for row in rows_of(run.record, "To enter")]
    assert list(map(float, entered)) == [float(f"{flow:.5g}") for flow in measured]
    assert [column(r, "Q20,60 new") for r in rows_of(run.record, "last verification")] == measured


def test_the_short_protocol_keeps_these_tables_and_not_the_strokes_or_cycles(good):
    tables = good("upra").exhibits("10.2.1", "table") + good("upra").exhibits("10.3", "table")
    assert [each.get("detail", False) for each in tables] == [True] * 5 + [False] * 2


@pytest.mark.parametrize(
    ("flow", "digits", "entry"),
    [("16 m3/h", 5, "16.000"), ("16.0085 L/h", 5, "0.016009"), ("12345.6 m3/h", 4, "12346")],
)
def test_an_entry_is_in_cubic_metres_an_hour_and_rounded_half_up(flow, digits, entry):
    shown = []
    verification = SimpleNamespace(
        recall=lambda key, kind: Flow.parse(flow), table=lambda title, rows: shown.extend(rows)
    )
    show_values_to_enter(verification, [Nozzle(serial="1", flow=flow)], digits)
    assert [cell.en for cell in shown[0].values()] == ["No. 1", entry]
