"""A procedure run again on the calls of a journal, with no instruments, and what then differs."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any

from poverka.archive.run_folder import PASSPORT, READINGS, kept_copy
from poverka.batch.scheduler import BatchMember
from poverka.bench.bench import Bench
from poverka.bench.connection import Connection
from poverka.bench.failures import Unfit, explain
from poverka.bench.fixture_values import FixtureValues
from poverka.bench.instrument import Instrument
from poverka.bench.last_results import LastResults
from poverka.bench.services import Services
from poverka.bench.verification import Verification
from poverka.clock import VirtualClock
from poverka.driver import Identity
from poverka.errors import InputError
from poverka.files import read_toml
from poverka.journal.arguments import changed, same_figure
from poverka.journal.events import Event, Journal, read_journal
from poverka.journal.history import history_of
from poverka.journal.values import decode
from poverka.lab.procedure import Operation, Procedure
from poverka.lab.station import OPERATOR, Wired
from poverka.logged import LoggedFile
from poverka.operator.dialogue import Dialogue, no_answer
from poverka.operator.prompt import Prompt
from poverka.quantity import Quantity
from poverka.record_format import Check, Record
from poverka.text import Text
from poverka.validation import Settings, validate

_RESULTS = ("check", "exhibit", "kept", "conclusion")
_MOST_LINES = 5


class _Nobody:
    """The operator and the display of a replay."""

    def answer(self, prompt: Prompt) -> str:
        raise no_answer(prompt.text)

    def say(self, text: Text) -> None: ...
    def heading(self, text: Text) -> None: ...
    def warn(self, text: Text) -> None: ...
    def waiting(self, text: Text, seconds_left: float | None) -> None: ...
    def opened(self, folders: Sequence[Path]) -> None: ...
    def time_estimate(self, seconds_left: float, seconds_until_needed: float | None) -> None: ...
    def check(self, check: Check) -> None: ...
    def summary(self, record: Record, folder: Path, protocol: Path | None) -> None: ...


class Replay:
    """Its own journal goes to `scratch`. The run's folder is only read.

    Only `clauses` are played. What the others handed on is taken from the journal.
    """

    def __init__(
        self,
        folder: Path,
        record: Record,
        procedure: Procedure[Any, Any],
        scratch: Path,
        clauses: Collection[str],
    ) -> None:
        self._history, self._scratch = history_of(folder), scratch
        self._statuses = {op["clause"]: op["status"] for op in record["operations"]}
        self._outcomes: dict[str, tuple[str, Text | None]] = {}
        self._procedure, self._clauses = procedure, clauses
        self.stages: Sequence[Sequence[Operation]] = [[each] for each in procedure.operations]
        self._other_calls: dict[str, list[Text]] = {}
        path, file = kept_copy(folder, PASSPORT), kept_copy(folder, READINGS)
        if path is None:
            raise InputError("{p}: нет копии паспорта", "{p}: the passport is missing", p=folder)
        self._passport = passport = validate(procedure.passport, read_toml(path), path)
        facts = {fact["name"]: fact["value"] for fact in self._history.all("fact")}
        options = validate(procedure.options, record["options"], folder, "options")
        logged = file and procedure.readings and procedure.readings(passport, LoggedFile(file))
        clock, nobody = VirtualClock(), _Nobody()
        self.display, self.member, self.stopped = nobody, BatchMember(), False
        self._operation = ExitStack()
        self._failure: BaseException | None = None
        self._journal = journal = Journal(scratch, clock)
        services = Services(
            journal, clock, Dialogue(nobody, nobody), self._history, self.member, facts
        )
        self._tape = services.tape
        absent = Wired("", OPERATOR, None, Settings(), None, {}, frozenset(), True)
        self.roles = procedure.all_roles(passport, options)
        instruments = {
            role.name: Instrument(role, Connection(absent, None, Identity()), services)
            for role in self.roles
        }
        for role, channel, value in _found_before(self._history.events, clauses):
            if role in instruments:
                instruments[role].found[channel] = value
        bench = Bench(services, instruments)
        verification = Verification(record["kind"], services, LastResults(journal, self._history))
        self.fixtures = FixtureValues(
            bench, services.operator, verification, passport, logged, options
        )

    def is_due(self, operation: Operation) -> bool:
        """One that ended in an error has no result to compare."""
        status = self._statuses.get(operation.clause)
        return operation.clause in self._clauses and status in ("passed", "failed")

    def stops(self, operation: Operation) -> Sequence[Quantity]:
        """In the order in which they were visited."""
        due = operation.stops(self._passport, self.fixtures.options) if operation.stops else ()
        visited = self._history.stops.get(operation.clause, [])
        return sorted(
            due, key=lambda stop: visited.index(stop) if stop in visited else len(visited)
        )

    def whole_points(self, operation: Operation) -> list[str]:
        return []

    def begin(self, operation: Operation, whole_points: int, stop: Quantity | None) -> None:
        if not self._tape.playing:
            self._failure = None
            self._operation.enter_context(self._playing(operation))

    def pause(self) -> None:
        """Each operation is played through all its stops by itself."""

    def fail(self, error: BaseException) -> None:
        self.stopped, self._failure = True, self._failure or error

    def judge_a_failure(self) -> None:
        """No kill can undo it here."""

    def end(self) -> None:
        """The next operation is played whatever became of this one."""
        self._operation.close()
        self.stopped = False

    @contextmanager
    def _playing(self, operation: Operation) -> Iterator[None]:
        verification, clause = self.fixtures.verification, operation.clause
        earlier = list(self._statuses)[: list(self._statuses).index(clause)]
        statuses = {self._statuses[each] for each in earlier}
        verification._passed_so_far = statuses <= {"passed", "not_applicable"}
        for other in (each for each in earlier if each not in self._clauses):
            for kept in self._history.kept.get(other, ()):
                verification._kept[kept["key"]] = decode(kept["value"])
        verification._begin(operation.title)
        self._journal.write("begin", {"clause": clause})
        self._tape.clause = clause
        self._tape.differences = self._other_calls[clause] = []
        with self._tape.play(self._history.calls[clause]) as unasked:
            yield
        if failure := verification._failure or self._failure:
            status = "failed" if isinstance(failure, Unfit) else "error"
            self._outcomes[clause] = status, explain(failure)
        else:
            self._outcomes[clause] = "passed", None
            if unasked:
                self._other_calls[clause].append(changed(unasked[0], "—"))

    def close(self) -> None:
        self._journal.close()

    def differences(self) -> Iterator[Text]:
        then, now = _results(self._history.events), _results(read_journal(self._scratch)[0])
        plan = self._procedure.operations
        due = [op.clause for op in plan if not op.not_applicable(self._passport)]
        if due != (was := [c for c, s in self._statuses.items() if s != "not_applicable"]):
            yield Text("операции: ", "operations: ") + changed(", ".join(was), ", ".join(due))
        for clause, (status, reason) in self._outcomes.items():
            place = Text("п. {c}: ", "clause {c}: ").format(c=clause)
            for difference in list(dict.fromkeys(self._other_calls[clause]))[:_MOST_LINES]:
                yield place + difference
            if status != self._statuses[clause]:
                why = Text.of(" (") + reason + ")" if reason else ""
                yield place + changed(self._statuses[clause], status) + why
            for old, new in zip_longest(then[clause], _in_order_of(then[clause], now[clause])):
                if old is None or new is None:
                    yield place + changed(*(_name(each) if each else "—" for each in (old, new)))
                    break
                for path, one, other in list(_unequal(old, new, ""))[:_MOST_LINES]:
                    yield place + _name(old) + f" {path}: " + changed(one, other)


def _found_before(events: Sequence[Event], clauses: Collection[str]) -> list[Any]:
    """The owner's settings that were known by the last attempt at the first of those clauses."""
    begun = {e["data"]["clause"]: n for n, e in enumerate(events) if e["event"] == "begin"}
    first = min((begun[clause] for clause in clauses), default=0)
    return [decode(e["data"]["setting"]) for e in events[:first] if e["event"] == "found"]


def _results(events: Sequence[Event]) -> dict[str, list[dict[str, Any]]]:
    """Of each operation's last attempt."""
    results: dict[str, list[dict[str, Any]]] = {}
    for event in events:
        if event["event"] == "begin":
            current = results[event["data"]["clause"]] = []
        elif event["event"] == "stop":
            current = results[event["data"]["clause"]]
        elif event["event"] in _RESULTS:
            current.append(event["data"])
    return results


def _in_order_of(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Exhibits of the same titles may have changed places. Anything else keeps its order."""

    def titles(results: list[dict[str, Any]]) -> list[str]:
        return [each["title"]["en"] for each in results if "after_checks" in each]

    was = titles(old)
    if sorted(was) != sorted(titles(new)):
        return new
    exhibits = [each for each in new if "after_checks" in each]
    by_title = {title: iter([e for e in exhibits if e["title"]["en"] == title]) for title in was}
    moved = (next(by_title[title]) for title in was)
    return [next(moved) if "after_checks" in each else each for each in new]


def _name(result: dict[str, Any]) -> Text:
    if "symbol" in result:
        first = result["columns"][0] if result["columns"] else None
        value = first and first["value"]
        point = Text(**value) if isinstance(value, dict) else Text.of(value)
        return Text.of(result["symbol"]) + (Text.of(" [") + point + "]" if first else "")
    return (
        Text.of(result["key"])
        if "key" in result
        else Text(**result["title" if "title" in result else "text"])
    )


def _unequal(old: Any, new: Any, path: str) -> Iterator[tuple[str, str, str]]:
    """Figures and outcomes. Labels may be reworded, and a later release may add fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in (key for key in old if key not in ("title", "label")):
            yield from _unequal(old[key], new.get(key), f"{path}.{key}".lstrip("."))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _unequal(*pair, path=f"{path}[{index}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not same_figure(old, new):
            yield path, repr(old), repr(new)
    elif old != new:
        yield path, str(old)[:200], str(new)[:200]
