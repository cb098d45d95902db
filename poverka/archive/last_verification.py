"""The last verification that found a unit fit."""

from collections.abc import Callable
from pathlib import Path

from poverka.archive.server.other_benches import found_quickly, record_found
from poverka.archive.summary import folded, stands, unit_of
from poverka.errors import PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.record_format import Record
from poverka.text import Text

_UNSEEN = Text(
    "При поиске прошлой поверки не прочитано: ",
    "Not read in the search for the last verification: ",
)


def last_fit_record(
    archive: Path,
    procedure: str,
    model: str,
    serial: str,
    *,
    simulated: bool,
    warn: Callable[[Text], None],
    laboratory: Laboratory | None = None,
) -> Record | None:
    """It only informs, so neither an unreadable archive nor the laboratory's server stops a run."""
    try:
        found = found_quickly(
            archive, laboratory, serial=serial, procedure=procedure, verdict="fit"
        )
        for problem in found.problems:
            warn(_UNSEEN + problem)
        unit = folded(model), folded(serial), simulated
        last = next((run for run in found.runs if unit_of(run) == unit and stands(run)), None)
        return record_found(archive, laboratory, last) if last else None
    except PoverkaError as error:
        warn(_UNSEEN + error.message)
        return None
