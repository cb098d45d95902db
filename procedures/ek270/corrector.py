"""The corrector on the bench: its lock, its measuring cycle and its connections."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from instruments.channel_lists import ek270 as channels
from instruments.channel_lists.bench import VENT
from poverka import (
    Bench,
    BenchError,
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
    Verification,
)
from procedures.ek270.options import Ek270Options

Q = TypeVar("Q", bound=Quantity)
_REFRESH_MARGIN = Duration(5, "s")
_OFF_THE_LINES = Text(
    "Корректоры № {serials} сейчас не участвуют: отключите их от линий давления и заглушите эти "
    "выходы",
    "The correctors No. {serials} take no part now: disconnect them from the pressure lines, and "
    "plug those ports",
)
_OUT_OF_THE_BATH = Text("; выньте их датчики из термостата", "; take their sensors from the bath")


@dataclass(frozen=True)
class Hookup:
    corrector: Instrument
    bench: Bench
    operator: Operator
    options: Ek270Options
    verification: Verification

    @cached_property
    def refresh(self) -> Duration:
        """How old a value on the corrector can be: it measures once a cycle."""
        try:
            return self.verification.recall("refresh", Duration)
        except BenchError:  # 7.4 keeps it for the others
            return self.read_refresh()

    def read_refresh(self) -> Duration:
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
            if self.options.one_sweep:
                key, text = "others_off_the_lines", _OFF_THE_LINES
            else:
                key, text = "others_off", _OFF_THE_LINES + _OUT_OF_THE_BATH
            self.operator.instruct(key, text.format(serials=serials), about=serials)
