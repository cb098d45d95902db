"""The one file that the doctor leaves, for whoever maintains a driver.

It has no settings of the station, since lock codes are among them.
"""

import hashlib
import inspect
import itertools
import platform
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from pathlib import Path

from poverka.archive.run_folder import safe_name
from poverka.commissioning.findings import Findings
from poverka.errors import InputError
from poverka.lab.station import Station, Wired
from poverka.text import LANGUAGES
from poverka.version import VERSION

_LIBRARIES = ("pyvisa", "pyvisa-py", "pyserial", "pymodbus")


def new_report(archive: Path, station: Station, now: datetime) -> Path:
    """An empty file of its own, so that a folder that takes none is known before any work."""
    folder, name = archive / "doctor", f"{now:%Y%m%d-%H%M%S}-{safe_name(station.path.stem)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            path = folder / (f"{name}.txt" if attempt == 1 else f"{name}~{attempt}.txt")
            with suppress(FileExistsError):
                path.touch(exist_ok=False)
                break
    except OSError as error:
        raise _unwritable(folder, error) from None
    return path


def write_report(
    path: Path, station: Station, findings: Findings, wire_log: str, seconds: float
) -> None:
    lines = [f"poverka doctor: {station.path.name}, {seconds:.0f} s", "", "== Версии / Versions"]
    lines += _versions()
    lines += ["", "== Приборы / Instruments", *map(_instrument, station.instruments.values())]
    for language in LANGUAGES:
        lines += ["", {"ru": "== Результаты", "en": "== Findings"}[language]]
        lines += [finding.line()[language] for finding in findings.all]
        lines.append(findings.summary()[language])
    lines += ["", "== Обмен / Wire log", wire_log]
    try:
        path.write_text("\n".join(lines), "utf-8", errors="replace")
    except OSError as error:
        raise _unwritable(path, error) from None


def _versions() -> Iterator[str]:
    yield f"poverka {VERSION}"
    yield f"Python {platform.python_version()}, {platform.system()} {platform.release()}"
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            yield f"{name} {metadata.version(name)}"


def _instrument(wired: Wired) -> str:
    facts = [wired.driver_name]
    if wired.driver:
        with suppress(OSError, TypeError):
            source = Path(inspect.getfile(wired.driver)).read_bytes().replace(b"\r\n", b"\n")
            facts.append(f"sha256 {hashlib.sha256(source).hexdigest()[:16]}")
    if wired.wiring:
        facts += [f"{key} = {value}" for key, value in wired.wiring if value is not None]
    return f"{wired.id}: " + "; ".join(facts + ["simulated"] * wired.simulated)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        "{path}: отчёт не записывается: {cause}. Другую папку задаёт --archive",
        "{path}: the report cannot be written: {cause}. --archive names another folder",
        path=path,
        cause=error.strerror,
    )
