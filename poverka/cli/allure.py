"""`poverka allure`: a run's Allure report as one HTML file, or an archive as a site."""

import argparse
import json
import sys
from pathlib import Path

from poverka.archive.allure_report import allure_report
from poverka.archive.folders import is_run
from poverka.archive.results import ALLURE_RESULTS, write_whole
from poverka.archive.search import search
from poverka.archive.site import write_site
from poverka.archive.summary import read_record
from poverka.cli import add_language
from poverka.cli.searching import a_count, exit_code
from poverka.documents.allure.generator import generator
from poverka.documents.allure.page import build_page
from poverka.errors import InputError
from poverka.export.destination import require_outside_runs
from poverka.journal.events import JOURNAL
from poverka.record_format import Record
from poverka.text import Language

_SITE = "allure-site"
_REPORTS = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        metavar="FOLDER",
        help="папка поверки или архив / a run's folder or an archive",
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="PATH",
        help=f"по умолчанию / default: ./allure-NAME.html, ./{_SITE}",
    )
    parser.add_argument(
        "--reports",
        type=a_count,
        default=_REPORTS,
        metavar="N",
        help="скольким последним поверкам архива нужен отчёт Allure"
        f" / how many of an archive's newest runs get Allure's report: {_REPORTS}",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    given = arguments.folder.resolve()
    located = _locate(given)
    default = f"allure-{located[0].name}.html" if located else _SITE
    output: Path = arguments.output or Path(default)
    try:
        require_outside_runs(output)
        if located:
            return _one_run(*located, output, arguments.lang)
        return _site(given, output, arguments.lang or "ru", arguments.reports)
    except OSError as error:
        raise InputError(
            "{path} не записан: {cause}; укажите другое место в --output",
            "{path} was not written: {cause}; name another place with --output",
            path=output,
            cause=error.strerror,
        ) from None


def _generator(language: Language) -> list[str]:
    return generator(lambda text: print(text[language], file=sys.stderr))


def _page_from(record: Record, language: Language) -> bytes:
    return allure_report(record, language, _generator(language))


def _site(archive: Path, output: Path, language: Language, reports: int) -> int:
    # Looked for first, so that no index is left in a folder that was named by mistake.
    if not any(any(archive.glob("*/" * depth + JOURNAL)) for depth in (1, 2, 3, 4)):
        raise InputError(
            "{path} — не папка поверки и не архив: в ней нет ни {journal}, ни результатов Allure",
            "{path} is not a run's folder or an archive: it holds no {journal} or Allure results",
            path=archive,
            journal=JOURNAL,
        )
    found = search(archive, limit=None)
    front, problems = write_site(
        archive, found, output, language, lambda record: _page_from(record, language), reports
    )
    print(front)
    return exit_code(problems, language)


def _one_run(folder: Path, results: Path, output: Path, chosen: Language | None) -> int:
    # A slip of the hand must not replace a file of another kind.
    if output.suffix.lower() not in (".html", ".htm") or output.is_dir():
        raise InputError(
            "--output: {path} — нужно имя файла .html",
            "--output: {path} must name an .html file",
            path=output,
        )
    record = read_record(folder) if is_run(folder) else None
    language = chosen or (record["language"] if record else "ru")
    if record:
        page = _page_from(record, language)
    else:
        _require_readable(results)
        page = build_page(_generator(language), results, folder.name, language)
    output.parent.mkdir(parents=True, exist_ok=True)
    write_whole(output, page)
    print(output)
    return 0


def _result_files(results: Path) -> list[Path]:
    return sorted(results.glob("*-result.json"))


def _locate(given: Path) -> tuple[Path, Path] | None:
    """The run's folder and its results, if it is one run that was named."""
    if not given.is_dir():
        raise InputError("{path}: нет такой папки", "{path}: there is no such folder", path=given)
    if is_run(given) or _result_files(given / ALLURE_RESULTS):
        return given, given / ALLURE_RESULTS
    if _result_files(given) or (given.name == ALLURE_RESULTS and is_run(given.parent)):
        return given.parent, given
    return None


def _require_readable(results: Path) -> None:
    """Allure passes over a result that is torn, and it may be the one that failed."""
    files = _result_files(results)
    try:
        whole = all(json.loads(f.read_bytes())["status"] for f in files)
    except (OSError, ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        raise InputError(
            "{path}: результаты повреждены; укажите папку поверки с её журналом",
            "{path}: the results are damaged; name the run's folder, with its journal",
            path=results,
        )
