"""An IRVIS-UPG-M by МП 0445-13-2016, which leaves its limits of flow and error to the passport."""

import math

from benchmarks.drawn import nozzles, room, standards
from benchmarks.drawn.case import Bound, Case, Dice, Table, figure, written
from benchmarks.traits import sample_deviation

_MODIFICATIONS = {"БРМ": 100, **{str(top): top for top in (1000, 2500, 5000, 7500, 12000, 16000)}}
#: How often the deviation of ten readings may fall outside its band, at any of three flows.
_CHANCE = 1e-5


def draw(dice: Dice, bad: bool) -> Case:
    case = Case("irvis_upg", dice.choice(("sim", "rigs")))
    air = room.draw(dice, case, (10, 30), (5, 80), (84, 106.7))
    modification = dice.choice(list(_MODIFICATIONS))
    high = figure(_MODIFICATIONS[modification] * dice.choice((1, dice.uniform(0.4, 1))), 2)
    # (6) and (8) are one-sided: at most 1.05 times the lowest flow, at least 0.95 the highest.
    low = figure(dice.scale(0.016, high / 100), 2)
    smallest = figure(low * dice.choice((1, 1.049 - air.flow_band, dice.uniform(0.7, 1))), 4)
    above = dice.choice((1, 0.951 + air.flow_band + nozzles.LINE_DROP, dice.uniform(1, 1.3)))
    flows = nozzles.bank(dice, smallest, high * above, 13)
    # A maker fits a nozzle for the middle of the range. Few rigs lack one.
    if not _has_the_middle(flows, high) and dice.chance(0.85):
        flows = sorted([*flows, figure(high * dice.uniform(0.35, 0.7), 2)])
    if not _has_the_middle(flows, high):
        case.impossible = ("no set of nozzles is near half the highest flow", "7.5.8")
    uncertainty = dice.choice((0.15, 0.2, 0.25, 0.3))
    way = dice.choice(("vacuum", "overpressure"))
    border = len(flows) if modification == "БРМ" else sum(flow < high / 20 for flow in flows)
    blocks, bands = [], []
    for name, first, part, volumes in (
        ("БРМ", 1, flows[:border], (0.005, 0.2)),
        ("БРБ", 101, flows[border:], (0.5, 20)),
    ):
        if part:
            passed = part[0] * uncertainty / 100 / 3 * 3 / 60
            pascals = 66_000 if way == "vacuum" else 134_000
            # Its pipes hold at least half a second of its flow.
            least = max(volumes[0], sum(part) / 7200)
            volume, band = nozzles.section(dice, least, max(least, volumes[1]), passed, pascals)
            listed = [nozzles.certified(each, uncertainty) for each in nozzles.listed(part, first)]
            blocks.append({"name": name, "volume": volume, "nozzles": listed})
            bands.append(band)
    case.passport |= {
        "modification": modification,
        "lowest_flow": written(low, "m3/h"),
        "highest_flow": written(high, "m3/h"),
        "leak_test": way,
        "receiver_area": written(figure(high / 3600 / dice.uniform(0.5, 10), 2), "m2"),
        "largest_throttling": dice.choice((0.75, 0.8, 0.85)),
        "expansion": dice.choice((11e-6, 16.6e-6, 23e-6)),
        "blocks": blocks,
    }
    bounds = _sensors(dice, case, uncertainty, air) | _inputs(dice, case)
    case.faults = {name: dice.within(bound.sound) for name, bound in bounds.items()}
    case.faults["flow-scatter"] = abs(dice.within(0.05 / sample_deviation(1 - _CHANCE / 3, 10)))
    leak = nozzles.leak(dice, case, bands)

    while bad and not case.flaw:
        name = dice.choice([*bounds, "leak", "flow-scatter", "lowest", "highest", "budget", "air"])
        if name in bounds:
            case.spoil(name, dice.sign() * dice.beyond(bounds[name].bad))
        elif name == "leak":
            case.spoil(name, dice.beyond(leak.bad))
        elif name == "flow-scatter":
            case.spoil(name, dice.beyond(0.05 / sample_deviation(_CHANCE ** (1 / 3), 10)))
        elif name == "lowest":
            nozzles.lowest_too_high(dice, case, smallest, low * 1.05 * (1 + air.flow_band))
        elif name == "highest":
            nozzles.highest_too_low(dice, case, flows, high * 0.95 * (1 - air.flow_band))
        elif name == "budget":
            # At the lowest flow one nozzle is open, and (18) gives no less than its uncertainty.
            case.passport["flow_error"] = written(uncertainty - 0.01, "%")
            case.flaw = "the budget"
        else:
            coarse = dice.choice(({"temperature_error": "0.4 °C"}, {"humidity_error": "3.5 %"}))
            case.passport["thermohygrometer"] |= coarse
            case.flaw = "the thermohygrometer"
    return case


def _has_the_middle(flows: list[float], high: float) -> bool:
    return any(1 / 1.5 <= total / (high / 2) <= 1.5 for total in nozzles.sums(flows))


def _sensors(dice: Dice, case: Case, uncertainty: float, air: room.Room) -> dict[str, Bound]:
    """The passport's limits are a little over what (18) and (24) give for these sensors."""
    passport = case.passport
    top, of_top = dice.choice((160, 200, 250)), dice.choice((0.05, 0.1, 0.15, 0.25))
    span, is_idd = dice.choice((2500, 4000, 6300, 10_000, 16_000)), dice.chance(0.5)
    of_span = 1 if is_idd else dice.choice((0.1, 0.25, 0.5, 1))
    kelvins = dice.choice((0.1, 0.2, 0.35))
    passport["pressure_sensor"] |= _stated(top, of_top)
    papers = {"irvis_idd": True} if is_idd else dict(passport["pressure_sensor"])
    passport["dp_sensor"] = papers | {"serial": "2"} | _stated(span / 1000, of_span)
    passport["thermohygrometer"] |= {
        "temperature_error": written(kelvins, "°C"),
        "humidity_error": dice.choice(("1 %", "2 %", "3 %")),
    }
    receiver = air.kilopascals * 1000 - 1800
    pressure, drop = of_top * top * 1000 / receiver, of_span * span / receiver
    temperature = kelvins / (272 + air.celsius) * 100
    # The gas constant, the humidity and the pressure's small share come to under 0.03 %.
    working = math.hypot(uncertainty, drop, temperature / 2, 0.03)
    standard = math.hypot(working, pressure, drop, temperature)
    passport["pressure_error"] = written(dice.choice((of_top, 0.25)), "%")
    for name, error in (("flow_error", working), ("standard_flow_error", standard)):
        passport[name] = written(math.ceil(error * dice.uniform(1, 1.3) * 100) / 100, "%")
    if dice.chance(0.3):
        del passport["standard_flow_error"]
    if not is_idd:
        return {}
    error, entry = standards.allowance(dice, span / 100), case.entry("dp_standard")
    gauge = standards.gauge(dice, case, entry, "differential_pressure", error, span)
    return {"dp-error": Bound(1, (gauge.zeroed(span) + 0.1 + 3 * 0.1) / span * 100)}


def _stated(kilopascals: float, error: float) -> Table:
    return {"upper_limit": written(kilopascals, "kPa"), "error": written(error, "%")}


def _inputs(dice: Dice, case: Case) -> dict[str, Bound]:
    """The calibrator of 3.1 has 0.015 % and 0.25 µA, which tells most at 1 mA."""
    share = dice.choice((1, dice.uniform(0.3, 1)))
    fixed, of_reading = figure(0.25 * share), figure(0.015 * share)
    terms = {"error": written(fixed, "uA"), "error_of_reading": written(of_reading, "%")}
    case.certify(case.entry("current_source"), "current", **terms)
    return {
        "frequency-error": Bound(0.01, (5e-7 + 1e-6 + 3 * 1e-6) * 100),
        "current-error": Bound(0.1, of_reading + (fixed / 1000 + 1e-5 + 3 * 2e-5) * 100),
    }
