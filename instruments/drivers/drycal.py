"""Mesa (Bios) DryCal piston calibrator: ML-500, DryCal 800 and DryCal 1020.

`measure` resets the average and takes one measurement. It is never repeated, and stops the piston
if it times out. `flow`, `temperature`, `absolute_pressure` and `measuring_cell` can then each be
read once. Set the calibrator to ccm, mL/min or L/min; °C; and mmHg, mBar or kPa.

`flow` is volumetric, at the calibrator's own T and P. A standardised flow is multiplied by
(760 mmHg / P) · (273.15 + T) / (273.15 + Ts), and is refused unless the gas constant and the piston
tare are 1. The record rounds T to 0.1 °C and P to 0.1 mmHg, which adds up to 0.024 % to it.
"""

import re
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from instruments.protocols.dialogue import Dialogue
from instruments.protocols.drycal_record import Record, parse_parts, parse_record
from instruments.protocols.replies import reported
from instruments.protocols.slow_line import await_byte
from poverka import (
    BYTE_LINKS,
    AbsolutePressure,
    BenchError,
    Driver,
    Duration,
    Flow,
    Identity,
    Link,
    LinkError,
    Positive,
    Settings,
    Temperature,
    silence,
)

T = TypeVar("T")
_ENDING = b"\r"
_PAUSE_SECONDS = 0.1
# Long enough for a record that is already on the wire to arrive whole at 9600 baud.
_RESET_SECONDS = 0.3
_LONGEST_REPLY = 1024


def _is_no_data(line: str, command: str = "") -> bool:
    """A blank, an echo, or the `$ACK` that the manual lists for `$RESET` but does not show."""
    return re.fullmatch(r"[^!-~]*(?:\$.*)?", line) is not None


def _listed(cells: list[Identity]) -> str:
    return ", ".join(f"{cell.model} № {cell.serial}" for cell in cells)


class DryCalSettings(Settings):
    measure_timeout: Positive[Duration] = Duration(5, "min")


class DryCal(Driver[Link, DryCalSettings]):
    settings_model = DryCalSettings
    links = BYTE_LINKS
    line = "9600 8N1"

    _record: Record | None = None
    _taken: frozenset[str] = frozenset()
    #: The cells that were fitted when `cell` was last read.
    _fitted: list[Identity] | None = None

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, _ENDING, _ENDING, _is_no_data)

    def identify(self) -> Identity:
        self._record = None
        return self._parts()[0]

    def read_cell(self) -> str:
        """Only a record tells which of several cells measures; see `read_measuring_cell`."""
        self._fitted = cells = self._parts()[1]  # asked each time: cells are changed during a run
        if not cells:
            raise BenchError(
                "калибратор не называет ни одной ячейки; установите ячейку",
                "the calibrator names no cell; fit one",
            )
        return str(cells[0].model) if len(cells) == 1 else _listed(cells)

    def read_measuring_cell(self) -> str:
        return _listed([self._take("measuring_cell").cell])

    def do_measure(self) -> None:
        self._record = None
        # A stroke begun by an aborted run or from the panel must not pass for this one.
        self._send("$RESET DC")
        self.clock.sleep(_RESET_SECONDS)
        self.link.drain()
        deadline = self.clock.seconds() + self.settings.measure_timeout.to("s")
        self._send("$GET DS DC")
        record = self._parsed(parse_record, self._await_record(deadline))
        if self._fitted is not None and record.cell not in self._fitted:
            raise BenchError(
                "измерение выполнила ячейка {cell}, а установлены были: {fitted}",
                "the cell {cell} measured, but these were fitted: {fitted}",
                cell=_listed([record.cell]),
                fitted=_listed(self._fitted) or "—",
            )
        self._record, self._taken = record, frozenset()

    def read_flow(self) -> Flow:
        return self._take("flow").flow

    def read_temperature(self) -> Temperature:
        return self._take("temperature").temperature

    def read_absolute_pressure(self) -> AbsolutePressure:
        return self._take("absolute_pressure").absolute_pressure

    def _take(self, name: str) -> Record:
        if self._record is None or name in self._taken:
            raise BenchError(
                "нет нового значения «{name}»: каждое читается один раз после измерения",
                "there is no fresh '{name}': each value is read once after a measurement",
                name=name,
            )
        self._taken |= {name}
        return self._record

    def _parts(self) -> tuple[Identity, list[Identity]]:
        self.clock.sleep(_PAUSE_SECONDS)
        return self._parsed(parse_parts, self._talk.ask("$GET PI DC"))

    def _await_record(self, deadline: float) -> str:
        line = b""
        for _ in range(_LONGEST_REPLY):
            if not (byte := await_byte(self.link, self.clock, deadline)):
                self._send("$STOP DC")
                raise silence(line) if line.strip(b"\0\n") else self._too_slow()
            if byte != _ENDING:
                line += byte
            elif _is_no_data(text := line.decode("latin-1").strip("\0\n")):
                line = b""
            else:
                return text
        raise self.link.reject(line)

    def _too_slow(self) -> LinkError:
        return LinkError(
            "измерение не закончилось за {limit}; проверьте расход, кабель и measure_timeout",
            "the measurement did not end in {limit}; check the flow, the cable and measure_timeout",
            limit=self.settings.measure_timeout,
        )

    def _parsed(self, parse: Callable[[str], T], reply: str) -> T:
        if "!NAK" in reply:
            raise reported(reply.strip("\0 "))
        try:
            return parse(reply)
        except LinkError:
            raise self.link.reject(reply) from None

    def _send(self, command: str) -> None:
        self.clock.sleep(_PAUSE_SECONDS)
        self._talk.send(command)
