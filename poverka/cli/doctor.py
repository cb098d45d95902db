"""`poverka doctor`: every link and certificate of a station, and what to mend."""

import argparse
from datetime import date
from pathlib import Path

from poverka.cli import NO_RUN, add_language
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.run.doctor import examine
from poverka.text import Language, Text

_MARKS = {
    "fine": Text("норма", "ok"),
    "note": Text("внимание", "note"),
    "fault": Text("ОШИБКА", "FAULT"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--station", required=True, metavar="NAME_OR_FILE", help="стенд / the bench"
    )
    parser.add_argument(
        "--simulate",
        nargs="?",
        const="process",
        choices=["process", "tcp"],
        help="имитация / simulate",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
    station = load_station(laboratory, arguments.station, simulate=bool(arguments.simulate))
    language: Language = arguments.lang or station.language
    faults = 0
    for finding in examine(laboratory, station, date.today(), tcp=arguments.simulate == "tcp"):
        print(f"{_MARKS[finding.level][language]:9}{finding.text[language]}", flush=True)
        faults += finding.level == "fault"
    ready = Text("Стенд готов.", "The bench is ready.")
    print(
        (Text("Исправить: {n}.", "To mend: {n}.").format(n=faults) if faults else ready)[language]
    )
    return NO_RUN if faults else 0
