"""How a unit of a batch speaks to the one operator: by its number, and with the others as one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from poverka.batch.scheduler import BatchMember, Priority
from poverka.operator.back import Back, is_back
from poverka.operator.prompt import Answerer, Display, Prompt
from poverka.phrases import check_line
from poverka.record_format import Check, Record
from poverka.text import Text

OTHERS_HAD_A_TURN = Text(
    "очередь уже переходила к другим приборам партии, или ответ был общим для всех",
    "other units of the batch have had their turn, or the answer was for them all",
)


def numbered(members: Sequence[BatchMember]) -> Text:
    return Text("№ ", "No. ") + Text.join(", ", (member.serial for member in members)) + ": "


@dataclass(frozen=True)
class UnitDialogue:
    member: BatchMember
    person: Answerer
    display: Display
    #: The station's names of the instruments that all the units use.
    shared: Collection[str]
    #: In simulation, the hands that do an instruction to each unit.
    hands: Mapping[BatchMember, Answerer]

    def answer(self, prompt: Prompt) -> str:
        """A standard is read anew for each unit, so that the two readings are close in time."""
        if prompt.instrument:
            common = prompt.instrument in self.shared and not prompt.settling
        else:
            common = prompt.kind in ("instruction", "time")
        if not common:
            following = [replace(each, text=self._own(each.text)) for each in prompt.following]
            own = replace(prompt, text=self._own(prompt.text), following=following)
            return self.person.answer(own)
        if self.member.group:
            prompt = replace(prompt, back=Back(OTHERS_HAD_A_TURN))
        need = Priority.MOVE if prompt.kind == "instruction" else Priority.READ
        key = prompt.instrument, prompt.key, None if prompt.key == "steady" else prompt.text
        form = tuple(each.text for each in prompt.following)
        return self.member.meet(need, (*key, form), lambda: self._for_all(prompt))

    def _for_all(self, prompt: Prompt) -> str:
        if prompt.instrument or prompt.key == "steady":
            return self.person.answer(prompt)
        company = self.member.company or [self.member]
        answer = self.person.answer(replace(prompt, text=numbered(company) + prompt.text))
        is_done = prompt.kind == "instruction" and not is_back(answer)
        for other in company[1:] if is_done and self.hands else ():
            self.hands[other].answer(prompt)
        return answer

    def _own(self, text: Text) -> Text:
        return numbered([self.member]) + text

    def heading(self, text: Text) -> None:
        """The batch has one for all."""

    def say(self, text: Text) -> None:
        self.display.say(self._own(text))

    def warn(self, text: Text) -> None:
        self.display.warn(self._own(text))

    def check(self, check: Check) -> None:
        line = Text(check_line(check, "ru"), check_line(check, "en"))
        (self.say if check["passed"] else self.warn)(line)

    def waiting(self, text: Text, seconds_left: float | None) -> None:
        self.display.waiting(text, seconds_left)

    def opened(self, folders: Sequence[Path]) -> None:
        self.display.opened(folders)

    def time_estimate(self, seconds_left: float, seconds_until_needed: float | None) -> None:
        self.display.time_estimate(seconds_left, seconds_until_needed)

    def summary(self, record: Record, folder: Path, protocol: Path | None) -> None:
        self.display.summary(record, folder, protocol)
