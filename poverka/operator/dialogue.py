"""Asking until the answer makes sense."""

from collections.abc import Callable
from typing import TypeVar

from poverka.errors import BenchError, InputError
from poverka.operator import answers
from poverka.operator.prompt import Answerer, Display, Prompt
from poverka.text import Text

T = TypeVar("T")

# A person never gets here; a stuck key or a broken bench model would otherwise loop for ever.
MOST_TRIES = 100


class Dialogue:
    def __init__(self, answerer: Answerer, display: Display) -> None:
        self._answerer = answerer
        self.display = display
        #: Called before each prompt, since an answer may be hours in coming.
        self.before_prompt: Callable[[], None] = lambda: None

    def ask(self, prompt: Prompt, understand: Callable[[str], T]) -> T:
        for _ in range(MOST_TRIES):
            self.before_prompt()
            try:
                return understand(self._answerer.answer(prompt))
            except InputError as error:
                self.display.warn(error.message)
        raise no_answer(prompt.text)

    def confirm(self, key: str, question: Text) -> bool:
        return self.ask(Prompt("yes_no", key, question), answers.yes_or_no)


def no_answer(question: Text) -> BenchError:
    return BenchError("нет ответа на вопрос: {q}", "no answer to the question: {q}", q=question)
