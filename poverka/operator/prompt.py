"""What passes between a run and the person at the bench, whatever it is shown on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from poverka.driver import Verb
from poverka.operator.back import Back
from poverka.quantity import Quantity
from poverka.record_format import Check, Record
from poverka.text import Text

PromptKind = Literal["instruction", "yes_no", "choice", "value", "text", "time"]


@dataclass(frozen=True)
class Prompt:
    """`text` is for a person. The other fields say the same to a program."""

    kind: PromptKind
    key: str
    text: Text
    #: The unit that a bare number is taken to be in.
    unit: str = ""
    unit_name: Text | None = None
    choices: Mapping[str, Text] = field(default_factory=dict)
    #: Where the operator stands in for an instrument: which, what to do, and with what value.
    instrument: str | None = None
    verb: Verb | None = None
    value: Quantity | str | None = None
    #: It asks for the last answer once more, not for a new reading.
    repeat: bool = False
    #: It is one of a series of readings that wait for stability.
    settling: bool = False
    #: The other values of the same point. The answer is this value alone, or a row of them all.
    following: Sequence["Prompt"] = ()
    back: Back = field(default_factory=Back)


class Answerer(Protocol):
    def answer(self, prompt: Prompt) -> str:
        """The answer as typed."""


class Display(Protocol):
    def heading(self, text: Text) -> None: ...

    def say(self, text: Text) -> None: ...

    def warn(self, text: Text) -> None: ...

    def waiting(self, text: Text, seconds_left: float | None) -> None:
        """A passing line, replaced by whatever is shown next."""

    def opened(self, folders: Sequence[Path]) -> None:
        """The run has begun, and these are its folders: one for each unit."""

    def time_estimate(self, seconds_left: float, seconds_until_needed: float | None) -> None:
        """An estimate: until the end, and until the operator's next step, if there is one."""

    def check(self, check: Check) -> None: ...

    def summary(self, record: Record, folder: Path, protocol: Path | None) -> None: ...


class UserInterface(Display, Answerer, Protocol):
    """Where the operator sees a run and answers it."""
