"""Asking until the answer makes sense."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from poverka.errors import BenchError, InputError
from poverka.operator import answers
from poverka.operator.back import Back, is_back
from poverka.operator.prompt import Answerer, Display, Prompt
from poverka.text import Text

T = TypeVar("T")

# A person never gets here; a stuck key or a broken bench model would otherwise loop for ever.
MOST_TRIES = 100
_NOT_DONE = Text(
    "Последнее указание считается невыполненным. Если вы его начали, верните всё как было.",
    "The last instruction counts as not done. If you have begun it, put things back as they were.",
)


class Dialogue:
    def __init__(self, answerer: Answerer, display: Display) -> None:
        self._answerer = answerer
        self.display = display
        #: Called before each prompt, since an answer may be hours in coming.
        self.before_prompt: Callable[[], None] = lambda: None
        self.way_back: Callable[[], Back] = Back
        self.after_answer: Callable[[Prompt, str], None] = lambda prompt, answer: None

    def ask(self, prompt: Prompt, understand: Callable[[str], T]) -> T:
        for _ in range(MOST_TRIES):
            self.before_prompt()
            try:
                answer = self._answerer.answer(replace(prompt, back=self.way_back()))
                if is_back(answer):
                    self._go_back(prompt)
                    continue
                understood = understand(answer)
            except InputError as error:
                self.display.warn(error.message)
            else:
                self.after_answer(prompt, answer)
                return understood
        raise no_answer(prompt.text)

    def _go_back(self, prompt: Prompt) -> None:
        back = self.way_back()  # other units may have had their turn since the prompt was put
        if back.take is None:
            self.display.warn(Text("назад нельзя: ", "no way back: ") + back.text)
            return
        if prompt.kind == "instruction":
            self.display.warn(_NOT_DONE)
        back.take()

    def confirm(self, key: str, question: Text) -> bool:
        return self.ask(Prompt("yes_no", key, question), answers.yes_or_no)


def no_answer(question: Text) -> BenchError:
    return BenchError("нет ответа на вопрос: {q}", "no answer to the question: {q}", q=question)
