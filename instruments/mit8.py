"""ИзТех МИТ 8 multichannel thermometer. It takes no commands, and streams its readings."""

import re

from pydantic import Field, field_validator

from instruments.replies import measured
from poverka import BYTE_LINKS, Driver, Identity, Link, LinkError, Settings, Temperature

_RECORD = re.compile(r"([0-9]{1,2}):(.*)")
# The meaning of the last character is not published. A digit there would be part of the exponent.
_VALUE = re.compile(r"([-+]?[0-9]+(?:\.[0-9]+)?E[-+]?[0-9]{1,3})[^0-9]")
_MOST_CHANNELS = 16


class Mit8Settings(Settings):
    channel: int = Field(default=1, ge=1, le=_MOST_CHANNELS)
    #: What the channel is set to show. The stream does not say.
    unit: str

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
        self.link.read_until(b" ")
        for _ in range(2 * _MOST_CHANNELS):
            text = self.link.read_until(b" ")[:-1].decode("latin-1")
            record = _RECORD.fullmatch(text)
            if record is None:
                raise self.link.reject(text)
            if int(record[1]) == self.settings.channel:
                value = _VALUE.fullmatch(record[2])
                if value is None:
                    raise self.link.reject(text)
                return Temperature(measured(value[1]), self.settings.unit)
        raise LinkError(
            "прибор не передаёт канал {channel}; включите этот канал на приборе",
            "the instrument does not send channel {channel}; switch that channel on",
            channel=self.settings.channel,
        )
