"""9.3: the corrector with the test gas in it, at a pressure and a temperature together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

from instruments.channel_lists import ek270 as channels
from poverka import (
    BenchError,
    Cells,
    Channel,
    ErrorLimit,
    Instrument,
    Number,
    Pair,
    Quantity,
    Settled,
    Text,
    Watch,
    share_of,
)
from poverka.metrology.gas import conversion_factor
from procedures.ek270 import limits
from procedures.ek270.gas_data import GasData
from procedures.ek270.points import POINT, ControlPoint
from procedures.ek270.pressure_line import LinePoint, PressureLine
from procedures.ek270.thermostat import Thermostat

Q = TypeVar("Q", bound=Quantity)


@dataclass
class Conversion:
    gas: GasData
    line: PressureLine
    thermostat: Thermostat

    def __post_init__(self) -> None:
        """Enter the gas, and alarm limits that take in every point, until the operation ends."""
        corrector, passport = self.line.hookup.corrector, self.gas.passport
        self.line.hookup.unlock()
        self.gas.enter_into(corrector)
        self._pressure_alarm = _Alarm.widened(
            corrector,
            channels.PRESSURE_ALARM_LOW,
            channels.PRESSURE_ALARM_HIGH,
            *passport.pressure_range,
        )
        self._temperature_alarm = _Alarm.widened(
            corrector,
            channels.TEMPERATURE_ALARM_LOW,
            channels.TEMPERATURE_ALARM_HIGH,
            passport.lowest_temperature - limits.TEMPERATURE_TOLERANCE,
            limits.HOT + limits.TEMPERATURE_TOLERANCE,
        )

    def connect(self) -> None:
        """In a batch, units of another range may have had the line since the last stop."""
        bench = self.line.hookup.bench
        if bench.must_arrange("pressure line", ", ".join(["9.3", *bench.other_units()])):
            self.line.connect()

    def compare(self, number: int, row: ControlPoint) -> Pair[Number]:
        """The corrector's C against that of formula (5)."""
        state, limit = _GasState(self, row), ErrorLimit.relative(self.gas.passport.conversion_error)
        pair = self.thermostat.compare(row.temperature, channels.CONVERSION_FACTOR, limit, state)
        self._require_no_substitute(state, has_passed=limit.permits(pair.indicated, pair.reference))
        self.line.rule_out_offset(pair, state.pressure, state.by_pressure)
        columns: Cells = {
            POINT: Number(number),
            Text("pэт", "p ref"): state.pressure,
            Text("Tэт", "T ref"): state.temperature,
            Text.of("K"): state.k,
            Text("Источник K", "K by"): state.k_source,
            Text("Cрасч (5)", "C calc (5)"): pair.reference,
            Text.of("C"): pair.indicated,
        }
        return replace(pair, columns=columns)

    def _require_no_substitute(self, state: "_GasState", *, has_passed: bool) -> None:
        """9.1 and 9.2 have shown how near the standards the corrector reads.

        So for a C that is right, their values do in place of two more that would be typed.
        """
        corrector = self.line.hookup.corrector
        watched: list[tuple[_Alarm[Any], Channel[Any], Quantity]] = [
            (self._pressure_alarm, channels.PRESSURE, state.pressure),
            (self._temperature_alarm, channels.TEMPERATURE, state.temperature),
        ]
        for alarm, channel, standard in watched:
            if not (has_passed and corrector.is_typed(channel) and alarm.takes_in(standard)):
                alarm.require_inside(corrector, channel)


class _GasState:
    """The reference of a row of table 6: C by the two standards."""

    def __init__(self, conversion: Conversion, row: ControlPoint) -> None:
        self._conversion, self._gas, self._row = conversion, conversion.gas, row
        self._bath = conversion.thermostat.at(row.temperature)
        self._line = LinePoint(conversion.line, row.pressure, row.aim, row.tolerance)
        self.point = self._gas.calculated_c(row.pressure, row.temperature)

    def approach(self, band: Quantity) -> Sequence[Watch[Any]]:
        (thermometer,) = self._bath.approach()
        self._conversion.thermostat.arrive(thermometer)
        return [thermometer, *self._line.approach()]

    def estimate(self, now: Settled) -> Number:
        return self._gas.calculated_c(self._line.estimate(now), self._bath.estimate(now))

    def measure(self, settled: Settled) -> Number:
        self.pressure, self.temperature = self._line.measure(settled), self._bath.measure(settled)
        state = self.pressure, self.temperature
        self.k, self.k_source = self._gas.k(self._row, *state)
        self.by_pressure, self.by_temperature = self._gas.sensitivities(*state)
        return conversion_factor(*state, self.k)

    def errors(self, value: Number) -> Sequence[Quantity | None]:
        p, t = self.pressure, self.temperature
        shares = [share_of(error, p, self.by_pressure) for error in self._line.errors(p)]
        shares += [share_of(error, t, self.by_temperature) for error in self._bath.errors(t)]
        return [share and limits.absolute(share, value) for share in shares]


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

    def takes_in(self, value: Q) -> bool:
        return self.low <= value <= self.high

    def require_inside(self, corrector: Instrument, channel: Channel[Q]) -> None:
        value = corrector.read(channel, plausible=self.takes_in)
        if not self.takes_in(value):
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
