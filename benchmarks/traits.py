"""The errors that a simulated unit can be given, each with its limit and the bench's uncertainty.

All is in the terms of X in `--sim-fault NAME=X`, for the example passports on the station `sim`.
Limits are copied from the methodologies, and the standards are read from the register as plain
text. Nothing comes from the code under test. The terms of an uncertainty are bounds, added as they
are: the standards' errors, a last digit of the unit's display, and three deviations of its noise.

The standards count at the least favourable point. Four bands differ:

- SPU-5's vacuum has 5 % of the limit more beyond it: 10.1 lets the top point fall that short.
- A leak's is a last digit and the noise of the rig's own pressure and temperature, against the
  change that the permitted leak makes.
- The lowest flow's is what X leaves open: the nozzle's make, the room and the noise.
- A scatter's is what the deviation of 5 or 10 runs can miss by, by the law of χ², but for 1 time
  in 2,000.
"""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_REGISTER = Path(__file__).parents[1] / "instruments" / "register.toml"
_SCALES = {"Pa": 1, "°C": 1, "ms": 1e-3, "uA": 1e-3, "%": 0.01}
#: How often a sample's deviation may fall outside the band that is stated for it.
_CHANCE = 0.0005


@dataclass(frozen=True)
class Trait:
    """A unit is truly good while X is from `low` to `high`. With no `low`, X is never negative."""

    procedure: str
    fault: str
    #: Where a bad unit must be stopped.
    clauses: tuple[str, ...]
    #: Its share of the units: more for a run that is cheap.
    weight: int
    low: float | None
    high: float
    #: How far inside a limit, and how far beyond it, the bench cannot tell good from bad.
    inside: float
    beyond: float

    @property
    def name(self) -> str:
        return f"{self.procedure} {self.fault}"


@cache
def _standard(name: str, reading: float) -> float:
    """Its limit of error at that reading, in Pa, K, s or mA."""
    (entry,) = tomllib.loads(_REGISTER.read_text("utf-8"))[name]["ranges"]

    def term(key: str) -> float:
        number, unit = entry.get(key, "0 %").split()
        return float(number) * _SCALES[unit]

    return term("error") + term("error_of_reading") * reading


def _either_way(
    procedure: str, fault: str, clause: str, weight: int, limit: float, uncertainty: float
) -> Trait:
    return Trait(procedure, fault, (clause,), weight, -limit, limit, uncertainty, uncertainty)


def _ek270() -> list[Trait]:
    # At the lowest point, 0.2 MPa, a gauge standard and the barometer add up.
    pressure = (_standard("mensor-gauge", 100e3) + _standard("ptu300", 100e3) + 1) / 200e3 * 100
    pressure += 3 * 0.0003
    kelvins = _standard("mit8-probe", 0) + 0.01 + 3 * 0.001
    # The zero correction is a reading too, so the digit counts twice.
    dp = (_standard("pace-differential", 16e3) + 2 * 0.1) / 16e3 * 100
    conversion = pressure + kelvins / 253.15 * 100
    # C goes as 1/K.
    k_low, k_high = ((1 / (1 + limit / 100) - 1) * 100 for limit in (0.19, -0.19))
    return [
        _either_way("ek270", "pressure-error", "9.1", 2, 0.15, pressure),
        _either_way("ek270", "hysteresis", "9.1", 1, 0.15, pressure),
        # 0.1 % of the coldest point, −40 °C.
        _either_way("ek270", "temperature-error", "9.2", 2, 0.001 * 233.15, kelvins),
        Trait("ek270", "k-error", ("9.3",), 1, k_low, k_high, conversion, conversion),
        _either_way("ek270", "dp-error", "9.4", 1, 0.1, dp),
        _either_way("ek270", "ambient-sensor-error", "9.5", 1, 1, kelvins),
    ]


def _leak(
    procedure: str, clauses: tuple[str, ...], weight: int, permitted: float, pascals: float
) -> Trait:
    """`permitted` is the share by which P/T may change. The rig's own sensors read both ends."""
    noise = 3 * math.sqrt(2)
    share = ((1 + noise * 0.7) / pascals + (0.01 + noise * 0.001) / 294.65) / permitted
    return Trait(procedure, "leak", clauses, weight, None, 1, share, share)


def _lowest_flow(procedure: str, clause: str, weight: int, low: float | None, high: float) -> Trait:
    """No standard takes part: the flow on the rig's monitor is judged."""
    # A nozzle's flow goes as √T, and is stated for 20 °C; the room is at 21.5 ± 0.6 °C.
    warmer = math.sqrt(294.65 / 293.15)
    room, humidity, make, noise = 0.6 / 294.65 / 2 * 100, 0.06, 0.1, 3 * 0.008
    band = (room + humidity + make + noise) * (1 + high / 100)

    def limit(per_cent: float) -> float:
        return ((1 + per_cent / 100) / warmer - 1) * 100

    lower = None if low is None else limit(low)
    return Trait(procedure, "lowest-flow-error", (clause,), weight, lower, limit(high), band, band)


def _scatter(procedure: str, fault: str, clause: str, weight: int, runs: int, points: int) -> Trait:
    """0.05 % at each point. A few runs give a rough deviation, which sets the band."""
    one_too_wide = sample_deviation(1 - _CHANCE / points, runs)
    all_too_narrow = sample_deviation(_CHANCE ** (1 / points), runs)
    inside, beyond = 0.05 - 0.05 / one_too_wide, 0.05 / all_too_narrow - 0.05
    return Trait(procedure, fault, (clause,), weight, None, 0.05, inside, beyond)


def sample_deviation(chance: float, runs: int) -> float:
    """The ratio S/σ that so many runs stay under with that chance, by the law of χ²."""
    shape, low, high = (runs - 1) / 2, 0.0, 4.0
    for _ in range(40):
        ratio = (low + high) / 2
        x = shape * ratio**2
        logs = ((shape + n) * math.log(x) - x - math.lgamma(shape + n + 1) for n in range(200))
        low, high = (ratio, high) if sum(map(math.exp, logs)) < chance else (low, ratio)
    return low


def _spu5() -> list[Trait]:
    pressure = (_standard("pace-absolute", 110e3) + 1 + 3 * 0.7) / 110e3 * 100
    # A full vacuum cannot be set. Clause 10.1 lets the top point be 5 % short of it.
    vacuum = (_standard("mensor-gauge", 100e3) + 10 + 3 * 2) / 100e3 * 100
    kelvins = _standard("mit8-probe", 0) + 0.01 + 3 * 0.001
    dp = (_standard("pace-differential", 25e3) + 0.1 + 3 * 0.1) / 25e3 * 100
    time = (_standard("interval-timer", 100) + 0.001) / 100 * 100
    return [
        _leak("spu5", ("8.1",), 6, 0.016 * 0.003 / 3 / 0.002 * 10 / 60, 95_700),
        _lowest_flow("spu5", "8.2.2", 4, -5, 5),
        _either_way("spu5", "pressure-error", "10.1", 5, 0.24 / 110 * 100, pressure),
        Trait("spu5", "vacuum-error", ("10.1",), 4, -0.5, 0.5, vacuum, vacuum + 0.5 / 0.95 - 0.5),
        _either_way("spu5", "dp-error", "10.1", 4, 0.025 / 25 * 100, dp),
        _either_way("spu5", "temperature-error", "10.2", 3, 0.3, kelvins),
        _either_way("spu5", "time-error", "10.3", 3, 0.025, time),
    ]


def _upra() -> list[Trait]:
    return [
        # The vacuum line's test is the coarser of the two.
        _leak("upra", ("8.1.1", "8.1.2"), 11, 0.016 * 0.003 / 3 / 0.003 * 30 / 60, 92_700),
        _lowest_flow("upra", "8.2.2", 8, None, 10),
    ]


def _irvis_upg() -> list[Trait]:
    dp = (_standard("pace-differential", 10e3) + 0.1 + 3 * 0.1) / 10e3 * 100
    frequency = (_standard("keysight", 1) + 1e-6 + 3 * 1e-6) * 100
    current = (_standard("yokogawa", 1) + 1e-5 + 3 * 2e-5) * 100
    return [
        # The small block's test is the coarser of the two.
        _leak("irvis_upg", ("7.3",), 7, 0.5 * 0.0025 / 3 / 0.05 * 3 / 60, 66_000),
        _lowest_flow("irvis_upg", "7.5.1", 4, None, 5),
        _either_way("irvis_upg", "dp-error", "7.5.3.1", 6, 1, dp),
        _either_way("irvis_upg", "frequency-error", "7.5.6", 6, 0.01, frequency),
        _either_way("irvis_upg", "current-error", "7.5.7", 6, 0.1, current),
        _scatter("irvis_upg", "flow-scatter", "7.5.10", 4, runs=10, points=3),
    ]


@cache
def traits() -> list[Trait]:
    # A Daniel meter with a constant error is calibrated afresh. Only its scatter condemns it.
    daniel = _scatter("daniel", "scatter", "6.3", 11, runs=5, points=5)
    return [*_ek270(), *_spu5(), *_upra(), *_irvis_upg(), daniel]
