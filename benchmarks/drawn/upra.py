"""An UPRA by table 1 of МП 1721-13-2024."""

from benchmarks.drawn import nozzles, room
from benchmarks.drawn.case import Case, Dice, Table, figure, written

_LOWEST, _HIGHEST = 0.0032, 65
_ATMOSPHERE = 101.325
#: The lowest flow under pressure is that at the 360 kPa of (50). The factor m is under this.
_LEAST_SUPPLY, _LARGEST_M = 360, 1.015


def draw(dice: Dice, bad: bool) -> Case:
    case = Case("upra", dice.choice(("sim", "rigs")))
    air = room.draw(dice, case, (10, 30), (10, 80), (96, 104))
    modification = dice.choice(("Р", "СГ", "У"))
    smallest = figure(dice.choice((_LOWEST, *[dice.scale(_LOWEST, 1.6)] * 5)), 2)
    top = dice.choice((_HIGHEST, dice.scale(6, _HIGHEST)))
    flows = nozzles.bank(dice, smallest, top if modification != "Р" else top / 2, 6)
    # No coarser than those for which (12) and (38) give 0.27 and 0.47 % with nozzles of 0.25 %.
    span = dice.choice((4, 6.3, 10))
    case.passport |= {
        "modification": modification,
        "nozzles": nozzles.listed(flows),
        "barometer": _sensor(110, dice.choice((0.02, 0.05, 0.1))),
        "dp_sensor": {"span": written(span, "kPa"), "error": dice.choice(("0.1 %", "0.25 %"))},
    }
    del case.passport["vacuum"], case.passport["overpressure"]
    # A sound rig has its range under the standard atmosphere and on the day; a bad one, neither.
    thin, dense = sorted((air.kilopascals, _ATMOSPHERE))
    bands, ends = [], []
    for name, bounds, pascals in (("vacuum", 0.3, 92_700), ("overpressure", 0.5, 750_000)):
        if modification == {"vacuum": "Р", "overpressure": "СГ"}[name]:
            continue
        line: Table = {}
        least_gain = gain = 1.0
        if name == "overpressure":
            supply = dice.choice((360, 750, round(dice.uniform(360, 800), -1)))
            sensor = dice.choice(((1000, 0.05), (1000, 0.025), (1600, 0.025), (800, 0.05)))
            line = {"pressure": written(supply, "kPa"), "sensor": _sensor(*sensor)}
            least_gain, gain = _LEAST_SUPPLY / thin * _LARGEST_M, supply / dense
        # 8.2.2 is one-sided: at most 1.10 times the lowest flow, at least 0.95 times the highest.
        below = dice.choice((1, 1.09 - air.flow_band, dice.uniform(0.4, 1)))
        above = dice.choice((1, 0.955 + air.flow_band + nozzles.LINE_DROP, dice.uniform(1, 1.6)))
        low = max(figure(smallest * least_gain / below), _LOWEST)
        high = min(figure(sum(flows) * gain / above), _HIGHEST)
        if low * 1.5 > high:
            return draw(dice, bad)
        passed = low * bounds / 100 / 3 * 30 / 60
        volume, band = nozzles.section(dice, 0.001, 0.05, passed, pascals)
        case.passport[name] = line | {
            "lowest_flow": written(low, "m3/h"),
            "highest_flow": written(high, "m3/h"),
            "section_volume": volume,
        }
        bands.append(band)
        ends.append(
            (low * dense / _LEAST_SUPPLY, high * thin / supply / _LARGEST_M)
            if line
            else (low, high)
        )
    nozzles.comparators(dice, case)
    leak = nozzles.leak(dice, case, bands)

    while bad and not case.flaw:
        name, (low, high) = dice.choice(("leak", "lowest", "highest", "sensors")), dice.choice(ends)
        if name == "leak":
            case.spoil(name, dice.beyond(leak.bad))
        elif name == "lowest":
            nozzles.lowest_too_high(dice, case, smallest, low * 1.1 * (1 + air.flow_band))
        elif name == "highest":
            nozzles.highest_too_low(dice, case, flows, high * 0.95 * (1 - air.flow_band))
        elif modification != "СГ":
            # By (38) these give 0.6 % even with perfect nozzles.
            case.passport["barometer"] = _sensor(110, 0.25)
            case.passport["overpressure"]["sensor"] = _sensor(1000, dice.choice((0.1, 0.15, 0.25)))
            case.flaw = "the budget"
    return case


def _sensor(kilopascals: float, error: float) -> Table:
    return {"upper_limit": written(kilopascals, "kPa"), "error": written(error, "%")}
