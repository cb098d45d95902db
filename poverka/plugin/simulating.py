"""The `--sim-…` options."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pytest

from poverka.errors import InputError
from poverka.lab.batch_passports import MOST_UNITS
from poverka.record_format import Simulation
from poverka.run.assembly import PlacedJob
from poverka.run.preparation import Job
from poverka.simulation.model import Fault, parse_faults


def refuse_needless_options(config: pytest.Config, jobs: Sequence[Job]) -> None:
    option = config.option
    some, every = all(j.simulated for j in jobs), all(j.all_simulated for j in jobs)
    for name, given, allowed in (
        ("--sim-fault", option.sim_fault, some),
        ("--sim-seed", option.sim_seed, some),
        ("--sim-speed", option.sim_speed, every),
        ("--sim-units", option.sim_units, every),
    ):
        if given and not allowed:
            raise InputError(
                "{name} действует только в имитации; добавьте --simulate",
                "{name} works in simulation only; add --simulate",
                name=name,
            )


def common_faults(asked: Sequence[str], known: Sequence[Fault]) -> dict[str, float]:
    return parse_faults((text for text in asked if "@" not in text), known)


def with_own_faults(
    placed: PlacedJob, asked: Sequence[str], known: Sequence[Fault], before: Simulation | None
) -> PlacedJob:
    """NAME@K is for the K-th unit. A unit keeps its errors through a break; a bench is mended."""
    lasting = {fault.name for fault in known if not fault.of_bench}
    faults = {k: v for k, v in before["faults"].items() if k in lasting} if before else {}
    faults |= common_faults(asked, known)
    for text, _, place in (each.rpartition("@") for each in asked if "@" in each):
        aimed = parse_faults([text], known)
        if count("--sim-fault …@", place, len(placed.batch) or 1) == placed.position:
            faults |= aimed
    return replace(placed, faults=faults)


def count(name: str, text: str, most: int = MOST_UNITS) -> int:
    if text.strip() in map(str, range(1, most + 1)):
        return int(text)
    raise InputError(
        "{name}: нужно целое число от 1 до {most}",
        "{name}: expected a whole number from 1 to {most}",
        name=name,
        most=most,
    )


def seed(text: str | None, before: Simulation | None) -> int:
    try:
        return int(text or (before["seed"] if before else 0))
    except ValueError:
        raise InputError(
            "--sim-seed: нужно целое число", "--sim-seed: expected a whole number"
        ) from None


def speed(text: str | None) -> float | None:
    if text is None:
        return None
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not number > 0:
        raise InputError(
            "--sim-speed: нужно число больше нуля", "--sim-speed: expected a number above zero"
        )
    return number if math.isfinite(number) else None
