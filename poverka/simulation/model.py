"""The model of a procedure's bench, and the faults that can be put into it."""

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic

from poverka.clock import Clock
from poverka.errors import InputError
from poverka.lab.procedure import P
from poverka.text import Text


@dataclass(frozen=True)
class Fault:
    """For `--sim-fault`. `size` says what X is in NAME=X; without it the fault takes no value."""

    name: str
    size: Text | None = None
    low: float = -math.inf
    high: float = math.inf
    whole: bool = False
    #: A fault of the bench counts as mended when a run is resumed. One of the unit stays.
    of_bench: bool = False
    #: X where it is left out. Without a default it is required.
    default: float | None = None

    def text(self) -> Text:
        return Text.of(self.name) + (Text.of("=X (") + self.size + ")" if self.size else "")


class BenchModel(Generic[P]):
    """One physical model that all the emulators share. `faults` holds those that were asked for."""

    known_faults: ClassVar[Sequence[Fault]] = ()

    def __init__(self, passport: P, clock: Clock, seed: int, faults: Mapping[str, float]) -> None:
        self.passport = passport
        self.clock = clock
        self.faults = faults
        self._seed = seed
        #: The register's `constants` by role. They are there from the call of `roles` on.
        self.constants: dict[str, Mapping[str, Any]] = {}
        #: The station's instrument by role, and the roles that the operator works. As `constants`.
        self.instruments: dict[str, str] = {}
        self.by_hand: set[str] = set()
        #: For each channel on a link, whether the value last sent was not the one on the display.
        self.frozen: dict[object, bool] = {}

    def steers_by(self, source: str, standard: str) -> bool:
        """Whether that source goes by that standard's display: as its own, or as a hand pump."""
        same = self.instruments.get(source) == self.instruments.get(standard)
        return same or source in self.by_hand

    def read_displays_agree(self) -> bool:
        """What a verifier finds who compares the displays with the values read over the links."""
        return not any(self.frozen.values())

    def noise(self, source: str) -> random.Random:
        """A stream of its own for each source, so that one more reading here moves none there."""
        return random.Random(f"{self._seed}:{source}")

    def for_unit(self, passport: P, seed: int, faults: Mapping[str, float]) -> "BenchModel[P]":
        """For a batch: a model of one more unit, which shares all the rest with this one."""
        raise NotImplementedError

    def roles(self) -> Mapping[str, object]:
        """For each role, an object with the `read_…`, `set_…` and `do_…` methods of a `Device`."""
        raise NotImplementedError

    def person(self) -> object:
        """Answers a procedure's own prompts: `read_<key>` a question, `do_<key>` an instruction.

        `do_steady` waits on the clock until the bench has settled. By default the model answers.
        """
        return self


def parse_faults(asked: Iterable[str], known: Iterable[Fault]) -> dict[str, float]:
    faults = {fault.name: fault for fault in known}
    sizes = {}
    for text in asked:
        name, equals, size = (part.strip() for part in text.partition("="))
        if name not in faults:
            raise InputError(
                "--sim-fault: нет неисправности «{name}». Известны:\n  {known}",
                "--sim-fault: there is no fault '{name}'. The known ones:\n  {known}",
                name=name,
                known=Text.join("\n  ", faults.values()),
            )
        sizes[name] = _size(faults[name], size if equals else None)
    return sizes


def _size(fault: Fault, text: str | None) -> float:
    if text is None and fault.default is not None:
        return float(fault.default)
    if fault.size is None:
        if text is None:
            return 1.0
        raise InputError(
            "--sim-fault: {fault} пишут без значения",
            "--sim-fault: {fault} takes no value",
            fault=fault,
        )
    try:
        size = float((text or "").replace(",", ".").replace("−", "-"))
    except ValueError:
        size = math.nan
    if math.isfinite(size) and fault.low <= size <= fault.high and not (fault.whole and size % 1):
        return size
    raise InputError(
        "--sim-fault: нужно {fault}, где X — {number} от {low} до {high}",
        "--sim-fault: expected {fault}, where X is a {number} from {low} to {high}",
        fault=fault,
        number=Text("целое число", "whole number") if fault.whole else Text("число", "number"),
        low=float(fault.low),
        high=float(fault.high),
    )
