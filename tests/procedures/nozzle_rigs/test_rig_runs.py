"""Sound rigs, verified whole."""

import json
import math

import pytest
from jsonschema.validators import validator_for
from laboratories import ROOT, Outcome, column
from pypdf import PdfReader
from rig_runs import CALIBRATED, LEAK_TESTS, add_to_model, seconds, verify

EXAMPLES = sorted(
    (name, path.name)
    for name in LEAK_TESTS
    for path in (ROOT / "procedures" / name).glob("example*.toml")
)


@pytest.fixture(scope="module")
def record_format():
    schema = json.loads((ROOT / "docs/record.schema.json").read_bytes())
    validator = validator_for(schema)
    validator.check_schema(schema)
    return validator(schema)


def missing_from(protocol, wanted):
    """Extracting a page is slow, so pages are taken from both ends until all is found."""
    pages, missing = list(PdfReader(protocol).pages), set(wanted)
    for words in wanted:
        while pages and words in missing:
            text = pages.pop(0 if words == wanted[0] else -1).extract_text()
            missing = {each for each in missing if each not in text}
    return missing


@pytest.mark.parametrize(("procedure", "example"), EXAMPLES)
def test_every_modification_is_fit(good, record_format, procedure, example):
    run = good(procedure, example)
    run.assert_verdict("fit")
    record_format.validate(run.record)
    distribution = "not stated" if procedure == "irvis_upg" else "rectangular"
    wanted = ("Change of P/T", distribution, "Sensitivity", "Contribution", ": contributions")
    assert not missing_from(run.folder / "protocol.pdf", wanted)


@pytest.mark.parametrize(
    ("procedure", "more"), [("spu5", [CALIBRATED]), ("upra", []), ("irvis_upg", [])]
)
def test_typed_values_serve_as_well(shipped, procedure, more):
    run = verify(shipped, procedure, *more, station="rigs")
    run.assert_verdict("fit")
    assert all(r["typed"] for r in run.record["readings"] if r["instrument"] == "rig")
    leaky = verify(shipped, procedure, "--sim-fault=leak=2", *more, station="rigs")
    leaky.assert_stopped_at(LEAK_TESTS[procedure])


def test_all_procedures_in_one_command_over_sockets(shipped):
    run = shipped.pytest("procedures", "--station=sim", "--simulate=tcp", "--no-pdf")
    records = [json.loads((folder / "record.json").read_bytes()) for folder in run.folders]
    assert run.code == 0, run.output
    assert {r["procedure"] for r in records} >= {"ek270", "spu5", "upra", "irvis_upg", "daniel"}
    assert {r["verdict"] for r in records} == {"fit"}


def test_spu5s_bounds_are_checks_after_the_nozzles(good):
    run = good("spu5")
    assert list(run.statuses)[-3:] == ["10.4.2", "10.4.1", "10.5"]
    bounds = {c["symbol"]: (round(c["value"], 5), c["high"]) for c in run.checks("10.4.1")}
    assert bounds == {"δ0(Q)": (0.29391, 0.3), "δ0(V)": (0.29532, 0.3)}
    (table,) = run.exhibits("10.4.1", "table")
    shares = [column(row, "Contribution") for row in table["rows"]]
    assert 2 * math.hypot(*shares) == pytest.approx(0.29532, abs=5e-6)


def test_spu5s_pressure_goes_up_and_down_with_a_hold(good):
    checks = good("spu5").checks("10.1")
    for symbol, low, high, limit in (
        ("Δpa", 80, 110, 0.24),
        ("Δpv", 0, 100, 0.5),
        ("ΔΔp", 0, 25, 0.025),
    ):
        stroke = [c for c in checks if c["symbol"] == symbol and "2," not in c["series"]["en"]]
        points = [low + (high - low) * share for share in (0, 0.25, 0.5, 0.75, 1)]
        found = [column(check, "Standard") for check in stroke]
        assert found == pytest.approx(points + points[::-1], abs=0.05 * (high - low))
        assert {check["high"] for check in stroke} == {limit}
        assert seconds(stroke[5]) - seconds(stroke[4]) >= 60
    assert "pressure drop 2" in good("spu5").operation("10.1")["notes"][-1]["en"]


@pytest.mark.parametrize(
    ("procedure", "part", "method", "breaks"),
    [
        ("spu5", "self.bath", "set_temperature", {"10.2": (3, 2)}),
        ("irvis_upg", "self", "set_nozzles", {"7.5.8": (8, 2), "7.5.10": (3, 1)}),
    ],
)
def test_whole_points_outlive_a_break(lab, procedure, part, method, breaks):
    """`breaks` has the call of the method that fails in each attempt, and the points kept."""
    methods = f"""
    _set_up = set_up
    def set_up(self):
        import pathlib, signal
        self._set_up()
        left, works = [int(pathlib.Path("break").read_text())], {part}.{method}
        def breaks(value):
            left[0] -= 1
            if left[0] == 0:
                signal.raise_signal(signal.SIGINT)
            works(value)
        {part}.{method} = breaks
"""
    add_to_model(lab, procedure, methods)
    first = None
    for call in (*(call for call, _ in breaks.values()), 0):
        lab.write("break", str(call))
        last = verify(lab, procedure, *([f"--resume={first.folder}"] if first else []))
        first = first or last
    run = Outcome(last.code, last.output, first.archive)
    run.assert_verdict("fit")
    for clause, (_, kept) in breaks.items():
        notes = [note["en"] for note in run.operation(clause)["notes"]]
        assert sum("measured before the break" in note for note in notes) == kept
        (earlier,) = run.operation(clause)["attempts"]
        before = [check["readings"] for check in earlier["checks"]]
        assert [check["readings"] for check in run.checks(clause)][: len(before)] == before
