"""`poverka doctor`: every link, channel and certificate of a station, and what to mend."""

import argparse
from datetime import date
from pathlib import Path

from poverka import interrupts
from poverka.cli import NO_RUN, add_language
from poverka.commissioning.doctor import Doctor
from poverka.commissioning.findings import Findings
from poverka.errors import InputError
from poverka.lab.laboratory import find_laboratory
from poverka.lab.station import load_station
from poverka.operator.keyboard import has_keyboard
from poverka.operator.terminal import Terminal
from poverka.text import Language, Text

_BROKEN_OFF = 2


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--station", required=True, metavar="NAME_OR_FILE", help="стенд / the bench"
    )
    parser.add_argument(
        "--unit", type=Path, metavar="FILE", help="паспорт прибора / the connected unit's passport"
    )
    parser.add_argument(
        "--exercise",
        action="store_true",
        help="опробовать уставки и действия / also try settings and actions, after consent",
    )
    parser.add_argument(
        "--archive", type=Path, metavar="FOLDER", help="где оставить отчёт / where the report goes"
    )
    parser.add_argument(
        "--simulate",
        nargs="?",
        const="process",
        choices=["process", "tcp"],
        help="имитация / simulate",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
    station = load_station(laboratory, arguments.station, simulate=bool(arguments.simulate))
    language: Language = arguments.lang or station.language

    def say(text: Text) -> None:
        print(text[language], flush=True)

    findings = Findings(lambda finding: say(finding.line()))
    tcp = arguments.simulate == "tcp"
    doctor = Doctor(laboratory, station, findings, unit=arguments.unit, tcp=tcp)
    if arguments.exercise and doctor.needs_a_person and not has_keyboard():
        raise InputError(
            "--exercise: впереди вопросы поверителю; запустите команду в окне терминала",
            "--exercise: there are prompts ahead; run this in a terminal",
        )
    archive = (arguments.archive or laboratory.root / laboratory.archive).absolute()
    with interrupts.watching():
        interface = Terminal(language) if arguments.exercise else None
        report = doctor.visit(archive, date.today(), interface)
    if findings.faults:
        say(Text("\nВсе ошибки:", "\nAll the faults:"))
    for fault in findings.faults:
        say(fault.line())
    if not arguments.exercise:
        say(
            Text(
                "Ничего не задавалось. Уставки и действия опробует --exercise.",
                "Nothing was set. --exercise tries the settings and actions.",
            )
        )
    say(Text("Отчёт, без кодов замков: ", "The report, with no lock codes: ") + str(report))
    say(findings.summary())
    return _BROKEN_OFF if findings.broken_off else NO_RUN if findings.faults else 0
