"""Telling a failure of the unit from every other way in which an operation can end."""

import traceback
from pathlib import Path

from poverka.errors import PoverkaError
from poverka.operator.back import TakenBack
from poverka.text import Text


class Unfit(AssertionError):
    """The unit failed a check. It ends the operation."""

    def __init__(self, reason: Text) -> None:
        super().__init__(reason.en)
        self.reason = reason


def explain(error: BaseException) -> Text:
    if isinstance(error, PoverkaError):
        return error.message
    if isinstance(error, Unfit):
        return error.reason
    if isinstance(error, TakenBack):
        return Text("поверитель отменил ответ", "the verifier took an answer back")
    if isinstance(error, KeyboardInterrupt):
        return Text("прервано оператором или системой", "interrupted by the operator or the system")
    return Text("сбой программы: {name}: {text}", "program fault: {name}: {text}").format(
        name=type(error).__name__, text=error
    )


def located_fault(error: Exception) -> Text:
    """For one that no journal will keep the traceback of, such as in a passport's own code."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return Text.of(f"{frame.filename}:{frame.lineno}: ") + explain(error)


def condemnation(error: BaseException, procedures: Path) -> Text | None:
    """The reason, if this is an `assert` of a procedure. One in a driver or library is a bug."""
    if not isinstance(error, AssertionError) or isinstance(error, Unfit):
        return None
    raised_in = Path(traceback.extract_tb(error.__traceback__)[-1].filename)
    if not raised_in.resolve().is_relative_to(procedures):
        return None
    return Text.of(str(error).partition("\n")[0] or "assert")
