"""A methodology as the framework sees it: its operations, and what they need of the bench."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, cast

from typing_extensions import TypeVar

from poverka.driver import Action, Channel, Verb
from poverka.lab.passport import Passport
from poverka.quantity import Percent, Quantity
from poverka.text import Text
from poverka.validation import Settings

if TYPE_CHECKING:
    from poverka.logged import Blank, Logbook, LoggedFile

P = TypeVar("P", bound=Passport, default=Passport)
Options = TypeVar("Options", bound=Settings, default=Settings)
F = TypeVar("F", bound=Callable[..., None])


@dataclass(frozen=True)
class Need:
    """A channel that must reach these values, with an error and a rank no worse than given.

    `error` is absolute: one figure, or a function of the value.
    """

    channel: Channel[Any]
    at: Sequence[Quantity] = ()
    error: Quantity | Callable[[Any], Quantity] | None = None
    rank: int | None = None
    #: In place of `error`, a share of the span of the range that covers the value.
    error_of_span: Percent | None = None
    #: Only some benches call for it, so a driver that lacks it may still play the role.
    optional: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Role:
    """A part that some instrument of the station must play. Its name is also its fixture's."""

    name: str
    label: Text
    reads: Sequence[Need] = field(default=(), kw_only=True)
    sets: Sequence[Need] = field(default=(), kw_only=True)
    does: Sequence[Action] = field(default=(), kw_only=True)
    #: What the register must vouch for, although it is neither read nor set.
    covers: Sequence[Need] = field(default=(), kw_only=True)
    #: What is always typed from its display, whatever its driver can read.
    displays: Sequence[Text] = field(default=(), kw_only=True)
    #: Whether its channels can be read with nothing set up. `poverka doctor` then reads them, and
    #: a run reads the unit's before it starts.
    reads_at_rest: bool = field(default=True, kw_only=True)
    #: Whether a certificate is needed. A hand pump, say, has none.
    certified: bool = field(default=True, kw_only=True)
    #: The unit under verification, which is known by its passport and not by the register.
    is_unit: bool = field(default=False, kw_only=True)
    #: The model of the `constants` that its entry in the register must have.
    constants: type[Settings] | None = field(default=None, kw_only=True)
    #: Given those constants, the reasons why they do not suit this unit.
    suits: Callable[[Any], Iterable[Text]] | None = field(default=None, kw_only=True)

    @property
    def needs(self) -> list[Need]:
        return [*self.sets, *self.reads, *self.covers]

    @property
    def uses(self) -> list[tuple[Verb, Channel[Any] | Action]]:
        """All that is read, set and done, each once."""
        uses: list[tuple[Verb, Channel[Any] | Action]] = []
        uses += [("read", need.channel) for need in self.reads]
        uses += [("set", need.channel) for need in self.sets]
        uses += [("do", action) for action in self.does]
        return list(dict.fromkeys(uses))

    def can_do_without(self, name: str) -> bool:
        named = [need for need in self.needs if need.channel.name == name]
        return bool(named) and all(need.optional for need in named)


@dataclass(frozen=True)
class Exercise:
    """A harmless use of a role's settings and actions, for `poverka doctor --exercise`.

    `run` works the bench as an operation does, and its safe steps are taken when it ends. It is
    left out where the operator does all that it `tries`.
    """

    role: str
    #: What will happen, for the verifier to consent to.
    what: Text
    tries: Sequence[Channel[Any] | Action]
    #: Takes the `Bench`, which stands above this package.
    run: Callable[[Any], None]
    #: A question that must be answered "yes" for it to be harmless.
    provided: Text | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class RoomLimit:
    """A condition of the room, the role that measures it, and the error permitted to that role."""

    role: str
    channel: Channel[Any]
    low: Quantity
    high: Quantity
    error: Quantity | None = None
    #: The most that it may change in an hour.
    drift: Quantity | None = None

    def as_role(self) -> Role:
        need = Need(self.channel, (self.low, self.high), self.error)
        return Role(self.role, self.channel.label, reads=[need])


@dataclass(frozen=True)
class Operation:
    clause: str
    title: Text
    function: Callable[..., None]
    unless: Callable[[Any], Text | None] | None
    in_room: bool
    after: str | None
    together: Callable[[Any], Hashable] | None
    stops: Callable[[Any, Any], Sequence[Quantity]] | None = None

    def not_applicable(self, passport: Passport) -> Text | None:
        return self.unless(passport) if self.unless else None

    def heading(self, stop: Quantity | None = None) -> Text:
        text = Text.of(f"{self.clause} ") + self.title
        return text if stop is None else text + ", " + stop.text()

    @property
    def test(self) -> str:
        return f"{self.function.__module__}::{self.function.__name__}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Procedure(Generic[P, Options]):
    """`name` is its folder's. `options` is the model of its table in a station file."""

    name: str
    #: The kind of instrument that it verifies.
    title: Text
    methodology: str
    #: Of this code, not of the methodology. It is printed beside the checksum.
    version: str = "1"
    passport: type[P] = field(default=cast("type[P]", Passport))
    options: type[Options] = field(default=cast("type[Options]", Settings))
    #: Without limits, the protocol says that the conditions were not measured.
    room: Sequence[RoomLimit] = ()
    #: A list, or a function where they depend on the unit or the station's options.
    roles: Sequence[Role] | Callable[[P, Options], Sequence[Role]]
    #: Without them the doctor tries only the actions that make a bench safe.
    exercises: Callable[[P, Options], Sequence[Exercise]] | None = None
    #: Reads the file of `--readings` before the run. The fixture `logged` gives the result.
    readings: Callable[[P, "LoggedFile"], object] | None = None
    #: Holds what `readings` gave against the station's options and register, before the run.
    check_readings: Callable[[Any, Options, "Logbook"], None] | None = None
    #: The sheets of the empty workbook that `poverka template` writes.
    template: Callable[[P, Options], Sequence["Blank"]] | None = None
    #: Whether the file holds every measurement, so that no link is opened and the rest is typed.
    readings_replace_links: bool = False
    #: Whether several units may be verified at once.
    batches: bool = False
    #: Whether to run it first in simulation, to tell the operator how long it will take.
    rehearse: bool = False
    #: Whether the operations that have `stops` share one sweep through them, the lowest first.
    one_sweep: Callable[[Options], bool] | None = None
    _operations: dict[str, Operation] = field(default_factory=dict, init=False, repr=False)

    def operation(
        self,
        clause: str,
        *,
        ru: str,
        en: str,
        unless: Callable[[P], Text | None] | None = None,
        in_room: bool = True,
        after: str | None = None,
        together: Callable[[P], Hashable] | None = None,
        stops: Callable[[P, Options], Sequence[Quantity]] | None = None,
    ) -> Callable[[F], F]:
        """Mark a test as the operation of that clause.

        `unless` gives the reason why it does not apply to a unit, or `None` where it does.
        `in_room=False` is for paperwork, on which the room has no bearing.
        `after` names a clause with a higher number that the methodology puts first.
        In a batch, the units for which `together` gives the same value share the bench at once,
        so they must ask the same things of it. Without it, all do.
        With `stops` the test runs once for each, as a point, and the fixture `stop` gives it.
        """

        def register(function: F) -> F:
            title = Text(ru, en)
            operation = Operation(clause, title, function, unless, in_room, after, together, stops)
            if (known := self._operations.get(clause)) and known.test != operation.test:
                raise ValueError(f"clause {clause} has two tests: {known.test}, {operation.test}")
            self._operations[clause] = operation
            return function

        return register

    @property
    def operations(self) -> list[Operation]:
        """In the methodology's order, wherever their tests stand: 7.2 comes before 7.10."""
        return sorted(
            self._operations.values(),
            key=lambda op: (
                _clause_order(op.after or op.clause),
                op.after is not None,
                _clause_order(op.clause),
            ),
        )

    def stages(self, options: Options) -> list[list[Operation]]:
        """In the order of work. Each is one operation, or all those of the one sweep.

        What the methodology has between those is done before them, while the sweep can set off.
        """
        operations = self.operations
        swept = [op for op in operations if op.stops and self.one_sweep and self.one_sweep(options)]
        if not swept:
            return [[operation] for operation in operations]
        clauses = {operation.clause for operation in swept}
        earlier = operations[: operations.index(swept[-1])]
        before = [op for op in earlier if op not in swept and op.after not in clauses]
        after = [op for op in operations if op not in swept and op not in before]
        return [*([op] for op in before), swept, *([op] for op in after)]

    def all_roles(self, passport: P, options: Options) -> list[Role]:
        roles = self.roles(passport, options) if callable(self.roles) else self.roles
        return [*roles, *(limit.as_role() for limit in self.room)]


def _clause_order(clause: str) -> list[tuple[str, int]]:
    parts = re.findall(r"\d+|[^\d.]+", clause)
    return [("", int(part)) if part.isdigit() else (part, 0) for part in parts]
