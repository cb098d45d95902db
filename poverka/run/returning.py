"""The passport with which a returning unit starts: the last one, as people wrote it.

Nothing here looks at a run's readings, so nothing that was read from a unit can get into it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from poverka.archive.server.other_benches import found_quickly, record_found
from poverka.archive.summary import Summary, folded
from poverka.lab.approved_types import software_fields
from poverka.lab.dotted_fields import value_at, without
from poverka.lab.laboratory import Laboratory
from poverka.lab.passport import Passport
from poverka.lab.procedure import Procedure
from poverka.record_format import VerifiedUnit

_NEVER_CHANGE = ("example", "model", "serial", "year", "type_approval")


@dataclass(frozen=True)
class LastVisit:
    run: Summary
    #: As a file would hold it, with `started_from` and `to_check`.
    passport: dict[str, Any]


def last_visit(
    archive: Path, procedure: Procedure[Any, Any], serial: str, laboratory: Laboratory | None = None
) -> LastVisit | None:
    """One with a verdict comes first: an incomplete run may have been stopped for a slip."""
    if not folded(serial):
        return None
    found = found_quickly(
        archive, laboratory, serial=serial, procedure=procedure.name, simulated=False
    )
    runs = [
        run
        for run in found.runs
        if folded(run["serial"]) == folded(serial) and not (run["mistaken"] or run["replaced_by"])
    ]
    if not (run := min(runs, key=lambda run: run["verdict"] == "incomplete", default=None)):
        return None
    written = _as_written(record_found(archive, laboratory, run)["unit"])
    day = datetime.fromisoformat(run["started"])
    carried = {
        "started_from": f"{run['number'] or run['id']}, {day:%d.%m.%Y}",
        "to_check": to_check_in(procedure.passport, written),
    }
    return LastVisit(run, carried | written)


def changeable_fields(model: type[Passport]) -> list[str]:
    """Those that belong to one occasion. All, unless the procedure names some."""
    if model.changeable is None:
        return [key for key in model.model_fields if key not in _NEVER_CHANGE]
    version = software_fields(model).get("version")
    return ["owner", *([version] if version else []), *model.changeable]


def to_check_in(model: type[Passport], written: Mapping[str, Any]) -> list[str]:
    return [key for key in changeable_fields(model) if value_at(written, key) is not None]


def _as_written(unit: VerifiedUnit) -> dict[str, Any]:
    """Less what its type gave, which is taken anew; and with the protocol's corrections."""
    origins, owner = unit.get("origins"), unit["owner"]
    corrected = {
        "owner": owner["ru"] if owner["ru"] == owner["en"] else dict(owner),
        "year": unit["year"],
        "type_approval": unit["type_approval"],
    }
    written = without(unit["passport"], origins["from_type"] if origins else ()) | corrected
    return {key: value for key, value in written.items() if value not in (None, {})}
