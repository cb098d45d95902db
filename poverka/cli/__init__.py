"""The `poverka` command. A subcommand is a module with `configure(parser)` and `run(args)`."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from poverka.errors import PoverkaError
from poverka.streams import tolerate_any_output
from poverka.text import LANGUAGES, Language

NO_RUN = 4
_COMMANDS = {
    "init": "создать или обновить лабораторию / make a laboratory, or bring it up to date",
    "doctor": "проверить стенд / try a station's certificates, links and channels",
    "panel": "панель в браузере / start and follow verifications from a browser",
    "passport": "паспорт из прошлой поверки / write a returning unit's last passport",
    "template": "пустая книга для --readings / write the empty workbook for a unit's readings",
    "calc": "рассчитать величину / calculate a quantity",
    "list": "найти поверки в архиве / search the archive",
    "show": "показать одну поверку / show one verification",
    "due": "у чего истекает срок поверки / list the units and standards that fall due",
    "report": "создать документы заново / rebuild a run's documents",
    "allure": "собрать отчёт Allure / build the Allure report of a run or an archive",
    "certificate": "свидетельство или извещение / make the certificate, or the notice of unfitness",
    "export": "выгрузить: arshin, dcc, xlsx / export for other systems",
    "correct": "исправить описку в протоколе / replace a protocol that has a clerical slip",
    "mistaken": "объявить поверку ошибочной / declare that a run was a mistake, with the reason",
    "withdraw": "изъять эталон с даты / withdraw a standard from a date, with the reason",
    "reinstate": "вернуть изъятый эталон / bring a withdrawn standard back",
    "doubtful": "поверки с изъятыми эталонами / list the verifications that stand in doubt",
    "mark": "метка стенда в номерах протоколов / show or name the mark in this bench's numbers",
    "verify": "проверить целость / find any change to a run or an archive",
    "recheck": "пересчитать по отсчётам / run the procedure again on the archived readings",
    "server": "подготовить сервер лаборатории / prepare a laboratory's PostgreSQL server",
    "sync": "отправить поверки на сервер / send the server the sealed runs that it lacks",
    "pull": "забрать поверку с сервера / fetch a run's folder from the server",
    "keygen": "создать ключ подписи / make a key with which a station signs its runs",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        self.exit(NO_RUN, f"{self.prog}: {message}\n")


def add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="папка поверки / a run's folder"
    )


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--lang", choices=LANGUAGES, help="язык / language")


def languages(arguments: argparse.Namespace) -> Sequence[Language]:
    """Those to speak in: the one of `--lang`, or else all."""
    chosen: Language | None = getattr(arguments, "lang", None)
    return [chosen] if chosen else LANGUAGES


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_output()
    words = [*(sys.argv[1:] if argv is None else argv)]
    parser = _Parser(prog="poverka")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:  # the others are not even imported
            module = importlib.import_module(f"{__name__}.{name}")
            module.configure(command)
    arguments = parser.parse_args(words)
    try:
        return int(module.run(arguments))
    except PoverkaError as error:
        for language in languages(arguments):
            print(error.message[language], file=sys.stderr)
        return NO_RUN
    except KeyboardInterrupt:
        return 2
