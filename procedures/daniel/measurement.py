"""One measurement as it was read, whether from the flow computer or from a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from poverka import (
    Density,
    Duration,
    GaugePressure,
    Number,
    Percent,
    Temperature,
    TemperatureDifference,
    Volume,
)


@dataclass(frozen=True)
class Spot:
    """The liquid at one place."""

    temperature: Temperature
    pressure: GaugePressure
    #: Ct and Cp, for a hydrocarbon whose factors are entered.
    entered: tuple[Number, Number] | None = None


@dataclass(frozen=True)
class Measurement:
    """What is absent tells the kind: with no `pulses`, it proves a master meter."""

    time: Duration
    pulses: Number | None = None
    meter: Spot | None = None
    detectors: str | None = None
    prover: Spot | None = None
    bar_temperature: Temperature | None = None
    #: The pulses of each master meter that took part, and the liquid in it.
    masters: Mapping[int, tuple[Number, Spot]] = field(default_factory=dict)
    weighed: Volume | None = None
    tank_temperature: Temperature | None = None
    density: Density | None = None
    densitometer: Spot | None = None
    water: Percent | None = None
    #: The largest change of a temperature while it ran, where that is known.
    change: TemperatureDifference | None = None

    @property
    def temperatures(self) -> list[Temperature]:
        """The liquid's, wherever it was measured."""
        spots = [self.meter, self.prover, self.densitometer]
        spots += [spot for _, spot in self.masters.values()]
        tank = [self.tank_temperature] if self.tank_temperature else []
        return [spot.temperature for spot in spots if spot] + tank
