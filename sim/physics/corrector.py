"""An EK270's sensors, memory and firmware. It works in Pa and K, and measures once a cycle."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from poverka import AbsolutePressure, DifferentialPressure, Number, Temperature, Volume
from sim.physics.compressibility import detail_k, virial_k
from sim.physics.world import World

_FASTEST_LF_HERTZ = 10
# The pressure must turn back by this share for the diaphragm to change sides.
_REVERSAL = 0.005


@dataclass(frozen=True)
class Flaws:
    """Per cent of reading for pressure, hysteresis and K; of span, at the top, for dp; else K."""

    pressure: float = 0
    #: Per cent of reading at mid-range, falling to nothing at both ends.
    bow: float = 0
    hysteresis: float = 0
    temperature: float = 0
    k: float = 0
    dp: float = 0
    ambient: float = 0
    lost_lf_pulses: int = 0
    lost_hf_pulses: int = 0


@dataclass(frozen=True)
class Inputs:
    """What each sensor is exposed to. A sensor that the unit lacks is `None`."""

    pressure: Callable[[], float]
    temperature: Callable[[], float]
    dp: Callable[[], float] | None
    ambient: Callable[[], float] | None


class Corrector:
    """Every entry of `memory` and every live value is a channel: `read_<name>`, `set_<name>`."""

    def __init__(
        self, world: World, memory: dict[str, Any], inputs: Inputs, flaws: Flaws, noise: Random
    ) -> None:
        self.memory = memory
        self.lock_open = False
        self._world, self._inputs, self._flaws, self._noise = world, inputs, flaws, noise
        self._dp_zero = noise.choice((-1, 1)) * noise.uniform(5, 12)
        self._pulses = 0
        self._turning_point, self._falling = inputs.pressure(), False
        self._next_cycle = 0.0
        self._live: dict[str, Any] = {}
        self._step(0)
        world.add(self._step)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        verb, _, channel = name.partition("_")
        if verb == "read" and (channel in self._live or channel in self.memory):
            return lambda: self._read(channel)
        if verb == "set" and channel in self.memory:
            return lambda value: self._store(channel, value)
        raise AttributeError(name)

    def _read(self, channel: str) -> Any:
        self._world.catch_up()
        return self._live[channel]() if channel in self._live else self.memory[channel]

    def _store(self, channel: str, value: Any) -> None:
        if not self.lock_open:
            raise ValueError(f"{channel} is under the supplier's lock")
        self._world.catch_up()
        self.memory[channel] = value

    def do_open_lock(self) -> None:
        self.lock_open = True

    def do_close_lock(self) -> None:
        self.lock_open = False

    def read_supplier_lock(self) -> str:
        return "open" if self.lock_open else "closed"

    def count(self, numbers: range, hertz: float) -> None:
        """Input DE1. It loses the first pulses of a burst, if it loses any."""
        mode = self.memory["input_mode"]
        lost = self._flaws.lost_hf_pulses if mode == "hf" else self._flaws.lost_lf_pulses
        if mode == "hf" or (mode == "lf" and hertz <= _FASTEST_LF_HERTZ):
            self._pulses += len(range(max(numbers.start, lost), numbers.stop))

    def _step(self, seconds: float) -> None:
        pressure = self._inputs.pressure()
        further = min if self._falling else max
        self._turning_point = further(self._turning_point, pressure)
        if abs(pressure - self._turning_point) > _REVERSAL * pressure:
            self._turning_point, self._falling = pressure, not self._falling
        if self._world.seconds >= self._next_cycle:
            self._next_cycle = self._world.seconds + self.memory["measurement_cycle"].to("s")
            self._measure(pressure)

    def _measure(self, true_pressure: float) -> None:
        """Sample the sensors now. What follows from the samples is worked out when asked for."""
        flaws, inputs, pulses = self._flaws, self._inputs, self._pulses
        hysteresis = flaws.hysteresis * self._falling + self._noise.gauss(0, 0.0003)
        kelvins = inputs.temperature() + flaws.temperature + self._noise.gauss(0, 0.001)

        def pascals() -> float:
            low, high = (self.memory[f"pressure_range_{end}"].to("Pa") for end in ("low", "high"))
            place = min(max((true_pressure - low) / (high - low), 0), 1)
            per_cent = flaws.pressure + flaws.bow * 4 * place * (1 - place) + hysteresis
            return true_pressure * (1 + per_cent / 100)

        def used() -> tuple[float, float]:
            return self._used("pressure", pascals(), "Pa"), self._used("temperature", kelvins, "K")

        self._live = {
            "pressure": lambda: AbsolutePressure(round(pascals()), "Pa"),
            "temperature": lambda: _celsius(kelvins),
            "conversion_pressure": lambda: AbsolutePressure(round(used()[0]), "Pa"),
            "conversion_temperature": lambda: _celsius(used()[1]),
            "compressibility": lambda: Number(round(self._k(*used()), 5)),
            "conversion_factor": lambda: Number(float(f"{self._c(*used()):.7g}")),
            "working_volume": lambda: self._volume(pulses),
        }
        if inputs.ambient:
            ambient = inputs.ambient() + flaws.ambient
            self._live["ambient_temperature"] = lambda: _celsius(ambient)
        if inputs.dp:
            raw = round(inputs.dp() * (1 + flaws.dp / 100) + self._dp_zero, 1)
            corrected = round(raw + self.memory["dp_correction"].to("Pa"), 1)
            self._live["dp_uncorrected"] = lambda: DifferentialPressure(raw, "Pa")
            self._live["dp"] = lambda: DifferentialPressure(corrected, "Pa")

    def _used(self, name: str, measured: float, unit: str) -> float:
        """The measured value or, beyond the alarm limits, the substitute."""
        low, high, substitute = (
            float(self.memory[f"{name}_{what}"].to(unit))
            for what in ("alarm_low", "alarm_high", "substitute")
        )
        return measured if low <= measured <= high else substitute

    def _k(self, pascals: float, kelvins: float) -> float:
        return self.true_k(pascals, kelvins) * (1 + self._flaws.k / 100)

    def true_k(self, pascals: float, kelvins: float) -> float:
        """For the gas and the method now in the memory."""
        memory = self.memory
        if memory["k_method"] == "constant":
            return float(memory["constant_k"].value)
        gas = {name: memory[name].value for name in OWNERS_GAS}
        if memory["k_method"] == "gost30319.3":
            return detail_k(gas, pascals, kelvins)
        density = memory["base_density"].value
        return virial_k(density, gas["nitrogen"], gas["carbon_dioxide"], pascals, kelvins)

    def _c(self, pascals: float, kelvins: float) -> float:
        """The ratio of the gas's density in the line to that at base conditions."""
        base = self.memory["base_pressure"].to("Pa") / self.memory["base_temperature"].to("K")
        return float(pascals / kelvins / self._k(pascals, kelvins) / base)

    def _volume(self, pulses: int) -> Volume:
        cubic_metres = 68276.5 + pulses / self.memory["pulse_weight"].value
        return Volume(round(cubic_metres, 4), "m³")


#: Mol %. Unlike either gas of the methodology.
OWNERS_GAS = {
    "methane": 94.1,
    "ethane": 2.9,
    "propane": 0.9,
    "isobutane": 0.15,
    "n_butane": 0.16,
    "isopentane": 0.04,
    "n_pentane": 0.02,
    "hexane": 0.01,
    "nitrogen": 1.35,
    "carbon_dioxide": 0.35,
    "hydrogen": 0.0,
    "helium": 0.02,
}


def _celsius(kelvins: float) -> Temperature:
    return Temperature(round(kelvins - 273.15, 2), "°C")
