import json
import sys
from functools import partial

import pytest

from benchmarks.harness import verify
from benchmarks.hazards import report_to
from benchmarks.interruptions import draw, examine, lost_readings
from poverka.bench.safe_state import SafeState


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals to another process")
@pytest.mark.parametrize(
    "case", list(draw(5, 1))[1:], ids=lambda case: f"{case.procedure}-{case.signal}"
)
def test_an_interrupted_run_is_safe_whole_and_resumed(case):
    assert examine(case).faults == []


def _never_made_safe(path):
    report_to(path)
    SafeState.unwind = lambda *_: []


def test_the_campaign_sees_a_bench_that_is_left_unsafe(tmp_path):
    path = tmp_path / "hazards.json"
    verify("ek270", "--sim-fault=k-error=1", prepare=partial(_never_made_safe, path))
    assert set(json.loads(path.read_text())) >= {
        "pressure: under pressure",
        "corrector: lock_open",
        "corrector: nitrogen not restored",
        "bath: not set back",
    }


def test_two_controllers_of_one_model_are_both_vented(tmp_path):
    path = tmp_path / "hazards.json"
    outcome = verify("spu5", "--sim-fault=dp-error=0.5", prepare=partial(report_to, path))
    assert (outcome.verdict, json.loads(path.read_text())) == ("unfit", [])


def test_the_campaign_sees_a_lost_reading():
    line = b'{"event": "reading", "data": {"id": 1, "value": 2.5}}'
    assert lost_readings(line, {"readings": [{"id": 1, "value": 2.4}]}) == ["lost reading 1"]
