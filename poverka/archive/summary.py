"""One run as an archive lists it, and how its names are compared."""

import unicodedata
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any, NotRequired

from typing_extensions import TypedDict

from poverka.documents.validity import valid_until
from poverka.errors import InputError, PoverkaError
from poverka.journal.events import JOURNAL
from poverka.journal.record import record_of
from poverka.record_format import Record, Verdict
from poverka.text import Words


class UsedStandard(TypedDict):
    id: str
    name: Words
    model: str
    serial: str
    certificate: str | None
    valid_until: str | None


class Summary(TypedDict):
    """One run, ready for JSON."""

    #: Relative to the archive, with forward slashes.
    folder: str
    id: str
    number: str | None
    procedure: str
    verdict: Verdict
    simulated: bool
    started: str
    finished: str
    name: Words
    model: str
    serial: str
    owner: Words
    #: Only a real run that found the unit fit has one.
    valid_until: str | None
    #: Ids of the run that this one corrects, and of the one that corrects it.
    replaces: str | None
    replaced_by: str | None
    #: Who declared the run mistaken, when and why. It then attests nothing.
    mistaken: Words | None
    #: Whether some process is making it now. Its verdict is `incomplete` until then.
    under_way: bool
    standards: list[UsedStandard]
    #: Where it was made. Only the server says.
    bench: NotRequired[str]


def read_record(folder: Path) -> Record:
    """An `InputError` for a journal that is whole but makes no sense, too."""
    try:
        return record_of(folder)
    except PoverkaError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration):
        raise senseless(folder) from None


def without_readings(record: Record) -> Record:
    """Empties them in place. A history shows none, and a long one would fill the memory."""
    record["readings"], record["commands"] = [], []
    for operation in record["operations"]:
        operation.pop("annotations", None)
    return record


def senseless(folder: Path) -> InputError:
    return InputError(
        "{path}: журнал не удаётся разобрать",
        "{path}: the journal makes no sense",
        path=folder / JOURNAL,
    )


def summary_of(record: Record) -> Any:
    """A `Summary`, less `folder`, `replaced_by`, `mistaken` and `under_way`: the archive's."""
    unit, replaces = record["unit"], record.get("replaces")
    counts = record["verdict"] == "fit" and not record["simulated"]
    last: date | None = valid_until(record) if counts else None
    standard_fields = ("id", "name", "model", "serial", "certificate", "valid_until")
    standards: list[Any] = record["standards"]
    return {
        "id": record["id"],
        "number": record.get("number"),
        "procedure": record["procedure"],
        "verdict": record["verdict"],
        "simulated": record["simulated"],
        "started": record["started"],
        "finished": record["finished"],
        "name": unit["name"],
        "model": unit["model"],
        "serial": unit["serial"],
        "owner": unit["owner"],
        "valid_until": last and last.isoformat(),
        "replaces": replaces and replaces["id"],
        "standards": [{key: each[key] for key in standard_fields} for each in standards],
    }


def stands(run: Summary) -> bool:
    """Whether it has a verdict that nothing has withdrawn."""
    return run["verdict"] != "incomplete" and not run["replaced_by"] and not run["mistaken"]


def standing(runs: Sequence[Summary]) -> list[Summary]:
    """Those that stand, the oldest first. By id, since a folder may have been copied twice."""
    return list({run["id"]: run for run in reversed(runs) if stands(run)}.values())


def unit_of(run: Summary) -> tuple[str, str, bool]:
    """A simulated unit is never the real one of that number."""
    return folded(run["model"]), folded(run["serial"]), run["simulated"]


def storable(text: str) -> str:
    """No database takes half a surrogate pair, and PostgreSQL takes no NUL."""
    return text.encode(errors="replace").decode().replace("\0", "\ufffd")


def folded(text: str) -> str:
    """As it is compared. SQLite itself knows the case of Latin letters only."""
    text = unicodedata.normalize("NFKC", storable(text))
    return " ".join(text.casefold().replace("ё", "е").split())
