"""Standards for a drawn bench: from a tenth of the unit's limit to the third that is allowed."""

from dataclasses import dataclass

from benchmarks.drawn.case import Case, Dice, Table, figure, written


def allowance(dice: Dice, limit: float) -> float:
    """A standard's error. It stays under a third of the limit when it is printed."""
    return figure(limit * min(dice.uniform(0.1, 0.4), 0.33))


@dataclass(frozen=True)
class Gauge:
    """A pressure standard's certificate: pascals, and a share of the reading."""

    fixed: float
    share: float

    def error(self, pascals: float) -> float:
        return self.fixed + self.share * abs(pascals)

    def zeroed(self, pascals: float) -> float:
        """A zero that is taken away may have been off the other way."""
        return self.error(pascals) + self.fixed


def gauge(
    dice: Dice, case: Case, entry: Table, channel: str, error: float, at: float, **fields: object
) -> Gauge:
    """One that has this error at that pressure, and no larger a share of any higher one."""
    part = dice.choice((1, dice.uniform(0.2, 0.9)))
    drawn = Gauge(figure(error * part), figure(error * (1 - part) / at))
    fields["error"] = written(drawn.fixed, "Pa")
    if drawn.share:
        fields["error_of_reading"] = written(drawn.share * 100, "%")
    case.certify(entry, channel, **fields)
    return drawn


def thermometer(dice: Dice, case: Case, limit: float) -> float:
    """Its error in kelvins. The readout may have a share of it, and the probe corrections."""
    error, probe = allowance(dice, limit), case.entry("thermometer")
    readout = case.register[case.instrument("thermometer")["standard"]]
    own = figure(error * 0.3) if dice.chance(0.4) else 0
    case.certify(probe, "temperature", error=written(error - own, "°C"))
    readout["ranges"] = [{**probe["ranges"][0], "error": written(own, "°C")}] if own else []
    if dice.chance(0.4):
        probe["ranges"][0]["corrections"] = [
            {"at": written(celsius, "°C"), "add": written(round(dice.uniform(-0.3, 0.3), 3), "K")}
            for celsius in (-50, 0, 30, 100, 200)
        ]
    return error
