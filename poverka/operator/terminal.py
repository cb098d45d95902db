"""The operator in a terminal."""

import math
import os
import select
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from rich.console import Console

from poverka import interrupts
from poverka.documents.phrases import STATUSES, VERDICTS, check_line
from poverka.operator.dialogue import no_answer
from poverka.operator.prompt import Prompt
from poverka.record_format import Check, Record
from poverka.text import Language, Text

_WORTH_TELLING = 180  # seconds
_STYLES = {"fit": "bold green", "unfit": "bold red", "incomplete": "bold yellow"}
_HINTS = {
    "instruction": Text("Enter — выполнено", "Enter when done"),
    "yes_no": Text("да / нет", "yes / no"),
    "choice": Text("номер", "number"),
    "time": Text("чч:мм или дд.мм.гггг чч:мм", "hh:mm or yyyy-mm-dd hh:mm"),
}


def _span(seconds: float) -> Text:
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    text = Text("{h} ч {m} мин", "{h} h {m} min") if hours else Text("{m} мин", "{m} min")
    return text.format(h=hours, m=minutes)


def has_keyboard() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _forget_typed_ahead() -> None:
    """An Enter pressed during a wait must not confirm an instruction that nobody has read."""
    if not has_keyboard():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


class _Line:
    """A line that is being typed, read without ever blocking."""

    def __init__(self, echo: Callable[[str], None]) -> None:
        self._echo = echo
        self._keys = ""
        self._open = has_keyboard()

    def poll(self) -> str | None:
        try:
            return self._read() if self._open else None
        except OSError:
            self._open = False
            return None

    def _read(self) -> str | None:
        if sys.platform == "win32":
            import msvcrt

            while msvcrt.kbhit():
                key = msvcrt.getwch()
                if key == "\r":
                    self._echo("\n")
                    return self._keys
                if key in "\0\xe0":  # an arrow or a function key comes in two parts
                    msvcrt.getwch()
                elif key == "\b" and self._keys:
                    self._keys = self._keys[:-1]
                    self._echo("\b \b")
                elif key.isprintable():
                    self._keys += key
                    self._echo(key)
        elif select.select([sys.stdin], [], [], 0)[0]:
            typed = os.read(sys.stdin.fileno(), 4096)
            self._open = bool(typed)
            self._keys += typed.decode(sys.stdin.encoding, errors="replace")
            if self._keys.endswith("\n"):
                return self._keys.rstrip("\r\n")
        return None


class Terminal:
    """Shows a run and takes the answers. What a user wrote is never taken for markup."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
        self._passing = 0
        self._waited = False
        self._free_until: float | None = None

    def _print(self, text: Text | str, style: str | None = None) -> None:
        self._overwrite("")
        with suppress(OSError, SystemExit):  # rich exits on a closed pipe
            self._console.print(Text.of(text)[self._language], style=style)

    def _overwrite(self, line: str) -> None:
        if line or self._passing:
            with suppress(OSError):
                self._console.file.write(f"\r{line:{self._passing or 1}}\r")
                self._console.file.flush()
            self._passing = len(line)

    def _put(self, prompt: Prompt) -> str:
        """Print the question. Returns what is to stand before the answer."""
        if self._waited:
            _forget_typed_ahead()
            self._console.bell()
            self._waited = False
        self._print(Text.of("? ") + prompt.text, "bold cyan")
        for number, name in enumerate(prompt.choices.values(), start=1):
            self._print(Text.of(f"    {number}. ") + name)
        hint = (_HINTS.get(prompt.kind) or prompt.unit_name or Text.of(""))[self._language]
        return f"  [{hint}] > " if hint else "  > "

    def answer(self, prompt: Prompt) -> str:
        lead = self._put(prompt)
        try:
            with interrupts.prompting():
                return input(lead)
        except (EOFError, OSError):
            raise no_answer(prompt.text) from None
        except UnicodeDecodeError:  # half a letter, left by Backspace
            return ""

    def answer_or(self, prompt: Prompt, elsewhere: Callable[[], str | None]) -> str:
        """Whichever comes first: a typed line, or what `elsewhere` gives after a short wait."""
        self._write(self._put(prompt))
        line = _Line(self._write)
        with interrupts.prompting():
            while (answer := elsewhere()) is None:
                if (typed := line.poll()) is not None:
                    return typed
        _forget_typed_ahead()  # half an answer to this prompt must not begin the next one
        self._print("".join(c for c in answer if c.isprintable()))
        return answer

    def _write(self, text: str) -> None:
        with suppress(OSError):
            self._console.file.write(text)
            self._console.file.flush()

    def heading(self, text: Text) -> None:
        self._print("")
        self._print(text, "bold")

    def say(self, text: Text) -> None:
        self._print(Text.of("  ") + text)

    def warn(self, text: Text) -> None:
        self._print(Text.of("! ") + text, "bold yellow")

    def waiting(self, text: Text, seconds_left: float | None) -> None:
        self._waited = True
        if not self._console.is_terminal:
            return
        countdown = ""
        if seconds_left is not None:
            minutes, seconds = divmod(math.ceil(seconds_left), 60)
            countdown = f"{minutes:02}:{seconds:02} "
        self._overwrite(f"  {countdown}{text[self._language]}"[: self._console.width - 1])

    def opened(self, folders: Sequence[Path]) -> None:
        for folder in folders:
            self.say(Text("Папка: ", "Folder: ") + str(folder))

    def outlook(self, seconds_left: float, seconds_until_needed: float | None) -> None:
        """Printed only when the operator can walk away for longer than they were last told."""
        now = time.monotonic()
        free = seconds_left if seconds_until_needed is None else seconds_until_needed
        if self._free_until is not None and now + free < self._free_until + _WORTH_TELLING:
            return
        if self._free_until is not None and free < _WORTH_TELLING:
            return
        self._free_until = now + free
        text = Text("Осталось около {left}", "About {left} left").format(left=_span(seconds_left))
        if seconds_until_needed is None:
            text += Text("; вы больше не понадобитесь", "; you are not needed again")
        elif free < 60:
            text += Text("; вы нужны сейчас", "; you are needed now")
        else:
            text += Text("; вы понадобитесь через ", "; you are next needed in ") + _span(free)
        self._print(Text.of("  ") + text, "magenta")

    def check(self, check: Check) -> None:
        line = "  " + check_line(check, self._language)
        if check["passed"] and line.isprintable():  # rich would take longer than the check did
            self._overwrite("")
            self._write(line + "\n")
        else:
            self._print(line, None if check["passed"] else "red")

    def summary(self, record: Record, folder: Path, protocol: Path | None) -> None:
        self.heading(Text("Итог", "Summary"))
        for operation in record["operations"]:
            status = STATUSES[operation["status"]][self._language]
            self._print(
                f"  {operation['clause']:8} {status:16} {operation['title'][self._language]}"
            )
        self._print("")
        verdict = record["verdict"]
        line = Text("{model} № {serial}: {name}", "{model} No. {serial}: {name}").format(
            **record["unit"] | {"name": VERDICTS[verdict]}
        )
        if self._language == "ru":
            line += f" ({verdict})"
        if record["simulated"]:
            line += Text(" — ИМИТАЦИЯ, не поверка", " — SIMULATED, not a verification")
        self._print(line, _STYLES[verdict])
        for reason in record["reasons"] + record["conclusions"]:
            self.say(Text(**reason))
        for warning in record["warnings"]:
            self._print(Text("ВНИМАНИЕ! ", "ATTENTION! ") + Text(**warning), "bold white on red")
        if protocol:
            self._print(Text("Протокол: ", "Protocol: ") + str(protocol))
        else:
            self._print(Text("Данные: ", "Data: ") + str(folder))
