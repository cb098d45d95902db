"""`poverka allure`: one run's Allure report, as a single HTML file."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from poverka.cli import add_language
from poverka.documents.allure_generator import generator
from poverka.documents.allure_page import build_page
from poverka.documents.allure_results import report_name, write_allure_results
from poverka.errors import InputError
from poverka.run.journal import JOURNAL
from poverka.run.record import record_of
from poverka.run.results import ALLURE_RESULTS, write_whole
from poverka.text import Language

_REPORT = "allure-report.html"
_RUNS_LISTED = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="папка поверки / a run's folder"
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help=f"по умолчанию / default: FOLDER/{_REPORT}"
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    folder, results = _locate(arguments.folder.resolve())
    output: Path = arguments.output or folder / _REPORT
    # A slip of the hand must not replace the journal or the protocol.
    if output.suffix.lower() not in (".html", ".htm") or output.is_dir():
        raise InputError(
            "--output: {path} — нужно имя файла .html",
            "--output: {path} must name an .html file",
            path=output,
        )
    record = record_of(folder) if (folder / JOURNAL).is_file() else None
    language: Language = arguments.lang or (record["language"] if record else "ru")
    with tempfile.TemporaryDirectory(prefix="poverka-") as scratch:
        if record and (language != record["language"] or not _result_files(results)):
            results = Path(scratch, ALLURE_RESULTS)
            write_allure_results(record, results, language)
        _require_readable(results, len(record["operations"]) if record else 1)
        command = generator(lambda text: print(text[language], file=sys.stderr))
        name = report_name(record, language) if record else folder.name
        page = build_page(command, results, name, language)
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        write_whole(output, page)
    except OSError as error:
        raise InputError(
            "{path} не записан: {cause}; укажите другой файл в --output",
            "{path} was not written: {cause}; name another file with --output",
            path=output,
            cause=error.strerror,
        ) from None
    print(output)
    return 0


def _result_files(results: Path) -> list[Path]:
    return sorted(results.glob("*-result.json"))


def _locate(given: Path) -> tuple[Path, Path]:
    """The run's folder and its results. Allure itself would call an empty folder "passed"."""
    if not given.is_dir():
        raise InputError("{path}: нет такой папки", "{path}: there is no such folder", path=given)
    if (given / JOURNAL).is_file() or _result_files(given / ALLURE_RESULTS):
        return given, given / ALLURE_RESULTS
    if _result_files(given) or (
        given.name == ALLURE_RESULTS and (given.parent / JOURNAL).is_file()
    ):
        return given.parent, given
    journals = (path for depth in (1, 2, 3) for path in given.glob("*/" * depth + JOURNAL))
    # A run's name begins with its date and time.
    runs = sorted((path.parent for path in journals), key=lambda run: run.name, reverse=True)
    if runs:
        raise InputError(
            "{path} — архив, поверок в нём: {count}. Укажите папку одной из них; последние:{runs}",
            "{path} is an archive of {count} run(s). Name the folder of one; the newest:{runs}",
            path=given,
            count=len(runs),
            runs="".join(f"\n  {run}" for run in runs[:_RUNS_LISTED]),
        )
    raise InputError(
        "{path} — не папка поверки: в ней нет ни {journal}, ни результатов Allure",
        "{path} is not a run's folder: it holds neither {journal} nor Allure results",
        path=given,
        journal=JOURNAL,
    )


def _require_readable(results: Path, least: int) -> None:
    """Allure passes over a result that is lost or torn, and it may be the one that failed."""
    files = _result_files(results)
    try:
        whole = len(files) >= least and all(json.loads(f.read_bytes())["status"] for f in files)
    except (OSError, ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        raise InputError(
            "{path}: результаты повреждены или неполны; удалите эту папку, и они будут взяты "
            "из журнала поверки",
            "{path}: the results are damaged or some are missing; delete this folder, and they "
            "will be taken from the run's journal",
            path=results,
        )
