"""The bath with its reference thermometer, and the timed hold before each measurement."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from instruments.channel_lists import bench as channels
from poverka import (
    Channel,
    ErrorLimit,
    Instrument,
    Pair,
    Quantity,
    Reference,
    SetPoint,
    Temperature,
    Text,
    Timer,
    Watch,
)
from procedures.ek270 import limits
from procedures.ek270.corrector import Hookup

Q = TypeVar("Q", bound=Quantity)


@dataclass
class BathPoint(SetPoint[Temperature]):
    steadiness: float
    #: As the methodology writes it, for a bath that is set by hand.
    setting: Temperature

    def set(self) -> None:
        self.source.set_afterwards(self.channel, limits.NORMAL, until="run")
        self.source.set(self.channel, self.setting)

    def approach(self, band: Quantity | None = None) -> Sequence[Watch[Any]]:
        """The bath is held as steady as 9.2 needs it, whichever clause uses it."""
        return super().approach(limits.TEMPERATURE_LIMIT.at(self.point) * self.steadiness)


@dataclass(frozen=True)
class Thermostat:
    bath: Instrument
    thermometer: Instrument
    timer: Instrument
    hookup: Hookup

    def at(self, point: Temperature) -> BathPoint:
        return BathPoint(
            point.in_unit("K"),
            self.bath,
            self.thermometer,
            channels.TEMPERATURE,
            limits.TEMPERATURE_TOLERANCE,
            self.hookup.options.steadiness,
            point,
        )

    def send_ahead(self, point: Temperature) -> None:
        """Let the bath travel while other work goes on."""
        self.at(point).set()

    def arrive(self, watch: Watch[Temperature]) -> None:
        """Wait out the bath's travel."""
        if self.thermometer.is_typed(channels.TEMPERATURE):
            text = Text("Дождитесь, пока термостат выйдет на {t}", "Wait until the bath is at {t}")
            self.hookup.operator.instruct("steady", text.format(t=watch.near))
        else:
            self.hookup.bench.settle(
                watch, hold=limits.HOLD * 0, timeout=self.hookup.options.bath_timeout
            )

    def compare(self, reference: Reference[Q], channel: Channel[Q], limit: ErrorLimit) -> Pair[Q]:
        """9.2, 9.3, 9.5: once the readings are steady, and not under a minute by the timer."""
        timer = Timer(
            start=lambda: self.timer.do(channels.START),
            elapsed=lambda: self.timer.read(channels.ELAPSED),
            typed=self.timer.is_typed(channels.ELAPSED),
        )
        return self.hookup.compare(
            reference,
            channel,
            limit,
            self.hookup.options.bath_timeout,
            hold=limits.HOLD,
            timer=timer,
        )
