"""What an exchange with the server has to tell."""

from dataclasses import dataclass, field

from poverka.text import Text


@dataclass
class Outcome:
    #: The folders that went up, within the archive.
    sent: list[str] = field(default_factory=list)
    #: How many the server had already, and how many simulated ones were left out.
    held: int = 0
    simulated: int = 0
    #: Worth knowing, though nothing was left undone.
    remarks: list[Text] = field(default_factory=list)
    problems: list[Text] = field(default_factory=list)
