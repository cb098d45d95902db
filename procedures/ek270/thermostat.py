"""The bath with its reference thermometer, and the timed hold before each measurement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar, cast

from instruments.channel_lists import bench as channels
from poverka import (
    Channel,
    Duration,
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
from procedures.ek270 import limits, points
from procedures.ek270.corrector import Hookup
from procedures.ek270.passport import Ek270Passport

Q = TypeVar("Q", bound=Quantity)
# For 9.5, whose limit is 1 K. The held bath has just moved by less than 0.04 K in a minute.
_READING_SERVES = Duration(2, "min")
_GAS = Text(
    "Поместите в термостат датчик температуры газа рядом с эталоном температуры",
    "Put the gas temperature sensor into the bath, beside the reference thermometer",
)
_AMBIENT_TOO = Text(
    "Поместите в термостат датчик температуры окружающей среды рядом с эталоном температуры",
    "Put the ambient temperature sensor into the bath, beside the reference thermometer",
)
_AMBIENT_INSTEAD = Text(
    "Выньте из термостата датчик температуры газа и поместите рядом с эталоном датчик "
    "температуры окружающей среды",
    "Take the gas temperature sensor from the bath, and put the ambient one beside the standard",
)


@dataclass
class BathPoint(SetPoint[Temperature]):
    hookup: Hookup
    #: In °C, as the verifier is to set it and see it. The protocol has kelvins.
    setting: Temperature
    serves: Duration | None = None

    def set(self) -> None:
        self.source.set_afterwards(self.channel, limits.NORMAL, until="run")
        if self.hookup.bench.must_arrange("bath", self.setting):
            self.source.set(self.channel, self.setting)

    def approach(self, band: Quantity | None = None) -> Sequence[Watch[Any]]:
        """The bath is held as steady as 9.2 needs it, whichever clause uses it."""
        super().approach(limits.TEMPERATURE_LIMIT.at(self.point) * self.hookup.options.steadiness)
        self._watch = replace(self._watch, near=self.setting, serves=self.serves)
        return [self._watch]


@dataclass(frozen=True)
class Thermostat:
    bath: Instrument
    thermometer: Instrument
    timer: Instrument
    hookup: Hookup
    passport: Ek270Passport

    def at(self, point: Temperature) -> BathPoint:
        return BathPoint(
            point.in_unit("K"),
            self.bath,
            self.thermometer,
            channels.TEMPERATURE,
            limits.TEMPERATURE_TOLERANCE,
            self.hookup,
            point,
        )

    def send_ahead(self) -> None:
        """Let the bath travel while other work goes on."""
        if first := self.hookup.bench.first_stop():
            self.at(cast(Temperature, first)).set()

    def immerse(self, stop: Temperature, sensor: Literal["gas", "ambient"]) -> None:
        """In the one sweep both sensors go in, each as soon as the bath is within its range."""
        bench, instruct = self.hookup.bench, self.hookup.operator.instruct
        if not self.hookup.options.one_sweep:
            if bench.must_arrange("bath's load", ", ".join([sensor, *bench.other_units()])):
                self.hookup.set_others_aside()
                instruct(f"immerse_{sensor}_sensor", _GAS if sensor == "gas" else _AMBIENT_INSTEAD)
            return
        sensors = [("gas", _GAS, min(points.temperatures(self.passport)))]
        if ambient := self.passport.ambient_sensor:
            sensors.append(("ambient", _AMBIENT_TOO, ambient.lowest_temperature))
        for name, text, coldest in sensors:
            if stop >= coldest and bench.must_arrange(f"{name} sensor", "in the bath"):
                if stop == coldest and stop != bench.first_stop():
                    self.arrive(*self.at(stop).approach())
                instruct(f"immerse_{name}_sensor", text)

    def arrive(self, watch: Watch[Temperature]) -> None:
        """Wait out the bath's travel."""
        bench, options = self.hookup.bench, self.hookup.options
        if not self.thermometer.is_typed(channels.TEMPERATURE):
            bench.settle(watch, hold=limits.HOLD * 0, timeout=options.bath_timeout)
        elif bench.must_arrange("bath's arrival", cast(Temperature, watch.near)):
            text = Text("Дождитесь, пока термостат выйдет на {t}", "Wait until the bath is at {t}")
            self.hookup.operator.instruct("steady", text.format(t=watch.near))

    def compare(
        self,
        stop: Temperature,
        channel: Channel[Q],
        limit: ErrorLimit,
        reference: Reference[Q] | None = None,
    ) -> Pair[Q]:
        """9.2, 9.3, 9.5: once the readings are steady, and not under a minute by the timer.

        In the one sweep that hold serves the whole stop. A `reference` of more than the bath's
        temperature still gets a minute of its own.
        """
        bench, options = self.hookup.bench, self.hookup.options
        timer = Timer(
            start=lambda: self.timer.do(channels.START),
            elapsed=lambda: self.timer.read(channels.ELAPSED),
            typed=self.timer.is_typed(channels.ELAPSED),
        )
        is_held = options.one_sweep and not bench.must_arrange("bath's hold", stop)
        bath = replace(self.at(stop), serves=_READING_SERVES if is_held else None)
        pair = self.hookup.compare(
            reference or cast(Reference[Q], bath),
            channel,
            limit,
            options.bath_timeout,
            hold=None if is_held and not reference else limits.HOLD,
            timer=None if is_held else timer,
        )
        bench.must_arrange("bath's arrival", stop)
        return pair
