"""What the verifier is asked before a run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import cast

from poverka.bench.connection import Connection
from poverka.errors import InputError, refusal
from poverka.operator import answers
from poverka.operator.back import Back, TakenBack, first_line, taken_back
from poverka.operator.dialogue import Dialogue
from poverka.operator.prompt import Prompt
from poverka.phrases import KINDS
from poverka.record_format import Kind
from poverka.run.preparation import Job
from poverka.run.resuming import START_ANEW
from poverka.text import Text


class Interview:
    """Questions in turn, each with a way back to the one before. A turn asks one, or none."""

    def __init__(self, dialogues: Sequence[Dialogue]) -> None:
        self._dialogues = dialogues
        self._turn = 0
        self._answered: list[tuple[int, Text, str]] = []
        #: As events for the journal, which begins only after the last answer.
        self.taken_back: list[dict[str, object]] = []

    def ask(self, turns: Sequence[Callable[[], object]]) -> None:
        for dialogue in self._dialogues:
            dialogue.way_back, dialogue.after_answer = self._way_back, self._note
        while self._turn < len(turns):
            try:
                turns[self._turn]()
            except TakenBack:
                continue
            self._turn += 1
        for dialogue in self._dialogues:
            dialogue.way_back, dialogue.after_answer = Back, lambda prompt, answer: None

    def _note(self, prompt: Prompt, answer: str) -> None:
        self._answered.append((self._turn, first_line(prompt.text), answer))

    def _way_back(self) -> Back:
        return Back(self._answered[-1][1], self._take) if self._answered else Back()

    def _take(self) -> None:
        self._turn, question, answer = self._answered.pop()
        self.taken_back.append({"question": question.words(), "answer": answer, "calls": 0})
        self._dialogues[0].display.say(taken_back(question))
        raise TakenBack


def ask_verifier(job: Job, dialogue: Dialogue) -> Text:
    who = Text("Фамилия и инициалы поверителя", "The verifier's name")
    name = dialogue.ask(Prompt("text", "verifier", who), answers.line_of_text)
    return Text.of(name) if job.needs_a_person else Text("имитация оператора", "simulated operator")


def ask_kind(dialogue: Dialogue) -> Kind:
    prompt = Prompt("choice", "kind", Text("Вид поверки", "Kind of verification"), choices=KINDS)
    return cast(Kind, dialogue.ask(prompt, lambda text: answers.choice(text, KINDS)))


def confirm_undisturbed(dialogue: Dialogue) -> None:
    question = Text(
        "Весь перерыв прибор оставался в условиях поверки, его не ремонтировали и не настраивали?",
        "All through the break, did the unit stay in the room, with no repair or adjustment?",
    )
    if not dialogue.confirm("undisturbed", question):
        raise refusal([START_ANEW])


def confirm_readings(job: Job, dialogue: Dialogue) -> None:
    """The archive knows a file that has served before. Only the verifier knows whose it is."""
    if (file := job.logged_file) is None:
        return
    lines = [Text("Файл показаний: ", "The file of readings: ") + file.path.name]
    for row in file.rows[:1]:
        values = ((field.channel, row.get(field)) for field in row._values)
        first = Text("Первое измерение, строка {n}:", "Its first run, in row {n}:")
        lines.append(first.format(n=row.number))
        lines += [
            Text.of("  ") + channel.label + ": " + Text.of(value)
            for channel, value in values
            if value is not None
        ]
    question = Text(
        "Это показания прибора {model} № {serial}?", "Are these of the unit {model} No. {serial}?"
    ).format(model=job.passport.model, serial=job.passport.serial)
    if not dialogue.confirm("readings_file", Text.join("\n    ", lines) + "\n  " + question):
        raise InputError(
            "{name} — файл другого прибора; укажите нужный",
            "{name} is another unit's file; give the right one",
            name=file.path.name,
        )


def confirm_unidentified(
    units: Iterable[tuple[Job, Mapping[str, Connection]]], dialogue: Dialogue
) -> None:
    """What cannot tell its serial number over a link is identified by its nameplate."""
    unit = Text("{model} № {serial}", "{model} No. {serial}")
    lines: list[Text] = []
    for job, connections in units:
        for connection in connections.values():
            entries = list(connection.wired.entries.values())
            if connection.identity.serial is not None:
                entries = entries[1:]
            elif not entries:
                lines.append(unit.format(model=job.passport.model, serial=job.passport.serial))
            lines += [entry.name + " " + entry.text() for entry in entries]
    question = Text("Сверьте шильдики. На стенде стоят:", "Check the nameplates. The bench has:")
    listed = Text.join("\n    ", [question, *dict.fromkeys(lines)])
    if lines and not dialogue.confirm("identity", listed):
        raise InputError(
            "стенд не совпадает с документами; исправьте {station}, {register} или паспорт",
            "the bench differs from the papers; mend {station}, {register} or the passport",
            station=job.station.path,
            register=job.station.register_path,
        )
