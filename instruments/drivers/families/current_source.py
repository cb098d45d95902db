"""What the SCPI sources of direct current share. A model gives its commands and ranges.

Setting `current` selects the lowest range that fits and leaves the output as it was; it is refused
while the output is on in voltage mode. `output_on` sources the level last set in this run, or else
zero. Reading `current` gives the programmed level, and fails while the output is off.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from pydantic import field_validator

from instruments.protocols.dialogue import Dialogue, Terminator
from instruments.protocols.replies import not_accepted, plain
from instruments.protocols.scpi import ask_identity, set_number, set_word
from poverka import BenchError, Current, Driver, Identity, InputError, Link, Settings, Voltage

# A source rounds the level to its own steps. This share of the range is allowed for that.
_LEVEL_TOLERANCE = 5e-5
# A range may read back as its full scale, which lies a little above its name.
_OVERRANGE = 1.25


@dataclass(frozen=True)
class SourceModel:
    """A model's command headers, each of which also makes a query, and its ranges in amperes."""

    name: str
    #: Matches the second field of the reply to `*IDN?`; its group is the model.
    pattern: str
    function: str
    range: str
    level: str
    voltage_limit: str
    output: str
    ranges: tuple[float, ...]
    #: The query that answers 1 while the voltage limit holds the current back.
    in_compliance: str | None = None


class CurrentSourceSettings(Settings):
    voltage_limit: Voltage = Voltage(10, "V")
    terminator: Terminator = "LF"

    @field_validator("voltage_limit")
    @classmethod
    def _of_a_current_loop(cls, value: Voltage) -> Voltage:
        if not 1 <= value.to("V") <= 30:
            raise InputError("должно быть от 1 до 30 В", "must be from 1 to 30 V")
        return value


class CurrentSource(Driver[Link, CurrentSourceSettings]):
    settings_model = CurrentSourceSettings
    model: ClassVar[SourceModel]

    _amperes = 0.0

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue.ended_by(self.link, self.settings.terminator)

    def identify(self) -> Identity:
        self.link.drain()
        return ask_identity(self._talk, self.model.pattern, self.model.name)

    def set_current(self, value: Current) -> None:
        self._amperes = 0.0  # an earlier level must not go out if this one fails
        if abs(value.to("A")) > self.model.ranges[-1]:
            raise BenchError(
                "ток {value} больше предела источника {limit}",
                "the current {value} is beyond the source's {limit}",
                value=value,
                limit=Current(self.model.ranges[-1], "A"),
            )
        self._program(value.to("A"))
        self._amperes = value.to("A")

    def do_output_on(self) -> None:
        self._program(self._amperes)  # never what the panel or an earlier run has left
        set_word(self._talk, self.model.output, "1")

    def do_output_off(self) -> None:
        self.link.drain()  # an abort may have left a reply unread
        set_word(self._talk, self.model.output, "0")

    def read_current(self) -> Current:
        if not (self._is_on() and self._sources_current()):
            raise BenchError(
                "источник не выдаёт ток: выход выключен или выбран другой режим",
                "no current is sourced: the output is off or in another mode",
            )
        if self.model.in_compliance and self._flag(self.model.in_compliance):
            raise BenchError(
                "источник ограничен напряжением {limit}; проверьте цепь и voltage_limit",
                "the source is held at its limit of {limit}; check the circuit and voltage_limit",
                limit=self.settings.voltage_limit,
            )
        return Current(self._talk.number(f"{self.model.level}?"), "A").in_unit("mA")

    def _program(self, amperes: float) -> None:
        if not self._sources_current():
            if self._is_on():
                raise BenchError(
                    "выход источника включён не в режиме тока; выключите его",
                    "the source's output is on in a mode other than current; switch it off",
                )
            set_word(self._talk, self.model.function, "CURR")
        set_number(self._talk, self.model.voltage_limit, self.settings.voltage_limit.to("V"))
        span = next(span for span in self.model.ranges if abs(amperes) <= span)
        self._select_range(span, amperes)
        set_number(self._talk, self.model.level, amperes, span * _LEVEL_TOLERANCE)

    def _select_range(self, span: float, amperes: float) -> None:
        header = self.model.range
        shown = self._talk.number(f"{header}?")
        if span <= shown <= span * _OVERRANGE:
            return
        if shown > span:  # the old level may not fit the lower range
            self._talk.send(f"{self.model.level} {plain(amperes)}")
        self._talk.send(f"{header} {plain(span)}")
        if not span <= (shown := self._talk.number(f"{header}?")) <= span * _OVERRANGE:
            raise not_accepted(header, span, shown)

    def _sources_current(self) -> bool:
        return self._talk.match(f"{self.model.function}?", "CURR|VOLT|MEM")[0] == "CURR"

    def _is_on(self) -> bool:
        return self._flag(f"{self.model.output}?")

    def _flag(self, query: str) -> bool:
        return self._talk.match(query, "[01]")[0] == "1"
