"""Writing an archive's site. The archive's runs are only read."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from poverka.archive.pages import SIGNATURE, Pages, Visit, by_unit, page_name
from poverka.archive.protocols import find_protocol
from poverka.archive.results import write_whole
from poverka.archive.search import Found
from poverka.archive.summary import read_record, without_readings
from poverka.errors import InputError
from poverka.record_format import Record
from poverka.text import Language, Text
from poverka.version import VERSION

_FRONT = "index.html"
_OURS = re.compile(r"[0-9a-f]{20}\.html")


def write_site(
    archive: Path,
    found: Found,
    site: Path,
    language: Language,
    report: Callable[[Record], bytes],
    reports: int,
) -> tuple[Path, list[Text]]:
    """The front page, and what had to be left out.

    The newest runs, as many as `reports`, get Allure's page. One that is there already is kept.
    """
    _require_ours(site)
    pages, problems, units = Pages(language), list(found.problems), by_unit(found.runs)
    newest = {run["folder"] for run in found.runs[:reports]}
    for part in ("units", "runs"):
        (site / part).mkdir(parents=True, exist_ok=True)
    if not (site / _FRONT).exists():  # so that a build that is cut short can be taken up
        write_whole(site / _FRONT, pages.index({}, []))
    kept = set()
    for name, runs in list(units.items()):
        visits = []
        for run in runs:
            folder = archive / run["folder"]
            try:
                record = read_record(folder)
            except InputError as error:
                problems.append(error.message)
                continue
            page = site / "runs" / page_name(record["journal_sha256"], language, VERSION)
            if run["folder"] in newest and not page.exists():
                write_whole(page, report(record))
            kept.add(page)
            files = ((Text.of("Allure"), page), (Text.of("PDF"), find_protocol(folder)))
            links = [(label, _address(p, site / "units")) for label, p in files if p and p.exists()]
            visits.append(Visit(run, without_readings(record), links))
        if visits:
            write_whole(site / "units" / name, pages.unit(visits))
            kept.add(site / "units" / name)
            units[name] = [visit.summary for visit in visits]
        else:
            del units[name]
    write_whole(site / _FRONT, pages.index(units, problems))
    for page in {*site.glob("units/*"), *site.glob("runs/*")} - kept:
        if _OURS.fullmatch(page.name):
            page.unlink()
    return site / _FRONT, problems


def _require_ours(site: Path) -> None:
    front = site / _FRONT
    if not site.exists() or (site.is_dir() and not any(site.iterdir())):
        return
    if not (front.is_file() and SIGNATURE.encode() in front.read_bytes()):
        raise InputError(
            "--output: {path} уже занят; укажите новую или пустую папку",
            "--output: {path} holds something else; name a new or empty folder",
            path=site,
        )


def _address(path: Path, start: Path) -> str:
    try:
        return quote(Path(os.path.relpath(path, start)).as_posix())
    except ValueError:  # on another drive
        return path.resolve().as_uri()
