"""Clause 10.1: the channels of absolute pressure, vacuum and pressure drop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import Channel, Duration, ErrorLimit, Pair, Quantity, SetPoint, Settled, Text, Watch
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.sweep import STEADY_FOR, TIMEOUT, Sweep
from procedures.spu5 import limits
from procedures.spu5.methodology import DEEPEST_VACUUM, RUN_UP, SPU5, Spu5Options
from procedures.spu5.passport import Spu5Passport

_SYMBOLS = {"absolute": "Δpa", "vacuum": "Δpv", "dp": "ΔΔp"}
UP, DOWN = Text("прямой ход", "up"), Text("обратный ход", "down")
_WORST = Text(
    "Наихудший преобразователь: {name}, {error}.", "The worst transducer: {name}, {error}."
)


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

    @property
    def strokes(self) -> list[tuple[Text, Quantity, Duration]]:
        """Up through the points and down again, each with its hold."""
        points = [self.low + (self.high - self.low) * share for share in limits.PRESSURE_SHARES]
        top, *down = reversed(points)
        return [
            *((UP, point, STEADY_FOR) for point in points),
            (DOWN, top, limits.HOLD_AT_TOP),
            *((DOWN, point, STEADY_FOR) for point in down),
        ]

    def as_standard(self, value: Quantity) -> Quantity:
        return self.standard.kind(value.to("kPa") * self.sign, "kPa")  # type: ignore[no-any-return]

    def as_rig(self, value: Quantity) -> Quantity:
        return type(self.limit).calculated(value.to("kPa") * self.sign + 0.0, "kPa", value)


@dataclass(frozen=True)
class _Point:
    """The standard's point, as the rig reads it."""

    point: Quantity
    line: _Line
    on_standard: SetPoint[Any]

    def approach(self, band: Quantity) -> Sequence[Watch[Any]]:
        return self.on_standard.approach(abs(self.line.as_standard(band)))

    def estimate(self, now: Settled) -> Quantity:
        return self.line.as_rig(self.on_standard.estimate(now))

    def measure(self, settled: Settled) -> Quantity:
        return self.estimate(settled)

    def errors(self, value: Quantity) -> Sequence[Quantity | None]:
        stated = self.on_standard.errors(self.line.as_standard(value))
        return [error and abs(self.line.as_rig(error)) for error in stated]


def _lines(passport: Spu5Passport) -> list[_Line]:
    zero = limits.DP_SPAN * 0
    lines = [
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
    ]
    return [line for line in lines if line.transducers]


@SPU5.operation(
    "10.1",
    ru="Абсолютная погрешность каналов давления",
    en="Absolute error of the pressure channels",
)
def test_pressure_channels(rig: Rig, passport: Spu5Passport, options: Spu5Options) -> None:
    for line in _lines(passport):
        sweep, errors = _connect(rig, line, options), []
        title, is_alone = line.kind.label.capitalised(), len(line.transducers) == 1
        for stroke, point, hold in line.strokes:
            pairs = _compare(sweep, line, point, hold, options)
            for transducer, pair in zip(line.transducers, pairs, strict=True):
                series = stroke if is_alone else transducer.label + ", " + stroke
                rig.verification.check_pair(
                    _SYMBOLS[line.stem], pair, title=title, formula="2", series=series
                )
                errors.append((pair.error, transducer.label))
        sweep.vent()
        if not is_alone:
            worst, name = max(errors, key=lambda each: abs(each[0]))
            rig.verification.note(_WORST.format(name=name, error=worst))


def _connect(rig: Rig, line: _Line, options: Spu5Options) -> Sweep:
    sweep = Sweep(rig, line.stem, line.standard)
    sweep.connect(
        Text("Подключите к эталону ({standard}): ", "Connect to the standard ({standard}): ")
        + Text.join(", ", (channel.label for channel in line.transducers))
    )
    if line.stem == "absolute":
        sweep.reach(sweep.at(RUN_UP, line.low - RUN_UP), line.limit * options.steadiness)
    return sweep


def _compare(
    sweep: Sweep, line: _Line, point: Quantity, hold: Duration, options: Spu5Options
) -> list[Pair[Quantity]]:
    aim = min(point, DEEPEST_VACUUM) if line.stem == "vacuum" else point
    within = (line.high - line.low) * limits.PRESSURE_TOLERANCE - abs(point - aim)
    on_standard = sweep.at(line.as_standard(aim), abs(line.as_standard(within)))
    return sweep.rig.bench.compare(
        _Point(point, line, on_standard),
        sweep.rig.display,
        *line.transducers,
        limit=ErrorLimit.absolute(line.limit),
        hold=hold,
        timeout=TIMEOUT,
        steadiness=options.steadiness,
    )
