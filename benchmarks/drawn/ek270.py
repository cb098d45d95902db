"""An EK270 by table 1 of МП 1912/1-311229-2023. Pressures are in Pa, and errors in %."""

from collections.abc import Callable

from benchmarks.drawn import room, standards
from benchmarks.drawn.case import Bound, Case, Dice, figure, written

#: The limit for pressure, and that for the conversion.
_CLASSES = {0.15: 0.19, 0.25: 0.28, 0.35: 0.37}
_DP_RANGES = (1600, 2500, 4000, 6300, 10_000, 16_000, 25_000, 40_000)
_ZERO = 273.15
#: Between the unit's equation for K and the one that it is judged by.
_K_ALLOWANCE = 0.02


def draw(dice: Dice, bad: bool) -> Case:
    case = Case("ek270", dice.choice(("sim", "lab2", "manual")))
    room.draw(dice, case, (15, 25), (30, 80), (96, 104))
    line, grade = dice.choice((1, 2)), dice.choice(list(_CLASSES))
    low, high = _range(dice, 7.5e6 if line == 1 else 10e6)
    coldest = -23 if line == 1 else dice.choice((-30, -40))
    method = dice.choice(("gost30319.2", "gost30319.3", "constant"))
    case.passport |= {
        "software_version": f"{line}.{dice.randrange(100):02}",
        "software_checksum": str(dice.randrange(1, 65536)),
        "pressure_range": [written(end / 1e6, "MPa") for end in (low, high)],
        "pressure_error": written(grade, "%"),
        "lowest_temperature": written(coldest, "°C"),
        "k_method": method,
    }
    if method == "constant":
        case.passport["constant_k"] = round(dice.uniform(0.8, 1.05), 4)
    if method == "gost30319.2" and high > 7.5e6:
        case.impossible = ("ГОСТ 30319.2 gives no K above 7.5 MPa", "30319.2")
    case.options["cold_k"] = dice.choice(("gerg2008", "gerg2008", "entered"))
    _pulse_input(dice, case)

    of_pressure = _pressure_standard(dice, case, grade, low)
    # Firmware 1.XX is tried down to −20 °C only.
    cold = _ZERO + (-20 if line == 1 else coldest)
    kelvins = standards.thermometer(dice, case, cold / 1000) + 0.01 + 3 * 0.001
    bounds = {
        "pressure-error": Bound(grade, of_pressure(low)),
        "temperature-error": Bound(cold / 1000, kelvins),
        **_further_sensors(dice, case, kelvins),
    }
    case.faults = {name: dice.within(bound.sound) for name, bound in bounds.items()}
    case.faults["hysteresis"] = case.faults["pressure-error"] * dice.uniform(0, 0.3)
    case.faults["pressure-error"] -= case.faults["hysteresis"]
    case.faults["k-error"] = dice.within(0.05)

    # C goes as p/(T·K), and K moves with both. These gains bound that for gases of table 5.
    real = 0 if method == "constant" else high / 1e6
    by_pressure, by_kelvin = 1 + 0.06 * real, (1 + 0.3 * real) * 100 / cold
    band = bounds["pressure-error"].band * by_pressure + kelvins * by_kelvin + _K_ALLOWANCE
    conversion = Bound(_CLASSES[grade], band)
    gains = {"pressure-error": by_pressure, "hysteresis": by_pressure, "k-error": 1}
    gains["temperature-error"] = by_kelvin
    total = sum(abs(case.faults[name]) * gain for name, gain in gains.items())
    for name in gains if total > conversion.sound else ():
        case.faults[name] *= conversion.sound / total

    if bad:
        others = {
            "hysteresis": bounds["pressure-error"],
            "k-error": Bound(conversion.limit * 1.01, band),
        }
        name = dice.choice([*bounds, *others, "lost-pulses"])
        if name == "lost-pulses":
            case.spoil(name, _pulses_that_show(case) + dice.randrange(3))
        else:
            # What the unit's other errors could cancel is added.
            rest = {"k-error": conversion.sound, "hysteresis": abs(case.faults["pressure-error"])}
            least = (bounds | others)[name].bad + rest.get(name, 0)
            case.spoil(name, dice.sign() * dice.beyond(least))
    return case


def _range(dice: Dice, top: float) -> tuple[float, float]:
    """That of the transducer, which may be any. The table's own ends come up often."""
    if dice.chance(0.08):
        return 80e3, top
    ratio = dice.scale(2, 12)
    low = figure(dice.choice((80e3, 100e3, top / ratio, *[dice.scale(80e3, top / ratio)] * 4)), 2)
    return low, min(figure(low * ratio, 2), top)


def _pulse_input(dice: Dice, case: Case) -> None:
    modes = dice.choice((["lf"], ["hf"], ["lf", "hf"], ["hf", "lf"]))
    weight = dice.choice((0.01, 0.1, 1, 10, 100))
    if modes == ["hf"]:
        weight = round(dice.scale(100, 100_000), 2)
    case.passport |= {"pulse_inputs": modes, "pulse_weight": written(weight, "imp/m3")}
    case.passport["meter"] = {"pulse_weight": case.passport["pulse_weight"]}
    if dice.chance(0.5):
        del case.passport["meter"]


def _pulses_that_show(case: Case) -> int:
    """More than two last digits of the counter."""
    return int(2 * 0.0001 * float(case.passport["pulse_weight"].split()[0])) + 1


def _pressure_standard(
    dice: Dice, case: Case, grade: float, low: float
) -> Callable[[float], float]:
    """The band at a pressure: the standards, the unit's last digit and its noise."""
    error = standards.allowance(dice, low * grade / 100)
    entry, barometer = case.entry("pressure_standard"), 0.0
    if case.station_name == "lab2":
        absolute = standards.gauge(dice, case, entry, "absolute_pressure", error, low)
        return lambda pascals: (absolute.error(pascals) + 1) / pascals * 100 + 3 * 0.0003
    air = case.register["ptu300"]
    if case.station_name == "manual":
        modules = ["metran518-a160k", "metran518-25m", "metran518-d63k"]
        case.instrument("pressure_standard")["parts"] = modules
        air, entry = (case.register[key] for key in modules[:2])
    barometer = min(figure(error * dice.uniform(0.2, 0.49)), 100)
    case.certify(air, "atmospheric_pressure", error=written(barometer, "Pa"))
    gauge = standards.gauge(dice, case, entry, "gauge_pressure", error * 0.49, low, low="-0.1 MPa")
    return lambda pascals: (gauge.zeroed(pascals) + barometer + 1) / pascals * 100 + 3 * 0.0003


def _further_sensors(dice: Dice, case: Case, kelvins: float) -> dict[str, Bound]:
    bounds = {}
    del case.passport["dp_sensor"], case.passport["ambient_sensor"]
    if dice.chance(0.6):
        span = dice.choice(_DP_RANGES)
        case.passport["dp_sensor"] = {"upper_limit": written(span / 1000, "kPa")}
        error = standards.allowance(dice, span / 1000)
        entry = case.entry("dp_standard")
        gauge = standards.gauge(dice, case, entry, "differential_pressure", error, span)
        # The unit's zero is corrected to within a tenth of the limit; its digit counts twice.
        bounds["dp-error"] = Bound(0.1, (gauge.zeroed(span) + 3 * 0.1) / span * 100 + 0.01)
    if dice.chance(0.5):
        coldest = written(dice.choice((-30, -40)), "°C")
        case.passport["ambient_sensor"] = {"lowest_temperature": coldest}
        bounds["ambient-sensor-error"] = Bound(1, kelvins)
    return bounds
