"""The two ways to describe a natural gas. Neither can hold a gas that its method does not cover."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from poverka.errors import InputError
from poverka.metrology import gerg91
from poverka.metrology.gas_ranges import require_within
from poverka.quantity import Density, Percent
from poverka.text import Text

# ГОСТ 30319.2-2015.
_DENSITIES = (Density(0.66, "kg/m³"), Density(1.05, "kg/m³"))
_MOST_INERT = 20
# Our own bound, in kg/kmol. Methane has 16.04; with all the hydrogen and helium allowed, 14.2.
_LIGHTEST_HYDROCARBON = 14

# ГОСТ 30319.3-2015: groups of components, and the least and most mol % of each group together.
_GROUPS: tuple[tuple[Text, tuple[str, ...], float, float], ...] = (
    (Text("метана", "methane"), ("methane",), 70, 100),
    (Text("этана", "ethane"), ("ethane",), 0, 10),
    (Text("пропана", "propane"), ("propane",), 0, 3.5),
    (Text("бутанов", "butanes"), ("isobutane", "n_butane"), 0, 1.5),
    (Text("пентанов", "pentanes"), ("isopentane", "n_pentane"), 0, 0.5),
    (Text("гексана", "hexane"), ("hexane",), 0, 0.1),
    (Text("азота", "nitrogen"), ("nitrogen",), 0, 20),
    (Text("диоксида углерода", "carbon dioxide"), ("carbon_dioxide",), 0, 20),
    (Text("гелия", "helium"), ("helium",), 0, 0.5),
    (Text("водорода", "hydrogen"), ("hydrogen",), 0, 10),
    (
        Text("прочих компонентов", "other components"),
        (
            *("heptane", "octane", "nonane", "decane"),
            *("oxygen", "argon", "water", "carbon_monoxide", "hydrogen_sulfide"),
        ),
        0,
        0.15,
    ),
)
_COMPONENTS = tuple(name for _, names, _, _ in _GROUPS for name in names)
# Room for the rounding of an analysis, but not for a component that was left out.
_TOTALS = (Percent(99.99, "%"), Percent(100.01, "%"))


@dataclass(frozen=True)
class DensityGas:
    """A gas for ГОСТ 30319.2: its density at standard conditions, and its inerts in mol %."""

    density: Density
    nitrogen: Percent
    carbon_dioxide: Percent

    def __post_init__(self) -> None:
        density = Text("плотность при стандартных условиях", "the density at standard conditions")
        require_within(density, self.density, *_DENSITIES)
        _require_fraction(Text("азота", "nitrogen"), self.nitrogen, 0, _MOST_INERT)
        _require_fraction(
            Text("диоксида углерода", "carbon dioxide"), self.carbon_dioxide, 0, _MOST_INERT
        )
        molar_mass = gerg91.hydrocarbon_molar_mass(
            self.density.value, self.nitrogen.value / 100, self.carbon_dioxide.value / 100
        )
        if molar_mass < _LIGHTEST_HYDROCARBON:
            raise InputError(
                "плотность {density} слишком мала для газа с {nitrogen} азота и {dioxide} диоксида "
                "углерода: молярная масса остальной части выходит меньше {least} кг/кмоль; "
                "проверьте все три значения",
                "the density {density} is too low for a gas with {nitrogen} nitrogen and {dioxide} "
                "carbon dioxide: the rest would have a molar mass below {least} kg/kmol; "
                "check all three values",
                density=self.density,
                nitrogen=self.nitrogen,
                dioxide=self.carbon_dioxide,
                least=_LIGHTEST_HYDROCARBON,
            )


@dataclass(frozen=True)
class Composition:
    """A gas for ГОСТ 30319.3 and GERG-2008: mol % by pyaga8's names of the components."""

    fractions: Mapping[str, Percent]

    def __post_init__(self) -> None:
        # A copy, so that the caller's dictionary cannot change a gas that has been checked.
        object.__setattr__(self, "fractions", MappingProxyType(dict(self.fractions)))
        for name, fraction in self.fractions.items():
            if name not in _COMPONENTS:
                raise InputError(
                    "неизвестный компонент «{name}»; допустимы: {known}",
                    "unknown component '{name}'; use one of: {known}",
                    name=name,
                    known=", ".join(_COMPONENTS),
                )
            _require_fraction(Text.of(name), fraction, 0, 100)
        total = Text("сумма молярных долей", "the sum of the mole fractions")
        require_within(total, self._total(_COMPONENTS), *_TOTALS)
        for group, names, least, most in _GROUPS:
            _require_fraction(group, self._total(names), least, most)

    def __hash__(self) -> int:
        return hash(frozenset(self.fractions.items()))

    def _total(self, names: Iterable[str]) -> Percent:
        present = (self.fractions[name] for name in names if name in self.fractions)
        return sum(present, Percent(0, "%"))


def _require_fraction(of: Text, fraction: Percent, least: float, most: float) -> None:
    subject = Text("молярная доля ", "the mole fraction of ") + of
    require_within(subject, fraction, Percent(least, "%"), Percent(most, "%"))
