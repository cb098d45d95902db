"""What the fixtures hand out for one unit."""

from dataclasses import dataclass, fields

from poverka.bench.bench import Bench
from poverka.bench.operator import Operator
from poverka.bench.verification import Verification
from poverka.lab.passport import Passport
from poverka.validation import Settings


@dataclass(frozen=True)
class FixtureValues:
    bench: Bench
    operator: Operator
    verification: Verification
    passport: Passport
    logged: object
    options: Settings

    def fixture(self, name: str) -> object:
        return getattr(self, name) if name in ALWAYS else self.bench.role(name)


ALWAYS = frozenset(field.name for field in fields(FixtureValues))
