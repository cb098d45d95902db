"""`poverka certificate`: the certificate of a fit unit, or the notice of an unfit one."""

import argparse
from pathlib import Path

from poverka.cli import add_folder
from poverka.cli.paperwork import add_output, add_supply
from poverka.export.certificate import render_certificate
from poverka.export.destination import write_new
from poverka.export.selection import current_record
from poverka.export.supplement import load_supplement, supplemented
from poverka.lab.laboratory import find_laboratory


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "--number",
        metavar="N",
        help="номер записи в «Аршине»; без него — проект / its number in Arshin; else a draft",
    )
    add_supply(parser)
    add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
    record = current_record(arguments.folder)
    case = supplemented(record, load_supplement(arguments.supply))
    language = arguments.lang or record["language"]
    templates = laboratory.root / laboratory.templates
    content = render_certificate(case, templates, language, arguments.number)
    kind = "certificate" if record["verdict"] == "fit" else "notice"
    state = "" if arguments.number else "-draft"
    name = f"{arguments.folder.resolve().name}.{kind}{state}.{language}.pdf"
    path = arguments.output or Path(name)
    write_new({path: content})
    print(path)
    return 0
