"""The serial commands that Hart Scientific (now Fluke) thermometers and baths share."""

import re
from functools import cached_property

from instruments.dialogue import Dialogue
from instruments.replies import NUMBER, measured, not_accepted, wrong_model
from poverka import BYTE_LINKS, Driver, Link, Settings, Temperature, Text

# Long enough for a line that is already on its way at 1200 Bd.
_QUIET_SECONDS = 0.5


def _is_echo(line: str, command: str) -> bool:
    """In full duplex each command comes back, the unanswered `name=value` ones too."""
    return line in ("", command) or "=" in line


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
        self._talk.send("sa=0")
        self.clock.sleep(_QUIET_SECONDS)
        self.link.drain()
        reply = self._talk.ask(query)
        match = re.fullmatch(pattern, reply.strip())
        if match is None:
            raise wrong_model(reply, model)
        self._talk.send("u=c")
        return match

    def _celsius(self, query: str, label: str) -> Temperature:
        match = self._talk.match(query, rf"{label}: *({NUMBER}) *([CFKO])(?: +\d+:\d\d:\d\d)?")
        self._check_unit(match[2])
        return Temperature(measured(match[1]), "°C")

    def _check_unit(self, letter: str) -> None:
        if letter != "C":
            raise not_accepted(Text("единица", "unit"), "C", letter)
