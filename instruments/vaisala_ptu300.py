"""Vaisala PTU300 transmitter of pressure, humidity and temperature, in STOP or SEND mode."""

import re
from functools import cached_property

from instruments.dialogue import Dialogue
from instruments.replies import NUMBER, measured, not_accepted, reported, wrong_model
from poverka import (
    BYTE_LINKS,
    AbsolutePressure,
    Driver,
    Identity,
    Link,
    LinkError,
    Percent,
    Settings,
    Temperature,
    Text,
)

# The unit fields make every reading prove its own unit.
_FORM = 'FORM 4.2 "P=" P " " U6 3.2 "T=" T " " U3 3.2 "RH=" RH " " U4 #r #n'
_READING = "[> ]*" + " *".join(
    rf"{name}= *(?P<{name}>{NUMBER}|[*.]+) +(?P<{name}_unit>\S+)" for name in ("P", "T", "RH")
)
_MOST_INFORMATION_LINES = 60


def _is_echo(line: str, command: str) -> bool:
    """With echo on, the command comes back after a prompt."""
    return line.strip("> ") in ("", command)


class VaisalaPtu300(Driver[Link, Settings]):
    links = BYTE_LINKS
    line = "4800 7E1"

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, b"\r", b"\n", _is_echo)

    def identify(self) -> Identity:
        self.link.drain()
        reply = self._talk.ask("?")
        match = re.fullmatch(r"(PTU30\w) / (\S+)", reply.strip("> "))
        if match is None:
            raise wrong_model(reply, "Vaisala PTU300")
        serial = self._information().get("serial number")
        self._talk.match("UNIT M", r".*: *metric")
        self._talk.match("UNIT P hPa", r".*hPa")
        self._talk.match(_FORM, r"[> ]*(?:OK|Output format.*)")
        if (errors := self._talk.ask("ERRS").strip("> ")) != "No errors":
            raise reported(errors)
        return Identity(match[1], serial, match[2])

    def read_atmospheric_pressure(self) -> AbsolutePressure:
        return AbsolutePressure(self._read("P", "hPa"), "hPa")

    def read_air_temperature(self) -> Temperature:
        return Temperature(self._read("T", "'C"), "°C")

    def read_humidity(self) -> Percent:
        return Percent(self._read("RH", "%RH"), "%")

    def _information(self) -> dict[str, str]:
        """The rest of the reply to `?`, which ends with the second module."""
        information = {}
        for _ in range(_MOST_INFORMATION_LINES):
            line = self._talk.next_line()
            key, value = line.partition(":")[::2]
            information[key.strip().lower()] = value.strip()
            if "module 2" in key.lower():
                return information
        raise self.link.reject(line)

    def _read(self, name: str, unit: str) -> float:
        reading = self._talk.match("SEND", _READING)
        if not re.fullmatch(NUMBER, reading[name]):
            raise LinkError(
                "прибор не выдаёт значение {name}; проверьте датчик",
                "the instrument has no value for {name}; check the sensor",
                name=name,
            )
        if (shown := reading[f"{name}_unit"]) != unit:
            raise not_accepted(Text("единица", "unit"), unit, shown)
        return measured(reading[name])
