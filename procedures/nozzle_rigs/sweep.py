"""Putting a rig's pressure transducers on a pressure standard: SPU-5 10.1, IRVIS-UPG-M 7.5.3.1."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from instruments.channel_lists import bench as channels
from poverka import (
    AbsolutePressure,
    Bench,
    Channel,
    Duration,
    ErrorLimit,
    Instrument,
    Need,
    Pair,
    Quantity,
    Reference,
    Role,
    SetPoint,
    Text,
)
from procedures.nozzle_rigs.rig import Rig

Q = TypeVar("Q", bound=Quantity)
STEADY_FOR = Duration(10, "s")
TIMEOUT = Duration(10, "min")
POINT = Text("Точка", "Point")
STANDARD = Text("Эталон", "Standard")
RIG = Text("Установка", "Rig")


def check_vented(bench: Bench, standard: Instrument, channel: Channel[Any]) -> None:
    """On a line that is open to the air, take a standard's zero or hold it to the barometer."""
    if channel.kind is AbsolutePressure:
        barometer = bench.role("room_pressure")
        standard.compare_vented(channel, barometer, channels.ATMOSPHERIC_PRESSURE)
    else:
        standard.take_zero(channel)


def pairs_of(
    reference: Reference[Q], value: Q, shown: Sequence[Q], limit: ErrorLimit
) -> list[Pair[Q]]:
    """What `bench.compare` gives, for readings that come from a file."""
    point, errors = reference.point, reference.errors(value)
    return [
        Pair(limit, value, each, {POINT: point, STANDARD: value, RIG: each}, errors)
        for each in shown
    ]


@dataclass(frozen=True)
class Sweep:
    rig: Rig
    #: The stem of the two roles, `…_source` and `…_standard`.
    line: str
    #: What the source and the standard work in.
    channel: Channel[Any]

    @property
    def _source(self) -> Instrument:
        return self.rig.bench.role(f"{self.line}_source")

    @property
    def _standard(self) -> Instrument:
        return self.rig.bench.role(f"{self.line}_standard")

    def connect(self, instruction: Text) -> None:
        """`instruction` has the field {standard}. It is all undone when the operation ends.

        The line is still vented once it is connected, so the standard is checked on it then.
        """
        bench, operator = self.rig.bench, self.rig.operator
        refit = Text(
            "Отключите эталон давления и верните преобразователи в установку",
            "Disconnect the pressure standard, and put the transducers back into the rig",
        )
        bench.afterwards(refit, lambda: operator.instruct("refit", refit))
        self._source.do_afterwards(channels.VENT)
        self.vent()
        standard = self._standard.named_for(self.channel)
        operator.instruct("connect", instruction.format(standard=standard), about=self.line)
        check_vented(bench, self._standard, self.channel)

    def vent(self) -> None:
        self._source.do(channels.VENT)

    def at(self, target: Q, within: Quantity) -> SetPoint[Q]:
        return _LinePoint(target, self._source, self._standard, self.channel, within)

    def reach(self, point: SetPoint[Q], band: Quantity) -> Q:
        """What the standard shows once it is steady there."""
        watches = point.approach(band)
        return point.measure(self.rig.bench.settle(*watches, hold=STEADY_FOR, timeout=TIMEOUT))


class _LinePoint(SetPoint[Q]):
    def set(self) -> None:
        if self.point.value == 0:
            self.source.do(channels.VENT)
        else:
            super().set()


def pressure_roles(line: str, standard: Need) -> list[Role]:
    """The source and the standard of a line, both over the standard's points."""
    label, source = standard.channel.label, Need(standard.channel, standard.at)
    return [
        Role(
            f"{line}_source",
            Text("задатчик: ", "source: ") + label,
            sets=[source],
            does=[channels.VENT],
            certified=False,
        ),
        Role(f"{line}_standard", Text("эталон: ", "standard: ") + label, reads=[standard]),
    ]
