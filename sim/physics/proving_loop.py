"""A liquid loop: a meter with a curve, turbine master meters, a prover and a weighing tank.

Flows are in m³/h, temperatures in °C and pressures in MPa above the atmosphere. Mass is what the
devices have in common; each sees the volume that it has at its own temperature and pressure.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random

from instruments.channel_lists.proving import SECTIONS
from poverka import Clock

# The liquid warms and loses pressure on its way: kelvins and MPa, at each place.
_OFFSETS = {
    "meter": (0, 0),
    "prover": (-0.22, -0.1),
    "density": (-0.7, -0.13),
    "tank": (0.1, -99.0),
}
_MASTER_OFFSET = (-0.1, -0.04)
#: The share by which a prover's true volume, and a scale's true mass, exceed the certificate.
STANDARD_BIAS = 0.00012


@dataclass(frozen=True)
class TrueLiquid:
    density: float
    expansion: float
    compressibility: float

    def thermal_factor(self, celsius: float) -> float:
        return math.exp(-self.expansion * (celsius - 15))

    def pressure_factor(self, megapascals: float) -> float:
        return math.exp(self.compressibility * megapascals)


@dataclass(frozen=True)
class TrueProver:
    volumes: tuple[float, ...]
    #: Of its volume, per kelvin and per MPa.
    expansion: float
    elasticity: float


class ProvingLoop:
    """`curve` gives the meter's pulses per m³ at a flow; `scatter`, in shares, that of a device."""

    def __init__(
        self,
        clock: Clock,
        liquid: TrueLiquid,
        conditions: tuple[float, float],
        curve: Callable[[float], float],
        scatter: Callable[[int | None], float],
        noise: Random,
    ) -> None:
        self._clock, self.liquid, self._conditions = clock, liquid, conditions
        self._curve, self._scatter, self._noise = curve, scatter, noise
        self.set_flow, self.masters = 0.0, [1]
        #: The share by which the flow wanders, and kelvins per second.
        self.wander, self.drift = 0.002, 0.25 / 3600
        self.bias = STANDARD_BIAS
        self.results: dict[str, float] = {}
        self._finished, self._ends = 0, math.inf
        self._pending: Mapping[str, float] = {}

    @property
    def flow(self) -> float:
        return self.set_flow * (1 + self.wander * math.sin(self._clock.seconds() / 37))

    def state(self, place: str) -> tuple[float, float]:
        warmer, higher = _OFFSETS.get(place, _MASTER_OFFSET)
        celsius, megapascals = self._conditions
        swing = self.drift * 900 * math.sin(self._clock.seconds() / 900)
        return celsius + warmer + swing, max(megapascals + higher, 0)

    def density(self, place: str) -> float:
        celsius, megapascals = self.state(place)
        liquid = self.liquid
        return liquid.density * liquid.thermal_factor(celsius) * liquid.pressure_factor(megapascals)

    @property
    def finished(self) -> int:
        """How many measurements have ended. A result shows only once its own has."""
        if self._clock.seconds() >= self._ends:
            self._finished, self._ends, self.results = (
                self._finished + 1,
                math.inf,
                dict(self._pending),
            )
        return self._finished

    def wait_for_the_result(self) -> int:
        if math.isfinite(self._ends):
            self._clock.sleep(self._ends - self._clock.seconds())
        return self.finished

    def _pulses(self, kilograms: float, master: int | None) -> float:
        per_cubic_metre = self._curve(self.flow) if master is None else 3100.0 + 40 * master
        volume = kilograms / self.density("meter" if master is None else f"master_{master}")
        return volume * per_cubic_metre * (1 + self._scatter(master))

    def _start(self, results: Mapping[str, float]) -> None:
        if math.isfinite(self._ends):
            raise ValueError("a measurement is under way")
        self._pending, self._ends = results, self._clock.seconds() + results["run_time"] + 4

    def _seconds(self, kilograms: float) -> float:
        return kilograms / self.density("meter") / self.flow * 3600

    def launch(self, prover: TrueProver, master: int | None) -> None:
        celsius, megapascals = self.state("prover")
        growth = 1 + prover.expansion * (celsius - 20) + prover.elasticity * megapascals
        counter = "pulses" if master is None else f"master_{master}_pulses"
        results = {}
        for volume, suffix in zip(prover.volumes, SECTIONS, strict=False):
            kilograms = volume * (1 + self.bias) * growth * self.density("prover")
            results[f"run_time{suffix}"] = self._seconds(kilograms)
            results[counter + suffix] = self._pulses(kilograms, master)
        self._start(results)

    def _a_minutes_mass(self) -> float:
        return self.flow / 60 * self.density("meter")

    def compare(self) -> None:
        kilograms = self._a_minutes_mass()
        shares = {
            f"master_{k}_pulses": self._pulses(kilograms / len(self.masters), k)
            for k in self.masters
        }
        self._start(
            {
                "run_time": self._seconds(kilograms),
                "pulses": self._pulses(kilograms, None),
                **shares,
            }
        )

    def weigh(self) -> None:
        kilograms = self._a_minutes_mass()
        shown = kilograms / (1 + self.bias) * self._noise.gauss(1, 2e-5) / self.density("meter")
        self._start(
            {
                "run_time": self._seconds(kilograms),
                "pulses": self._pulses(kilograms, None),
                "volume": shown,
            }
        )
