"""The operator, as a procedure meets them. Every answer is journalled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import cast

from poverka.bench.forms import Forms
from poverka.bench.frozen_readings import ASK_AT_A_FAILURE
from poverka.bench.papers import Papers
from poverka.bench.plausibility import why_no_measurement
from poverka.bench.readings import Readings, shown
from poverka.bench.taking_back import TakingBack
from poverka.clock import Clock
from poverka.driver import Channel, V, Verb
from poverka.errors import BenchError
from poverka.journal.events import Journal
from poverka.journal.tape import Tape
from poverka.journal.values import sources_of
from poverka.lab.station import OPERATOR, Wired
from poverka.operator import answers
from poverka.operator.dialogue import MOST_TRIES, Dialogue, no_answer
from poverka.operator.prompt import Prompt
from poverka.quantity import Duration, Quantity
from poverka.text import Text

# An error this many times the limit looks more like a loose hose than a bad sensor.
_GROSS = 10
_MISTYPED = Text("оператор исправил ввод", "the operator corrected the entry")
_COMPARED = Text(
    "Введённые данные сверены с документами и верны", "What was typed agrees with the papers"
)


@dataclass(frozen=True)
class TimeReading:
    moment: datetime
    sources: tuple[int, ...]

    def until(self, later: datetime) -> Duration:
        return Duration((later - self.moment).total_seconds(), "s", sources=self.sources)


class Operator:
    """`key` names a prompt for the simulated operator, and in the record."""

    def __init__(
        self,
        dialogue: Dialogue,
        journal: Journal,
        readings: Readings,
        clock: Clock,
        tape: Tape,
        forms: Forms,
        back: TakingBack,
    ) -> None:
        self._forms, self._back = forms, back
        self._tape = tape
        self._dialogue = dialogue
        self._journal = journal
        self._readings = readings
        self._clock = clock
        self._papers = Papers()

    def instruct(self, key: str, instruction: Text, *, about: Quantity | str | None = None) -> None:
        """Have something done by hand, and wait until it is.

        `about` repeats, for the simulated operator, a value that the instruction names.
        """
        self._tape.call(
            f"instruct {key}", lambda: self._instruct(key, instruction, about), {"about": about}
        )

    def _instruct(self, key: str, instruction: Text, about: Quantity | str | None) -> None:
        self._dialogue.ask(Prompt("instruction", key, instruction, value=about), str)
        self._forms.discard()
        fields = {"channel": key, "label": instruction.words(), "value": None, "text": None}
        self._journal.write(
            "command", {"instrument": OPERATOR, **fields, "unit": "", "typed": True}
        )

    def confirm(self, key: str, question: Text) -> bool:
        return self._tape.call(f"confirm {key}", lambda: self._confirm(key, question)[0])

    def require(self, key: str, question: Text) -> None:
        """A question about the bench or the papers. A "no" leaves the run incomplete."""
        if not self.confirm(key, question):
            raise BenchError("ответ «нет»: {q}", "the answer was no: {q}", q=question)

    def rule_out_bad_connection(self, error: Quantity, limit: Quantity) -> None:
        """A sensor that is not connected must not condemn the unit."""
        if abs(error) > limit * _GROSS:
            question = Text(
                "Прибор сильно расходится с эталоном. Проверьте соединения, вентили и положение "
                "датчика. Всё собрано верно?",
                "The unit is far from the standard. Check the connections, the valves and where "
                "the sensor is. Is everything set up rightly?",
            )
            self.require("connected", question)

    def ask(self, channel: Channel[V], *, plausible: Callable[[V], bool] | None = None) -> V:
        """A value that comes from no instrument of the station. The question is its label."""
        return self._tape.call(
            f"ask {channel.name}",
            lambda: self._take(None, channel, channel.label, plausible, settling=False),
        )

    def ask_time(self, key: str, question: Text) -> TimeReading:
        """A moment in the past."""
        return TimeReading(*self._tape.call(f"ask {key}", lambda: self._ask_time(key, question)))

    def _ask_time(self, key: str, question: Text) -> tuple[datetime, tuple[int, ...]]:
        prompt = Prompt("time", key, question)
        moment = self._dialogue.ask(prompt, lambda text: answers.past_time(text, self._clock.now()))
        self._back.answered(question)
        moment = self._journal.timeline.of(moment)
        stamp = moment.isoformat()
        channel = Channel(key, str, question, choices={stamp: Text.of(moment)})
        typed = self._readings.add(OPERATOR, channel, stamp, typed=True)
        return moment, sources_of(typed)

    def _confirm(self, key: str, question: Text) -> tuple[bool, int]:
        answer = self._dialogue.confirm(key, question)
        self._back.answered(question)
        return answer, self._readings.add_answer(OPERATOR, key, question, answer)

    def _inspect(self, key: str, question: Text) -> tuple[bool, int]:
        """A "no" condemns the unit, so a slip of the finger is given a second chance."""
        sure = Text(
            "Ответ «нет» означает, что прибор непригоден. Подтверждаете?",
            "'No' makes the unit unfit. Do you confirm it?",
        )
        for _ in range(MOST_TRIES):
            answer, number = self._confirm(key, question)
            if answer or self._dialogue.confirm("sure", sure):
                return answer, number
            self._readings.reject((number,), _MISTYPED)
        raise no_answer(question)

    def _vouch_for(
        self,
        numbers: Sequence[int],
        outcome: Text,
        expected: Quantity | str | None = None,
        *,
        calculated: bool = True,
    ) -> bool:
        """Before anything typed condemns a unit, at the bench or into a file, it is seen again."""
        self._back.bar_for_good()
        if self._readings.any_untyped(self._papers.not_from_the_file(numbers)):
            self.require("displays_agree", ASK_AT_A_FAILURE.format(outcome=outcome))
        entries = self._readings.typed_figures(numbers)
        lines = self._papers.behind(
            self._readings.with_zeros(numbers), expected, calculated=calculated
        )
        if entries:
            lines.append(Text("Введено у стенда:", "Typed at the bench:"))
            lines += [Text.of("  ") + entry for entry in entries.values()]
        opening = Text(
            "{outcome}\n  Прибор будет признан непригодным. Сверьте введённое с документами.",
            "{outcome}\n  The unit will be found unfit. Compare what was typed with the papers.",
        ).format(outcome=outcome)
        closing = Text("Всё ли введено верно?", "Was all this typed rightly?")
        question = Text.join("\n    ", [opening, *lines]) + "\n  " + closing
        answer = self._dialogue.confirm("papers_agree", question)
        if answer:
            self._readings.add_answer(OPERATOR, "papers_agree", _COMPARED, answer)
        else:
            self._readings.reject(
                tuple(entries),
                Text("оператор не подтвердил ввод", "the operator did not confirm the entry"),
            )
        return answer

    def _operate(
        self, instrument: str, verb: Verb, key: str, text: Text, value: Quantity | str | None = None
    ) -> None:
        prompt = Prompt("instruction", key, text, instrument=instrument, verb=verb, value=value)
        self._dialogue.ask(prompt, str)

    def _take(
        self,
        wired: Wired | None,
        channel: Channel[V],
        question: Text,
        plausible: Callable[[V], bool] | None,
        *,
        settling: bool,
        module: str | None = None,
        repeat: bool = False,
    ) -> V:
        # What is expected is not told: the operator is to read the instrument, not the hint.
        doubt = Text(
            "Значение {value} неожиданно. Посмотрите ещё раз, сверьте единицу. Именно так?",
            "{value} is unexpected. Look again, and mind the unit. Is that what it shows?",
        )
        instrument = wired.id if wired else None

        def entry() -> Quantity | str:
            if not repeat and (ahead := self._forms.entered(instrument, channel)) is not None:
                return ahead
            typed = self._forms.ask(instrument, channel, question, repeat=repeat, settling=settling)
            self._back.answered(question)
            return typed

        def take() -> V:
            for _ in range(MOST_TRIES):
                typed, source = cast(V, entry()), instrument or OPERATOR
                value = self._readings.add(
                    source, channel, typed, typed=True, settling=settling, module=module
                )
                why_not = why_no_measurement(wired, channel, value, typed=True)
                if not why_not and (plausible is None or plausible(value)):
                    return value
                # In a form it is not plain which of the values is meant.
                about = doubt.format(value=shown(channel, value)) + "\n    " + question
                if self._dialogue.confirm("sure", about):
                    if why_not:
                        raise self._readings.fault(value, why_not)
                    return value
                self._readings.reject(sources_of(value), _MISTYPED)
            raise no_answer(question)

        return self._back.step(take)
