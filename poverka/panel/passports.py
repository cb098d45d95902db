"""The passports that can be picked: those that were filled in before, and the examples."""

import itertools
import json
import re
from datetime import date
from pathlib import Path
from typing import Any

import tomli_w

from poverka.archive.run_folder import safe_name
from poverka.errors import InputError
from poverka.files import read_toml
from poverka.lab.laboratory import Laboratory

_SAVED, _SIMULATED = "passports", "passports/simulated"


def examples(laboratory: Laboratory, procedure: str) -> list[Path]:
    return sorted((laboratory.procedures_folder / procedure).glob("example*.toml"))


def known_passports(laboratory: Laboratory, procedure: str, *, real: bool) -> dict[str, Path]:
    """A simulation may rehearse a real unit, but a `real` bench takes nothing of a simulation's."""
    kinds = {"saved": sorted((laboratory.root / _SAVED / procedure).glob("*.toml"))}
    if not real:
        kinds["simulated"] = sorted((laboratory.root / _SIMULATED / procedure).glob("*.toml"))
        kinds["example"] = examples(laboratory, procedure)
    return {f"{kind}/{path.stem}": path for kind, paths in kinds.items() for path in paths}


def is_of_today(path: Path) -> bool:
    return date.fromtimestamp(path.stat().st_mtime) == date.today()


def as_typed(path: Path) -> Any:
    """The file as a form holds it."""
    return json.loads(json.dumps(read_toml(path), default=str))


def sample(laboratory: Laboratory, procedure: str) -> Any:
    """The example that gives a form its hints and usual units. A broken one only gives none."""
    try:
        return as_typed(laboratory.procedures_folder / procedure / "example.toml")
    except InputError:
        return {}


def units_only(value: Any) -> Any:
    """An example with no value left in it: each quantity has become `{"unit": …}`."""
    if isinstance(value, dict):
        return {key: unit for key, each in value.items() if (unit := units_only(each))}
    if isinstance(value, list):
        return list(map(units_only, value))
    found = re.fullmatch(r"[-+\d.,e]+ (\S+)", str(value))
    return {"unit": found[1]} if found else None


def save(
    laboratory: Laboratory,
    procedure: str,
    passport: dict[str, Any],
    scratch: Path,
    *,
    simulated: bool = False,
) -> Path:
    """No file is ever overwritten, and an example is not kept."""
    kept = laboratory.root / (_SIMULATED if simulated else _SAVED) / procedure
    folder = scratch if passport.get("example") else kept
    content = tomli_w.dumps(passport).encode()
    name = safe_name(passport["serial"])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            path = folder / (f"{name}.toml" if attempt == 1 else f"{name}~{attempt}.toml")
            if not path.exists():
                path.write_bytes(content)
            if path.read_bytes() == content:
                break
    except OSError as error:
        raise InputError(
            "паспорт не сохраняется в {path}: {cause}",
            "the passport cannot be saved in {path}: {cause}",
            path=folder,
            cause=error.strerror,
        ) from None
    return path
