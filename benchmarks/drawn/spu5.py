"""An SPU-5 by table 1 of МП 1734-13-2025."""

from benchmarks.drawn import nozzles, room, standards
from benchmarks.drawn.case import Bound, Case, Dice, figure, written

_HIGHEST = (280, 160, 100, 70, 65, 40, 25, 16, 10, 6)
_LOWEST = (
    1,
    0.8,
    0.6,
    0.5,
    0.4,
    0.35,
    0.25,
    0.16,
    0.1,
    0.05,
    0.04,
    0.025,
    0.016,
    0.01,
    0.006,
    0.003,
)
#: By modification: the nozzles' uncertainty, and the rig's bounds.
_MODIFICATIONS = {1: (0.25, 0.3), 2: (0.3, 0.35)}


def draw(dice: Dice, bad: bool) -> Case:
    case = Case("spu5", dice.choice(("sim", "rigs")))
    air = room.draw(
        dice, case, (10, 30), (10, 80), (84, 95) if dice.chance(0.05) else (95.7, 104.6)
    )
    if air.kilopascals < 96:
        case.impossible = ("no vacuum within 5 % of 100 kPa under such an atmosphere", "10.1")
    modification, low, high = dice.choice((1, 2)), dice.choice(_LOWEST), dice.choice(_HIGHEST)
    uncertainty, bounds_of_rig = _MODIFICATIONS[modification]
    # 8.2.2 holds both ends to ±5 %.
    smallest = figure(low * (1 + dice.within(0.05 - air.flow_band - 0.001)), 4)
    top = high * (1.009 + dice.within(0.041 - air.flow_band - 0.001))
    calibrated = dice.choice((0, 0, 0.4, 1))
    flows = nozzles.bank(dice, smallest, top, 5 if calibrated == 1 else 12)
    listed = [
        nozzle
        if dice.chance(calibrated)
        else nozzles.certified(nozzle, dice.choice((uncertainty, uncertainty, 0.2, 0.15)))
        for nozzle in nozzles.listed(flows)
    ]
    dice.shuffle(listed)
    passed = low * bounds_of_rig / 100 / 3 * 10 / 60
    volume, leak_band = nozzles.section(dice, 0.0005, 0.05, passed, 95_700)
    case.passport |= {
        "modification": modification,
        "lowest_flow": written(low, "m3/h"),
        "highest_flow": written(high, "m3/h"),
        "section_volume": volume,
        "dp_transducers": dice.choice((0, 1, 2, 4)),
        "temperature_transducers": dice.choice((1, 2, 3, 4)),
        "nozzles": listed,
    }
    if case.station_name == "sim":
        case.instrument("spu5")["typed"] = [
            f"{name}_{number}"
            for name in ("dp", "temperature")
            for number in range(3, case.passport[f"{name}_transducers"] + 1)
        ]
    nozzles.comparators(dice, case)
    bounds = _channels(dice, case)
    case.faults = {name: dice.within(bound.sound) for name, bound in bounds.items()}
    leak = nozzles.leak(dice, case, [leak_band])

    while bad and not case.flaw:
        name = dice.choice([*bounds, "leak", "lowest", "highest", "certificate"])
        if name in bounds:
            # A full vacuum cannot be drawn: the top point may be 5 % short of it.
            least = bounds[name].bad / (0.95 if name == "vacuum-error" else 1)
            case.spoil(name, dice.sign() * dice.beyond(least))
        elif name == "leak":
            case.spoil(name, dice.beyond(leak.bad))
        elif name == "lowest":
            nozzles.lowest_too_high(dice, case, smallest, low * 1.05 * (1 + air.flow_band))
        elif name == "highest":
            nozzles.highest_too_low(dice, case, flows, high * 0.95 * (1 - air.flow_band))
        else:
            listed[0] = nozzles.certified(listed[0], round(uncertainty + dice.beyond(0.01), 2))
            case.flaw = "a nozzle's uncertainty"
    return case


def _channels(dice: Dice, case: Case) -> dict[str, Bound]:
    """Each band is the standard, the rig's last digit and three deviations of its noise."""

    def gauge(role: str, channel: str, limit: float, top: float) -> standards.Gauge:
        error = standards.allowance(dice, limit)
        return standards.gauge(dice, case, case.entry(role), channel, error, top)

    absolute = gauge("absolute_standard", "absolute_pressure", 240, 110e3).error(110e3)
    vacuum = gauge("vacuum_standard", "gauge_pressure", 500, 100e3).zeroed(100e3)
    dp = gauge("dp_standard", "differential_pressure", 25, 25e3).zeroed(25e3)
    timer = standards.allowance(dice, 0.025)
    case.certify(case.entry("interval_timer"), "elapsed", error_of_reading=written(timer, "%"))
    bounds = {
        "pressure-error": Bound(240 / 1100, (absolute + 1 + 3 * 0.7) / 1100),
        "vacuum-error": Bound(0.5, (vacuum + 10 + 3 * 2) / 1000),
        "temperature-error": Bound(0.3, standards.thermometer(dice, case, 0.3) + 0.01 + 3 * 0.001),
        "time-error": Bound(0.025, timer + 0.001),
    }
    if case.passport["dp_transducers"]:
        bounds["dp-error"] = Bound(0.1, (dp + 0.1 + 3 * 0.1) / 250)
    return bounds
