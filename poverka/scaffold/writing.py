"""Writing a laboratory out, and bringing it up to date, without touching its own work."""

import os
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from poverka.errors import InputError
from poverka.lab.kept_versions import all_procedures, place_for
from poverka.lab.moved_modules import NEW_NAME, file_of
from poverka.scaffold.launchers import is_executable
from poverka.scaffold.manifest import MANIFEST, Manifest, fingerprint, read_manifest

OFFERED = ".poverka/new"
_NOT_A_FILE = "not a file"
_TYPES = "instruments/types.toml"
_FORMER_PLACE = {file_of(new): file_of(old) for old, new in NEW_NAME.items()}


class Fate(Enum):
    """What became of a file. One that needed nothing has none."""

    ADDED = auto()
    UPDATED = auto()
    REMOVED = auto()
    CHANGED = auto()
    CHANGED_ON_BOTH_SIDES = auto()
    DELETED = auto()
    CHANGED_AND_DROPPED = auto()
    CHANGED_AND_MOVED = auto()
    OWN = auto()
    KEPT = auto()


def create(folder: Path, starter: Mapping[str, bytes], version: str) -> dict[str, Fate]:
    """Adds what is missing. The manifest goes last, so an interrupted call can be repeated."""
    if (folder / MANIFEST).exists():
        raise InputError(
            "{folder}: лаборатория уже создана; обновляет её poverka init --update",
            "{folder} is a laboratory already; poverka init --update brings it up to date",
            folder=folder,
        )
    conftest = folder / "conftest.py"
    if conftest.exists() and b"Laboratory(" not in conftest.read_bytes():
        raise InputError(
            "{path} принадлежит другому проекту; укажите новую папку",
            "{path} belongs to another project; name a new folder",
            path=conftest,
        )
    manifest = Manifest(version=version, files={})
    _require_none_hidden(folder, starter, manifest)
    staying = _staying(folder, starter)
    fates = dict.fromkeys(staying.values(), Fate.CHANGED_AND_MOVED)
    for name, content in starter.items():
        if name in staying:
            continue
        found = _found(folder, name)
        if found is None:
            _write(folder / name, content)
            fates[name] = Fate.ADDED
        if found in (None, fingerprint(content)):
            manifest.files[name] = fingerprint(content)
        else:
            fates[name] = Fate.CHANGED_ON_BOTH_SIDES
    _offer(folder, starter, fates)
    _write(folder / MANIFEST, manifest.stored())
    return fates


def update(folder: Path, starter: Mapping[str, bytes], version: str) -> dict[str, Fate]:
    """Replaces or removes only files that are as some release left them."""
    manifest = read_manifest(folder)
    if _release(manifest.version) > _release(version):
        raise InputError(
            "{folder}: файлы версии {theirs}, а установлена {ours}; сначала обновите poverka",
            "{folder} has the files of {theirs}, but {ours} is installed; upgrade poverka first",
            folder=folder,
            theirs=manifest.version,
            ours=version,
        )
    _require_none_hidden(folder, starter, manifest)
    kept = _keep_outgoing(folder, starter, manifest)
    # Said beforehand, so that what an interrupted update wrote never passes for a local change.
    for name, content in starter.items():
        if not manifest.gave(name, fingerprint(content)):
            manifest.pending.setdefault(name, []).append(fingerprint(content))
    manifest.version = version
    _write(folder / MANIFEST, manifest.stored())

    # Removals go first: on Windows a new name may differ from a dropped one only by case.
    dropped = sorted({*manifest.files, *manifest.pending} - set(starter))
    outcomes = {name: _drop(folder, name, manifest) for name in dropped}
    staying = _staying(folder, starter)
    outcomes |= dict.fromkeys(staying.values(), Fate.CHANGED_AND_MOVED)
    outcomes |= {n: _bring(folder, n, starter[n], manifest) for n in starter if n not in staying}
    fates = {name: fate for name, fate in outcomes.items() if fate}
    _offer(folder, starter, fates)
    manifest.pending = {}
    manifest.files = dict(sorted(manifest.files.items()))
    _write(folder / MANIFEST, manifest.stored())
    return fates | kept


def _staying(folder: Path, starter: Mapping[str, bytes]) -> dict[str, str]:
    """Files still in their former place, by the new one. They serve for both while it is empty."""
    return {
        new: old
        for new, old in _FORMER_PLACE.items()
        if new in starter and (folder / old).is_file() and not (folder / new).exists()
    }


def _require_none_hidden(folder: Path, starter: Mapping[str, bytes], given: Manifest) -> None:
    """Python takes a package before a file of the same name, and says nothing."""
    for package in (folder / name for name in starter if name.endswith("/__init__.py")):
        own = package.parent.with_suffix(".py")
        name = own.relative_to(folder).as_posix()
        if own.is_file() and not package.exists() and not given.gave(name, _found(folder, name)):
            raise InputError(
                "{path}: новая папка с тем же именем скрыла бы этот файл. Переименуйте его"
                " и повторите команду; пока ничего не изменено",
                "{path}: a new folder of the same name would hide this file. Rename it"
                " and repeat the command; nothing has been changed",
                path=own,
            )


def _keep_outgoing(
    folder: Path, starter: Mapping[str, bytes], manifest: Manifest
) -> dict[str, Fate]:
    """The procedures as they stand, local changes included, if the update is to alter them."""
    source = all_procedures(folder)
    found = {name: fingerprint(content) for name, content in source.files.items()}
    new = {name: fingerprint(content) for name, content in starter.items()}
    replaced = any(manifest.gave(n, each) and each != new.get(n) for n, each in found.items())
    added = any(n.startswith("procedures/") for n in new.keys() - found.keys() - {*manifest.files})
    if not (found and (replaced or added)) or not (path := place_for(source, folder)):
        return {}
    _write(path, source.zipped())
    return {path.relative_to(folder).as_posix(): Fate.KEPT}


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _is_own(name: str) -> bool:
    """They describe the real bench even if never edited, so no release may change them."""
    return name.startswith("stations/") or name in ("instruments/register.toml", _TYPES)


def _found(folder: Path, name: str) -> str | None:
    path = folder / name
    if path.is_symlink() or path.is_dir():
        return _NOT_A_FILE
    return fingerprint(path.read_bytes()) if path.exists() else None


def _bring(folder: Path, name: str, content: bytes, manifest: Manifest) -> Fate | None:
    found, new, given = _found(folder, name), fingerprint(content), manifest.files.get(name)
    if found == new:
        manifest.files[name] = new
        return None
    # The starter's file of types has only comments, so a laboratory that has none may get it.
    if _is_own(name) and (found or given or name != _TYPES):
        return None if new == given else Fate.OWN
    if found is None and given:
        return Fate.DELETED
    if found and not manifest.gave(name, found):
        return Fate.CHANGED if new == given else Fate.CHANGED_ON_BOTH_SIDES
    _write(folder / name, content)
    manifest.files[name] = new
    return Fate.UPDATED if found else Fate.ADDED


def _drop(folder: Path, name: str, manifest: Manifest) -> Fate | None:
    found = None if _is_own(name) else _found(folder, name)
    if found and not manifest.gave(name, found):
        return Fate.CHANGED_AND_DROPPED
    manifest.files.pop(name, None)
    if not found:
        return None
    (folder / name).unlink()
    with suppress(OSError):  # the first folder that still holds something ends it
        for parent in Path(name).parents[:-1]:
            shutil.rmtree(folder / parent / "__pycache__", ignore_errors=True)
            (folder / parent).rmdir()
    return Fate.REMOVED


def _offer(folder: Path, starter: Mapping[str, bytes], fates: Mapping[str, Fate]) -> None:
    """The release's version of each file that was left, for comparing."""
    shutil.rmtree(folder / OFFERED, ignore_errors=True)
    for name, fate in fates.items():
        if fate in (Fate.CHANGED_ON_BOTH_SIDES, Fate.OWN, Fate.DELETED):
            _write(folder / OFFERED / name, starter[name])
    for name in _staying(folder, starter):
        _write(folder / OFFERED / name, starter[name])


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all: half a file would pass for the laboratory's own change."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.part")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if is_executable(path.name):
            with suppress(OSError):  # some shares and memory sticks have no such mark
                partial.chmod(partial.stat().st_mode | 0o111)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
