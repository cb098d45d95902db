"""The passports that can be picked: those that were filled in before, and the examples."""

import itertools
import json
from pathlib import Path
from typing import Any

import tomli_w

from poverka.archive.run_folder import safe_name
from poverka.errors import InputError
from poverka.files import read_toml
from poverka.lab.laboratory import Laboratory

_SAVED = "passports"


def examples(laboratory: Laboratory, procedure: str) -> list[Path]:
    return sorted((laboratory.procedures_folder / procedure).glob("example*.toml"))


def known_passports(laboratory: Laboratory, procedure: str) -> dict[str, Path]:
    saved = sorted((laboratory.root / _SAVED / procedure).glob("*.toml"))
    shipped = examples(laboratory, procedure)
    return {f"saved/{p.stem}": p for p in saved} | {f"example/{p.stem}": p for p in shipped}


def as_typed(path: Path) -> Any:
    """The file as a form holds it."""
    return json.loads(json.dumps(read_toml(path), default=str))


def sample(laboratory: Laboratory, procedure: str) -> Any:
    """The example that gives a form its hints and usual units. A broken one only gives none."""
    try:
        return as_typed(laboratory.procedures_folder / procedure / "example.toml")
    except InputError:
        return {}


def save(laboratory: Laboratory, procedure: str, passport: dict[str, Any], scratch: Path) -> Path:
    """No file is ever overwritten, and an example is not kept."""
    folder = scratch if passport.get("example") else laboratory.root / _SAVED / procedure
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
