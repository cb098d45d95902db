"""10.1: the three kinds of pressure channel, and the points of each."""

from dataclasses import dataclass
from typing import Any

from instruments.channel_lists import bench as bench_channels
from instruments.channel_lists import rig as channels
from poverka import Channel, Duration, Quantity, Text
from procedures.nozzle_rigs.sweep import STEADY_FOR
from procedures.spu5 import limits
from procedures.spu5.passport import Spu5Passport

UP, DOWN = Text("прямой ход", "up"), Text("обратный ход", "down")


@dataclass(frozen=True)
class Line:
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


def lines(passport: Spu5Passport) -> list[Line]:
    zero = limits.DP_SPAN * 0
    every = [
        Line(
            "absolute",
            channels.ABSOLUTE_PRESSURE,
            1,
            bench_channels.ABSOLUTE_PRESSURE,
            +1,
            *limits.ABSOLUTE_RANGE,
            limits.ABSOLUTE_LIMIT,
        ),
        Line(
            "vacuum",
            channels.VACUUM,
            1,
            bench_channels.GAUGE_PRESSURE,
            -1,
            zero,
            limits.VACUUM_SPAN,
            limits.VACUUM_LIMIT,
        ),
        Line(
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
    return [line for line in every if line.transducers]
