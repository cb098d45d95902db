"""Several units on one bench. Each runs the same code, and what they share is done once for all.

A unit's code runs until it needs the shared bench, and waits there for the others. Only one runs
at a time, so a run stays as repeatable as that of a single unit.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any, TypeVar, cast

from poverka import interrupts
from poverka.errors import BenchError

if TYPE_CHECKING:
    from greenlet import greenlet

T = TypeVar("T")


class Priority(IntEnum):
    """The lowest is served first: nothing moves while any unit is still waiting or reading."""

    #: A timed hold comes first, or another unit would restart the stopwatch under it.
    WHILE_TIMED = 0
    TIMED_WAIT = 1
    WHILE_SETTLING = 2
    WAIT = 3
    READ = 4
    MOVE = 5
    EVERYONE = 6


@dataclass
class _Request:
    need: Priority
    key: Hashable
    weight: float
    #: Set for all but the one that is to do it.
    outcome: Callable[[], Any] | None = None


@dataclass(eq=False)
class BatchMember:
    """One unit's place in a batch. With no batch at work, `meet` just does the thing."""

    serial: str = ""
    #: The serial numbers of the whole batch.
    batch: Sequence[str] = ()
    #: Called before it gives way, since its turn may be hours in coming.
    before_waiting: Callable[[], None] = lambda: None
    settling: bool = False
    timed: bool = False
    #: Those on whose behalf it is acting now, and those that work through the same step.
    company: Sequence["BatchMember"] = ()
    group: Sequence["BatchMember"] = ()
    #: How each part of the bench stands, and who knows it. The members of a batch share this.
    arrangement: dict[str, tuple[object, set["BatchMember"]]] = field(default_factory=dict)
    _scheduler: "greenlet | None" = field(default=None, repr=False)
    _request: _Request | None = field(default=None, repr=False)
    _meetings: int = 0
    _aside: Callable[[], AbstractContextManager[None]] = nullcontext

    def meet(self, need: Priority, key: Hashable, action: Callable[[], T], weight: float = 0) -> T:
        """Of all that ask for the same `key`, the weightiest does its `action` for all."""
        if self._scheduler is None or self.company:
            return action()
        self.before_waiting()
        if self.timed:
            need = Priority.TIMED_WAIT if need == Priority.WAIT else Priority.WHILE_TIMED
        elif self.settling and need != Priority.WAIT:
            need = Priority.WHILE_SETTLING
        self._wait(request := _Request(need, key, weight))
        if request.outcome:
            return cast(T, request.outcome())
        try:
            value = action()
        except BaseException as error:
            self._share(_raiser(error))
            raise
        self._share(lambda: value)
        return value

    def must_arrange(self, part: str, state: object) -> bool:
        """One answer for all that ask together, so that they stay in step."""

        def arrange() -> bool:
            company = set(self.company or [self])
            old, knowing = self.arrangement.get(part, (state, set()))
            knowing = knowing if old == state else set()
            self.arrangement[part] = state, knowing | company
            return not company <= knowing

        return self.meet(Priority.MOVE, ("arrange", part), arrange)

    def wait_for_all(self, *, reverse: bool = False) -> None:
        """They go on from here in the order of their places, or in its reverse."""
        if self._scheduler is not None:
            with suppress(BenchError):  # its journal remembers the failure
                self.before_waiting()
            place = self.group.index(self)
            self._wait(_Request(Priority.EVERYONE, None, place if reverse else -place))
            self.company = ()

    @contextmanager
    def giving_way(self, aside: Callable[[], AbstractContextManager[None]]) -> Iterator[None]:
        """Within this block, `aside` stands around each turn of the others."""
        self._aside = aside
        try:
            yield
        finally:
            self._aside = nullcontext

    def _wait(self, request: _Request) -> None:
        self._request = request
        self._meetings += 1
        with interrupts.aside(), self._aside():
            cast("greenlet", self._scheduler).switch()

    def _share(self, outcome: Callable[[], object]) -> None:
        for other in self.company:
            if other is not self and other._request:
                other._request.outcome = outcome
        self.company = ()


def _raiser(error: BaseException) -> Callable[[], object]:
    def again() -> object:
        raise error

    return again


def work_together(tasks: Mapping[BatchMember, Callable[[], object]]) -> None:
    """Run each member's task to its end. A task must let no exception out."""
    if len(tasks) == 1:
        next(iter(tasks.values()))()
        return
    from greenlet import getcurrent, greenlet

    at_work = {member: greenlet(task) for member, task in tasks.items()}
    for member in tasks:
        member._scheduler, member.group, member._meetings = getcurrent(), list(tasks), 0
    try:
        turn = list(tasks)
        while turn:
            for member in turn:
                at_work[member].switch()
                if at_work[member].dead:
                    del at_work[member]
                    with suppress(BenchError):  # its journal remembers the failure
                        member.before_waiting()
            turn = _next_meeting({m: cast(_Request, m._request) for m in at_work})
    finally:
        for member in tasks:
            member._scheduler, member.group, member.company = None, (), ()


def _next_meeting(waiting: Mapping[BatchMember, _Request]) -> list[BatchMember]:
    """Those that meet, led by the one that acts. Where they differ, who is behind goes first."""
    if not waiting:
        return []
    first = waiting[min(waiting, key=lambda member: (waiting[member].need, member._meetings))]
    alike = [m for m, asks in waiting.items() if (asks.need, asks.key) == (first.need, first.key)]
    alike.sort(key=lambda member: -waiting[member].weight)
    alike[0].company = alike
    return alike
