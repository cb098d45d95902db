"""Setting an absolute pressure and measuring it, directly or as gauge plus barometer."""

from dataclasses import dataclass
from typing import Any

from instruments.channel_lists import bench as channels
from poverka import (
    AbsolutePressure,
    Bench,
    BenchError,
    Channel,
    Instrument,
    Operator,
    Percent,
    Settled,
    Text,
    Vented,
    Watch,
    share_of,
    stated_error,
)
from procedures.ek270 import limits
from procedures.ek270.corrector import Hookup
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import Ek270Passport


@dataclass
class PressureLine:
    source: Instrument
    standard: Instrument
    #: Only where the standard reads gauge pressure.
    barometer: Instrument | None
    bench: Bench
    operator: Operator
    passport: Ek270Passport
    options: Ek270Options
    _atmosphere: AbsolutePressure | None = None
    _vented: Vented | None = None

    @property
    def _channel(self) -> Channel[Any]:
        return channels.GAUGE_PRESSURE if self.barometer else channels.ABSOLUTE_PRESSURE

    def connect(self, room_pressure: Instrument, hookup: Hookup) -> AbsolutePressure:
        """Vent the line, prove the standard on it and connect the corrector.

        Returns the pressure that is in the line.
        """
        self.source.do_afterwards(channels.VENT)
        self.source.do(channels.VENT)
        if self.barometer:
            self.standard.take_zero(channels.GAUGE_PRESSURE)
            atmosphere = room_pressure.read(channels.ATMOSPHERIC_PRESSURE)
        else:
            self._vented = self.standard.compare_vented(
                channels.ABSOLUTE_PRESSURE, room_pressure, channels.ATMOSPHERIC_PRESSURE
            )
            atmosphere = self._vented.atmosphere
        hookup.set_others_aside()
        self.operator.instruct(
            "connect_pressure",
            Text(
                "Подключите датчик абсолютного давления корректора к эталону ({name}). "
                "Задавая давление вручную, подходите к каждой точке без перебега",
                "Connect the corrector's absolute pressure sensor to the standard ({name}). "
                "When setting pressure by hand, approach each point without overshoot",
            ).format(name=self.standard.named_for(self._channel)),
        )
        return atmosphere

    def rule_out_offset(
        self, error: Percent, limit: Percent, pressure: AbsolutePressure, sensitivity: float = 1
    ) -> None:
        """A coarse barometer lets an absolute standard pass that is off by more than its error."""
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

    def set(self, point: AbsolutePressure, tolerance: float) -> "SetPressure":
        """Set off for a point, to be held within that share of it."""
        if point > self.passport.pressure_range[1]:
            raise BenchError(
                "{point} выше диапазона корректора; давление не задано",
                "{point} is above the corrector's range, and was not set",
                point=point,
            )
        point = point.in_unit("kPa")
        band = limits.absolute(self.passport.pressure_error, point) * self.options.steadiness
        atmosphere = self._read_barometer(self.barometer, band) if self.barometer else None
        target = point if atmosphere is None else point.above(atmosphere)
        self.source.set(self._channel, target, by=self.standard)
        watch: Watch[Any] = Watch(
            self.standard,
            self._channel,
            type(target)(band.value, "kPa"),
            near=target,
            within=type(target)((point * tolerance).value, "kPa"),
        )
        return SetPressure(watch, band, atmosphere, self.barometer)

    def errors(self, pressure: AbsolutePressure, sensitivity: float = 1) -> list[Percent | None]:
        """Of each standard behind a pressure that was just measured, in per cent of it."""
        if self.barometer and self._atmosphere is not None:
            errors = [
                stated_error(self.standard, self._channel, pressure.above(self._atmosphere)),
                stated_error(self.barometer, channels.ATMOSPHERIC_PRESSURE, self._atmosphere),
            ]
        else:
            errors = [stated_error(self.standard, self._channel, pressure)]
        return [share_of(error, pressure, sensitivity) for error in errors]

    def _read_barometer(self, barometer: Instrument, band: AbsolutePressure) -> AbsolutePressure:
        """A slip here would go straight into the error, so each entry is held against the last."""
        last = self._atmosphere
        self._atmosphere = barometer.read(
            channels.ATMOSPHERIC_PRESSURE,
            plausible=None if last is None else lambda now: abs(now - last) <= band,
            twice=last is None,
        )
        return self._atmosphere


@dataclass(frozen=True)
class SetPressure:
    #: Tells when the standard is steady at the point.
    watch: Watch[Any]
    band: AbsolutePressure
    _atmosphere: AbsolutePressure | None
    _barometer: Instrument | None

    def estimate(self, now: Settled) -> AbsolutePressure:
        """The absolute pressure, by the barometer as it was when the point was set."""
        pressure: AbsolutePressure = now[self.watch]
        return pressure if self._atmosphere is None else self._atmosphere + now[self.watch]

    def measured(self, settled: Settled, nominal: AbsolutePressure) -> AbsolutePressure:
        """The absolute pressure, which must be at the methodology's point."""
        pressure = self.estimate(settled)
        if self._barometer and not self._barometer.is_typed(channels.ATMOSPHERIC_PRESSURE):
            pressure = self._barometer.read(channels.ATMOSPHERIC_PRESSURE) + settled[self.watch]
        if abs(pressure - nominal) > nominal * limits.PRESSURE_TOLERANCE:
            raise BenchError(
                "давление {pressure} отклонилось от точки {point} больше допустимого",
                "the pressure of {pressure} is too far from the point {point}",
                pressure=pressure,
                point=nominal,
            )
        return pressure.in_unit("kPa")
