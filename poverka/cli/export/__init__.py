"""`poverka export FORMAT`. Each format is a module with `configure(parser)` and `run(args)`."""

import argparse

from poverka.cli.export import arshin, dcc, xlsx

_FORMATS = {
    "arshin": (arshin, "пакет для ФГИС «Аршин» / the batch for the state register"),
    "dcc": (dcc, "цифровой сертификат PTB / a PTB Digital Calibration Certificate"),
    "xlsx": (xlsx, "таблицы протокола / the protocol's tables"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    formats = parser.add_subparsers(dest="format", required=True)
    for name, (module, summary) in _FORMATS.items():
        module.configure(formats.add_parser(name, help=summary, description=summary))


def run(arguments: argparse.Namespace) -> int:
    return int(_FORMATS[arguments.format][0].run(arguments))
