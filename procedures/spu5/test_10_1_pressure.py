"""Clause 10.1: the channels of absolute pressure, vacuum and pressure drop."""

from dataclasses import dataclass
from typing import Any

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import Channel, Duration, Quantity, Settled, Text, Watch, from_limits
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import POINT, RIG, STANDARD, STEADY_FOR, Sweep
from procedures.spu5 import limits
from procedures.spu5.methodology import DEEPEST_VACUUM, RUN_UP, SPU5, Spu5Options
from procedures.spu5.passport import Spu5Passport

_SYMBOLS = {"absolute": "Δpa", "vacuum": "Δpv", "dp": "ΔΔp"}
UP, DOWN = Text("прямой ход", "up"), Text("обратный ход", "down")


@dataclass(frozen=True)
class _Line:
    """A kind of channel. The standard reads a vacuum as a negative gauge pressure: `sign` is −1."""

    stem: str
    kind: Channel[Any]
    count: int
    standard: Channel[Any]
    sign: int
    low: Quantity
    high: Quantity
    limit: Quantity

    @property
    def transducers(self) -> list[Channel[Any]]:
        return channels.numbered(self.kind, self.count)

    def as_standard(self, value: Quantity) -> Quantity:
        return self.standard.kind(value.to("kPa") * self.sign, "kPa")  # type: ignore[no-any-return]

    def as_rig(self, value: Quantity) -> Quantity:
        return type(self.limit).calculated(value.to("kPa") * self.sign + 0.0, "kPa", value)


@SPU5.operation(
    "10.1",
    ru="Абсолютная погрешность каналов давления",
    en="Absolute error of the pressure channels",
)
def test_pressure_channels(rig: Rig, passport: Spu5Passport, options: Spu5Options) -> None:
    zero = limits.DP_SPAN * 0
    for line in (
        _Line(
            "absolute",
            channels.ABSOLUTE_PRESSURE,
            1,
            bench_channels.ABSOLUTE_PRESSURE,
            +1,
            *limits.ABSOLUTE_RANGE,
            limits.ABSOLUTE_LIMIT,
        ),
        _Line(
            "vacuum",
            channels.VACUUM,
            1,
            bench_channels.GAUGE_PRESSURE,
            -1,
            zero,
            limits.VACUUM_SPAN,
            limits.VACUUM_LIMIT,
        ),
        _Line(
            "dp",
            channels.DP,
            passport.dp_transducers,
            bench_channels.DIFFERENTIAL_PRESSURE,
            +1,
            zero,
            limits.DP_SPAN,
            limits.DP_LIMIT,
        ),
    ):
        if line.transducers:
            _verify(rig, line, line.limit * options.steadiness)


def _verify(rig: Rig, line: _Line, band: Quantity) -> None:
    span = line.high - line.low
    tolerance = span * limits.PRESSURE_TOLERANCE
    sweep = Sweep(rig, line.stem, line.standard, abs(line.as_standard(band)))
    sweep.connect(
        Text("Подключите к эталону ({standard}): ", "Connect to the standard ({standard}): ")
        + Text.join(", ", (channel.label for channel in line.transducers))
    )
    errors: list[tuple[Quantity, Text]] = []

    def measure(point: Quantity, stroke: Text, hold: Duration) -> None:
        aim = min(point, DEEPEST_VACUUM) if line.stem == "vacuum" else point
        within = abs(line.as_standard(tolerance - abs(point - aim)))
        standard = sweep.set(line.as_standard(aim), within)

        def plausible(shown: Quantity, now: Settled) -> bool:
            return abs(shown - line.as_rig(now[standard])) <= line.limit

        watches = [Watch(rig.display, c, band, plausible=plausible) for c in line.transducers]
        settled = sweep.settle(standard, *watches, hold=hold)
        reference = line.as_rig(settled[standard])
        # At the zero of its range the standard may read just outside it.
        stated = sweep.error_at(settled[standard]) or sweep.error_at(line.as_standard(aim))
        uncertainty = from_limits(stated and abs(line.as_rig(stated)))
        for watch in watches:
            shown, name = settled[watch].in_unit("kPa"), watch.channel.label
            errors.append((shown - reference, name))
            rig.rule_out_bad_connection(shown - reference, line.limit)
            rig.verification.check(
                _SYMBOLS[line.stem],
                shown - reference,
                limit=line.limit,
                uncertainty=uncertainty,
                title=line.kind.label.capitalised(),
                formula="2",
                columns={POINT: point, STANDARD: reference, RIG: shown},
                plot_against=POINT,
                series=stroke if len(watches) == 1 else name + ", " + stroke,
            )

    if line.stem == "absolute":
        sweep.settle(sweep.set(RUN_UP, line.low - RUN_UP), hold=STEADY_FOR)
    ascending = [line.low + span * share for share in limits.PRESSURE_SHARES]
    for point in ascending:
        measure(point, UP, STEADY_FOR)
    for point in reversed(ascending):
        measure(point, DOWN, limits.HOLD_AT_TOP if point == line.high else STEADY_FOR)
    sweep.vent()
    if len(line.transducers) > 1:
        worst, name = max(errors, key=lambda pair: abs(pair[0]))
        text = Text(
            "Наихудший преобразователь: {name}, {error}.", "The worst transducer: {name}, {error}."
        )
        rig.verification.note(text.format(name=name, error=worst))
