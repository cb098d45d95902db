"""What the bench gave a procedure, call by call, so that the same code can be fed it again.

A resumed run plays back the points that were whole before the break, and a recheck plays back
whole operations. After an answer is taken back, a test is fed its own calls up to that one.
While a tape plays, nothing is sent, asked or waited for.
"""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from poverka import interrupts
from poverka.errors import BenchError, LinkError
from poverka.journal.arguments import Arguments, Call, differences, stored
from poverka.journal.events import Journal
from poverka.journal.values import decode, encode
from poverka.text import Text

T = TypeVar("T")


class _Abandoned(BaseException):
    """What a test's own clean-up gets for a call, when the test is about to be run again."""


@dataclass(frozen=True)
class Point:
    name: str
    calls: Sequence[Call]


class Tape:
    def __init__(self, journal: Journal, facts: Mapping[str, Any] | None = None) -> None:
        """With `facts` there is no station: those of an earlier run stand in for it."""
        self._journal = journal
        self._archived_facts = facts
        self._known_facts: set[str] = set()
        self._inside_a_call = False
        self._playing: deque[Call] | None = None
        self._calls = 0
        #: In a recheck, the calls that were made with other arguments.
        self.differences: list[Text] = []
        #: Given a live call's name and place, and how to make it.
        self.around_a_call: Callable[[str, int, Callable[[], Any]], Any] = lambda *call: call[2]()
        self.before_going_off: Callable[[], None] = lambda: None
        #: In a test that is run again: the calls still to be fed, and last the one to be made anew.
        self._again: deque[Call] = deque()
        self.is_abandoned = False
        self.begin("", [], lambda: None)
        self.mark()

    def begin(
        self, clause: str, whole_points: list[Point], vouch: Callable[[], None], points: int = 0
    ) -> None:
        """An operation, with the points that it finished before a break, and how many are behind.

        `vouch` must pass before a new point counts as whole: a kill leaves no later chance.
        """
        self.clause, self._vouch = clause, vouch
        self._whole, self.points = whole_points, points
        self.point_name: Text | None = None
        #: Whether the operation broke off inside a point, which casts no doubt on the others.
        self.broke_in_a_point = False

    @property
    def playing(self) -> bool:
        return self._playing is not None or bool(self._again)

    @property
    def place(self) -> int:
        """How many calls the test has made."""
        return len(self._made)

    def mark(self) -> None:
        """A test begins."""
        self._made: list[Call] = []
        self._marked = self._calls, self.points

    def abandon(self, place: int) -> None:
        """Until the test is back at that call, nothing that it does is sent or journalled."""
        self._again = deque(self._made[: place + 1])
        self.is_abandoned = self._journal.muted = True

    @contextmanager
    def until_abandoned(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            if not self.is_abandoned or isinstance(error, KeyboardInterrupt):
                raise

    def rewind(self) -> None:
        self._calls, self.points = self._marked
        self._made, self.is_abandoned, self.broke_in_a_point = [], False, False

    def require_caught_up(self) -> None:
        if self._again:
            raise _not_repeatable("—", self._again[0]["call"])

    def go_live(self) -> None:
        self._again.clear()
        self.is_abandoned = self._journal.muted = False

    def call(self, name: str, live: Callable[[], T], arguments: Arguments | None = None) -> T:
        """The calls that `live` makes in its turn are not taped.

        `arguments` must be the same on playback. Their names are part of the journal's format.
        """
        if self._inside_a_call:
            return live()
        interrupts.check()
        if self.is_abandoned:
            raise _Abandoned
        if self._again:
            made = self._again.popleft()
            if made["call"] != name or any(differences(made, arguments or {})):
                self.go_live()
                raise _not_repeatable(name, made["call"])
            if not self._again:
                self.go_live()
            elif self._playing is None:
                return cast(T, self._feed(made))
        if self._playing is not None:
            return cast(T, self._play(self._playing, name, arguments or {}))
        call: Call = {"call": name}
        if arguments and (kept := stored(arguments)):
            call["with"] = kept
        try:
            with self._untaped():
                value: T = self.around_a_call(name, self.place, live)
        except BenchError as error:
            link = isinstance(error, LinkError)
            self._write(call | {"error": error.message.words(), "link": link})
            raise
        self._write(call | {"value": encode(value)})
        return value

    def fact(self, name: str, live: Callable[[], T]) -> T:
        """What the station or the register says. It is the same whenever it is asked."""
        if self._archived_facts is not None:
            if name not in self._archived_facts:
                raise _diverged(name, "—")
            return cast(T, decode(self._archived_facts[name]))
        value = live()
        if not self._inside_a_call and name not in self._known_facts:
            self._journal.write("fact", {"name": name, "value": encode(value)})
            self._known_facts.add(name)
        return value

    @contextmanager
    def off(self) -> Iterator[None]:
        """For what the framework does by itself."""
        self.before_going_off()
        with self._untaped():
            yield

    @contextmanager
    def _untaped(self) -> Iterator[None]:
        before, self._inside_a_call = self._inside_a_call, True
        try:
            yield
        finally:
            self._inside_a_call = before

    @contextmanager
    def play(self, calls: Sequence[Call]) -> Iterator[list[str]]:
        """What it yields holds, by the end of the block, the calls that were not asked for."""
        self._playing = left = deque(calls)
        unasked: list[str] = []
        try:
            yield unasked
        finally:
            self._playing = None
        names = (call["call"] for call in left)
        unasked += (n for n in names if self._archived_facts is None or not _is_a_question(n))

    @contextmanager
    def point(self, name: Text) -> Iterator[bool]:
        """Yields whether it is played back."""
        if self.point_name or self._playing is not None:
            yield False
            return
        index, first = self.points, self._calls
        self.points, self.point_name = index + 1, name
        if index < len(self._whole) and self._whole[index].name != name.en:
            del self._whole[index:]
        try:
            if index < len(self._whole):
                with self.play(self._whole[index].calls) as unasked:
                    yield True
                if unasked:
                    raise _diverged("—", unasked[0])
                return
            try:
                yield False
                if not self._again:
                    self._vouch()
            except BaseException:
                self.broke_in_a_point = True
                raise
            whole = {"index": index, "name": name.en, "calls": self._calls - first}
            self._journal.write("point", whole)
        finally:
            self.point_name = None

    def _write(self, call: Call) -> None:
        self._calls += 1
        self._made.append(call)
        self._journal.write("call", call)

    def _play(self, calls: deque[Call], name: str, arguments: Arguments) -> Any:
        if self._archived_facts is not None:
            # A changed formula may raise a question back, or settle one. The figures matter.
            while calls and calls[0]["call"] != name and _is_a_question(calls[0]["call"]):
                calls.popleft()
            if _is_a_question(name) and not (calls and calls[0]["call"] == name):
                return True
        if not calls or calls[0]["call"] != name:
            raise _diverged(name, calls[0]["call"] if calls else "—")
        for difference in differences(calls[0], arguments):
            if self._archived_facts is None:
                raise BenchError(
                    "точка до перерыва измерена иначе: {name}, {what}. "
                    "Повторите --resume: точки этой операции будут измерены заново",
                    "a point was measured otherwise before the break: {name}, {what}. "
                    "Use --resume again, and this operation's points will be measured anew",
                    name=name,
                    what=difference,
                )
            self.differences.append(Text.of(f"{name}, ") + difference)
        return self._feed(calls.popleft())

    def _feed(self, call: Call) -> Any:
        self._write(call)
        if "error" in call:
            kind = LinkError if call["link"] else BenchError
            raise kind("{why}", "{why}", why=Text(**call["error"]))
        return decode(call["value"])


def _is_a_question(name: str) -> bool:
    return name == "vouch" or name.startswith("confirm ")


def _not_repeatable(asked: str, made: str) -> BenchError:
    return BenchError(
        "вернуться к ответу не удалось: во второй раз процедура пошла иначе («{asked}», а было "
        "«{made}»). Продолжите поверку через --resume",
        "the answer could not be reached again: the procedure went another way the second time "
        "('{asked}', where it was '{made}'). Go on with --resume",
        asked=asked,
        made=made,
    )


def _diverged(asked: str, taped: str) -> BenchError:
    return BenchError(
        "процедура запросила «{asked}», а в журнале дальше «{taped}»",
        "the procedure asks for '{asked}', where the journal has '{taped}'",
        asked=asked,
        taped=taped,
    )
