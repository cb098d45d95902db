"""`poverka calc`. A quantity is a module with `SUMMARY`, `OPTIONS` and `calculate(arguments)`."""

import argparse
import re

from poverka.cli import add_language
from poverka.cli.calc import k, oil


def configure(parser: argparse.ArgumentParser) -> None:
    quantities = parser.add_subparsers(dest="quantity", required=True)
    for name, module in {"k": k, "oil": oil}.items():
        command = quantities.add_parser(
            name, help=module.SUMMARY, description=module.SUMMARY, allow_abbrev=False
        )
        # argparse would take "-20C" for an option, and has no public way to say otherwise.
        command._negative_number_matcher = re.compile(r"-[.,]?\d")
        for option, description in module.OPTIONS.items():
            # Collected and checked later: argparse lets the last repeat win, and only in English.
            command.add_argument(f"--{option}", dest=option, action="append", help=description)
        command.add_argument("--json", action="store_true", help="вывести JSON / print JSON")
        add_language(command)
        command.set_defaults(calculate=module.calculate)


def run(arguments: argparse.Namespace) -> int:
    print(arguments.calculate(arguments))
    return 0
