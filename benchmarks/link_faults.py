"""Good units verified over bad links: no wrong value accepted, no unit unfit, no hang.

python -m benchmarks.link_faults --runs 500 --seed 1
"""

import json
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.harness import Outcome, command_line, each, verify
from poverka.bench.connection import Connection
from poverka.bench.recovery import Recovery
from poverka.driver import Channel
from poverka.numbers import decimals_of
from poverka.quantity import Quantity
from poverka.simulation import Device
from poverka.simulation.bad_line import FreezingDevice

PROCEDURES = ("ek270", "spu5", "upra", "irvis_upg", "daniel")
# The range of X for each fault. It is drawn evenly in the logarithm.
_SIZES = {
    "link-timeout": (0.002, 0.05),
    "garbage": (0.002, 0.05),
    "bad-checksum": (0.005, 0.1),
    "nan": (0.002, 0.05),
    "late-reply": (1, 40),
    "cable-pulled": (1, 60),
    "frozen-reading": (10, 600),
    "absurd-value": (0.0005, 0.01),
    "repeated-reply": (0.002, 0.2),
    "unasked-line": (0.002, 0.05),
    "echo": (0.002, 0.05),
    "stray-bytes": (0.002, 0.05),
    "blank-line": (0.002, 0.5),
    "busy": (0.005, 0.1),
    "idle-close": (5, 300),
}
# A float32, or a reply of seven digits.
_WIRE_PRECISION = 1e-6
# The link hands such a value on, and the run refuses it.
_ABSURD = 1e15
DEFECTS = ("wrong values", "unfit", "hangs", "crashes")


@dataclass(frozen=True)
class Case:
    procedure: str
    seed: int
    faults: tuple[str, ...]

    @property
    def options(self) -> list[str]:
        return [f"--sim-seed={self.seed}", *(f"--sim-fault={fault}" for fault in self.faults)]


def cases(runs: int, seed: int) -> list[Case]:
    noise = Random(seed)

    def fault(name: str) -> str:
        low, high = _SIZES[name]
        return f"{name}={low * (high / low) ** noise.random():.3g}"

    return [
        Case(
            PROCEDURES[number % len(PROCEDURES)],
            noise.randrange(10**6),
            tuple(map(fault, noise.sample(list(_SIZES), noise.randint(1, 3)))),
        )
        for number in range(runs)
    ]


def same(accepted: object, sent: object) -> bool:
    """To the last digit that came over the wire."""
    if not isinstance(accepted, Quantity):
        return str(accepted) == str(sent)
    true = sent.to(accepted.unit) if isinstance(sent, Quantity) else float(str(sent))
    digit = 10.0 ** -decimals_of(accepted.value)
    return bool(abs(accepted.value - true) <= digit * 0.501 + abs(true) * _WIRE_PRECISION)


class Witness:
    """In the run's process, holds each accepted reading against what its emulator last gave."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("w", encoding="utf-8", buffering=1)
        self._shown: dict[str, object] = {}
        self._sent: dict[str, object] = {}
        self._counts: Counter[tuple[str, str]] = Counter()
        self._seen: set[tuple[str, str]] = set()
        self._around(Device, "read", partial(self._device_read, self._shown, self._sent))
        self._around(FreezingDevice, "read", partial(self._device_read, self._sent))
        self._around(Connection, "read", self._connection_read)
        self._around(Recovery, "_resynchronise", self._resynchronise)

    @staticmethod
    def _around(owner: type, name: str, wrapper: Any) -> None:
        original = getattr(owner, name)
        setattr(
            owner, name, lambda *words, **keys: wrapper(partial(original, *words, **keys), *words)
        )

    @staticmethod
    def _device_read(*words: Any) -> object:
        *tables, call, _, name = words
        value = call()
        for table in tables:
            table[name] = value
        return value

    def _resynchronise(self, call: Any, *_: object) -> None:
        call()
        self._note("recoveries")

    def _connection_read(self, call: Any, connection: Connection, channel: Channel[Any]) -> object:
        key = connection.wired.id, channel.name
        # A piston's record comes in answer to `measure`; any other value is asked for now.
        if not connection.wired.driver_name.endswith(":DryCal"):
            self._sent.pop(channel.name, None)
        value = call()
        self._counts[key] += 1
        if isinstance(value, Quantity) and abs(value.value) > _ABSURD:
            self._note("absurd values")
            return value
        if channel.name not in self._sent:
            # Either its emulator keeps the value itself, or this request never reached it.
            self._note("wrong values" if key in self._seen else "readings not compared", *key)
            return value
        self._seen.add(key)
        sent = self._sent[channel.name]
        self._note("readings compared")
        if not same(value, sent):
            self._note("wrong values", *key, repr(value), repr(sent))
        elif not same(value, self._shown[channel.name]):
            shown = self._shown[channel.name]
            self._note("frozen readings", *key, self._counts[key], repr(value), repr(shown))
        return value

    def _note(self, *event: object) -> None:
        self._file.write(json.dumps(event) + "\n")


def _frozen_in_fit(outcome: Outcome, events: list[list[Any]]) -> list[list[Any]]:
    """Frozen values that a check of a fit unit rests on."""
    if outcome.record is None or outcome.verdict != "fit":
        return []
    numbers = {
        n for op in outcome.record["operations"] for c in op["checks"] for n in c["readings"]
    }
    counts: Counter[tuple[str, str]] = Counter()
    used = set()
    for reading in outcome.record["readings"]:
        key = reading["instrument"], reading["channel"]
        counts[key] += not reading["typed"]
        if reading["id"] in numbers:
            used.add((*key, counts[key]))
    return [e for e in events if e[0] == "frozen readings" and tuple(e[1:4]) in used]


def attempt(case: Case) -> tuple[Counter[str], list[str]]:
    """The tally of one run, and what to look at."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "events"
        outcome = verify(case.procedure, *case.options, prepare=partial(Witness, path))
        events = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
    tally = Counter(event[0] for event in events)
    details = [str(event) for event in events if event[0] == "wrong values"]
    if outcome.hung:
        ending = "hangs"
    elif "Traceback" in outcome.output or "program fault" in str(outcome.record):
        ending = "crashes"
    else:
        ending = outcome.verdict or ("no run" if outcome.code == 4 else "crashes")
    tally[ending] += 1
    if ending != "fit":
        reasons = [r["en"] for r in outcome.record["reasons"]] if outcome.record else []
        details.append(f"{ending}: {reasons[0] if reasons else outcome.output[-400:]}")
    if frozen := _frozen_in_fit(outcome, events):
        tally["fit runs with a frozen value in a check"] += 1
        details.append(f"frozen in a check: {frozen[-1]}")
    return tally, details


def main() -> int:
    options = command_line(__doc__, 500).parse_args()
    chosen, total = cases(options.runs, options.seed), Counter(dict.fromkeys(DEFECTS, 0))
    for case, (tally, details) in zip(chosen, each(attempt, chosen, options.jobs), strict=True):
        total.update(tally)
        for detail in details[:3]:
            print(case.procedure, *case.options, "|", detail, flush=True)
        if (done := chosen.index(case) + 1) % 25 == 0:
            print(f"after {done} runs: {dict(total)}", file=sys.stderr, flush=True)
    print(f"\n{options.runs} runs, seed {options.seed}")
    for name, count in sorted(total.items()):
        print(f"{count:8} {name}")
    return int(any(total[name] for name in DEFECTS))


if __name__ == "__main__":
    sys.exit(main())
