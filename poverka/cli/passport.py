"""`poverka passport`: the passport file of a returning unit, from its last verification."""

import argparse
from pathlib import Path

import tomli_w

from poverka.archive.run_folder import safe_name
from poverka.cli import add_language, languages
from poverka.errors import InputError
from poverka.lab.laboratory import find_laboratory
from poverka.run.returning import last_visit
from poverka.text import Text
from poverka.validation import suggestion

_HEADER = """\
# Поля из to_check остались от прошлой поверки. Сверьте каждое с документами и уберите из списка.
# The fields in to_check are the last occasion's. Compare each with the papers, and strike it off.
"""
_WRITTEN = Text(
    "{path}: паспорт из поверки {run}. Сверьте с документами и уберите из to_check: {fields}",
    "{path}: the passport of {run}. Compare with the papers, and strike off to_check: {fields}",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("procedure", metavar="PROCEDURE", help="процедура / such as ek270")
    parser.add_argument("serial", metavar="SERIAL", help="заводской номер / the serial number")
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="новый файл / a new file: SERIAL.toml"
    )
    parser.add_argument(
        "--archive", type=Path, metavar="DIR", help="архив поверок / where runs are kept"
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
    procedures = {each.name: each for each in laboratory.all_procedures()}
    name = Path(arguments.procedure).name
    if name not in procedures:
        raise InputError(
            "нет процедуры «{name}»{hint}",
            "there is no procedure '{name}'{hint}",
            name=name,
            hint=suggestion(name, procedures),
        )
    archive = arguments.archive or laboratory.root / laboratory.archive
    if not (visit := last_visit(archive, procedures[name], arguments.serial, laboratory)):
        raise InputError(
            "{archive}: нет настоящей поверки прибора № {serial} по процедуре {name}",
            "{archive} has no real verification of No. {serial} by the procedure {name}",
            archive=archive,
            serial=arguments.serial,
            name=name,
        )
    path = arguments.output or Path(f"{safe_name(visit.run['serial'])}.toml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(_HEADER + tomli_w.dumps(visit.passport))
    except OSError as error:
        raise InputError(
            "{path}: не записывается: {cause}. Другой файл задаёт --output",
            "{path} cannot be written: {cause}. --output names another file",
            path=path,
            cause=Text("он уже есть", "it exists") if path.exists() else error.strerror,
        ) from None
    fields = ", ".join(visit.passport["to_check"])
    for language in languages(arguments):
        print(
            _WRITTEN.format(path=path, run=visit.passport["started_from"], fields=fields)[language]
        )
    return 0
