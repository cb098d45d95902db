"""Clause 9.3: the error of converting the volume to standard conditions."""

from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from instruments.channel_lists import ek270 as channels
from poverka import (
    Bench,
    BenchError,
    Channel,
    Instrument,
    Number,
    Quantity,
    Settled,
    Text,
    Verification,
    Watch,
    from_limits,
    relative_error,
    share_of,
)
from poverka.metrology.gas import conversion_factor
from procedures.ek270 import limits, points
from procedures.ek270.corrector import Hookup
from procedures.ek270.gas_data import GasData
from procedures.ek270.itinerary import Itinerary
from procedures.ek270.methodology import EK270
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import Ek270Passport
from procedures.ek270.points import POINT
from procedures.ek270.pressure_line import PressureLine
from procedures.ek270.thermostat import Thermostat

Q = TypeVar("Q", bound=Quantity)


@EK270.operation(
    "9.3",
    ru="Относительная погрешность приведения объёма газа к стандартным условиям",
    en="Relative error of converting the volume to standard conditions",
    together=lambda unit: (unit.pressure_range, *points.control_points(unit)),
)
def test_conversion_error(
    verification: Verification,
    corrector: Instrument,
    hookup: Hookup,
    gas_data: GasData,
    pressure_line: PressureLine,
    thermostat: Thermostat,
    itinerary: Itinerary,
    room_pressure: Instrument,
    bench: Bench,
    passport: Ek270Passport,
    options: Ek270Options,
) -> None:
    limit = passport.conversion_error
    hookup.unlock()
    gas_data.enter_into(corrector)
    pressure_alarm = _Alarm.widened(
        corrector,
        channels.PRESSURE_ALARM_LOW,
        channels.PRESSURE_ALARM_HIGH,
        *passport.pressure_range,
    )
    temperature_alarm = _Alarm.widened(
        corrector,
        channels.TEMPERATURE_ALARM_LOW,
        channels.TEMPERATURE_ALARM_HIGH,
        passport.lowest_temperature - limits.TEMPERATURE_TOLERANCE,
        limits.HOT + limits.TEMPERATURE_TOLERANCE,
    )
    pressure_line.connect(room_pressure, hookup)
    hookup.immerse_gas_sensor()

    def measure(number: int, point: points.ControlPoint) -> None:
        thermometer = thermostat.set(point.temperature)
        thermostat.arrive(thermometer)
        line = pressure_line.set(point.aim, point.tolerance)

        def plausible(shown: Number, now: Settled) -> bool:
            expected = gas_data.calculated_c(line.estimate(now), now[thermometer])
            return abs(relative_error(shown, expected)) <= limit

        band = limits.absolute(limit, gas_data.calculated_c(point.pressure, point.temperature))
        unit = Watch(
            corrector, channels.CONVERSION_FACTOR, band * options.steadiness, plausible=plausible
        )
        settled = thermostat.hold(thermometer, line.watch, unit, refresh=hookup.refresh)
        pressure = line.measured(settled, point.pressure)
        temperature = settled[thermometer].in_unit("K")
        pressure_alarm.require_inside(corrector, channels.PRESSURE)
        temperature_alarm.require_inside(corrector, channels.TEMPERATURE)
        k, source = gas_data.k(point, pressure, temperature)
        calculated = conversion_factor(pressure, temperature, k)
        error = relative_error(settled[unit], calculated)
        hookup.rule_out_bad_connection(error, limit)
        by_pressure, by_temperature = gas_data.sensitivities(pressure, temperature)
        pressure_line.rule_out_offset(error, limit, pressure, by_pressure)
        verification.check(
            "δC",
            error,
            limit=limit,
            uncertainty=from_limits(
                *pressure_line.errors(pressure, by_pressure),
                share_of(thermostat.error_at(temperature), temperature, by_temperature),
            ),
            formula="4",
            order=number,
            columns={
                POINT: Number(number),
                Text("pэт", "p ref"): pressure,
                Text("Tэт", "T ref"): temperature,
                Text.of("K"): k,
                Text("Источник K", "K by"): source,
                Text("Cрасч (5)", "C calc (5)"): calculated,
                Text.of("C"): settled[unit],
            },
            plot_against=POINT,
        )

    for number, point in itinerary.visit("9.3", points.control_points(passport)):
        with bench.point(POINT + f" {number}"):
            measure(number, point)


@dataclass(frozen=True)
class _Alarm(Generic[Q]):
    """Table 6, note 2. Beyond these limits the corrector converts with a substitute value."""

    low: Q
    high: Q

    @classmethod
    def widened(
        cls, corrector: Instrument, lower: Channel[Q], upper: Channel[Q], low: Q, high: Q
    ) -> Self:
        return cls(
            corrector.borrow(lower, low, unless=lambda found: found < low),
            corrector.borrow(upper, high, unless=lambda found: found > high),
        )

    def require_inside(self, corrector: Instrument, channel: Channel[Q]) -> None:
        value = corrector.read(channel, plausible=lambda value: self.low <= value <= self.high)
        if not self.low <= value <= self.high:
            raise BenchError(
                "{what} {value} вне границ от {low} до {high}: корректор взял подстановочное "
                "значение; проверьте соединения и заданную точку",
                "the {what}, {value}, is outside {low} to {high}, so the corrector used a "
                "substitute; check the connections and the set point",
                what=channel.label,
                value=value,
                low=self.low,
                high=self.high,
            )
