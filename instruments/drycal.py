"""Mesa (Bios) DryCal piston calibrator: ML-500, DryCal 800 and DryCal 1020."""

from instruments.drycal_record import Record, parse_parts, parse_record
from instruments.replies import reported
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

_ENDING = b"\r\n"
_PAUSE_SECONDS = 0.1
# Long enough for a record that is already on the wire to arrive whole at 9600 baud.
_RESET_SECONDS = 0.3
_LONGEST_REPLY = 1024
# The manual lists these for $RESET and $STOP, but its examples show no reply.
_ACKNOWLEDGEMENTS = ("$ACK 0", "$ACK 1")


class DryCalSettings(Settings):
    measure_timeout: Positive[Duration] = Duration(5, "min")


class DryCal(Driver[Link, DryCalSettings]):
    settings_model = DryCalSettings
    links = BYTE_LINKS
    line = "9600 8N1"

    _record: Record | None = None
    _taken: frozenset[str] = frozenset()

    def identify(self) -> Identity:
        self._record = None
        return self._parts()[0]

    def read_cell(self) -> str:
        cells = self._parts()[1]  # asked each time, since cells are changed during a run
        if len(cells) != 1:
            raise BenchError(
                "калибратор называет ячейки: {cells}; установите ровно одну",
                "the calibrator names the cells: {cells}; fit exactly one",
                cells=", ".join(cells) or "—",
            )
        return cells[0]

    def do_measure(self) -> None:
        self._record = None
        # A stroke begun by an aborted run or from the panel must not pass for this one.
        self._send("$RESET DC")
        self.clock.sleep(_RESET_SECONDS)
        self.link.drain()
        deadline = self.clock.seconds() + self.settings.measure_timeout.to("s")
        self._send("$GET DS DC")
        while (reply := self._text(self._await_line(deadline))) in _ACKNOWLEDGEMENTS:
            pass
        try:
            self._record, self._taken = parse_record(reply), frozenset()
        except LinkError:
            raise self.link.reject(reply) from None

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

    def _parts(self) -> tuple[Identity, list[str]]:
        self.link.drain()
        self._send("$GET PI DC")
        reply = self._text(self.link.read_until(_ENDING))
        try:
            return parse_parts(reply)
        except LinkError:
            raise self.link.reject(reply) from None

    def _await_line(self, deadline: float) -> bytes:
        """Byte by byte, so that a time-out of the link loses no part of the line."""
        line = b""
        while not line.endswith(_ENDING):
            if len(line) > _LONGEST_REPLY:
                raise self.link.reject(line)
            if self.clock.seconds() >= deadline:
                self._send("$STOP DC")
                raise silence(line) if line.strip(b"\0") else self._too_slow()
            try:
                line += self.link.read_exactly(1)
            except LinkError as error:
                if error.text() != silence().text():  # a lost port is not worth waiting for
                    raise
                self.clock.sleep(_PAUSE_SECONDS)
        return line

    def _too_slow(self) -> LinkError:
        return LinkError(
            "измерение не закончилось за {limit}; проверьте расход, кабель и measure_timeout",
            "the measurement did not end in {limit}; check the flow, the cable and measure_timeout",
            limit=self.settings.measure_timeout,
        )

    def _text(self, line: bytes) -> str:
        text = line.replace(b"\0", b"").decode("latin-1").strip()
        if text.startswith("!NAK"):
            raise reported(text)
        return text

    def _send(self, command: str) -> None:
        self.clock.sleep(_PAUSE_SECONDS)
        self.link.write(command.encode("ascii") + b"\r")
