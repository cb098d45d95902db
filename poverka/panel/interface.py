"""The panel as a run meets it: a display and an answerer, which keep the terminal in step."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from poverka.operator.prompt import Prompt
from poverka.operator.terminal import Terminal
from poverka.panel import handover
from poverka.panel.board import Board
from poverka.panel.run_routes import add_run_routes
from poverka.panel.server import LOOPBACK, Server, parse_address
from poverka.record_format import Check, Record
from poverka.text import Language, Text

ADDRESS = "POVERKA_PANEL_ADDRESS"


class UserInterface:
    def __init__(self, terminal: Terminal, board: Board, url: str) -> None:
        self._terminal = terminal
        self._board = board
        self.url = url

    def answer(self, prompt: Prompt) -> str:
        with self._board.asking(prompt) as from_the_page:
            return self._terminal.answer_or(prompt, from_the_page)

    def heading(self, text: Text) -> None:
        self._board.tell("heading", text)
        self._terminal.heading(text)

    def say(self, text: Text) -> None:
        self._board.tell("say", text)
        self._terminal.say(text)

    def warn(self, text: Text) -> None:
        self._board.tell("warn", text)
        self._terminal.warn(text)

    def waiting(self, text: Text, seconds_left: float | None) -> None:
        self._board.waiting(text, seconds_left)
        self._terminal.waiting(text, seconds_left)

    def opened(self, folders: Sequence[Path]) -> None:
        self._board.opened(folders)
        self._terminal.opened(folders)

    def time_estimate(self, seconds_left: float, seconds_until_needed: float | None) -> None:
        self._board.time_estimate(seconds_left, seconds_until_needed)
        self._terminal.time_estimate(seconds_left, seconds_until_needed)

    def check(self, check: Check) -> None:
        self._terminal.check(check)  # the page has it from the journal

    def summary(self, record: Record, folder: Path, protocol: Path | None) -> None:
        self._board.summary(record, folder, protocol)
        self._terminal.summary(record, folder, protocol)


@contextmanager
def attach(terminal: Terminal, language: Language) -> Iterator[UserInterface]:
    """Serve the panel of a run, and print its address. Enter it inside `interrupts.watching`."""
    starter = handover.folder()
    host, port = (LOOPBACK, 0) if starter else parse_address(os.environ.get(ADDRESS, ""))
    board = Board()
    server = Server(host, port, language, starts_runs=False)
    add_run_routes(server.app, board)
    with server.serving():
        terminal.heading(Text("Панель: ", "Panel: ") + server.url)
        if starter:
            handover.write(starter, handover.ADDRESS, {"port": server.port, "token": server.token})
        try:
            yield UserInterface(terminal, board, server.url)
        finally:
            board.finish()
            if starter:
                handover.write(starter, handover.ENDING, board.ending())
            else:
                board.await_the_page()
