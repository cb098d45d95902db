import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.rig_log import RigLog


@pytest.fixture
def rig(
    irvis_upg: Instrument,
    bench: Bench,
    operator: Operator,
    verification: Verification,
    logged: RigLog | None,
) -> Rig:
    return Rig(irvis_upg, bench, operator, verification, logged or RigLog())
