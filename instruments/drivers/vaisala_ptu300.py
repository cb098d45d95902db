"""Vaisala PTU300 transmitter of pressure, humidity and temperature, in STOP or SEND mode."""

import re
from collections.abc import Iterator
from functools import cached_property

from instruments.protocols.dialogue import Dialogue
from instruments.protocols.replies import NUMBER, measured, not_accepted, reported, wrong_model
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
# Prompts and stray bytes.
_LEAD = "(?:>|[^!-~])*"
_READING = f"(?:{_LEAD}SEND\r)?{_LEAD}" + " *".join(
    rf"{name}= *(?P<{name}>{NUMBER}|[*.]+) +(?P<{name}_unit>\S+)" for name in ("P", "T", "RH")
)
_MOST_LINES = 60
# Long enough for a few more lines at 4800 Bd.
_QUIET_SECONDS = 0.5


def _bare(line: str) -> str:
    """An adapter's echo ends in a lone CR, and so shares a line with what follows."""
    return re.sub(_LEAD, "", line.rpartition("\r")[2], count=1).rstrip()


def _is_echo(line: str, command: str) -> bool:
    """With echo on, the command comes back after a prompt."""
    return _bare(line) in ("", command)


def _serial_number(information: Iterator[str]) -> str | None:
    """Reads the reply to `?` to its end, which is the second module."""
    serial = None
    for line in information:
        key, value = (part.strip() for part in line.partition(":")[::2])
        if key.lower() == "serial number":
            serial = value
        elif "module 2" in key.lower():
            break
    return serial


class VaisalaPtu300(Driver[Link, Settings]):
    links = BYTE_LINKS
    line = "4800 7E1"

    @cached_property
    def _talk(self) -> Dialogue:
        return Dialogue(self.link, b"\r", b"\n", _is_echo)

    def identify(self) -> Identity:
        lines = self._lines("?")
        match = re.fullmatch(r"(PTU30\w) / (\S+)", reply := next(lines))
        if match is None:
            raise wrong_model(reply, "Vaisala PTU300")
        serial = _serial_number(lines)
        self.clock.sleep(_QUIET_SECONDS)
        self._configure("UNIT M", r".*: *metric")
        self._configure("UNIT P hPa", r".*hPa")
        self._configure(_FORM, r"OK|Output format.*")
        if (errors := self._first_line("ERRS")) != "No errors":
            raise reported(errors)
        return Identity(match[1], serial, match[2])

    def read_atmospheric_pressure(self) -> AbsolutePressure:
        return AbsolutePressure(self._read("P", "hPa"), "hPa")

    def read_air_temperature(self) -> Temperature:
        return Temperature(self._read("T", "'C"), "°C")

    def read_humidity(self) -> Percent:
        return Percent(self._read("RH", "%RH"), "%")

    def _lines(self, command: str) -> Iterator[str]:
        """A reply that may have several lines. The caller knows which is the last."""
        self.link.drain()
        self._talk.send(command)
        for _ in range(_MOST_LINES):
            if not _is_echo(line := self._talk.next_line(), command):
                yield _bare(line)
        raise self.link.reject(line)

    def _first_line(self, command: str) -> str:
        """Errors and units may come as a list, whose rest must not pass for the next reply."""
        line = next(self._lines(command))
        self.clock.sleep(_QUIET_SECONDS)
        return line

    def _configure(self, command: str, confirmation: str) -> None:
        if not re.fullmatch(confirmation, reply := self._first_line(command)):
            raise self.link.reject(reply)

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
