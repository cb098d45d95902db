"""The last verification that found a unit fit."""

from collections.abc import Callable
from pathlib import Path

from poverka.archive.protocols import unaltered_record
from poverka.archive.search import search
from poverka.archive.summary import folded, stands, unit_of
from poverka.errors import InputError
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
) -> Record | None:
    """It only informs, so an archive that cannot be read stops no run."""
    try:
        found = search(archive, serial=serial, procedure=procedure, verdict="fit", limit=None)
        for problem in found.problems:
            warn(_UNSEEN + problem)
        unit = folded(model), folded(serial), simulated
        last = next((run for run in found.runs if unit_of(run) == unit and stands(run)), None)
        return unaltered_record(archive / last["folder"]) if last else None
    except InputError as error:
        warn(_UNSEEN + error.message)
        return None
