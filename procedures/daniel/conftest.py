import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.daniel.loop import Loop
from procedures.daniel.methodology import DanielOptions
from procedures.daniel.passport import DanielPassport


@pytest.fixture
def loop(
    flow_computer: Instrument,
    bench: Bench,
    operator: Operator,
    verification: Verification,
    passport: DanielPassport,
    options: DanielOptions,
) -> Loop:
    return Loop(flow_computer, bench, operator, verification, passport, options)
