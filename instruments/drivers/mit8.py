"""ИзТех МИТ 8 multichannel thermometer. It takes no commands, and streams its readings.

Each reading discards what has arrived and the next record. The stream names no model or unit.
"""

import re

from pydantic import Field, field_validator

from instruments.protocols.replies import measured
from instruments.protocols.slow_line import await_byte
from poverka import (
    BYTE_LINKS,
    Driver,
    Duration,
    Identity,
    Link,
    LinkError,
    Positive,
    Settings,
    Temperature,
    silence,
    unexpected,
)

_ENDING = b" "
_RECORD = re.compile(r"([0-9]{1,2}):(.*)")
# The meaning of the last character is not published. A digit there would be part of the exponent.
_VALUE = re.compile(r"([-+]?[0-9]+(?:\.[0-9]+)?E[-+]?[0-9]{1,3})[^0-9]")
_MOST_CHANNELS = 16
_MOST_RECORDS = 4 * _MOST_CHANNELS


class Mit8Settings(Settings):
    channel: int = Field(default=1, ge=1, le=_MOST_CHANNELS)
    #: What the channel is set to show. The stream does not say.
    unit: str
    #: The longest round of all the channels that are switched on.
    measure_timeout: Positive[Duration] = Duration(35, "s")

    @field_validator("unit")
    @classmethod
    def _is_of_temperature(cls, unit: str) -> str:
        return Temperature.find_unit(unit).symbol


class Mit8(Driver[Link, Mit8Settings]):
    settings_model = Mit8Settings
    links = BYTE_LINKS
    line = "9600 8N1"

    def identify(self) -> Identity:
        self.read_temperature()
        return Identity()

    def read_temperature(self) -> Temperature:
        self.link.drain()
        # The drain may have cut a record, and the tail of channel 11's looks like channel 1's.
        if self._next_record(self._deadline()) is None:
            raise silence()
        deadline, fault = self._deadline(), silence()
        for _ in range(_MOST_RECORDS):
            if (text := self._next_record(deadline)) is None:
                break
            if (record := _RECORD.fullmatch(text)) is None:
                # A stray byte may stand for a digit of the channel, so the next round is awaited.
                fault = unexpected(text) if text else fault
            elif int(record[1]) != self.settings.channel:
                fault = self._not_sent()
            elif value := _VALUE.fullmatch(record[2]):
                return Temperature(measured(value[1]), self.settings.unit)
            else:
                raise self.link.reject(text)
        raise fault

    def _deadline(self) -> float:
        return self.clock.seconds() + self.settings.measure_timeout.to("s")

    def _next_record(self, deadline: float) -> str | None:
        if not (data := await_byte(self.link, self.clock, deadline)):
            return None
        if data != _ENDING:
            data += self.link.read_until(_ENDING)
        return data.decode("latin-1").strip("\r\n ")

    def _not_sent(self) -> LinkError:
        return LinkError(
            "прибор не передаёт канал {channel}; включите этот канал или увеличьте measure_timeout",
            "the instrument does not send channel {channel}; switch that channel on, "
            "or raise measure_timeout",
            channel=self.settings.channel,
        )
