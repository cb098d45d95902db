"""`poverka report`: the documents of a run, from its journal. No existing file is overwritten."""

import argparse
import sys
from pathlib import Path

from poverka.cli import NO_RUN, add_language
from poverka.documents.protocol import render_protocol
from poverka.errors import InputError
from poverka.lab.laboratory import find_laboratory
from poverka.run.record import record_of
from poverka.run.results import write_results
from poverka.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="папка поверки / a run's folder"
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="ещё один экземпляр / another copy of the protocol",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
    templates = laboratory.root / laboratory.templates
    record = record_of(arguments.folder)
    language = arguments.lang or record["language"]
    if arguments.output:
        _write_new(arguments.output, render_protocol(record, templates, language))
        print(arguments.output)
        return 0
    if language != record["language"]:
        raise InputError(
            "протокол на другом языке пишется в отдельный файл: добавьте --output ФАЙЛ",
            "a protocol in the other language goes to a file of its own: add --output FILE",
        )
    failures: list[Text] = []
    _, protocol = write_results(arguments.folder, templates, failures.append)
    for failure in failures:
        print(failure[language], file=sys.stderr)
    if protocol:
        print(protocol)
    return NO_RUN if failures else 0


def _write_new(path: Path, content: bytes) -> None:
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(
            "--output: {path} не записан: {cause}",
            "--output: cannot write {path}: {cause}",
            path=path,
            cause=error.strerror,
        ) from None
