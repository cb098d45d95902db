"""What the instruments and fixtures of a run share."""

from collections.abc import Mapping
from typing import Any

from poverka.batch.scheduler import BatchMember
from poverka.bench.forms import Forms
from poverka.bench.frozen_readings import FrozenReadings
from poverka.bench.operator import Operator
from poverka.bench.readings import Readings
from poverka.bench.safe_state import SafeState
from poverka.bench.taking_back import TAKEN_BACK, WAITED, TakingBack
from poverka.clock import Clock
from poverka.journal.events import Journal
from poverka.journal.history import History
from poverka.journal.tape import Tape
from poverka.journal.timeline import Sleeps
from poverka.journal.values import decode
from poverka.operator.dialogue import Dialogue
from poverka.quantity import Quantity


class Services:
    """`history` is what the journal holds already. `facts` stand for a station in a replay."""

    def __init__(
        self,
        journal: Journal,
        clock: Clock,
        dialogue: Dialogue,
        history: History,
        member: BatchMember,
        facts: Mapping[str, Any] | None = None,
    ) -> None:
        self.journal, self.clock, self.member = journal, clock, member
        self.display = dialogue.display
        self.readings = Readings(journal, history.all("reading"))
        for taken in history.all("zero"):
            self.readings.zeros[taken["instrument"], taken["channel"]] = decode(taken["zero"])
        self.frozen, self.sleeps = FrozenReadings(), Sleeps()
        if facts is None:  # a replay judges no reading again
            for take in (self.frozen.take, self.sleeps.take):
                for event in history.events:
                    take(event["event"], event["data"], event["seconds"])
                journal.listeners.append(take)
            self.frozen.forget_flicker()  # `history` ends before this run's own "resume"
        #: By role and channel: the target, the moment and the typed value of its last hold.
        self.last_settled: dict[tuple[str, str], tuple[object, float, Quantity]] = {}
        dialogue.before_prompt = journal.sync
        self.tape = Tape(journal, facts)
        self.safety = SafeState(journal, self.tape, history.last_duty)
        self.forms = Forms(dialogue, self.readings, in_a_batch=bool(member.batch))
        self.back = TakingBack(journal, self.tape, self.readings, dialogue)
        self.back.forgetting += [self.last_settled.clear, lambda: self.forms.discard(TAKEN_BACK)]
        self.operator = Operator(
            dialogue, journal, self.readings, clock, self.tape, self.forms, self.back
        )

    def let_time_pass(self) -> None:
        """Before any wait: what was typed until now is no longer on the displays."""
        self.forms.discard()
        self.back.bar(WAITED)
