"""`poverka certificate`: the certificate of a fit unit, or the notice of an unfit one."""

import argparse
from pathlib import Path

from poverka.cli import add_folder
from poverka.cli.paperwork import add_output, add_supply, hear_of_withdrawals
from poverka.export.certificate import certificate_of
from poverka.export.destination import write_new
from poverka.export.supplement import load_supplement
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
    hear_of_withdrawals(arguments)
    laboratory = find_laboratory(Path.cwd())
    name, content = certificate_of(
        arguments.folder,
        laboratory.root / laboratory.templates,
        arguments.lang,
        arguments.number,
        load_supplement(arguments.supply),
    )
    path = arguments.output or Path(name)
    write_new({path: content})
    print(path)
    return 0
