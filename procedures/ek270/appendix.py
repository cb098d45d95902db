"""The gases of clause 9.3 and the cold rows of appendix А of МП 1912/1-311229-2023."""

from poverka import AbsolutePressure, Density, Number, Percent, Temperature
from poverka.metrology.gas import Composition, DensityGas


def _composition(**percents: float) -> Composition:
    return Composition({name: Percent(value, "%") for name, value in percents.items()})


# Table 4.
DENSITY_GAS = DensityGas(
    density=Density(0.6714, "kg/m³"), nitrogen=Percent(0.65, "%"), carbon_dioxide=Percent(0, "%")
)
# The same gas for GERG-2008, which needs components: this mixture has the density of table 4.
DENSITY_GAS_COMPOSITION = _composition(methane=99.35, nitrogen=0.65)
# Table 5.
COMPOSITION = _composition(
    methane=96.5,
    ethane=1.8,
    propane=0.45,
    isobutane=0.1,
    n_butane=0.1,
    isopentane=0.05,
    n_pentane=0.03,
    hexane=0.07,
    nitrogen=0.3,
    carbon_dioxide=0.6,
)

# p in MPa, T in K and K by ГОСТ Р 70927, as printed. The warmer rows can be calculated.
_COLD_ROWS = {
    "gost30319.2": (  # table А.2
        (0.2, 243.15, 0.99499),
        (0.5, 243.15, 0.98457),
        (0.7, 243.15, 0.97765),
        (0.2, 233.15, 0.99398),
        (0.5, 233.15, 0.98206),
        (0.7, 233.15, 0.97405),
    ),
    "gost30319.3": (  # table А.4
        (0.2, 243.15, 0.994589),
        (0.5, 243.15, 0.983267),
        (0.7, 243.15, 0.975651),
        (0.2, 233.15, 0.993487),
        (0.5, 233.15, 0.980561),
        (0.7, 233.15, 0.971844),
    ),
}


def tabulated_k(method: str, pressure: AbsolutePressure, temperature: Temperature) -> Number | None:
    """The printed K at exactly this nominal point below 250 K, if the appendix has one."""
    for megapascals, kelvins, k in _COLD_ROWS.get(method, ()):
        if (pressure, temperature) == (
            AbsolutePressure(megapascals, "MPa"),
            Temperature(kelvins, "K"),
        ):
            return Number(k)
    return None
