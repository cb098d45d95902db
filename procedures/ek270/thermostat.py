"""The bath with its reference thermometer, and the timed hold before each measurement."""

from dataclasses import dataclass
from typing import Any

from instruments.channel_lists import bench as channels
from poverka import (
    Bench,
    Channel,
    Duration,
    Instrument,
    Operator,
    Quantity,
    Settled,
    Temperature,
    TemperatureDifference,
    Text,
    Timer,
    Watch,
    stated_error,
)
from procedures.ek270 import limits
from procedures.ek270.methodology import temperature_limit
from procedures.ek270.options import Ek270Options


@dataclass(frozen=True)
class Thermostat:
    bath: Instrument
    thermometer: Instrument
    timer: Instrument
    bench: Bench
    operator: Operator
    options: Ek270Options

    def send_ahead(self, point: Temperature) -> None:
        """Let the bath travel while other work goes on."""
        self.bath.set_afterwards(channels.TEMPERATURE, limits.NORMAL, until="run")
        self.bath.set(channels.TEMPERATURE, point)

    def set(self, point: Temperature) -> Watch[Temperature]:
        """Set off for a point. The watch tells when the standard is steady at it."""
        self.send_ahead(point)
        return Watch(
            self.thermometer,
            channels.TEMPERATURE,
            temperature_limit(point) * self.options.steadiness,
            near=point,
            within=limits.TEMPERATURE_TOLERANCE,
        )

    def compare(
        self,
        point: Temperature,
        corrector: Instrument,
        channel: Channel[Temperature],
        limit: TemperatureDifference,
        refresh: Duration,
    ) -> tuple[Temperature, Temperature]:
        """The standard's and the corrector's readings at a point, in kelvins."""
        standard = self.set(point)
        unit = Watch(
            corrector,
            channel,
            limit * self.options.steadiness,
            plausible=lambda shown, now: abs(shown - now[standard]) <= limit,
        )
        settled = self.hold(standard, unit, refresh=refresh)
        return settled[standard].in_unit("K"), settled[unit].in_unit("K")

    def error_at(self, temperature: Temperature) -> Quantity | None:
        """Of the reference thermometer."""
        return stated_error(self.thermometer, channels.TEMPERATURE, temperature)

    def arrive(self, watch: Watch[Temperature]) -> None:
        """Wait out the bath's travel."""
        if self.thermometer.is_typed(channels.TEMPERATURE):
            text = Text("Дождитесь, пока термостат выйдет на {t}", "Wait until the bath is at {t}")
            self.operator.instruct("steady", text.format(t=watch.near))
        else:
            self.bench.settle(watch, hold=limits.HOLD * 0, timeout=self.options.bath_timeout)

    def hold(self, *watches: Watch[Any], refresh: Duration) -> Settled:
        """9.2, 9.3, 9.5: until the readings are steady, and not under a minute by the timer."""
        timer = Timer(
            start=lambda: self.timer.do(channels.START),
            elapsed=lambda: self.timer.read(channels.ELAPSED),
            typed=self.timer.is_typed(channels.ELAPSED),
        )
        hold = max(limits.HOLD, refresh)
        return self.bench.settle(
            *watches, hold=hold, timeout=self.options.bath_timeout, timer=timer
        )
