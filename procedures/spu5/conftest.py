import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.rig_log import RigLog
from procedures.spu5 import limits
from procedures.spu5.methodology import Spu5Options


@pytest.fixture
def rig(
    spu5: Instrument,
    bench: Bench,
    operator: Operator,
    verification: Verification,
    logged: RigLog | None,
) -> Rig:
    return Rig(spu5, bench, operator, verification, logged or RigLog())


@pytest.fixture
def humidity(options: Spu5Options, verification: Verification) -> Humidity:
    return Humidity(limits.HUMIDITY_AMENDMENTS, options, verification)
