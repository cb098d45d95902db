"""The computer's clock as a stopwatch."""

from poverka import BenchError, Driver, Duration, Identity, Settings


class ComputerClock(Driver[None, Settings]):
    _started: float | None = None

    def identify(self) -> Identity:
        return Identity()

    def do_start(self) -> None:
        self._started = self.clock.seconds()

    def read_elapsed(self) -> Duration:
        if self._started is None:
            raise BenchError("отсчёт времени не запущен", "the timing has not been started")
        # To the microsecond, or a wait of exactly 300 s could read 299.99999999999994.
        return Duration(round(self.clock.seconds() - self._started, 6), "s")
