import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.nozzle_rigs.rig import Rig


@pytest.fixture
def rig(irvis_upg: Instrument, bench: Bench, operator: Operator, verification: Verification) -> Rig:
    return Rig(irvis_upg, bench, operator, verification)
