"""Turning each exchange with an instrument into a finding, with the raw reply behind it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import partial
from itertools import takewhile
from typing import Any, Self, cast

from poverka.bench.connection import Connection
from poverka.bench.readings import shown
from poverka.clock import Clock
from poverka.commissioning.findings import Finding, Findings, Step
from poverka.driver import Action, Channel, V, Verb
from poverka.errors import BenchError
from poverka.interrupts import Held
from poverka.links.wire_log import WireLog
from poverka.quantity import Quantity
from poverka.run.preflight import require_a_measurement
from poverka.text import Text

_LAST_REPLIES = 3
_VERBS: dict[Verb, Text] = {
    "read": Text.of(""),
    "set": Text("задать: ", "set "),
    "do": Text.of(""),
}


def subject(verb: Verb, used: Channel[Any] | Action) -> Text:
    """With its name, by which a station file knows it."""
    label = used.instruction if isinstance(used, Action) else used.label
    return _VERBS[verb] + label + f" [{used.name}]"


class Observer(WireLog):
    """The wire log of the doctor, which also keeps the findings."""

    def __init__(self, clock: Clock, findings: Findings) -> None:
        super().__init__(clock)
        self.findings = findings
        self._heard: list[tuple[str, str]] = []
        self._failures: dict[Step, BenchError] = {}
        self._last_read: dict[Step, Quantity | str | None] = {}
        self._persistent = False

    def add(self, instrument: str, mark: str, text: str) -> None:
        super().add(instrument, mark, text)
        if mark == "!" and text == "in step again":  # all so far was the instrument's identity
            self.listen()
        elif not (mark == "!" and text.startswith("dropped ")):
            self._heard.append((mark, text))

    def listen(self) -> None:
        self._heard.clear()

    def replies(self, *, failed: bool) -> tuple[str, ...]:
        """Since `listen`. What follows a failure is the instrument identifying itself again."""
        heard = takewhile(lambda line: not (failed and line[0] == "!"), self._heard)
        return tuple(text for mark, text in heard if mark == "<")[
            -(_LAST_REPLIES if failed else 1) :
        ]

    def has_told(self, error: BaseException) -> bool:
        return error in self._failures.values()

    @contextmanager
    def persisting(self) -> Iterator[None]:
        """While the bench is made safe, a step goes out even though it has failed before."""
        self._persistent = True
        try:
            yield
        finally:
            self._persistent = False

    def attempt(
        self,
        step: Step,
        used: Channel[Any] | Action,
        call: Callable[[], Quantity | str | None],
        value: Quantity | str | None = None,
    ) -> Quantity | str | None:
        """A step is told once if it works and once if it fails. A wrong code is not sent again."""
        urgent = isinstance(used, Action) and used.urgent
        if step in self._failures and not (self._persistent or urgent):
            raise self._failures[step]
        self.listen()
        try:
            result = call()
        except BenchError as error:
            known, self._failures[step] = step in self._failures, error
            if not known:
                self._tell(step, used, value, error.message)
            raise
        self._last_read[step] = result
        if not any(finding.level == "fine" for finding in self.findings.of(step)):
            self._tell(step, used, value if result is None else result, None)
        return result

    def _tell(
        self,
        step: Step,
        used: Channel[Any] | Action,
        value: Quantity | str | None,
        problem: Text | None,
    ) -> None:
        text = Text.of(f"{step.instrument}: ") + subject(step.verb, used)
        printed = None if value is None or isinstance(used, Action) else shown(used, value)
        if (
            printed
            and step.verb == "set"
            and value == self._last_read.get(replace(step, verb="read"))
        ):
            printed += Text(
                ", как было; драйвер мог не посылать запись", ", as it was; perhaps with no write"
            )
        replies = self.replies(failed=problem is not None)
        self.findings.add(
            Finding("fault" if problem else "fine", text, step, printed, problem, replies)
        )


@dataclass(frozen=True)
class Observed(Connection):
    observer: Observer = field(kw_only=True)

    @classmethod
    def of(cls, connection: Connection, observer: Observer) -> Self:
        parts = {each.name: getattr(connection, each.name) for each in fields(connection)}
        return cls(**parts, observer=observer)

    def read(self, channel: Channel[V]) -> V:
        step, read = Step(self.wired.id, "read", channel.name), super().read

        def measure() -> V:
            require_a_measurement(self.wired, channel, value := read(channel))
            return value

        with Held():
            return cast(V, self.observer.attempt(step, channel, measure))

    def set(self, channel: Channel[V], value: V) -> None:
        step = Step(self.wired.id, "set", channel.name)
        self.observer.attempt(step, channel, partial(super().set, channel, value), value)

    def do(self, action: Action) -> None:
        step = Step(self.wired.id, "do", action.name)
        self.observer.attempt(step, action, partial(super().do, action))
