"""`poverka export dcc`: a PTB Digital Calibration Certificate."""

import argparse
from pathlib import Path

from poverka.cli import add_folder
from poverka.cli.paperwork import add_output, hear_of_withdrawals
from poverka.export.dcc import calibration_certificate
from poverka.export.destination import write_new
from poverka.export.selection import current_record


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    hear_of_withdrawals(arguments)
    record = current_record(arguments.folder)
    path = arguments.output or Path(f"{arguments.folder.resolve().name}.dcc.xml")
    write_new({path: calibration_certificate(record, arguments.lang or record["language"])})
    print(path)
    return 0
