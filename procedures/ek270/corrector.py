"""The corrector on the bench: its lock, its measuring cycle and its connections."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from instruments.channel_lists import ek270 as channels
from instruments.channel_lists.bench import VENT
from poverka import (
    Bench,
    Channel,
    Duration,
    ErrorLimit,
    Instrument,
    Operator,
    Pair,
    Quantity,
    Reference,
    Text,
    Timer,
)
from procedures.ek270.options import Ek270Options

Q = TypeVar("Q", bound=Quantity)
_REFRESH_MARGIN = Duration(5, "s")


@dataclass(frozen=True)
class Hookup:
    corrector: Instrument
    bench: Bench
    operator: Operator
    options: Ek270Options

    @cached_property
    def refresh(self) -> Duration:
        """How old a value on the corrector can be: it measures once a cycle."""
        cycle = self.corrector.read(
            channels.MEASUREMENT_CYCLE, plausible=lambda cycle: 0 < cycle.to("s") <= 300
        )
        return abs(cycle) + _REFRESH_MARGIN

    def await_refresh(self) -> None:
        self.bench.wait(self.refresh, Text("цикл измерений корректора", "the corrector's cycle"))

    def compare(
        self,
        reference: Reference[Q],
        channel: Channel[Q],
        limit: ErrorLimit,
        timeout: Duration,
        *,
        hold: Duration | None = None,
        timer: Timer | None = None,
    ) -> Pair[Q]:
        """No hold is shorter than the corrector's cycle."""
        (pair,) = self.bench.compare(
            reference,
            self.corrector,
            channel,
            limit=limit,
            hold=max(hold or self.refresh, self.refresh),
            timeout=timeout,
            steadiness=self.options.steadiness,
            timer=timer,
        )
        return pair

    def unlock(self) -> None:
        """Open the supplier's lock until the operation ends."""
        self.corrector.unlock(channels.OPEN_LOCK, channels.CLOSE_LOCK)

    def set_others_aside(self) -> None:
        """In a batch, a unit of another range must not see this one's pressure or cold."""
        if serials := ", ".join(self.bench.other_units()):
            self.bench.role("pressure_source").do(VENT)
            text = Text(
                "Корректоры № {serials} сейчас не участвуют: отключите их от линий давления, "
                "заглушите эти выходы и выньте их датчики из термостата",
                "The correctors No. {serials} take no part now: disconnect them from the pressure "
                "lines, plug those ports, and take their sensors from the bath",
            )
            self.operator.instruct("others_off", text.format(serials=serials), about=serials)

    def immerse_ambient_sensor(self) -> None:
        self.operator.instruct(
            "immerse_ambient_sensor",
            Text(
                "Выньте из термостата датчик температуры газа и поместите рядом с эталоном датчик "
                "температуры окружающей среды",
                "Take the gas temperature sensor from the bath, and put the ambient one beside the "
                "standard",
            ),
        )

    def immerse_gas_sensor(self) -> None:
        self.operator.instruct(
            "immerse_gas_sensor",
            Text(
                "Поместите в термостат датчик температуры газа рядом с эталоном температуры",
                "Put the gas temperature sensor into the bath, beside the reference thermometer",
            ),
        )
