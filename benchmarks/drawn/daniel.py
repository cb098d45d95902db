"""A Daniel meter and its proving loop by МП 0819-14-2018. Flows are in m³/h, and errors in %."""

import math
from dataclasses import dataclass

from benchmarks.drawn.case import Case, Dice, Table, figure, written
from benchmarks.traits import sample_deviation

#: How often the deviation of a few runs may fall outside its band.
_CHANCE = 1e-5
#: Table Б.2, by the number of runs.
_STUDENT = {5: 2.776, 6: 2.571, 7: 2.447, 8: 2.365, 9: 2.306, 10: 2.262, 11: 2.228}
#: The model's: the true K rises by twice this over the range; what its master meters, and the
#: readings behind any run, scatter by.
_SLOPE, _MASTER_SCATTER, _READING_SCATTER = 0.02, 0.005, 0.003
_DENSITIES = {"crude": (780, 950), "product": (700, 900), "lubricant": (850, 950)}


@dataclass(frozen=True)
class _Loop:
    """The limits of error that go into θ."""

    standard: float
    computer: float
    kelvins: float

    def parts(self, method: str, expansion: float) -> list[float]:
        if method == "weighing":
            return [self.standard]
        parts = [self.standard, expansion * 100 * math.sqrt(2) * self.kelvins, self.computer]
        if method == "masters":
            parts[0] = _total(parts, _widest(math.hypot(_MASTER_SCATTER, _READING_SCATTER), 5), 5)
        return parts


def _widest(scatter: float, runs: int) -> float:
    return scatter * sample_deviation(1 - _CHANCE / 10, runs)


def _total(parts: list[float], deviation: float, runs: int) -> float:
    """δ of (47), and no less than θ or ε, which it is at either end."""
    systematic, of_mean = 1.1 * math.hypot(*parts), deviation / math.sqrt(runs)
    random, of_parts = _STUDENT[runs] * of_mean, math.hypot(*parts) / math.sqrt(3)
    both = (random + systematic) / (of_mean + of_parts) * math.hypot(of_mean, of_parts)
    return max(both, systematic, random)


def draw(dice: Dice, bad: bool) -> Case:
    case = Case("daniel", dice.choice(("sim", "proving")))
    use = dice.choice(("working", "working", "control", "control_reserve"))
    method = dice.choice(("prover", "prover", "masters", "weighing"))
    high = figure(dice.scale(100 if method == "masters" else 30, 4000), 2)
    low = figure(high / dice.scale(1.2, 10), 2)
    fewest = 5 if use == "working" else 7
    runs = dice.choice((fewest, fewest, dice.randint(fewest, 11)))
    limit = dice.choice((0.15, 0.15, 0.2, 0.25, 0.4)) if use == "working" else 0.1
    passport = case.passport
    del passport["error"]
    passport |= {
        "model": "Daniel 3812" if use == "working" and dice.chance(0.5) else "Daniel 3814",
        "interval_months": dice.choice((12, 24, 48)),
        "use": use,
        "method": method,
        "lowest_flow": written(low, "m3/h"),
        "highest_flow": written(high, "m3/h"),
        "runs": runs,
        "characteristic": dice.choice(("constant", "subranges", "linear")),
        "factor": dice.choice(("K", "MF")),
        "k_factor": written(figure(dice.uniform(1000, 10_000) * 3600 / high, 5), "imp/m3"),
        "meter_factor": dice.choice((1, round(dice.uniform(0.995, 1.005), 4))),
    }
    if use == "working":
        passport["error"] = written(limit, "%")
        passport["evaluation"] = dice.choice(("repeated", "repeated", "comparison"))
    points = math.ceil((high - low) / (0.2 * high) - 1e-9) + 1
    if dice.chance(0.3):
        points = dice.randint(3, 6)
        places = ((step + dice.uniform(-0.2, 0.2)) / (points - 1) for step in range(1, points - 1))
        inner = [figure(low + (high - low) * place, 4) for place in places]
        passport["inner_flows"] = [written(flow, "m3/h") for flow in inner]
        # Flows within 5 % of each other may count as one point.
        points = 2 if high < 2 * low else points
    expansion = _liquid(dice, case, "water" if method == "weighing" else None)

    room = _suitable_loop(dice, use, method, expansion, limit, runs)
    if room is None:
        return draw(dice, bad)
    loop, scatter = room
    if method != "weighing" and dice.chance(0.06):
        # Table 2 allows a prover of the second rank, whose 0.1 % alone makes θ 0.11 %.
        loop = _Loop(0.1, loop.computer, loop.kelvins)
        case.impossible = ("the prover's own error is beyond the limit", "0.1")
        if use == "working" and method == "prover":
            passport |= {"error": "0.1 %", "evaluation": "repeated"}
    _build(dice, case, loop, low, high)
    # The model's scatter is that of one pass, and a run may be the mean of several.
    averaged = math.sqrt(case.options["passes"])
    scatter *= averaged if method == "prover" else 1
    # 7.2 gives the meter a new factor, so a constant error is no flaw.
    case.faults = {"scatter": abs(dice.within(scatter)), "meter-error": dice.within(0.3)}

    if bad:
        if passport.get("evaluation") == "comparison":
            # 7.1 sets no limit for the scatter, so the meter must miss (5) and go on by 7.2.
            case.faults["meter-error"] = dice.sign() * (limit + 2)
        # A point has two tries, and each may lose an outlier.
        narrowest = sample_deviation(_CHANCE ** (1 / points) / 4, runs)
        case.spoil("scatter", min(dice.beyond(0.05 / narrowest) * averaged, 5))
        straight = passport["characteristic"] == "constant" and "inner_flows" not in passport
        if straight and points > 2 and limit <= 0.15 and use != "control" and dice.chance(0.7):
            # K is then 0.17 % or more from its mean at some point.
            case.faults["scatter"] = abs(dice.within(scatter))
            case.spoil("bent-curve")
    return case


def _liquid(dice: Dice, case: Case, kind: str | None) -> float:
    """An upper bound of its β per kelvin."""
    kind = kind or dice.choice(("water", "crude", "crude", "product", "lubricant", "hydrocarbon"))
    celsius = dice.uniform(11, 29) if kind == "water" else dice.uniform(-10, 60)
    liquid: Table = {
        "kind": kind,
        "temperature": written(round(celsius, 1), "°C"),
        "pressure": written(round(dice.uniform(0.3, 5.5), 2), "MPa"),
    }
    case.passport["liquid"] = liquid
    if kind == "water":
        return 2.6e-4
    if kind == "hydrocarbon":
        liquid |= {"expansion": 1.9e-3, "source": "СТО Газпром 5.9-2007"}
        return 1.9e-3
    density = 835.0
    if dice.chance(0.5):
        density = round(dice.uniform(*_DENSITIES[kind]), 1)
        liquid["sample"] = {"density": written(density, "kg/m3"), "temperature": "20 °C"}
    if kind == "crude":
        share = {"water": written(round(dice.uniform(0, 5), 2), "%")}
        liquid |= dice.choice(({}, {"water_in_line": True}, share))
    return 770 / density**2


def _suitable_loop(
    dice: Dice, use: str, method: str, expansion: float, limit: float, runs: int
) -> tuple[_Loop, float] | None:
    """Standards by table 2 that leave a meter room within its limit, and the scatter that fits."""
    second_rank = use == "working" and method == "prover"
    for _ in range(30):
        loop = _Loop(
            dice.choice((0.02, 0.03, 0.04, 0.05, 0.06, *[0.09, 0.1] * second_rank)),
            dice.choice((0.005, 0.01, 0.025)),
            dice.choice((0.05, 0.1, 0.2, 0.2)),
        )
        parts = loop.parts(method, expansion)
        if method == "masters" and parts[0] > (0.1 if use == "working" else 0.06):
            continue
        for scatter in (0.018, 0.015, 0.012, 0.009, 0.006, 0.003):
            masters = _MASTER_SCATTER * (method == "masters")
            widest = _widest(math.hypot(scatter, masters, _READING_SCATTER), runs)
            # A control meter is judged at each point; any other over its range too.
            curve = [_SLOPE + widest / math.sqrt(runs)] * (use == "working")
            if widest <= 0.05 and _total(parts + curve, widest, runs) <= limit:
                return loop, scatter
    return None


def _build(dice: Dice, case: Case, loop: _Loop, low: float, high: float) -> None:
    register, method = case.register, case.passport["method"]
    register["flow-computer"]["constants"]["error"] = written(loop.computer, "%")
    gauges = written(dice.choice((0.1, 0.25, 0.5, 0.6)), "%")
    for place in ("prover", "meter", "master", "density"):
        entry = register[f"{place}-sensors"]
        for channel in [span["channel"] for span in entry["ranges"]]:
            if channel.endswith("temperature"):
                case.certify(entry, channel, error=written(loop.kelvins, "°C"))
            else:
                case.certify(entry, channel, error_of_span=gauges)
    case.options.update(passes=1, gauges_vent=dice.chance(0.5))
    if method == "masters":
        working = dice.randint(1, 3)
        case.options["master_meters"] = dice.randint(working, 3)
        high = figure(high / working * dice.uniform(1.05, 1.3))
        if low < high and dice.chance(0.4):
            case.passport["prover_up_to"] = written(figure(dice.uniform(low, high * 0.95)), "m3/h")
        low = figure(min(low, high / 2) * 0.99)
        for number in (1, 2, 3):
            register[f"master-{number}"]["constants"] = _flows(dice, low, high)
    # A prover is often leak-tested at just the lowest flow that it will serve.
    constants = _flows(dice, low, high) | {"error": written(loop.standard, "%")}
    if method == "weighing":
        register["weighing-rig"]["constants"] = constants
    else:
        case.entry("prover")["constants"] = constants | _prover(dice, case, high)


def _flows(dice: Dice, low: float, high: float) -> Table:
    return {
        "lowest_flow": written(
            dice.choice((low, *[figure(low * dice.uniform(0.3, 0.95))] * 4)), "m3/h"
        ),
        "highest_flow": written(dice.choice((high, figure(high * dice.uniform(1.05, 2)))), "m3/h"),
    }


def _prover(dice: Dice, case: Case, high: float) -> Table:
    kind = dice.choice(("pipe", "pipe", "compact", "syncrotrak"))
    seconds = dice.uniform(8, 40) if kind == "pipe" else dice.uniform(0.8, 3)
    diameter = round(dice.uniform(200, 900), 1)
    # Only the map of the station `sim` has registers for four volumes.
    count = dice.choice((1, 2, 4) if case.station_name == "sim" else (1, 2))
    volumes = (high / 3600 * seconds * dice.uniform(1, 1.002) for _ in range(count))
    prover: Table = {
        "kind": kind,
        "volumes": {f"1-{n}": written(figure(v, 6), "m3") for n, v in enumerate(volumes, 2)},
        "diameter": written(diameter, "mm"),
        "wall": written(round(diameter / dice.uniform(15, 45), 2), "mm"),
        "modulus": written(dice.choice((193_000, 196_500, 206_800)), "MPa"),
        "expansion": dice.choice((1.12e-5, 1.59e-5, 1.73e-5)),
        "pressure_factor": dice.chance(0.7),
    }
    if kind == "compact":
        prover |= {"expansion": 2 * prover["expansion"], "bar_expansion": 1.44e-6}
    if kind != "pipe":
        case.options["passes"] = dice.choice((1, 1, 3, 5))
    return prover
