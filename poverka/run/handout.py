"""What the fixtures hand out for one unit."""

from dataclasses import dataclass, fields

from poverka.lab.passport import Passport
from poverka.run.bench import Bench
from poverka.run.operator import Operator
from poverka.run.verification import Verification
from poverka.validation import Settings


@dataclass(frozen=True)
class Handout:
    bench: Bench
    operator: Operator
    verification: Verification
    passport: Passport
    logged: object
    options: Settings

    def fixture(self, name: str) -> object:
        return getattr(self, name) if name in ALWAYS else self.bench.role(name)


ALWAYS = frozenset(field.name for field in fields(Handout))
