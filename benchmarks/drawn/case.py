"""One drawn verification: a passport, a station, a register, and the unit's true errors."""

import math
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any

import tomli_w

_ROOT = Path(__file__).parents[2]
#: The rest of a standard's certified error is left to the model's own noise and last digit.
STANDARDS_OFF = 0.95

Table = dict[str, Any]


def shipped(path: str) -> Table:
    return tomllib.loads((_ROOT / path).read_text("utf-8"))


def figure(value: float, digits: int = 3) -> float:
    """As a passport would print it."""
    return float(f"{value:.{digits}g}")


def written(value: float, unit: str) -> str:
    return f"{value:.9f}".rstrip("0").removesuffix(".") + f" {unit}"


class Dice(Random):
    def chance(self, share: float) -> bool:
        return self.random() < share

    def scale(self, low: float, high: float) -> float:
        """Evenly over the orders of magnitude."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def within(self, most: float) -> float:
        """Of either sign. A third lie at the very end, where a wrong verdict is likeliest."""
        return max(most, 0) * min(max(self.uniform(-1.5, 1.5), -1), 1)

    def beyond(self, least: float) -> float:
        """Half lie at the very edge of the clearly bad; the rest up to three times as far."""
        return least * max(self.uniform(-1, 3), 1)

    def sign(self) -> int:
        return self.choice((-1, 1))


@dataclass(frozen=True)
class Bound:
    """A limit of error, and how near to it the bench cannot tell good from bad."""

    limit: float
    band: float

    @property
    def sound(self) -> float:
        return max(self.limit - self.band, 0)

    @property
    def bad(self) -> float:
        return self.limit + self.band


@dataclass
class Case:
    """It starts from the shipped files, for the wiring and the fields that no verdict rests on."""

    procedure: str
    station_name: str
    #: X of each `--sim-fault`.
    faults: dict[str, float] = field(default_factory=dict)
    climate: dict[str, float] = field(default_factory=dict)
    #: The one error that is clearly beyond its limit.
    flaw: str | None = None
    #: Why these files can give no verdict, and words that the refusal must have.
    impossible: tuple[str, str] | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        self.passport = shipped(f"procedures/{self.procedure}/example.toml")
        self.station = shipped(f"stations/{self.station_name}.toml")
        self.register = shipped("instruments/register.toml")

    @property
    def options(self) -> Table:
        table: Table = self.station.setdefault("procedures", {}).setdefault(self.procedure, {})
        return table

    def instrument(self, role: str) -> Table:
        table: Table = self.station["instruments"][self.station["roles"][role]]
        return table

    def entry(self, role: str) -> Table:
        """That of the role's sensor: its instrument's last part, or else the instrument itself."""
        instrument = self.instrument(role)
        table: Table = self.register[instrument.get("parts", [instrument["standard"]])[-1]]
        return table

    def certify(self, entry: Table, channel: str, **terms: object) -> None:
        """Give the entry's range of that channel another error, and any other fields."""
        span = next(span for span in entry["ranges"] if span["channel"] == channel)
        for key in ("error", "error_of_reading", "error_of_span"):
            span.pop(key, None)
        span.update(terms)

    def spoil(self, fault: str, size: float = math.nan) -> None:
        """A fault that takes no X has no size."""
        self.flaw, self.faults[fault] = fault, size

    def write(self, folder: Path) -> list[str]:
        """Its three files. Returns the options of `pytest procedures/NAME` that verify it."""
        folder.mkdir(parents=True, exist_ok=True)
        station = {"register_file": "register.toml", **self.station, "language": "en"}
        files = {"passport": self.passport, "station": station, "register": self.register}
        for name, table in files.items():
            (folder / f"{name}.toml").write_text(tomli_w.dumps(table), "utf-8")
        faults = {"standards-off": STANDARDS_OFF, **self.climate, **self.faults}
        return [
            f"--station={folder / 'station.toml'}",
            f"--unit={folder / 'passport.toml'}",
            f"--sim-seed={self.seed}",
            *(f"--sim-fault={name}{_size(size)}" for name, size in faults.items()),
        ]


def _size(size: float) -> str:
    return "" if math.isnan(size) else f"={size:.6g}"
