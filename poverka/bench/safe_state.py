"""What must be undone however a run ends. It lives outside fixtures, whose teardown can be lost.

Each duty is on the disk before the step that it undoes, so it outlives a kill.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from poverka.bench.failures import explain
from poverka.interrupts import Held
from poverka.journal.events import Journal
from poverka.journal.tape import Tape
from poverka.journal.values import encode
from poverka.text import Text

Until = Literal["operation", "run"]


@dataclass(frozen=True)
class Duty:
    what: Text
    action: Callable[[], None]
    until: Until
    #: As the journal knows it; none for one that ends with the process anyway.
    number: int | None = None
    #: The operations that rely on it: in a sweep several are under way.
    clauses: set[str] = field(default_factory=set)


class SafeState:
    def __init__(self, journal: Journal, tape: Tape, last_number: int = 0) -> None:
        self._journal = journal
        self._tape = tape
        self._count = last_number
        self._duties: list[Duty] = []

    def add(
        self,
        what: Text,
        action: Callable[[], None],
        until: Until,
        plan: Mapping[str, object] | None = None,
    ) -> None:
        """`plan` tells a later process how to do it; without one that falls to a person.

        A duty that is waiting already keeps its place.
        """
        if self._tape.playing or self.rely_on(what):
            return
        with Held():
            self._count += 1
            self.take_over(Duty(what, action, until, self._count, {self._tape.clause}))
            duty = {"id": self._count, "what": what.words(), "plan": encode(plan)}
            self._journal.write("duty", duty)
            self._journal.sync()

    def rely_on(self, what: Text) -> bool:
        """If that duty is waiting, it now waits for the end of this operation too."""
        waiting = [duty for duty in self._duties if duty.what == what]
        for duty in waiting:
            duty.clauses.add(self._tape.clause)
        return bool(waiting)

    def take_over(self, duty: Duty) -> None:
        """One that needs no new line in the journal."""
        self._duties.append(duty)

    def cancel(self, what: Text) -> None:
        for duty in self._duties.copy():
            if duty.what == what and not self._journal.muted:
                with Held():
                    self._journal.write("done", {"duty": duty.number})
                    self._duties.remove(duty)

    def unwind(self, until: Until, sparing: Collection[str] = ()) -> list[Text]:
        """Do the duties, the last added first, and tell of those that failed.

        One that fails or is interrupted skips no other. `sparing` are the operations that go on.
        """
        due = [d for d in reversed(self._duties) if until == "run" or d.until == "operation"]
        due = [duty for duty in due if duty.clauses.isdisjoint(sparing)]
        with self._tape.off():
            return [failure for duty in due if (failure := self._do(duty))]

    def _do(self, duty: Duty) -> Text | None:
        try:
            duty.action()
        except BaseException as error:
            failure = Text(
                "Не выполнено, сделайте вручную: {what}. Причина: {cause}",
                "Not done, do it by hand: {what}. Cause: {cause}",
            ).format(what=duty.what, cause=explain(error))
            self._journal.write("warning", {"text": failure.words(), "duty": duty.number})
            return failure
        finally:
            self._duties.remove(duty)
        if duty.number:
            self._journal.write("done", {"duty": duty.number})
        return None
