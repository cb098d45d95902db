"""The compressibility ratio K = z / zc of natural gas, and the conversion factor C."""

from dataclasses import dataclass

from poverka.errors import InputError
from poverka.metrology import aga8, gerg91
from poverka.metrology.gas_mixture import Composition, DensityGas
from poverka.metrology.gas_ranges import require_kind, require_within
from poverka.numbers import exact
from poverka.quantity import AbsolutePressure, Number, Quantity, Temperature
from poverka.text import Text

__all__ = [
    "BASE_PRESSURE",
    "BASE_TEMPERATURE",
    "COLDEST",
    "HIGHEST_GOST30319_2",
    "Composition",
    "DensityGas",
    "conversion_factor",
    "k_gerg2008",
    "k_gost30319_2",
    "k_gost30319_3",
]

BASE_PRESSURE = AbsolutePressure(101.325, "kPa")
BASE_TEMPERATURE = Temperature(293.15, "K")
# No margin here: at 233.15 K ГОСТ 30319.2 is 0.08 % off, against a limit as tight as 0.19 %.
COLDEST = Temperature(250, "K")
HIGHEST_GOST30319_2 = AbsolutePressure(7.5, "MPa")

_HOTTEST = Temperature(350, "K")
_LOWEST = AbsolutePressure(0.1, "MPa")


@dataclass(frozen=True)
class _Method:
    """Where a method holds."""

    name: Text
    highest: AbsolutePressure
    coldest: Temperature
    hottest: Temperature
    if_colder: Text
    if_hotter: Text | str = ""

    def admit(self, pressure: AbsolutePressure, temperature: Temperature) -> None:
        require_kind(pressure, AbsolutePressure)
        require_kind(temperature, Temperature)
        require_within(
            self.name + Text(": температура", ": the temperature"),
            temperature,
            self.coldest,
            self.hottest,
            self.if_colder if temperature < self.coldest else self.if_hotter,
        )
        # Control points lie on the edges of the range, and a bench holds them to ±1 %.
        require_within(
            self.name + Text(": абсолютное давление", ": the absolute pressure"),
            pressure,
            _LOWEST * 0.99,
            self.highest * 1.01,
            Text(" (с учётом запаса 1 %)", " (a margin of 1 % included)"),
        )

    def unsolved(self, pressure: AbsolutePressure, temperature: Temperature) -> InputError:
        return InputError(
            "{name}: при {p} и {t} уравнение не даёт однозначного газового состояния; "
            "газ слишком тяжёл для этого метода, проверьте его данные",
            "{name}: at {p} and {t} the equation gives no single gaseous state; "
            "the gas is too heavy for this method, check its data",
            name=self.name,
            p=pressure,
            t=temperature,
        )


_GERG2008 = _Method(
    Text("GERG-2008 вместо ГОСТ Р 70927", "GERG-2008 as a stand-in for GOST R 70927"),
    highest=AbsolutePressure(0.7, "MPa"),
    # The coldest control point is 233.15 K, and a bath holds it to ±1 K.
    coldest=Temperature(232.15, "K"),
    hottest=COLDEST,
    if_colder=Text(
        " (с учётом запаса 1 К); введите K, рассчитанный иным способом",
        " (a margin of 1 K included); enter a K calculated elsewhere",
    ),
    if_hotter=Text(
        "; используйте ГОСТ 30319.2 или ГОСТ 30319.3", "; use GOST 30319.2 or GOST 30319.3"
    ),
)
_USE_STAND_IN = Text(
    "; ниже действует ГОСТ Р 70927: используйте заменяющий его GERG-2008 "
    "(от {t} и до {p}) или введите K",
    "; below it GOST R 70927 applies: use its stand-in GERG-2008 "
    "(from {t} and up to {p}) or enter K",
).format(t=_GERG2008.coldest, p=_GERG2008.highest)
_GOST30319_2 = _Method(
    Text("ГОСТ 30319.2", "GOST 30319.2"), HIGHEST_GOST30319_2, COLDEST, _HOTTEST, _USE_STAND_IN
)
_GOST30319_3 = _Method(
    Text("ГОСТ 30319.3", "GOST 30319.3"),
    AbsolutePressure(30, "MPa"),
    COLDEST,
    _HOTTEST,
    _USE_STAND_IN,
)


def k_gost30319_2(gas: DensityGas, pressure: AbsolutePressure, temperature: Temperature) -> Number:
    """K by ГОСТ 30319.2-2015 (GERG-91 mod.)."""
    require_kind(gas, DensityGas)
    _GOST30319_2.admit(pressure, temperature)
    density = gas.density.to("kg/m³")
    xa, xy = gas.nitrogen.to("%") / 100, gas.carbon_dioxide.to("%") / 100
    z = gerg91.z(density, xa, xy, pressure.to("MPa"), temperature.to("K"))
    if z is None:
        raise _GOST30319_2.unsolved(pressure, temperature)
    k = z / gerg91.standard_z(density, xa, xy)
    return _result(k, gas.density, gas.nitrogen, gas.carbon_dioxide, pressure, temperature)


def k_gost30319_3(gas: Composition, pressure: AbsolutePressure, temperature: Temperature) -> Number:
    """K by ГОСТ 30319.3-2015 (AGA8-92DC), with neither z nor zc rounded."""
    return _k_of_composition(_GOST30319_3, "detail", gas, pressure, temperature)


def k_gerg2008(gas: Composition, pressure: AbsolutePressure, temperature: Temperature) -> Number:
    """K by GERG-2008: a stand-in for ГОСТ Р 70927-2023, which a protocol must name as one."""
    return _k_of_composition(_GERG2008, "gerg2008", gas, pressure, temperature)


def conversion_factor(pressure: AbsolutePressure, temperature: Temperature, k: Number) -> Number:
    """C = T0·p / (p0·T·K): МП 1912/1-311229-2023, formula (5), with T in kelvins."""
    require_kind(pressure, AbsolutePressure)
    require_kind(temperature, Temperature)
    require_kind(k, Number)
    p = _positive(Text("абсолютное давление", "the absolute pressure"), pressure, "kPa")
    t = _positive(Text("температура", "the temperature"), temperature, "K")
    ratio = _positive(Text("коэффициент сжимаемости K", "the compressibility ratio K"), k, "")
    p0, t0 = BASE_PRESSURE.to("kPa"), BASE_TEMPERATURE.to("K")
    c = exact(t0) * exact(p) / (exact(p0) * exact(t) * exact(ratio))
    return _result(float(c), pressure, temperature, k)


def _k_of_composition(
    method: _Method,
    equation: aga8.Equation,
    gas: Composition,
    pressure: AbsolutePressure,
    temperature: Temperature,
) -> Number:
    require_kind(gas, Composition)
    method.admit(pressure, temperature)
    amounts = {name: fraction.to("%") for name, fraction in gas.fractions.items()}
    z = aga8.z(equation, amounts, pressure.to("kPa"), temperature.to("K"))
    zc = aga8.z(equation, amounts, BASE_PRESSURE.to("kPa"), BASE_TEMPERATURE.to("K"))
    if z is None or zc is None:
        raise method.unsolved(pressure, temperature)
    return _result(z / zc, *gas.fractions.values(), pressure, temperature)


def _positive(subject: Text, value: Quantity, unit: str) -> float:
    number = value.to(unit)
    if number <= 0:
        raise InputError(
            "{subject} {value}: нужно значение больше {zero}",
            "{subject} {value} must be above {zero}",
            subject=subject,
            value=value,
            zero=type(value)(0, unit),
        )
    return number


def _result(value: float, *inputs: Quantity) -> Number:
    sources = dict.fromkeys(source for quantity in inputs for source in quantity.sources)
    return Number(value, sources=tuple(sources))
