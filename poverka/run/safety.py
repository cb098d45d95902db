"""What must be undone however a run ends. It lives outside fixtures, whose teardown can be lost."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from poverka.run.failures import explain
from poverka.text import Text

Until = Literal["operation", "run"]


@dataclass(frozen=True)
class _Step:
    what: Text
    action: Callable[[], None]
    until: Until


class SafeState:
    def __init__(self) -> None:
        self._steps: list[_Step] = []

    def add(self, what: Text, action: Callable[[], None], until: Until) -> None:
        """A step that is waiting already keeps its place."""
        if all(step.what != what for step in self._steps):
            self._steps.append(_Step(what, action, until))

    def unwind(self, until: Until) -> list[Text]:
        """Take the steps, the last added first, and tell of those that failed.

        A step that fails or is interrupted skips no other.
        """
        failures = []
        for step in reversed(self._steps.copy()):
            if until == "run" or step.until == "operation":
                try:
                    step.action()
                except (Exception, KeyboardInterrupt) as error:
                    text = Text(
                        "Не выполнено, сделайте вручную: {what}. Причина: {cause}",
                        "Not done, do it by hand: {what}. Cause: {cause}",
                    )
                    failures.append(text.format(what=step.what, cause=explain(error)))
                self._steps.remove(step)
        return failures
