"""A standard that is off neither passes a bad unit nor condemns a good one."""

import pytest
from laboratories import column
from openpyxl import load_workbook
from pypdf import PdfReader

REGISTER = "instruments/register.toml"


def faults(*names):
    return [f"--sim-fault={name}" for name in names]


@pytest.mark.parametrize(("station", "pascals"), [("lab2", 12), ("manual", -25)])
def test_the_zero_of_a_dp_standard_hides_no_error(cheap, station, pascals):
    error = 0.15 if pascals > 0 else -0.15
    run = cheap(*faults(f"dp-standard-offset={pascals}", f"dp-error={error}"), station=station)
    run.assert_stopped_at("9.4")
    check = run.checks("9.4")[-1]
    assert check["value"] == pytest.approx(error, abs=0.003)
    (standard,) = (reading for reading in run.behind(check) if "corrected" in reading)
    zero = run.record["readings"][standard["zero"] - 1]
    assert zero["value"] == pytest.approx(pascals / 1000, abs=1e-4)
    assert standard["corrected"] == pytest.approx(standard["value"] - zero["value"])


def test_a_gauge_standard_off_zero_condemns_nobody_and_widens_u(cheap):
    run = cheap(*faults("pressure-standard-offset=400", "pressure-error=0.1"), station="sim")
    run.assert_verdict("fit")
    assert [check["value"] for check in run.checks("9.1")] == pytest.approx([0.1] * 10, abs=0.003)
    # At 200 kPa: ±20 Pa of the standard with the ±10 Pa of its zero, and the barometer's ±15 Pa.
    pascals = 2 * ((30**2 + 15**2) / 3) ** 0.5
    assert run.checks("9.1")[0]["uncertainty"]["value"] == pytest.approx(pascals / 2000, rel=0.01)


@pytest.mark.parametrize(
    ("station", "pascals", "told"),
    [("lab2", 400, "allow them to differ"), ("lab2", -50, "differ"), ("sim", 2500, "then zero it")],
)
def test_a_standard_beyond_trust_is_incomplete(cheap, station, pascals, told):
    run = cheap(*faults(f"pressure-standard-offset={pascals}"), station=station)
    run.assert_stopped_at("9.1", "incomplete")
    assert told in run.reasons
    assert not run.checks("9.1")


@pytest.mark.parametrize(
    ("fault", "verdict"),
    [("pressure-standard-offset=400", "incomplete"), ("pressure-error=0.2", "unfit")],
)
def test_a_coarse_barometer_does_not_let_the_standard_condemn_the_unit(lab, fault, verdict):
    lab.edit(REGISTER, '"15 Pa"', '"500 Pa"', after="[ptu300]")
    run = lab.pytest("procedures/ek270", "--station=lab2", *faults(fault))
    run.assert_stopped_at("9.1", verdict)


def test_a_line_that_vents_slowly_is_not_taken_for_a_zero(lab):
    lab.edit("sim/physics/pressure.py", "self._target, 1.5", "self._target, 20")
    lab.edit(
        "sim/physics/pressure.py",
        "self._aim(None, 0)",
        "self._aim(None, 0); self.line.value += 1500",
    )
    run = lab.pytest("procedures/ek270", "--station=sim", "-k", "test_pressure_error")
    zeros = {reading["zero"] for reading in run.record["readings"] if reading.get("zero")}
    vented = [r["value"] for r in run.record["readings"] if "vented" in r["label"]["en"]]
    assert vented[0] > 1
    assert [run.record["readings"][n - 1]["value"] for n in zeros] == pytest.approx([0], abs=0.003)


def test_a_certificate_corrects_a_thermometer_and_the_documents_keep_both_values(lab, tmp_path):
    table = '[{ at = "-50 °C", add = "-0.4 K" }, { at = "70 °C", add = "-0.4 K" }]'
    lab.edit(REGISTER, "rank = 3", f"rank = 3, corrections = {table}", after="[fluke-probe]")
    off = faults("thermometer-offset=0.4", "temperature-error=0.1", "dp-standard-offset=12")
    run = lab.pytest("procedures/ek270", "--station=lab2", "--lang=en", *off)
    run.assert_verdict("fit")
    for check in run.checks("9.2"):
        (reading,) = (each for each in run.behind(check) if "corrected" in each)
        assert reading["corrected"] == pytest.approx(reading["value"] - 0.4)
        assert column(check, "Corrector") - column(check, "Standard") == pytest.approx(
            0.1, abs=0.02
        )
    pages = PdfReader(run.folder / "protocol.pdf").pages
    text = "".join("".join(page.extract_text().split()) for page in pages).replace("−", "-")
    assert f"{reading['value']}→{reading['corrected']}" in text
    assert "corrections:" in text
    assert lab.poverka("recheck", run.folder).code == 0
    book = tmp_path / "run.xlsx"
    assert lab.poverka("export", "xlsx", run.folder, "--output", book, "--lang=en").code == 0
    rows = load_workbook(book)["Readings"].iter_rows(values_only=True)
    assert any({reading["value"], reading["corrected"]} <= set(row) for row in rows)
