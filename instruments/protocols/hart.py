"""The serial commands that Hart Scientific (now Fluke) thermometers and baths share.

The drivers select °C, stop unasked output, and work in either duplex mode.
"""

import re
from functools import cached_property

from instruments.protocols.dialogue import Dialogue
from instruments.protocols.replies import NUMBER, measured, not_accepted, wrong_model
from poverka import BYTE_LINKS, Driver, Link, Settings, Temperature, Text

# Long enough for a line that is already on its way at 1200 Bd.
_QUIET_SECONDS = 0.5
_STRAY_BYTES = "[^!-~]*"


def _is_echo(line: str, command: str) -> bool:
    """In full duplex each command comes back, the unanswered `name=value` ones too."""
    return re.fullmatch(f"{_STRAY_BYTES}(?:{re.escape(command)})?", line) is not None or "=" in line


class HartInstrument(Driver[Link, Settings]):
    links = BYTE_LINKS

    @cached_property
    def _talk(self) -> Dialogue:
        # The line feed after a reply is optional, so a reply ends at its carriage return.
        return Dialogue(self.link, b"\r", b"\r", _is_echo)

    def read_temperature(self) -> Temperature:
        return self._celsius("t", "t")

    def _introduce(self, query: str, pattern: str, model: str) -> re.Match[str]:
        """Stop the readings that come unasked, prove the model, and select °C."""
        self._set("sa=0")
        reply = self._talk.ask(query)
        match = re.fullmatch(_STRAY_BYTES + pattern, reply.strip())
        if match is None:
            raise wrong_model(reply, model)
        self._set("u=c")
        return match

    def _set(self, command: str) -> None:
        """A setting has no reply. The tail of its echo must not pass for the next one."""
        self._talk.send(command)
        self.clock.sleep(_QUIET_SECONDS)
        self.link.drain()

    def _labelled(self, query: str, label: str, pattern: str) -> re.Match[str]:
        return self._talk.match(query, f"{_STRAY_BYTES}{label}: *{pattern}")

    def _celsius(self, query: str, label: str) -> Temperature:
        match = self._labelled(query, label, rf"({NUMBER}) *([CFKO])(?: +\d+:\d\d:\d\d)?")
        self._check_unit(match[2])
        return Temperature(measured(match[1]), "°C")

    def _check_unit(self, letter: str) -> None:
        if letter != "C":
            raise not_accepted(Text("единица", "unit"), "C", letter)
