"""Commands and replies that are lines of text."""

import re
from collections.abc import Callable
from typing import Literal, Self

from instruments.protocols.replies import NUMBER, measured
from poverka import Link

Terminator = Literal["CR", "LF", "CRLF"]
ENDINGS: dict[Terminator, bytes] = {"CR": b"\r", "LF": b"\n", "CRLF": b"\r\n"}


class Dialogue:
    """`is_echo(line, command)` picks out the lines that stand around a reply and are not it.

    Blank lines are passed over, and so is `prompt`, which an instrument prints when it is ready.
    """

    def __init__(
        self,
        link: Link,
        ending: bytes,
        reply_ending: bytes,
        is_echo: Callable[[str, str], bool] = lambda line, command: False,
        *,
        prompt: str = "",
    ) -> None:
        self._link = link
        self._ending = ending
        self._reply_ending = reply_ending
        self._is_echo = is_echo
        self._prompt = prompt.strip()

    @classmethod
    def ended_by(cls, link: Link, terminator: Terminator, *, prompt: str = "") -> Self:
        """For an instrument whose line ending is a setting."""
        ending = ENDINGS[terminator]
        return cls(link, ending, ending[-1:], prompt=prompt)

    def send(self, command: str) -> None:
        self._link.write(command.encode("ascii") + self._ending)

    def next_line(self) -> str:
        return self._text(self._link.read_until(self._reply_ending))

    def ask(self, command: str) -> str:
        """The one line that answers it. For a reply of several, use `send` and `next_line`."""

        def is_no_reply(data: bytes) -> bool:
            line = self._text(data)
            # What follows a reply may be only the beginning of a prompt.
            return self._prompt.startswith(line.strip(" \t\0")) or self._is_echo(line, command)

        request = command.encode("ascii") + self._ending
        return self._text(self._link.ask(request, self._reply_ending, is_no_reply))

    def _text(self, data: bytes) -> str:
        line = data.decode("latin-1").strip("\r\n")
        while self._prompt and line.lstrip().startswith(self._prompt):
            line = line.lstrip().removeprefix(self._prompt).lstrip()
        return line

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
