"""How oil expands with temperature and pressure: МП 0819-14-2018, appendix В (Р 50.2.076)."""

import math
from dataclasses import dataclass
from typing import Literal

from poverka.errors import InputError
from poverka.metrology.gas_ranges import require_kind, require_within
from poverka.quantity import Density, GaugePressure, Number, Percent, Temperature
from poverka.text import Text

__all__ = ["Family", "Group", "Oil", "oil_at_15", "oil_from"]

Family = Literal["crude", "product", "lubricant"]

# The appendix sets no limits. Much beyond these, two light oils would have the same density.
_TEMPERATURES = Temperature(-50, "°C"), Temperature(150, "°C")
_PRESSURES = GaugePressure(-0.1, "MPa"), GaugePressure(10.35, "MPa")
_SETTLED = 0.01  # kg/m³, formula (В.8)
_MOST_STEPS = 100
_DAMP, _WETTEST = Percent(1, "%"), Percent(5, "%")  # В.4
_WATER_EXPANSION = 2.6e-4  # 1/K, В.4


@dataclass(frozen=True)
class Group:
    """A row of table В.1."""

    name: Text
    k0: float
    k1: float
    k2: float


@dataclass(frozen=True)
class _Rows:
    """A family's part of table В.1: each group under the ρ15 that it starts at, in kg/m³."""

    groups: dict[float, Group]
    end: float

    @property
    def start(self) -> float:
        return min(self.groups)

    def holds(self, rho15: float) -> bool:
        return self.start <= rho15 < self.end

    def group(self, rho15: float) -> Group:
        """A trial value outside the table takes the nearest group."""
        starts = (start for start in self.groups if start <= rho15)
        return self.groups[max(starts, default=self.start)]

    def density(self, rho15: float, t: float, p: float) -> float:
        return rho15 * _ctl(self.group(rho15), rho15, t) * _cpl(rho15, t, p)

    def outside(self, subject: Text) -> InputError:
        return InputError(
            "{subject} — вне таблицы В.1: нужно {start} ≤ ρ15 < {end} кг/м³; "
            "проверьте плотность и вид жидкости",
            "{subject} is outside table В.1, which needs {start} ≤ ρ15 < {end} kg/m³; "
            "check the density and the kind of liquid",
            subject=subject,
            start=self.start,
            end=self.end,
        )


_TABLE: dict[Family, _Rows] = {
    "crude": _Rows({611.2: Group(Text("нефть", "crude oil"), 613.9723, 0, 0)}, end=1163.8),
    "product": _Rows(
        {
            611.2: Group(Text("бензины", "gasolines"), 346.4228, 0.43884, 0),
            770.9: Group(
                Text("топлива между бензинами и керосинами", "transition fuels"),
                2690.7440,
                0,
                -0.0033762,
            ),
            788.0: Group(
                Text("реактивные топлива и керосины", "jet fuels and kerosenes"), 594.5418, 0, 0
            ),
            838.7: Group(
                Text("дизельные и печные топлива, мазуты", "diesel and fuel oils"),
                186.9696,
                0.4862,
                0,
            ),
        },
        end=1163.9,
    ),
    "lubricant": _Rows(
        {801.3: Group(Text("смазочные масла", "lubricating oils"), 0, 0.6278, 0)}, end=1163.9
    ),
}


@dataclass(frozen=True)
class Oil:
    """A liquid, known by its density at 15 °C and no gauge pressure."""

    family: Family
    density15: Density
    group: Group

    def __post_init__(self) -> None:
        require_kind(self.density15, Density)
        rows = _rows(self.family)
        if not rows.holds(self._rho15):
            subject = Text("плотность при 15 °C {rho}", "the density at 15 °C {rho}")
            raise rows.outside(subject.format(rho=self.density15))

    @property
    def _rho15(self) -> float:
        return self.density15.to("kg/m³")

    def ctl(self, t: Temperature) -> Number:
        """The volume at 15 °C over the volume at t: formulas (15) and (В.2)."""
        return Number.calculated(_ctl(self.group, self._rho15, _celsius(t)), "", self.density15, t)

    def cpl(self, t: Temperature, p: GaugePressure) -> Number:
        """The volume at no gauge pressure over the volume at p: formulas (17) and (В.4)."""
        cpl = _cpl(self._rho15, _celsius(t), _megapascals(p))
        return Number.calculated(cpl, "", self.density15, t, p)

    def compressibility(self, t: Temperature) -> float:
        """γ per MPa: formulas (18) and (В.5)."""
        return _gamma(self._rho15, _celsius(t))

    def expansion(self, t: Temperature, water: Percent | None = None) -> float:
        """β per K: formula (В.9), and (В.10) from 1 % of water by volume."""
        alpha = _alpha15(self.group, self._rho15)
        dry = alpha + 1.6 * alpha**2 * (_celsius(t) - 15)
        if water is None:
            return dry
        subject = Text("объёмная доля воды", "the volume fraction of water")
        require_within(subject, water, Percent(0, "%"), _WETTEST)
        if water < _DAMP:
            return dry
        share = water.to("%") / 100
        return dry * (1 - share) + _WATER_EXPANSION * share

    def density(self, t: Temperature, p: GaugePressure) -> Density:
        """ρ = ρ15·CTL·CPL in kg/m³: formula (В.1)."""
        ctl, cpl = self.ctl(t), self.cpl(t, p)
        return Density.calculated(self._rho15 * ctl.value * cpl.value, "kg/m³", ctl, cpl)


def oil_at_15(family: Family, density15: Density) -> Oil:
    """The oil of that density at 15 °C, in its group of table В.1."""
    require_kind(density15, Density)
    return Oil(family, density15, _rows(family).group(density15.to("kg/m³")))


def oil_from(
    family: Family, density: Density, temperature: Temperature, pressure: GaugePressure
) -> Oil:
    """The oil that has that density at that temperature and pressure: clause В.2."""
    require_kind(density, Density)
    rows = _rows(family)
    point = density.to("kg/m³"), _celsius(temperature), _megapascals(pressure)
    rho15 = _by_approximation(rows, *point) or _by_bisection(rows, *point)
    if rho15 is None:
        subject = Text(
            "плотность {rho} при {t} и {p}, приведённая к 15 °C,",
            "the density {rho} at {t} and {p}, brought to 15 °C,",
        )
        raise rows.outside(subject.format(rho=density, t=temperature, p=pressure))
    return oil_at_15(family, Density.calculated(rho15, "kg/m³", density, temperature, pressure))


def _by_approximation(rows: _Rows, rho: float, t: float, p: float) -> float | None:
    """ρ15 in kg/m³ by formulas (В.6) to (В.8), if they settle inside the table."""
    rho15 = rho
    for _ in range(_MOST_STEPS):
        # No oil of the table is so light or heavy at any temperature, and the formulas overflow.
        if not rows.start / 2 < rho15 < rows.end * 2:
            return None
        previous = rho15
        rho15 = rho / (_ctl(rows.group(previous), previous, t) * _cpl(previous, t, p))
        if abs(rho15 - previous) <= _SETTLED:
            return rho15 if rows.holds(rho15) else None
    return None


def _by_bisection(rows: _Rows, rho: float, t: float, p: float) -> float | None:
    """ρ15 in kg/m³ that solves formula (В.1), for where the printed steps swing or run away.

    α15 jumps at a border of two groups, so a few densities have no solution: they get the border.
    """
    low, high = rows.start, rows.end
    if not rows.density(low, t, p) <= rho < rows.density(high, t, p):
        return None
    while low < (middle := (low + high) / 2) < high:
        if rows.density(middle, t, p) < rho:
            low = middle
        else:
            high = middle
    return high


def _alpha15(group: Group, rho15: float) -> float:
    """α15 per K, ρ15 in kg/m³: formulas (16) and (В.3)."""
    return (group.k0 + group.k1 * rho15) / rho15**2 + group.k2


def _ctl(group: Group, rho15: float, t: float) -> float:
    """Formula (В.2), t in °C."""
    growth = _alpha15(group, rho15) * (t - 15)
    return math.exp(-growth * (1 + 0.8 * growth))


def _gamma(rho15: float, t: float) -> float:
    """Formula (В.5), per MPa, t in °C."""
    return 1e-3 * math.exp(-1.62080 + 0.00021592 * t + (0.87096e6 + 4.2092e3 * t) / rho15**2)


def _cpl(rho15: float, t: float, p: float) -> float:
    """Formula (В.4), t in °C, p in MPa."""
    return 1 / (1 - _gamma(rho15, t) * p)


def _rows(family: Family) -> _Rows:
    if family not in _TABLE:
        raise InputError(
            "неизвестный вид жидкости «{family}»; допустимы: {known}",
            "unknown kind of liquid '{family}'; use one of: {known}",
            family=family,
            known=", ".join(_TABLE),
        )
    return _TABLE[family]


def _celsius(t: Temperature) -> float:
    require_within(Text("температура жидкости", "the liquid's temperature"), t, *_TEMPERATURES)
    return t.to("°C")


def _megapascals(p: GaugePressure) -> float:
    subject = Text("избыточное давление жидкости", "the liquid's gauge pressure")
    require_within(subject, p, *_PRESSURES)
    return p.to("MPa")
