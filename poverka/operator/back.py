"""The verifier's wish to take the last answer back."""

from collections.abc import Callable
from dataclasses import dataclass, field

from poverka.text import Text

WORD = Text("назад", "back")
NOTHING_YET = Text("отменять пока нечего", "there is no answer to take back yet")


class TakenBack(BaseException):
    """On its way to where the question is asked again. A procedure's `except` must not stop it."""


@dataclass(frozen=True)
class Back:
    """`text` is the question that would be asked again or, with no `take`, why none can be."""

    text: Text = NOTHING_YET
    #: Raises `TakenBack`.
    take: Callable[[], None] | None = field(default=None, compare=False)


def is_back(answer: str) -> bool:
    return answer.strip().lower() in (WORD.ru, WORD.en, "<")


def first_line(question: Text) -> Text:
    return Text(*(words.partition("\n")[0] for words in (question.ru, question.en)))


def taken_back(question: Text) -> Text:
    return Text("Ответ отменён: ", "Taken back: ") + first_line(question)
