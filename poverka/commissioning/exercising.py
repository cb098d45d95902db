"""Trying settings and actions under a run's safe stop, and holding readings against displays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from poverka import interrupts
from poverka.bench.bench import Bench
from poverka.bench.failures import explain, located_fault
from poverka.bench.instrument import Instrument
from poverka.bench.readings import shown
from poverka.bench.services import Services
from poverka.commissioning.findings import Finding, Findings
from poverka.commissioning.observing import Observed, Observer
from poverka.commissioning.survey import Use, tell_what_is_untried
from poverka.driver import Action, Channel
from poverka.errors import BenchError, InputError
from poverka.lab.procedure import Exercise
from poverka.operator import answers
from poverka.operator.dialogue import Dialogue
from poverka.operator.prompt import Prompt
from poverka.quantity import Quantity
from poverka.run.preparation import Job
from poverka.text import Text

_AGREEMENT = {
    "yes": Text("да", "yes"),
    "no": Text("нет", "no"),
    "unseen": Text("прибор этого не показывает", "it does not show this"),
}


@dataclass(frozen=True)
class Planned:
    exercise: Exercise
    instrument: str
    #: What it is to prove, of all that goes through the driver.
    uses: Sequence[Use]

    def text(self) -> Text:
        return Text.of(f"{self.instrument}: ") + self.exercise.what


def plan(job: Job, uses: Sequence[Use]) -> list[Planned]:
    """Each safe step, then the procedure's exercises that prove any of the rest."""
    declared = job.procedure.exercises
    exercises = [
        _safe_step(use.role.name, action)
        for use in uses
        if isinstance(action := use.used, Action) and action.repeatable and action.urgent
    ]
    exercises += declared(job.passport, job.options) if declared else []
    planned, left = [], [use for use in uses if use.driven and not use.at_rest]
    for exercise in exercises:
        key = job.station.roles.get(exercise.role, "")
        own = [use for use in left if use.step.instrument == key and use.used in exercise.tries]
        if own:
            planned.append(Planned(exercise, key, own))
            left = [use for use in left if use not in own]
    return planned


def _safe_step(role: str, action: Action) -> Exercise:
    # Bare, an instruction reads as an order to the verifier.
    what = Text("команда «{what}»", "the command '{what}'").format(what=action.instruction)
    return Exercise(role, what, [action], lambda bench: bench.role(role).do(action))


def consents(planned: Sequence[Planned], dialogue: Dialogue) -> bool:
    opening = Text("Стенд сейчас придёт в действие:", "The bench is about to be worked:")
    closing = Text(
        "Оставайтесь у стенда; Ctrl-C остановит его безопасно. Начать?",
        "Stay at the bench; Ctrl-C stops it safely. Go ahead?",
    )
    lines = dict.fromkeys(each.text() for each in planned)
    return dialogue.confirm("sure", Text.join("\n    ", [opening, *lines]) + "\n  " + closing)


@dataclass(frozen=True)
class Comparison:
    """Only a person can tell a sound reply from the right one: another address, another unit."""

    dialogue: Dialogue
    findings: Findings

    def at_rest(self, use: Use, connection: Observed) -> None:
        """Read afresh, since the display has moved on."""
        if isinstance(use.used, Channel) and self._is_sound(use):
            try:
                value = connection.read(use.used)
            except BenchError:  # it is a finding
                return
            self._ask(use, use.used, shown(use.used, value))

    def as_read(self, use: Use) -> None:
        if isinstance(use.used, Channel) and use.step.verb == "read" and self._is_sound(use):
            self._ask(use, use.used, self.findings.of(use.step)[0].value or Text.of(""))

    def _is_sound(self, use: Use) -> bool:
        return [finding.level for finding in self.findings.of(use.step)] == ["fine"]

    def _ask(self, use: Use, channel: Channel[Any], value: Text) -> None:
        question = Text(
            "{what} = {value}. На дисплее то же?", "{what} = {value}. Does the display agree?"
        )
        question = question.format(what=use.text(), value=value)
        prompt = Prompt("choice", "displays_agree", question, choices=_AGREEMENT)
        answer = self.dialogue.ask(prompt, lambda text: answers.choice(text, _AGREEMENT))
        finding = Finding("fine", use.text(), use.step, value)
        if answer == "yes":
            finding = replace(finding, value=value + Text(", как на дисплее", ", as displayed"))
        elif answer == "unseen":
            problem = Text("не сверено с дисплеем", "not compared with a display")
            finding = replace(finding, level="untried", problem=problem)
        else:
            problem = Text("на дисплее ", "the display shows ") + self._displayed(use, channel)
            replies = self.findings.of(use.step)[0].replies
            finding = replace(finding, level="fault", problem=problem, replies=replies)
        self.findings.add(finding)

    def _displayed(self, use: Use, channel: Channel[Any]) -> str:
        question = Text("Что на дисплее, с единицей?", "What does it show, with its unit?")
        unit = channel.unit if issubclass(channel.kind, Quantity) else ""
        prompt = Prompt(
            "text", channel.name, question, unit, instrument=use.step.instrument, verb="read"
        )
        return self.dialogue.ask(prompt, answers.line_of_text)


class Exerciser:
    """One job's exercises. The bench is made safe after each, however it ends."""

    def __init__(
        self,
        job: Job,
        connections: Mapping[str, Observed],
        services: Services,
        comparison: Comparison,
        observer: Observer,
    ) -> None:
        self._connections, self._services = connections, services
        self._comparison, self._observer = comparison, observer
        self._findings = observer.findings
        roles = ((role, job.station.roles.get(role.name, "")) for role in job.roles)
        instruments = {
            role.name: Instrument(role, connections[key], services)
            for role, key in roles
            if key in connections
        }
        self._bench = _BenchAtHand(services, instruments)

    def carry_out(self, planned: Planned) -> None:
        try:
            with interrupts.allowed():
                why_not = self._try(planned)
        finally:
            self._make_safe()
        tell_what_is_untried(planned.uses, self._findings, why_not)

    def _try(self, planned: Planned) -> Text:
        """Returns why any of it was left out."""
        exercise = planned.exercise
        # Where a reading is wrong, the same unit or address may make the setting harmful.
        reads = (replace(use.step, verb="read") for use in planned.uses)
        if any(finding.level == "fault" for step in reads for finding in self._findings.of(step)):
            return Text("его чтение не удалось", "its reading has failed")
        try:
            self._bench.role(exercise.role)
            if exercise.provided:
                question = Text.of(f"{planned.instrument}: ") + exercise.provided
                if not self._comparison.dialogue.confirm("sure", question):
                    return Text("нет согласия поверителя", "the verifier said no")
            exercise.run(self._bench)
        except _NotAtHandError as error:
            return error.message
        except Exception as error:
            if not self._observer.has_told(error):
                ours = isinstance(error, BenchError | InputError)
                problem = explain(error) if ours else located_fault(error)
                self._findings.add(Finding("fault", planned.text(), problem=problem))
            return Text("не удался предыдущий шаг", "a step before it failed")
        if self._connections[planned.instrument].wired.wiring:  # or it is the computer itself
            for use in planned.uses:
                self._comparison.as_read(use)
        return Text("нет безопасного значения", "there is no harmless value for it")

    def _make_safe(self) -> None:
        journal = self._services.journal
        journal.best_effort = True
        try:
            with self._observer.persisting():
                failures = self._services.safety.unwind("run")
        finally:
            journal.best_effort = False
        for failure in failures:
            self._findings.add(Finding("fault", failure))


class _NotAtHandError(BenchError):
    """An exercise needs an instrument that has failed."""


class _BenchAtHand(Bench):
    def role(self, name: str) -> Instrument:
        if name not in self._instruments:
            raise _NotAtHandError(
                "нет исправного прибора в роли {name}",
                "no sound instrument plays the role {name}",
                name=name,
            )
        return super().role(name)
