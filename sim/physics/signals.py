"""Electrical sources with a switched output, and the counter on one of them."""

from poverka import Current, Duration, Frequency


class _Source:
    level = 0.0
    output_on = False

    def output(self) -> float:
        return self.level * self.output_on

    def do_output_on(self) -> None:
        self.output_on = True

    def do_output_off(self) -> None:
        self.output_on = False


class SignalGenerator(_Source):
    def set_frequency(self, frequency: Frequency) -> None:
        self.level = frequency.to("Hz") * 1.00002  # it is no standard: the counter is


class CurrentSource(_Source):
    def set_current(self, current: Current) -> None:
        self.level = current.to("mA")


class Counter:
    def __init__(self, generator: SignalGenerator) -> None:
        self._generator = generator

    def read_frequency(self) -> Frequency:
        if not self._generator.output_on:
            raise LookupError("no signal")
        return Frequency(self._generator.output(), "Hz")

    def read_period(self) -> Duration:
        return Duration(float(f"{1 / self.read_frequency().value:.9g}"), "s")
