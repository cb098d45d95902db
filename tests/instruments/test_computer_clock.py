import pytest

from instruments.drivers.computer_clock import ComputerClock
from poverka import BenchError, Duration, Identity, Settings
from poverka.clock import VirtualClock


def test_times_from_the_last_start() -> None:
    clock = VirtualClock()
    stopwatch = ComputerClock(None, Settings(), clock)
    assert stopwatch.identify() == Identity()
    for wait in (212.3, 300):
        stopwatch.do_start()
        clock.sleep(wait)
        assert stopwatch.read_elapsed() == Duration(wait, "s")


def test_has_no_reading_before_a_start() -> None:
    with pytest.raises(BenchError, match="not been started"):
        ComputerClock(None, Settings(), VirtualClock()).read_elapsed()
