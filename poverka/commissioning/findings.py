"""What the doctor finds, as data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from poverka.driver import Verb
from poverka.text import Text

Level = Literal["fine", "typed", "untried", "note", "fault"]

_MARKS: dict[Level, Text] = {
    "fine": Text("норма", "ok"),
    "typed": Text("вручную", "by hand"),
    "untried": Text("пропуск", "untried"),
    "note": Text("внимание", "note"),
    "fault": Text("ОШИБКА", "FAULT"),
}
_LONGEST_REPLY = 160


@dataclass(frozen=True)
class Step:
    """A channel read or set, or an action done, on one instrument of the station."""

    instrument: str
    verb: Verb
    name: str


@dataclass(frozen=True)
class Finding:
    #: Only a "fault" means that the bench is not ready.
    level: Level
    #: What it is about or, without a `step`, the whole of it.
    text: Text
    step: Step | None = None
    value: Text | None = None
    problem: Text | None = None
    #: The last things that the instrument sent, as the wire log spells them.
    replies: tuple[str, ...] = ()

    def line(self) -> Text:
        mark = _MARKS[self.level]
        line = Text(f"{mark.ru:9}", f"{mark.en:9}") + self.text
        if self.value:
            line += Text.of(" = ") + self.value
        if self.problem:
            line += Text.of(": ") + self.problem
        if self.replies:
            raw = " ".join(self.replies)
            clipped = raw if len(raw) <= _LONGEST_REPLY else "…" + raw[-_LONGEST_REPLY:]
            line += Text.of(f"\n{'':11}") + Text("ответ: ", "reply: ") + clipped
        return line


@dataclass
class Findings:
    """In the order in which they were made. `listener` hears of each at once."""

    listener: Callable[[Finding], None] = lambda finding: None
    all: list[Finding] = field(default_factory=list)
    #: Whether the work was broken off, so that the list is not whole.
    broken_off: bool = False

    def add(self, finding: Finding) -> None:
        """What has been told is not told again."""
        if finding not in self.all:
            self.all.append(finding)
            self.listener(finding)

    def of(self, step: Step) -> list[Finding]:
        return [finding for finding in self.all if finding.step == step]

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.all if finding.level == "fault"]

    def summary(self) -> Text:
        mend = Text("Исправить: {n}.", "To mend: {n}.").format(n=len(self.faults))
        if self.broken_off:
            unfinished = Text("Проверка не закончена.", "The check was not finished.")
            return unfinished + (Text.of(" ") + mend if self.faults else "")
        if self.faults:
            return mend
        if untried := sum(finding.level == "untried" for finding in self.all):
            return Text(
                "Ошибок не найдено. Не проверено: {n}, см. строки «пропуск».",
                "No fault was found. Left unproved: {n}, in the lines marked 'untried'.",
            ).format(n=untried)
        return Text("Стенд готов.", "The bench is ready.")
