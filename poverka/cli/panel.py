"""`poverka panel`: start, follow, find and resume verifications from a browser."""

import argparse
import tempfile
import time
import webbrowser
from pathlib import Path

from poverka import interrupts
from poverka.cli import add_language
from poverka.lab.laboratory import find_laboratory
from poverka.panel.archive_routes import add_archive_routes
from poverka.panel.launcher import Launcher
from poverka.panel.run_routes import add_run_routes
from poverka.panel.server import Server, parse_address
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
    add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    laboratory = find_laboratory(Path.cwd())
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
            if not arguments.no_browser:
                webbrowser.open(server.url)
            while not interrupts.asked():
                time.sleep(0.2)
            # Making the bench safe may need the operator, so the page is served to the end.
            while launcher.busy:
                time.sleep(0.2)
                launcher.stop()
    return 0
