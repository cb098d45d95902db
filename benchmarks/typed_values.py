"""How many values a verifier types where no instrument has a link.

A typed value is any reading that `record.json` marks `typed`, answers of yes and no included. Each
rig is verified twice: all at the bench, and then with those readings in its template.
"""

import re
import sys
import tempfile
from pathlib import Path

from benchmarks.filled_templates import filled
from benchmarks.harness import ROOT, verify
from poverka.record_format import Record

MOST_FOR_AN_EK270, MOST_FOR_A_RIG = 180, 150
RIGS = ("upra/example.toml", "spu5/example_calibrated.toml")


def all_typed_station(folder: Path) -> Path:
    """`rigs`, with the operator in place of every driver."""
    text = (ROOT / "stations/rigs.toml").read_text("utf-8")
    text = re.sub(r'(?m)^driver = ".*"$', 'driver = "operator"', text)
    (folder / "typed.toml").write_text(re.sub(r"(?m)^(link|settings) = .*\n", "", text), "utf-8")
    return folder / "typed.toml"


def typed(record: Record) -> int:
    return sum(reading["typed"] for reading in record["readings"])


def fit(procedure: str, *options: str, station: str | Path) -> Record:
    outcome = verify(procedure, "--sim-seed=1", *options, station=station)
    if outcome.code or outcome.record is None:
        raise RuntimeError(outcome.output[-1000:])
    return outcome.record


def both_ways(example: str, folder: Path) -> tuple[Record, Record]:
    """At the bench, and from a file."""
    unit, station = ROOT / "procedures" / example, all_typed_station(folder)
    at_the_bench = fit(unit.parent.name, f"--unit={unit}", station=station)
    filled(at_the_bench, unit).save(file := folder / f"{unit.parent.name}.xlsx")
    options = f"--unit={unit}", f"--readings={file}"
    return at_the_bench, fit(unit.parent.name, *options, station=station)


def main() -> int:
    count = typed(fit("ek270", station="manual"))
    print(f"ek270 on manual: {count} (at most {MOST_FOR_AN_EK270})")
    missed = count > MOST_FOR_AN_EK270
    with tempfile.TemporaryDirectory() as folder:
        for example in RIGS:
            without, count = map(typed, both_ways(example, Path(folder)))
            print(f"{example}: {count} with a file (at most {MOST_FOR_A_RIG}), {without} without")
            missed |= count > MOST_FOR_A_RIG
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
