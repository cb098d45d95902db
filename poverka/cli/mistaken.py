"""`poverka mistaken`: declare that a run should never have been made, and why."""

import argparse
from pathlib import Path

from poverka.archive.mistakes import declare_mistaken
from poverka.cli import add_folder, add_language
from poverka.cli.correct import add_station, add_text, given_text
from poverka.cli.sync import sync_later
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add_text(parser, "reason", Text("Причина", "Why"), required=True)
    add_text(parser, "by", Text("Кто объявляет", "Who declares it"), required=True)
    add_station(parser)
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    given, name = vars(arguments), arguments.station
    by, reason = given_text(given, "by"), given_text(given, "reason")
    station = load_station(find_laboratory(Path.cwd()), name) if name else None
    place = declare_mistaken(arguments.folder, by=by, reason=reason, station=station)
    print(place)
    sync_later(arguments, place)
    return 0
