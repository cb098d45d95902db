"""The room, the instruments that watch it, and a stopwatch."""

import math
from random import Random

from poverka import AbsolutePressure, Clock, Duration, Percent, Temperature

_DAY_SECONDS = 86400


class Room:
    """Its air swings slowly over the day. Plain numbers are true values, in K and Pa."""

    def __init__(
        self,
        clock: Clock,
        noise: Random,
        celsius: float,
        per_hour: float = 0,
        *,
        pascals: float = 100_200,
        humidity: float = 48,
    ) -> None:
        self._per_hour, self._pascals, self._humidity = per_hour, pascals, humidity
        self._clock, self._noise, self._celsius = clock, noise, celsius

    def _swing(self) -> float:
        return math.sin(2 * math.pi * self._clock.seconds() / _DAY_SECONDS)

    @property
    def kelvins(self) -> float:
        return (
            273.15
            + self._celsius
            + 0.6 * self._swing()
            + self._per_hour * self._clock.seconds() / 3600
        )

    @property
    def pascals(self) -> float:
        return self._pascals - 60 * self._swing()

    @property
    def humidity(self) -> float:
        return self._humidity - 2 * self._swing()

    def read_air_temperature(self) -> Temperature:
        return Temperature(round(self.kelvins - 273.15 + self._noise.gauss(0, 0.03), 1), "°C")

    def read_humidity(self) -> Percent:
        return Percent(round(self.humidity + self._noise.gauss(0, 0.2), 1), "%")

    def read_atmospheric_pressure(self) -> AbsolutePressure:
        return AbsolutePressure(round(self.pascals + self._noise.gauss(0, 0.3)), "Pa")


class Stopwatch:
    """Mechanical, with marks 0.2 s apart."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._started = clock.seconds()

    def do_start(self) -> None:
        self._started = self._clock.seconds()

    def read_elapsed(self) -> Duration:
        return Duration(math.floor((self._clock.seconds() - self._started) * 5) / 5, "s")
