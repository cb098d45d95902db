"""Errors that are shown to a verifier as a message, with no traceback."""

import logging
import traceback
from collections.abc import Callable

from poverka.text import Text

#: Takes the tracebacks that a message leaves out. `pytest -v` prints them.
TRACEBACKS = logging.getLogger("poverka.tracebacks")
TRACEBACKS.addHandler(logging.NullHandler())


class PoverkaError(Exception):
    """Takes the message in Russian and English; keywords fill its `{fields}`."""

    def __init__(self, ru: str, en: str, /, **values: object) -> None:
        self.message = Text(ru, en).format(**values)
        super().__init__(self.message.en)

    def text(self) -> Text:
        return self.message


class InputError(PoverkaError, ValueError):
    """A file, option or value cannot be used. Before the first operation it means no run."""


class BenchError(PoverkaError):
    """The bench cannot go on. It says nothing about the unit: the verdict is `incomplete`."""


class LinkError(BenchError):
    """An instrument is silent, unreachable or answers nonsense."""


def program_fault(error: BaseException, conceal: Callable[[str], str] = str) -> Text:
    """The message for a slip in a laboratory's own code, such as a driver or an emulator."""
    TRACEBACKS.error(conceal("".join(traceback.format_exception(error))))
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return Text(
        "сбой программы: {error} ({file}, строка {line}); подробности покажет запуск с -v",
        "program fault: {error} ({file}, line {line}); run with -v for the details",
    ).format(error=repr(error), file=frame.filename, line=frame.lineno)


def refusal(problems: list[Text]) -> InputError:
    """Several problems at once, so that they can all be mended in one go."""
    return InputError("{problems}", "{problems}", problems=Text.join("\n", problems))
