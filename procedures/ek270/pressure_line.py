"""Setting an absolute pressure and measuring it, directly or as gauge plus barometer."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from instruments.channel_lists import bench as channels
from instruments.channel_lists.ek270 import PRESSURE
from poverka import (
    AbsolutePressure,
    BenchError,
    Channel,
    Duration,
    ErrorLimit,
    Instrument,
    Pair,
    Percent,
    Quantity,
    SetPoint,
    Settled,
    Text,
    Vented,
    Watch,
    stated_error,
)
from procedures.ek270 import limits, points
from procedures.ek270.corrector import Hookup
from procedures.ek270.passport import Ek270Passport

# Even a storm moves the barometer by less than 25 Pa in this time.
_TYPED_BAROMETER_SERVES = timedelta(minutes=5)


@dataclass
class PressureLine:
    source: Instrument
    standard: Instrument
    #: Only where the standard reads gauge pressure.
    barometer: Instrument | None
    hookup: Hookup
    passport: Ek270Passport
    _atmosphere: AbsolutePressure | None = None
    _atmosphere_read: datetime | None = None
    _vented: Vented | None = None

    @property
    def _channel(self) -> Channel[Any]:
        return channels.GAUGE_PRESSURE if self.barometer else channels.ABSOLUTE_PRESSURE

    def connect(self) -> AbsolutePressure:
        """Vent the line, prove the standard on it and connect the corrector.

        Returns the pressure that is in the line.
        """
        self.source.do_afterwards(channels.VENT)
        self.source.do(channels.VENT)
        self.hookup.set_others_aside()
        if self.barometer:
            self.standard.take_zero(channels.GAUGE_PRESSURE)
            atmosphere = self._read_barometer(self.barometer, self.passport.pressure_range[0])
        else:
            room_pressure = self.hookup.bench.role("room_pressure")
            self._vented = self.standard.compare_vented(
                channels.ABSOLUTE_PRESSURE, room_pressure, channels.ATMOSPHERIC_PRESSURE
            )
            atmosphere = self._vented.atmosphere
        self.hookup.operator.instruct(
            "connect_pressure",
            Text(
                "Подключите датчик абсолютного давления корректора к эталону ({name}). "
                "Задавая давление вручную, подходите к каждой точке без перебега",
                "Connect the corrector's absolute pressure sensor to the standard ({name}). "
                "When setting pressure by hand, approach each point without overshoot",
            ).format(name=self.standard.named_for(self._channel)),
        )
        return atmosphere

    def run_up(self, atmosphere: AbsolutePressure) -> None:
        """The up stroke must come to its first point from below."""
        if atmosphere > (start := points.run_up(self.passport)):
            watches = LinePoint(self, start.in_unit("kPa")).approach()
            timeout = self.hookup.options.pressure_timeout
            self.hookup.bench.settle(*watches, hold=Duration(0, "s"), timeout=timeout)

    def compare(self, point: AbsolutePressure, hold: Duration | None) -> Pair[AbsolutePressure]:
        pair = self.hookup.compare(
            LinePoint(self, point.in_unit("kPa")),
            PRESSURE,
            ErrorLimit.relative(self.passport.pressure_error),
            self.hookup.options.pressure_timeout,
            hold=hold,
        )
        self.rule_out_offset(pair, pair.reference)
        return pair

    def rule_out_offset(
        self, pair: Pair[Any], pressure: AbsolutePressure, sensitivity: float = 1
    ) -> None:
        """A coarse barometer lets an absolute standard pass that is off by more than its error."""
        error, limit = pair.error, pair.limit.value
        if self._vented is None or abs(error) <= limit:
            return
        without = error + Percent(100 * sensitivity * (self._vented.doubt / pressure), "%")
        if min(error, without) <= limit and -limit <= max(error, without):
            raise BenchError(
                "погрешность {error} при {pressure} может быть погрешностью эталона: на "
                "сброшенной линии он разошёлся с барометром на {gap}. Проверьте эталон по более "
                "точному барометру",
                "the error of {error} at {pressure} may be the standard's: on the vented line it "
                "was {gap} from the barometer. Check the standard against a finer barometer",
                error=error.rounded(3),
                pressure=pressure,
                gap=self._vented.gap,
            )

    def _read_barometer(self, barometer: Instrument, point: AbsolutePressure) -> AbsolutePressure:
        """A slip here would go straight into the error, so each entry is held against the last."""
        last, read, now = self._atmosphere, self._atmosphere_read, self.hookup.bench.now()
        is_recent = read is not None and now - read < _TYPED_BAROMETER_SERVES
        if last and is_recent and barometer.is_typed(channels.ATMOSPHERIC_PRESSURE):
            return last
        limit = limits.absolute(self.passport.pressure_error, point)
        band, self._atmosphere_read = limit * self.hookup.options.steadiness, now
        self._atmosphere = barometer.read(
            channels.ATMOSPHERIC_PRESSURE,
            plausible=None if last is None else lambda new: abs(new - last) <= band,
            twice=last is None,
        )
        return self._atmosphere


@dataclass
class LinePoint:
    line: PressureLine
    point: AbsolutePressure
    #: Where it is held, if that is a little inside of the point, and to within what share.
    aim: AbsolutePressure | None = None
    tolerance: float = limits.PRESSURE_TOLERANCE

    def approach(self, band: Quantity | None = None) -> Sequence[Watch[Any]]:
        """The line is held as steady as 9.1 needs it, whichever clause uses it."""
        line, point = self.line, (self.aim or self.point).in_unit("kPa")
        if point > line.passport.pressure_range[1]:
            raise BenchError(
                "{point} выше диапазона корректора; давление не задано",
                "{point} is above the corrector's range, and was not set",
                point=point,
            )
        band = limits.absolute(line.passport.pressure_error, point) * line.hookup.options.steadiness
        self._air = line._read_barometer(line.barometer, point) if line.barometer else None
        target = point if self._air is None else point.above(self._air)
        within = type(target)((point * self.tolerance).value, "kPa")
        self._set: SetPoint[Any] = SetPoint(
            target, line.source, line.standard, line._channel, within
        )
        return self._set.approach(type(target)(band.value, "kPa"))

    def estimate(self, now: Settled) -> AbsolutePressure:
        """The absolute pressure, by the barometer as it was when the point was set."""
        shown: AbsolutePressure = self._set.estimate(now)
        return shown if self._air is None else self._air + self._set.estimate(now)

    def measure(self, settled: Settled) -> AbsolutePressure:
        barometer = self.line.barometer
        if barometer and not barometer.is_typed(channels.ATMOSPHERIC_PRESSURE):
            self._air = barometer.read(channels.ATMOSPHERIC_PRESSURE)
        pressure = self.estimate(settled)
        if abs(pressure - self.point) > self.point * limits.PRESSURE_TOLERANCE:
            raise BenchError(
                "давление {pressure} отклонилось от точки {point} больше допустимого",
                "the pressure of {pressure} is too far from the point {point}",
                pressure=pressure,
                point=self.point,
            )
        return pressure.in_unit("kPa")

    def errors(self, value: AbsolutePressure) -> Sequence[Quantity | None]:
        if self.line.barometer is None or self._air is None:
            return self._set.errors(value)
        of_air = stated_error(self.line.barometer, channels.ATMOSPHERIC_PRESSURE, self._air)
        return [*self._set.errors(value.above(self._air)), of_air]
