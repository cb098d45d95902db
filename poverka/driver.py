"""What every driver is: named channels and actions over a link."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Literal, TypeVar

from poverka.clock import Clock
from poverka.links.wiring import LinkKind
from poverka.quantity import Quantity
from poverka.text import Text
from poverka.validation import Settings

V = TypeVar("V", bound=Quantity | str)
L = TypeVar("L")
S = TypeVar("S", bound=Settings)
Verb = Literal["read", "set", "do"]


@dataclass(frozen=True)
class Channel(Generic[V]):
    """Something that an instrument shows or is set to: a kind of quantity, or text.

    `unit` is the one in which the operator types it. `choices` makes a text a pick from a list.
    """

    name: str
    kind: type[V]
    label: Text
    unit: str = ""
    choices: Mapping[str, Text] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Action:
    """Something that an instrument does. `instruction` tells the operator how, by hand."""

    name: str
    instruction: Text
    #: Whether doing it twice is the same as once. Only then is it sent again after a link fault.
    repeatable: bool = field(default=False, kw_only=True)
    #: A repeatable one that makes the bench safe: it goes out before a failed link is proved sound.
    urgent: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Identity:
    """What an instrument says of itself; `None` where its protocol has no way to ask."""

    model: str | None = None
    serial: str | None = None
    firmware: str | None = None


class Driver(Generic[L, S]):
    """Talks to one model through a link of type `L`, with settings of type `S`.

    A subclass has a method for each thing it can do, named after the channel or action:
    `read_temperature()`, `set_temperature(value)`, `do_vent()`. A driver whose channels come
    from the station file overrides `can`, `read`, `set` and `do` instead.
    """

    settings_model: ClassVar[type[Settings]] = Settings
    #: The kinds of link that it works over; none, for a driver that needs no link.
    links: ClassVar[tuple[LinkKind, ...]] = ()
    #: The maker's serial settings and Modbus address. Where unknown, the station must give them.
    line: ClassVar[str | None] = None
    address: ClassVar[int | None] = None
    #: Channels and actions that fall to the operator whenever the driver cannot do them.
    by_operator: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, link: L, settings: S, clock: Clock) -> None:
        """No traffic here: that starts in `identify`."""
        self.link = link
        self.settings = settings
        self.clock = clock

    @classmethod
    def bus_address(cls, settings: S) -> str | None:
        """Its address, if its protocol has one and its port may serve others too.

        A Modbus link has its own.
        """
        return None

    def identify(self) -> Identity:
        """Drain the link, prove that the right model answers, and ready it. Nothing moves.

        It is called again after each link fault, in the middle of the work.
        """
        raise NotImplementedError

    def close(self) -> None:
        """End the session: close locks, give back local control. The link is closed afterwards."""

    def leave_line(self) -> None:
        """Another instrument is about to talk on the same port: end a session that would answer."""

    def can(self, verb: Verb, name: str) -> bool:
        """Whether it reads or sets that channel, or does that action. Causes no traffic."""
        return hasattr(self, f"{verb}_{name}")

    def can_repeat(self, name: str) -> bool:
        """Whether that channel may be read or set again when the link fails during the first try.

        Not so if a reading takes a value out of a queue, or a setting starts something.
        """
        return True

    def conceal(self, text: str) -> str:
        """Traffic or a message, with stars for any lock code."""
        return text

    def read(self, channel: Channel[Any]) -> Quantity | str:
        value: Quantity | str = getattr(self, f"read_{channel.name}")()
        return value

    def set(self, channel: Channel[Any], value: Quantity | str) -> None:
        getattr(self, f"set_{channel.name}")(value)

    def do(self, action: Action) -> None:
        getattr(self, f"do_{action.name}")()
