"""What the three nozzle rigs share: banks of nozzles, and leaks. Flows are in m³/h."""

import math
from collections.abc import Iterable, Sequence

from benchmarks.drawn.case import Bound, Case, Dice, Table, figure, written

#: The share of the flow that the model's line costs, with all the nozzles open.
LINE_DROP = 0.018


def bank(dice: Dice, smallest: float, total: float, most: int) -> list[float]:
    """Rising flows, of which some add up to `total`. The second is 1.6 times the first or more."""
    shares = [
        dice.choice((1, dice.uniform(0.3, 1))) for _ in range(dice.randint(1, min(most - 1, 4)))
    ]
    large = [figure(total * share / sum(shares), 4) for share in shares]
    if min(large) < 1.6 * smallest:
        large = [figure(total, 4)]
    count = dice.randint(0, most - 1 - len(large))
    between = (figure(dice.scale(1.7 * smallest, max(large)), 2) for _ in range(count))
    return sorted([smallest, *between, *large])


def sums(flows: Iterable[float]) -> list[float]:
    totals = [0.0]
    for flow in flows:
        totals += [total + flow for total in totals]
    return totals[1:]


def listed(flows: Sequence[float], first: int = 1) -> list[Table]:
    return [
        {"serial": str(serial), "flow": written(flow, "m3/h")}
        for serial, flow in enumerate(flows, first)
    ]


def certified(nozzle: Table, uncertainty: float) -> Table:
    certificate = f"0000-{nozzle['serial']}"
    return nozzle | {"certificate": certificate, "uncertainty": written(uncertainty, "%")}


def section(
    dice: Dice, low: float, high: float, passed: float, pascals: float
) -> tuple[str, float]:
    """A volume of `low` to `high` m³, and the band of its leak test, in permitted leaks.

    `passed` is the m³ that the permitted leak lets through in the test. The rig's own sensors read
    both ends. A volume so large that they could not show that change has no clearly sound rig.
    """
    noise = 3 * math.sqrt(2)
    blur = (1 + noise * 0.7) / pascals + (0.01 + noise * 0.001) / 294.65
    volume = figure(min(dice.scale(low, high), 0.8 * passed / blur), 2)
    # X is a leak at the section's own pressure, which that leak changes meanwhile.
    return written(volume * 1000, "L"), blur * volume / passed + 0.02 + min(passed / volume, 0.17)


def leak(dice: Dice, case: Case, bands: Iterable[float]) -> Bound:
    bound = Bound(1, max(bands))
    case.faults["leak"] = abs(dice.within(bound.sound))
    return bound


def lowest_too_high(dice: Dice, case: Case, smallest: float, allowed: float) -> None:
    least = (allowed * (1 + LINE_DROP) / smallest - 1) * 100
    if least < 50:
        case.spoil("lowest-flow-error", min(dice.beyond(least), 50))


def highest_too_low(dice: Dice, case: Case, flows: Sequence[float], needed: float) -> None:
    """So that not even all the nozzles together reach it. The smallest stays as it is."""
    least = (1 - (needed - flows[0]) / sum(flows[1:])) * 100
    if least < 50:
        case.spoil("highest-flow-error", -min(dice.beyond(least), 50))


def comparators(dice: Dice, case: Case) -> None:
    """Table 3 lets the state standard have up to 0.11 %."""
    for key in ("eu2", "eu3", "eu5-cell-10", "eu5-cell-44"):
        error = written(dice.choice((0.06, 0.08, 0.1, 0.11)), "%")
        case.certify(case.register[key], "flow", error_of_reading=error)
    case.options["cycles"] = dice.randint(4, 6)
