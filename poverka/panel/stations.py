"""What the start page says of a station, from its papers alone."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from operator import itemgetter
from pathlib import Path
from typing import Any

from poverka.archive.doubts import withdrawn_on
from poverka.commissioning.papers import DUE_SOON
from poverka.errors import PoverkaError
from poverka.lab.laboratory import Laboratory
from poverka.lab.procedure import Procedure
from poverka.lab.station import Station, load_station
from poverka.panel import passports
from poverka.run.preparation import draft
from poverka.text import Text, Words


def described(
    laboratory: Laboratory, name: str, procedures: Mapping[str, Procedure[Any, Any]], archive: Path
) -> dict[str, Any]:
    try:
        station = load_station(laboratory, name)
    except PoverkaError as error:
        return {"name": name, "simulated": False, "fault": error.message.words()}
    return {
        "name": name,
        "simulated": all(wired.simulated for wired in station.instruments.values()),
        "due": falling_due(station, date.today()),
        "withdrawn": [t.words() for t in withdrawn_on(laboratory, station, archive, date.today())],
        "lacks": {key: _lacking(laboratory, station, each) for key, each in procedures.items()},
    }


def _lacking(
    laboratory: Laboratory, station: Station, procedure: Procedure[Any, Any]
) -> list[Words]:
    """The roles that the station leaves empty although every example passport needs them.

    Roles depend on the unit, which is not known yet. So this warns, and only the run refuses.
    """
    needs = []
    for path in passports.examples(laboratory, procedure.name):
        with suppress(PoverkaError):
            roles = draft(laboratory, station, procedure, path).roles
            needs.append({role.name: role.label for role in roles})
    return [
        (label + f" ({name})").words()
        for name, label in (needs[0] if needs else {}).items()
        if name not in station.roles and all(name in need for need in needs)
    ]


def falling_due(station: Station, today: date) -> list[dict[str, Any]]:
    """Its standards that are overdue or soon will be, the earliest first."""
    entries = {k: e for wired in station.instruments.values() for k, e in wired.entries.items()}
    due = [
        {
            "standard": (entry.name + " " + entry.text()).words(),
            "until": Text.of(entry.valid_until).words(),
            "days": (entry.valid_until - today).days,
        }
        for entry in entries.values()
        if entry.valid_until and entry.valid_until - today <= DUE_SOON
    ]
    return sorted(due, key=itemgetter("days"))
