"""`poverka panel`: start, follow, find and resume verifications from a browser."""

import argparse
import tempfile
import time
import webbrowser
from collections.abc import Callable
from pathlib import Path

from poverka import interrupts
from poverka.cli import add_language
from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory, find_laboratory
from poverka.panel.archive_routes import add_archive_routes
from poverka.panel.launcher import Launcher
from poverka.panel.run_routes import add_run_routes
from poverka.panel.server import Server, parse_address
from poverka.panel.single import SinglePanel
from poverka.panel.start_routes import add_start_routes
from poverka.text import Language, Text

_KEEP_OPEN = Text(
    "Не закрывайте это окно, пока работаете. Ctrl-C останавливает поверку и панель.",
    "Keep this window open while you work. Ctrl-C stops the run and the panel.",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--address",
        default="",
        metavar="HOST:PORT",
        help="где слушать / where to listen (127.0.0.1, any free port)",
    )
    parser.add_argument("--archive", metavar="DIR", help="архив поверок / where runs are kept")
    parser.add_argument(
        "--no-browser", action="store_true", help="не открывать браузер / open no browser"
    )
    parser.add_argument(
        "--single",
        action="store_true",
        help="если так уже запущена, лишь открыть её / if one was started so, only open that",
    )
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
    if not arguments.single:
        return _serve(laboratory, arguments, lambda url: None)
    with SinglePanel(laboratory.root) as single:
        if not single.earlier:
            return _serve(laboratory, arguments, single.announce)
    if not (arguments.no_browser or webbrowser.open(single.earlier)):
        raise InputError(
            "Панель уже работает. Откройте в браузере: {url}",
            "The panel is running already. Open this in a browser: {url}",
            url=single.earlier,
        )
    running = Text("Панель уже работает: ", "The panel is running already: ")
    print(running[arguments.lang or "ru"] + single.earlier)
    return 0


def _serve(
    laboratory: Laboratory, arguments: argparse.Namespace, announce: Callable[[str], None]
) -> int:
    language: Language = arguments.lang or "ru"
    archive = Path(arguments.archive or laboratory.root / laboratory.archive).absolute()
    server = Server(*parse_address(arguments.address), language, starts_runs=True)
    with tempfile.TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as scratch:
        launcher = Launcher(laboratory.root, Path(scratch))
        add_run_routes(server.app, launcher)
        add_start_routes(server.app, laboratory, archive, launcher)
        add_archive_routes(server.app, laboratory, archive, launcher)
        with interrupts.watching(), server.serving():
            print(
                (Text("Панель: ", "Panel: ") + server.url + "\n" + _KEEP_OPEN)[language], flush=True
            )
            announce(server.url)
            if not arguments.no_browser:
                webbrowser.open(server.url)
            while not interrupts.asked():
                time.sleep(0.2)
            # Making the bench safe may need the operator, so the page is served to the end.
            while launcher.busy:
                time.sleep(0.2)
                launcher.stop()
            launcher.readiness.stop()
    return 0
