"""How far back the verifier can go: only while the bench and the record stand as they did.

An answer is taken back by doing again the step that asked for it. One that is under way simply
starts anew. For a call that has returned, the test is run again and fed from the tape up to it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from poverka.bench.readings import Readings
from poverka.journal.events import Journal
from poverka.journal.tape import Tape
from poverka.operator.back import Back, TakenBack, first_line, taken_back
from poverka.operator.dialogue import Dialogue
from poverka.text import Text

T = TypeVar("T")

TAKEN_BACK = Text("отменено поверителем", "taken back by the verifier")
WAITED = Text(
    "после прошлого ответа шла выдержка, и тех показаний уже нет",
    "a wait has followed the last answer, and those readings are gone",
)
FAILED = Text("непройденную проверку отменить нельзя", "a failed check is never undone")
ENDED = Text("эта часть поверки уже закончена", "that part of the verification is over")
_KEEPS_STATE = Text(
    "эту точку нельзя повторить с середины: её подготовка общая с другими",
    "this point cannot be repeated midway: it shares its set-up with others",
)
_BEGUN = Text("поверка уже начата", "the run has begun")
_CHECKED = Text("прошлый ответ уже вошёл в проверку", "a check has used the last answer")
_MOVED = Text(
    "после прошлого ответа на стенде уже сделан следующий шаг",
    "the next step on the bench has followed the last answer",
)
_RECORDED = Text(
    "после прошлого ответа в протокол уже внесён результат",
    "a result has gone into the protocol since the last answer",
)
_REPEATS_THE_HOLD = Text(" (выдержка повторится)", " (the hold is repeated)")

# An event or a call that is not named here ends the way back, so a new kind is safe by default.
_HARMLESS_EVENTS = {"rejected", "corrected", "unvouched", "fact", "annotation", "back"}
_HARMLESS_CALLS = re.compile(r"now|other units|first stop|settle|(take|ask|confirm|\S+ read) .*")
_REASONS = {
    **dict.fromkeys(("check", "condition"), _CHECKED),
    **dict.fromkeys(("note", "exhibit", "kept", "conclusion", "zero"), _RECORDED),
    **dict.fromkeys(("point", "pause", "finish"), ENDED),
}


@dataclass(eq=False)
class _Step:
    #: How many answers and readings there were before it.
    answers: int
    readings: int
    #: Its place on the tape. With none it is a part of a call, and is forgotten when it ends.
    call: int | None
    #: A hold may always begin again, so its own waits and commands do not bar it.
    is_a_hold: bool
    is_open: bool = True
    is_taken_back: bool = False


class TakingBack:
    def __init__(
        self, journal: Journal, tape: Tape, readings: Readings, dialogue: Dialogue
    ) -> None:
        self._journal, self._tape, self._readings = journal, tape, readings
        self._display = dialogue.display
        self._questions: list[Text] = []
        self._steps: list[_Step] = []
        self._why_not, self._barred_at = _BEGUN, 0
        #: The readings that no step has finished with, and that were not rejected.
        self._standing: list[int] = []
        #: Why the test cannot be run again now.
        self.no_rerun: Text | None = ENDED
        #: They drop what they hold of the answers.
        self.forgetting: list[Callable[[], None]] = []
        journal.listeners.append(self._follow)
        tape.around_a_call = self._call
        tape.before_going_off = partial(self.bar, ENDED)
        dialogue.way_back = self._way_back

    def step(self, live: Callable[[], T], call: int | None = None, *, hold: bool = False) -> T:
        """`live` is called again if an answer that it got is taken back before it returns."""
        while True:
            step = _Step(len(self._questions), self._readings.count, call, hold)
            self._steps.append(step)
            try:
                return live()
            except TakenBack:
                if not step.is_taken_back:
                    raise
            finally:
                step.is_open = False
                if step in self._steps and (call is None or not self._has_answers(step)):
                    self._steps.remove(step)

    def answered(self, question: Text) -> None:
        self._questions.append(question)

    def bar(self, why: Text, *, holds_too: bool = False) -> None:
        """Nothing before this can be taken back. The first cause since an answer is told."""
        if holds_too or len(self._questions) > self._barred_at:
            self._why_not, self._barred_at = why, len(self._questions)
        self._steps = [s for s in self._steps if s.is_a_hold and s.is_open and not holds_too]
        if not self._steps:
            self._standing.clear()

    def bar_for_good(self) -> None:
        """A procedure may catch a failure and go on asking."""
        self.bar(FAILED, holds_too=True)
        self.no_rerun = FAILED

    def forbid_a_rerun(self) -> None:
        """The test uses something that outlives it, and would leave its mark there twice."""
        self.no_rerun = self.no_rerun or _KEEPS_STATE

    def _call(self, name: str, place: int, live: Callable[[], T]) -> T:
        return self.step(live, place, hold=name == "settle")

    def _has_answers(self, step: _Step) -> bool:
        return len(self._questions) > step.answers

    def _follow(self, event: str, data: Mapping[str, Any], _: float) -> None:
        if event == "reading":
            if data["typed"] or not data["settling"]:
                self._standing.append(data["id"])
        elif event == "rejected" and data["reading"] in self._standing:
            self._standing.remove(data["reading"])
        elif event == "check" and not data["passed"]:
            self.bar_for_good()
        elif event == "call":
            if not _HARMLESS_CALLS.fullmatch(data["call"]):
                self.bar(_CHECKED if data["call"].startswith("inspect ") else _MOVED)
        elif event not in _HARMLESS_EVENTS:
            self.bar(_REASONS.get(event, _MOVED))

    def _way_back(self) -> Back:
        step = next(filter(self._has_answers, reversed(self._steps)), None)
        if step is None:
            return Back(self._why_not)
        if self.no_rerun and not step.is_open:
            return Back(self.no_rerun)
        question = first_line(self._questions[step.answers])
        question += _REPEATS_THE_HOLD if step.is_a_hold else ""
        return Back(question, partial(self._take, step, question))

    def _take(self, step: _Step, question: Text) -> None:
        calls = 0 if step.call is None else self._tape.place - step.call
        self._journal.write("back", {"question": question.words(), "calls": calls})
        for forget in self.forgetting:
            forget()
        numbers = tuple(number for number in self._standing if number > step.readings)
        self._readings.reject(numbers, TAKEN_BACK)
        # Should a procedure have put one by, no check can rest on it.
        self._readings.unvouched |= dict.fromkeys(numbers, TAKEN_BACK)
        del self._questions[step.answers :], self._steps[self._steps.index(step) :]
        self._barred_at = min(self._barred_at, step.answers)
        self._display.say(taken_back(question))
        step.is_taken_back = True
        if step.call is not None and not step.is_open:
            self._tape.abandon(step.call)
        raise TakenBack
