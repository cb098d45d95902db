"""lab2's drivers with `simulate` off, through pyvisa-py, pyserial and pymodbus."""

import re
import sys

import pytest
from visits import Verifier, Visit
from wired_bench import CODE, HastyClock, WiredBench

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no ptys")


@pytest.fixture
def bench(tmp_path, monkeypatch):
    clock = HastyClock()
    monkeypatch.setattr("poverka.commissioning.doctor.Clock", lambda: clock)
    bench = WiredBench(tmp_path, clock)
    yield bench
    bench.close()


def test_a_sound_bench_passes_and_is_left_as_a_run_leaves_it(bench, tmp_path):
    memory = dict(bench.model.corrector.memory)
    visit = Visit(bench.station(), tmp_path / "archive", Verifier())
    assert visit.findings.summary().en == "The bench is ready.", visit.faults
    assert not visit.steps("untried")
    assert visit.seconds < 600
    assert visit.steps("fine") >= {
        "controller set absolute_pressure",
        "dp-controller set differential_pressure",
        "generator do burst",
        "bath set temperature",
        "ek270 set pressure_alarm_low",
        "ek270 do open_lock",
        "hygrometer read humidity",
    }
    model = bench.model
    assert model.corrector.memory == memory
    assert (model.pressure.vented, model.dp.vented, model.generator.output_on) == (
        True,
        True,
        False,
    )
    assert model.pressure.peak < model.room.pascals + 1000
    assert model.bath.set_point == pytest.approx(293.15)
    # The code went over the wire, and the one file has the wire without it.
    assert CODE.encode() in bench.heard["ek270"]
    assert "3:171.0(" in visit.report
    assert CODE not in visit.report
    assert "simulated" not in visit.report
    assert [path for path in (tmp_path / "archive").rglob("*") if path.is_file()] == [visit.path]


def test_three_planted_faults_are_reported_in_one_go(bench, tmp_path):
    wrong_address = 'addresses = { working_volume = "9:999" }, customer_code'
    bench.text = bench.text.replace("{ customer_code", "{ " + wrong_address)
    bench.text = bench.text.replace(", address = 240", ', address = 17, timeout = "0.05 s"')
    bench.text = re.sub(r'(serial = .*8N1") }', r'\1, timeout = "0.7 s" }', bench.text)
    # A bath whose set point is locked.
    bench.spoil["bath"] = lambda data: re.sub(rb"s=21\.00", b"s=20.00", data)
    visit = Visit(bench.station(), tmp_path, Verifier())
    hygrometer, volume, bath = visit.faults
    assert "hygrometer" in hygrometer
    assert "[working_volume]" in volume
    assert "#0001" in volume  # LIS-200: no such address
    assert "bath: set temperature" in bath
    assert "set: 20.00 C" in bath
    assert visit.steps("untried") == {"hygrometer read humidity", "hygrometer read air_temperature"}
    assert {"ek270 read conversion_factor", "ek270 set pressure_alarm_high"} <= visit.steps("fine")
