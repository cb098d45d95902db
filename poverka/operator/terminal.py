"""The operator in a terminal."""

import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from poverka import interrupts
from poverka.operator.back import WORD
from poverka.operator.dialogue import no_answer
from poverka.operator.keyboard import Line, forget_typed_ahead
from poverka.operator.prompt import Prompt
from poverka.operator.screen import Screen
from poverka.phrases import STATUSES, VERDICTS, check_line, shown_status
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
_TOGETHER = Text(
    "Вводите по одному или все сразу: через «;» либо строкой из таблицы",
    "Type them one by one, or all at once: with ';' between them, or as a spreadsheet's row",
)
_BACK = Text("«{word}» — к прошлому ответу", "'{word}' undoes the last answer").format(word=WORD)


def _span(seconds: float) -> Text:
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    text = Text("{h} ч {m} мин", "{h} h {m} min") if hours else Text("{m} мин", "{m} min")
    return text.format(h=hours, m=minutes)


class Terminal:
    """Shows a run and takes the answers."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._screen = Screen()
        self._waited = False
        #: The questions of the form on the screen that are still to come.
        self._listed: list[Text] = []
        self._free_until: float | None = None

    def _print(self, text: Text | str, style: str | None = None) -> None:
        self._screen.print(Text.of(text)[self._language], style)

    def _put(self, prompt: Prompt) -> str:
        """Print the question. Returns what is to stand before the answer."""
        if self._waited:
            forget_typed_ahead()
            self._screen.ring()
            self._waited = False
        elif prompt.key == "sure":  # the next line of a pasted column may well be a 1
            forget_typed_ahead()
        self._list_the_form(prompt)
        self._print(Text.of("? ") + prompt.text, "bold cyan")
        for number, name in enumerate(prompt.choices.values(), start=1):
            self._print(Text.of(f"    {number}. ") + name)
        hint = (_HINTS.get(prompt.kind) or prompt.unit_name or Text.of(""))[self._language]
        hint = "; ".join(filter(None, [hint, prompt.back.take and _BACK[self._language]]))
        return f"  [{hint}] > " if hint else "  > "

    def _list_the_form(self, prompt: Prompt) -> None:
        fields = [prompt, *prompt.following]
        if prompt.following and [field.text for field in fields] != self._listed:
            self.say(_TOGETHER)
            for number, field in enumerate(fields, start=1):
                about = (
                    Text.join(" / ", field.choices.values()) if field.choices else field.unit_name
                )
                unit = Text.of(" [") + about + "]" if about and about.en else ""
                self._print(Text.of(f"    {number}) ") + field.text + unit)
        self._listed = [field.text for field in prompt.following]

    def answer(self, prompt: Prompt) -> str:
        lead = self._put(prompt)
        if self._screen.is_gone:  # the bench would wait on a question that nobody can see
            raise no_answer(prompt.text)
        try:
            with interrupts.prompting():
                return input(lead)
        except (EOFError, OSError):
            raise no_answer(prompt.text) from None
        except UnicodeDecodeError:  # half a letter, left by Backspace
            return ""

    def answer_or(self, prompt: Prompt, elsewhere: Callable[[], str | None]) -> str:
        """Whichever comes first: a typed line, or what `elsewhere` gives after a short wait."""
        self._screen.write(self._put(prompt))
        line = Line(self._screen.write)
        with interrupts.prompting():
            while (answer := elsewhere()) is None:
                if (typed := line.poll()) is not None:
                    return typed
        forget_typed_ahead()  # half an answer to this prompt must not begin the next one
        self._print("".join(c for c in answer.replace("\t", "; ") if c.isprintable()))
        return answer

    def heading(self, text: Text) -> None:
        self._print("")
        self._print(text, "bold")

    def say(self, text: Text) -> None:
        self._print(Text.of("  ") + text)

    def warn(self, text: Text) -> None:
        self._print(Text.of("! ") + text, "bold yellow")

    def waiting(self, text: Text, seconds_left: float | None) -> None:
        self._waited = True
        countdown = ""
        if seconds_left is not None:
            minutes, seconds = divmod(math.ceil(seconds_left), 60)
            countdown = f"{minutes:02}:{seconds:02} "
        self._screen.show_in_passing(f"  {countdown}{text[self._language]}")

    def opened(self, folders: Sequence[Path]) -> None:
        for folder in folders:
            self.say(Text("Папка: ", "Folder: ") + str(folder))

    def time_estimate(self, seconds_left: float, seconds_until_needed: float | None) -> None:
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
        self._screen.print(line, None if check["passed"] else "red")

    def summary(self, record: Record, folder: Path, protocol: Path | None) -> None:
        self.heading(Text("Итог", "Summary"))
        for operation in record["operations"]:
            status = STATUSES[shown_status(operation)][self._language]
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
