"""Reading every channel at rest, and telling what falls to the verifier. Nothing moves."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from poverka import interrupts
from poverka.clock import Clock
from poverka.commissioning.findings import Finding, Findings, Step
from poverka.commissioning.observing import Observed, subject
from poverka.driver import Action, Channel
from poverka.errors import BenchError
from poverka.lab.procedure import Role
from poverka.lab.station import Wired
from poverka.links.unwired import Unwired
from poverka.run.preparation import Job
from poverka.text import Text


@dataclass(frozen=True)
class Use:
    """A step that a role declares."""

    step: Step
    used: Channel[Any] | Action
    role: Role
    #: Whether it goes through the driver, and whether it falls to the operator. Neither is so
    #: where the instrument cannot play the role.
    driven: bool
    typed: bool

    @property
    def at_rest(self) -> bool:
        return self.driven and self.step.verb == "read" and self.role.reads_at_rest

    def text(self) -> Text:
        return Text.of(f"{self.step.instrument}: ") + subject(self.step.verb, self.used)


def uses_of(job: Job) -> list[Use]:
    return [use for wired in job.instruments.values() for use in _uses(wired, job)]


def _uses(wired: Wired, job: Job) -> Iterator[Use]:
    driver = wired.driver(Unwired(), wired.settings, Clock()) if wired.driver else None
    for role in job.roles_of(wired.id):
        for verb, used in role.uses:
            name = used.name
            driven = driver is not None and name not in wired.typed and driver.can(verb, name)
            typed = not driven and (driver is None or name in wired.typed | driver.by_operator)
            yield Use(Step(wired.id, verb, name), used, role, driven, typed)


def read_at_rest(uses: Sequence[Use], connections: Mapping[str, Observed]) -> None:
    with interrupts.allowed():
        for use in uses:
            if isinstance(use.used, Channel) and use.step.instrument in connections:
                with suppress(BenchError):  # it is a finding
                    connections[use.step.instrument].read(use.used)


def tell_what_is_typed(jobs: Sequence[Job], uses: Sequence[Use], findings: Findings) -> None:
    for use in uses:
        if use.typed and not findings.of(use.step):
            findings.add(Finding("typed", use.text(), use.step))
    for job in jobs:
        for key in job.instruments:
            for label in (label for role in job.roles_of(key) for label in role.displays):
                always = Text("{id}: {what}, с дисплея", "{id}: {what}, from the display")
                findings.add(Finding("typed", always.format(id=key, what=label)))


def tell_what_is_undeclared(jobs: Sequence[Job], findings: Findings) -> None:
    text = Text(
        "{id}: каналы прибора не проверены: в процедуре {name} у роли «{role}» нет reads",
        "{id}: the unit's channels are not tried: in the procedure {name} the role '{role}' "
        "lists no reads",
    )
    for job in jobs:
        for key, wired in job.instruments.items():
            for role in job.roles_of(key):
                if role.is_unit and wired.driver and not role.reads:
                    told = text.format(id=key, name=job.procedure.name, role=role.name)
                    findings.add(Finding("note", told))


def tell_if_the_example_may_mislead(uses: Sequence[Use], findings: Findings) -> None:
    """The connected unit need not have every sensor that an example has."""
    failed = {fault.step for fault in findings.faults}
    if any(use.role.is_unit and use.step in failed for use in uses):
        text = Text(
            "каналы взяты из примеров паспортов; если у прибора такого нет, укажите --unit",
            "the channels are those of the example passports; if the unit lacks one, name its "
            "passport with --unit",
        )
        findings.add(Finding("note", text))


def tell_what_is_untried(uses: Sequence[Use], findings: Findings, why: Text) -> None:
    for use in uses:
        if use.driven and not findings.of(use.step):
            findings.add(Finding("untried", use.text(), use.step, problem=why))
