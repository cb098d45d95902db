"""The compressibility ratio K as a simulated corrector's firmware works it out.

It shares no code or constant with the calculation that checks it, so that a slip in either shows
as an error of the corrector. Like firmware, it gives a number for any gas and state; where the gas
would condense, that number is only a plausible one.
"""

import math
from collections.abc import Mapping
from functools import lru_cache

import pyaga8

_R = 8314.5  # J/(kmol·K)
_STANDARD_PASCALS, _STANDARD_KELVINS = 101_325.0, 293.15
_IDEAL_MOLAR_VOLUME = 24.05525  # m³/kmol at standard conditions
_COLD_BELOW = 250.0  # K
_METHANE, _ETHANE, _NITROGEN, _CARBON_DIOXIDE = 16.043, 30.07, 28.0135, 44.01  # kg/kmol

_Mixture = tuple[tuple[str, float], ...]


def virial_k(
    density: float, nitrogen: float, carbon_dioxide: float, pascals: float, kelvins: float
) -> float:
    """K from the density at standard conditions, kg/m³, and the inerts in mol %."""
    n2, co2 = nitrogen / 100, carbon_dioxide / 100
    if kelvins < _COLD_BELOW:
        k = _library_k(_equivalent_mixture(density, n2, co2), pascals, kelvins)
        if k is not None:
            return k
    return _virial_k(density, n2, co2, pascals, kelvins)


def detail_k(fractions: Mapping[str, float], pascals: float, kelvins: float) -> float:
    """K from mol % by pyaga8's names. They are rescaled, as a half-entered gas is not 100 %."""
    total = sum(fractions.values())
    shares = {name: x / total for name, x in fractions.items()} if total else {"methane": 1.0}
    mixture = tuple(shares.items())
    k = _library_k(mixture, pascals, kelvins)
    if k is not None:
        return k
    density = _standard_state(mixture, cold=False)[1]
    n2, co2 = shares.get("nitrogen", 0.0), shares.get("carbon_dioxide", 0.0)
    return _virial_k(density, n2, co2, pascals, kelvins)


def _library_k(mixture: _Mixture, pascals: float, kelvins: float) -> float | None:
    """K by AGA8 DETAIL, or by GERG-2008 in the cold; None where it finds no density."""
    cold = kelvins < _COLD_BELOW
    try:
        z = _state(mixture, pascals, kelvins, cold)[0]
    except (RuntimeError, ValueError):
        return None
    return z / _standard_state(mixture, cold)[0]


@lru_cache(maxsize=64)
def _standard_state(mixture: _Mixture, cold: bool) -> tuple[float, float]:
    return _state(mixture, _STANDARD_PASCALS, _STANDARD_KELVINS, cold)


def _state(mixture: _Mixture, pascals: float, kelvins: float, cold: bool) -> tuple[float, float]:
    """z, and the density in kg/m³."""
    composition = pyaga8.Composition()
    for name, share in mixture:
        setattr(composition, name, share)
    gas = pyaga8.Gerg2008() if cold else pyaga8.Detail()
    gas.set_composition(composition)
    gas.pressure, gas.temperature = pascals / 1000, kelvins
    if cold:
        gas.calc_density(0)
    else:
        gas.calc_density()
    gas.calc_properties()
    return gas.z, gas.d * gas.mm


def _standard_z(density: float, n2: float, co2: float) -> float:
    return 1 - (0.0741 * density - 0.006 - 0.063 * n2 - 0.0575 * co2) ** 2


def _hydrocarbon_mass(density: float, n2: float, co2: float) -> float:
    """The molar mass of all but the inerts, kept to where the virial coefficients make sense."""
    mass = density * _IDEAL_MOLAR_VOLUME * _standard_z(density, n2, co2)
    mass -= n2 * _NITROGEN + co2 * _CARBON_DIOXIDE
    return min(max(mass / max(1 - n2 - co2, 1e-9), 14.0), _ETHANE)


def _equivalent_mixture(density: float, n2: float, co2: float) -> _Mixture:
    heavy = max(0.0, (_hydrocarbon_mass(density, n2, co2) - _METHANE) / (_ETHANE - _METHANE))
    rest = 1 - n2 - co2
    return (
        ("methane", rest * (1 - heavy)),
        ("ethane", rest * heavy),
        ("nitrogen", n2),
        ("carbon_dioxide", co2),
    )


def _virial_k(density: float, n2: float, co2: float, pascals: float, kelvins: float) -> float:
    """Solve p = ρRT·(1 + Bρ + Cρ²) for the molar density ρ by halving."""
    b, c = _coefficients(_hydrocarbon_mass(density, n2, co2), n2, co2, kelvins)
    ideal = pascals / (_R * kelvins)

    def z(rho: float) -> float:
        return 1 + rho * (b + rho * c)

    # Small steps up from the ideal gas stop at the first root, which is the gaseous one.
    low, high = 0.0, ideal
    while high * z(high) < ideal:
        low, high = high, high * 1.1
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if middle * z(middle) < ideal else (low, middle)
    return z(high) / _standard_z(density, n2, co2)


def _coefficients(hydrocarbon_mass: float, n2: float, co2: float, t: float) -> tuple[float, float]:
    """B and C of GERG-91 mod., summed over pairs and triples of hydrocarbon, N2 and CO2."""

    def fit(a0: float, a1: float, a2: float) -> float:
        return a0 + t * (a1 + t * a2)

    heat = 128.64 + 47.479 * hydrocarbon_mass
    ch = 1 - n2 - co2
    b_ch = fit(-0.425468, 2.865e-3, -4.62073e-6) + heat * (
        fit(8.77118e-4, -5.56281e-6, 8.81514e-9) + heat * fit(-8.24747e-7, 4.31436e-9, -6.08319e-12)
    )
    b_n2 = fit(-0.1446, 7.4091e-4, -9.1195e-7)
    b_co2 = fit(-0.86834, 4.0376e-3, -5.1657e-6)
    b_ch_n2 = (0.72 + 1.875e-5 * (320 - t) ** 2) * (b_ch + b_n2) / 2
    b_ch_co2 = -0.865 * math.sqrt(abs(b_ch * b_co2))
    b_n2_co2 = fit(-0.339693, 1.61176e-3, -2.04429e-6)
    b = ch**2 * b_ch + n2**2 * b_n2 + co2**2 * b_co2
    b += 2 * (ch * n2 * b_ch_n2 + ch * co2 * b_ch_co2 + n2 * co2 * b_n2_co2)

    c_ch = fit(-0.302488, 1.95861e-3, -3.16302e-6) + heat * (
        fit(6.46422e-4, -4.22876e-6, 6.88157e-9) + heat * fit(-3.32805e-7, 2.2316e-9, -3.67713e-12)
    )
    # A mixed triple is a geometric mean, so each component enters as its share times a cube root.
    u = ch * math.cbrt(c_ch)
    v = n2 * math.cbrt(fit(7.8498e-3, -3.9895e-5, 6.1187e-8))
    w = co2 * math.cbrt(fit(2.0513e-3, 3.4888e-5, -8.3703e-8))
    c = u**3 + v**3 + w**3 + 6 * 1.1 * u * v * w
    c += 3 * (0.92 + 0.0013 * (t - 270)) * u * v * (u + v) + 3 * 0.92 * u * w * (u + w)
    c += 3 * n2**2 * co2 * fit(5.52066e-3, -1.68609e-5, 1.57169e-8)
    c += 3 * n2 * co2**2 * fit(3.58783e-3, 8.06674e-6, -3.25798e-8)
    # Only a positive C makes the pressure grow without bound, so that there is always a root.
    return b, max(c, 1e-4)
