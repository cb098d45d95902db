"""`poverka export xlsx`: the protocol's tables as a workbook."""

import argparse
from pathlib import Path

from poverka.cli import add_folder
from poverka.cli.paperwork import add_output
from poverka.export.destination import write_new
from poverka.export.selection import intact_record


def configure(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    from poverka.export.xlsx import workbook  # openpyxl is slow to import

    record = intact_record(arguments.folder)
    language = arguments.lang or record["language"]
    path = arguments.output or Path(f"{arguments.folder.resolve().name}.{language}.xlsx")
    write_new({path: workbook(record, language)})
    print(path)
    return 0
