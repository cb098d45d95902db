"""The command line of a verification."""

import pytest

from poverka.text import LANGUAGES

_OPTIONS = {
    "--station": ("NAME_OR_FILE", "стенд / the bench"),
    "--readings": ("FILE", "показания, записанные заранее / measurements logged elsewhere"),
    "--resume": ("FOLDER", "продолжить незавершённую поверку / go on with an incomplete run"),
    "--archive": ("DIR", "архив поверок / where runs are kept (reports/archive)"),
    "--sim-seed": ("N", "то же N даёт те же показания / the same N gives the same readings"),
    "--sim-units": ("N", "имитировать партию / simulate a batch of N units"),
    "--sim-speed": ("X", "секунд стенда за секунду / bench seconds per real second"),
}
_REPEATABLE = {
    "--unit": ("FILE", "паспорт прибора / the unit's passport"),
    "--sim-fault": ("NAME[=X]", "внести неисправность / put a fault into the simulation"),
}


def add_options(parser: pytest.Parser, *, with_alluredir: bool) -> None:
    group = parser.getgroup("poverka", "поверка / verification")
    for name, (metavar, summary) in _OPTIONS.items():
        group.addoption(name, metavar=metavar, help=summary)
    for name, (metavar, summary) in _REPEATABLE.items():
        group.addoption(name, metavar=metavar, help=summary, action="append", default=[])
    group.addoption("--lang", choices=LANGUAGES, help="язык / language of prompts and documents")
    summary = "панель оператора в браузере / an operator's panel in the browser"
    group.addoption("--panel", action="store_true", help=summary)
    summary = "без протокола; его создаст poverka report / no protocol until `poverka report`"
    group.addoption("--no-pdf", action="store_true", help=summary)
    # Two flags, not one with an optional value, which would swallow a path that follows it.
    for name, mode, summary in (
        ("--simulate", "process", "имитировать стенд / simulate the station"),
        ("--simulate=tcp", "tcp", "то же через сокеты / the same, through loopback sockets"),
    ):
        group.addoption(name, action="store_const", const=mode, dest="simulate", help=summary)
    if with_alluredir:
        summary = "копия результатов Allure / also put the Allure results here"
        group.addoption("--alluredir", dest="allure_report_dir", metavar="DIR", help=summary)


def is_for_engineer(config: pytest.Config) -> bool:
    """A verifier reads the run's own report. pytest's, and tracebacks, come with -v or --pdb."""
    return bool(config.option.verbose > 0 or getattr(config.option, "usepdb", False))
