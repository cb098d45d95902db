"""Commands and replies that are lines of text."""

import re
from collections.abc import Callable
from typing import Literal, Self

from instruments.replies import NUMBER, measured
from poverka import Link

Terminator = Literal["CR", "LF", "CRLF"]
ENDINGS: dict[Terminator, bytes] = {"CR": b"\r", "LF": b"\n", "CRLF": b"\r\n"}
_MOST_SKIPPED_LINES = 8


class Dialogue:
    """`is_echo(line, command)` picks out the lines that come before a reply and are not it."""

    def __init__(
        self,
        link: Link,
        ending: bytes,
        reply_ending: bytes,
        is_echo: Callable[[str, str], bool] = lambda line, command: False,
    ) -> None:
        self._link = link
        self._ending = ending
        self._reply_ending = reply_ending
        self._is_echo = is_echo

    @classmethod
    def ended_by(cls, link: Link, terminator: Terminator) -> Self:
        """For an instrument whose line ending is a setting."""
        ending = ENDINGS[terminator]
        return cls(link, ending, ending[-1:])

    def send(self, command: str) -> None:
        self._link.write(command.encode("ascii") + self._ending)

    def next_line(self) -> str:
        return self._link.read_until(self._reply_ending).decode("latin-1").strip("\r\n")

    def ask(self, command: str) -> str:
        self.send(command)
        for _ in range(_MOST_SKIPPED_LINES):
            line = self.next_line()
            if not self._is_echo(line, command):
                return line
        raise self._link.reject(line)

    def match(self, command: str, pattern: str) -> re.Match[str]:
        """The reply, the whole of which must fit the pattern."""
        reply = self.ask(command)
        match = re.fullmatch(pattern, reply.strip(" "))
        if match is None:
            raise self._link.reject(reply)
        return match

    def number(self, command: str, before: str = "", after: str = "") -> float:
        """The number that stands between two patterns."""
        return measured(self.match(command, f"{before}(?P<number>{NUMBER}){after}")["number"])
