"""`poverka template`: the empty workbook in which a unit's readings are gathered."""

import argparse
from pathlib import Path

from poverka.cli.paperwork import add_output
from poverka.errors import InputError
from poverka.export.destination import write_new
from poverka.lab.laboratory import find_laboratory
from poverka.lab.passport_file import read_passport
from poverka.lab.readings_template import file_name, workbook
from poverka.lab.station import load_station
from poverka.run.preparation import draft
from poverka.validation import suggestion, validate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "procedure", metavar="PROCEDURE", help="папка процедуры, например upra / such as upra"
    )
    parser.add_argument(
        "--unit", type=Path, required=True, metavar="FILE", help="паспорт прибора / the passport"
    )
    parser.add_argument(
        "--station",
        metavar="NAME_OR_FILE",
        help="стенд, если он меняет число измерений / a bench that sets the numbers of runs",
    )
    add_output(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory, name = find_laboratory(Path.cwd()), Path(arguments.procedure).name
    names = sorted({path.parent.name for path in laboratory.procedures_folder.glob("*/test_*.py")})
    procedure = laboratory.procedure_in(laboratory.procedures_folder / name) if name else None
    if procedure is None:
        raise InputError(
            "нет процедуры «{name}»{hint}",
            "there is no procedure '{name}'{hint}",
            name=name,
            hint=suggestion(name, names),
        )
    if arguments.station:
        job = draft(
            laboratory, load_station(laboratory, arguments.station), procedure, arguments.unit
        )
        passport, options, language = job.passport, job.options, job.station.language
    else:
        passport = read_passport(laboratory, procedure, arguments.unit).passport
        options, language = validate(procedure.options, {}, Path("--station")), "ru"
    path = arguments.output or Path(file_name(procedure, passport))
    if path.suffix.lower() != ".xlsx":
        raise InputError(
            "--output: {path}: имя книги должно кончаться на .xlsx",
            "--output: {path}: a workbook's name must end in .xlsx",
            path=path,
        )
    write_new({path: workbook(procedure, passport, options, arguments.lang or language)})
    print(path)
    return 0
