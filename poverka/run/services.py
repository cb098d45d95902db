"""What the instruments and fixtures of a run share."""

from collections.abc import Mapping
from typing import Any

from poverka.clock import Clock
from poverka.operator.dialogue import Dialogue
from poverka.run.crew import Member
from poverka.run.journal import Journal
from poverka.run.operator import Operator
from poverka.run.past import Past
from poverka.run.readings import Readings
from poverka.run.safety import SafeState
from poverka.run.stalls import Stalls
from poverka.run.tape import Tape
from poverka.run.timeline import Sleeps
from poverka.run.values import decode


class Services:
    """`past` is what the journal holds already. `facts` are for a replay, which has no station."""

    def __init__(
        self,
        journal: Journal,
        clock: Clock,
        dialogue: Dialogue,
        past: Past,
        member: Member,
        facts: Mapping[str, Any] | None = None,
    ) -> None:
        self.journal, self.clock, self.member = journal, clock, member
        self.display = dialogue.display
        self.readings = Readings(journal, past.all("reading"))
        for taken in past.all("zero"):
            self.readings.zeros[taken["instrument"], taken["channel"]] = decode(taken["zero"])
        self.stalls, self.sleeps = Stalls(), Sleeps()
        if facts is None:  # a replay judges no reading again
            for take in (self.stalls.take, self.sleeps.take):
                for event in past.events:
                    take(event["event"], event["data"], event["seconds"])
                journal.listeners.append(take)
        dialogue.before_prompt = journal.sync
        self.tape = Tape(journal, facts)
        self.safety = SafeState(journal, self.tape, past.last_duty)
        self.operator = Operator(dialogue, journal, self.readings, clock, self.tape)
