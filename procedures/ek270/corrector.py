"""The corrector on the bench: its lock, its measuring cycle and its connections."""

from dataclasses import dataclass
from functools import cached_property

from instruments.channel_lists import ek270 as channels
from instruments.channel_lists.bench import VENT
from poverka import Bench, Duration, Instrument, Operator, Quantity, Text
from procedures.formalities import rule_out_bad_connection

_REFRESH_MARGIN = Duration(5, "s")


@dataclass(frozen=True)
class Hookup:
    corrector: Instrument
    bench: Bench
    operator: Operator

    @cached_property
    def refresh(self) -> Duration:
        """How old a value on the corrector can be: it measures once a cycle."""
        cycle = self.corrector.read(
            channels.MEASUREMENT_CYCLE, plausible=lambda cycle: 0 < cycle.to("s") <= 300
        )
        return abs(cycle) + _REFRESH_MARGIN

    def await_refresh(self) -> None:
        self.bench.wait(self.refresh, Text("цикл измерений корректора", "the corrector's cycle"))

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

    def immerse_gas_sensor(self) -> None:
        self.operator.instruct(
            "immerse_gas_sensor",
            Text(
                "Поместите в термостат датчик температуры газа рядом с эталоном температуры",
                "Put the gas temperature sensor into the bath, beside the reference thermometer",
            ),
        )

    def rule_out_bad_connection(self, error: Quantity, limit: Quantity) -> None:
        rule_out_bad_connection(self.operator, error, limit)
