"""What the verification finds: the uses that the meter is admitted to, and its characteristic."""

from collections.abc import Sequence
from dataclasses import dataclass

from poverka import Cells, Curve, Flow, Number, Quantity, Text
from procedures.daniel import limits
from procedures.daniel.evaluation import Assessment
from procedures.daniel.loop import Loop
from procedures.daniel.passport import CHARACTERISTICS, USES
from procedures.daniel.rounding import decimals_of, show
from procedures.daniel.series import Series

_AT_POINTS = Text("значения в точках", "the values at the points")


@dataclass(frozen=True)
class Outcome:
    points: Sequence[Series]
    #: The range or the subranges; none after 7.1, or for a control meter.
    stretches: Sequence[Assessment]
    as_working: bool
    as_control: bool

    @property
    def has_characteristic(self) -> bool:
        return bool(self.stretches) or self.as_control


def plot_characteristic(
    loop: Loop, points: Sequence[Assessment], stretches: Sequence[Assessment], remark: Text | str
) -> None:
    """The factor against flow, with the band of ±δ round the characteristic."""
    nodes: list[tuple[Flow, Quantity, float]] = [
        (series.flow, each.factor or series.factor, each.error.total / 100)
        for each in stretches or points
        for series in (each.points[0], each.points[-1])
    ]
    runs = [(run.flow, run.factor) for each in points for run in each.points[0].good]
    curves = [
        Curve(Text("измерения", "runs"), runs),
        Curve(Text("характеристика", "characteristic"), [(q, k) for q, k, _ in nodes], "line"),
        *(
            Curve(Text.of("±δ"), [(q, k * (1 + side * d)) for q, k, d in nodes], "limit")
            for side in (-1, 1)
        ),
    ]
    title = Text("Градуировочная характеристика", "Characteristic") + remark
    loop.verification.plot(title, curves, x=Text("Расход", "Flow"), y=Text.of(loop.passport.factor))


def state(loop: Loop, outcome: Outcome) -> None:
    """The statement of 8.4, and the figures to enter by 8.5."""
    passport, conclude = loop.passport, loop.verification.conclude
    working = Text(
        "с пределами допускаемой относительной погрешности объёма в рабочем диапазоне ±{limit}",
        "with a permitted relative error of volume of ±{limit} over the working range",
    ).format(limit=passport.working_limit)
    control = Text(
        "с пределами допускаемой относительной погрешности объёма в точке диапазона ±{limit}",
        "with a permitted relative error of volume of ±{limit} at a point of the range",
    ).format(limit=limits.CONTROL_ERROR)
    if outcome.as_working and outcome.as_control:
        parts = USES["working"] + " " + working, USES["control"] + " " + control
        use = USES["control_reserve"] + ": " + Text.join("; ", parts)
    else:
        use = (
            USES["working"] + " " + working
            if outcome.as_working
            else USES["control"] + " " + control
        )
    conclude(Text("Допущен к применению в качестве ", "Admitted to use as ") + use + ".")
    if passport.use == "control_reserve" and not outcome.as_control:
        conclude(
            Text(
                "В качестве контрольного не допущен: условие (58) не выполнено.",
                "Not admitted as a control meter: condition (58) is not met.",
            )
        )
    span = Text("Поверен в диапазоне от {low} до {high}.", "Verified from {low} to {high}.")
    conclude(span.format(low=passport.lowest_flow, high=passport.highest_flow))
    if outcome.has_characteristic:
        _state_characteristic(loop, outcome)


def _state_characteristic(loop: Loop, outcome: Outcome) -> None:
    passport, symbol = loop.passport, Text.of(loop.passport.factor)
    title = Text("Для ввода в СОИ или УПР: ", "To enter into the flow computer or the meter: ")
    kind = CHARACTERISTICS[passport.characteristic]
    stretches: list[Cells] = [
        {
            Text.of("Qmin"): each.points[0].flow,
            Text.of("Qmax"): each.points[-1].flow,
            symbol: each.factor,
        }
        for each in outcome.stretches
        if each.factor
    ]
    if stretches:
        show(loop.verification, title + kind, stretches)
    if outcome.as_control or passport.characteristic != "constant":
        points: list[Cells] = [
            {
                Text.of("j"): Number(s.number),
                Text.of("Q"): s.flow,
                Text.of("f"): s.frequency,
                symbol: s.factor,
            }
            for s in outcome.points
        ]
        show(loop.verification, title + _AT_POINTS, points)
    if not outcome.stretches:
        kind = _AT_POINTS
    elif passport.characteristic == "constant" and (factor := outcome.stretches[0].factor):
        rounded = factor.rounded(decimals_of(symbol, [factor]))
        kind += Text.of(f", {passport.factor} = ") + rounded.text()
    if not outcome.stretches or passport.characteristic != "constant":
        kind += Text(
            "; Qj, fj и {k}j — в таблице «Для ввода в СОИ или УПР»",
            "; Qj, fj and {k}j are in the table 'To enter into the flow computer or the meter'",
        ).format(k=passport.factor)
    loop.verification.conclude(
        Text("Градуировочная характеристика: ", "Characteristic: ") + kind + "."
    )
