"""What the instruments and fixtures of a run share."""

from dataclasses import dataclass, field

from poverka.run.crew import Member
from poverka.run.journal import Journal
from poverka.run.operator import Operator
from poverka.run.readings import Readings
from poverka.run.safety import SafeState
from poverka.run.tape import Tape


@dataclass(frozen=True)
class Services:
    journal: Journal
    readings: Readings
    operator: Operator
    safety: SafeState
    tape: Tape
    member: Member = field(default_factory=Member)
