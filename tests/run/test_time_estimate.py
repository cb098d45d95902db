"""A run that is its own rehearsal must be told exactly what its journal says."""

from types import SimpleNamespace

import pytest

from benchmarks.harness import verify
from poverka.journal.events import read_journal
from poverka.journal.values import decode, encode
from poverka.run.time_estimate import TimeEstimate


def test_the_time_left_follows_each_stop_of_the_sweep(tmp_path):
    run = verify("ek270", station="lab2", archive=tmp_path)
    told = []
    display = SimpleNamespace(time_estimate=lambda left, _: told.append(left))
    estimate = TimeEstimate(SimpleNamespace(poll=lambda: 0), tmp_path, display)
    events = read_journal(run.folder)[0]
    stops = [event for event in events if event["event"] == "stop"]
    for event in stops:
        as_written = event["data"] | {"at": encode(decode(event["data"]["at"]))}
        estimate.follow("27000001", "stop", as_written)
    assert len(stops) == 10
    assert told == pytest.approx([events[-1]["seconds"] - e["seconds"] for e in stops], abs=0.01)
