import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.rig_log import RigLog
from procedures.upra.methodology import UpraOptions


@pytest.fixture
def rig(
    upra: Instrument,
    bench: Bench,
    operator: Operator,
    verification: Verification,
    logged: RigLog | None,
) -> Rig:
    return Rig(upra, bench, operator, verification, logged or RigLog())


@pytest.fixture
def humidity(options: UpraOptions, verification: Verification) -> Humidity:
    return Humidity({}, options, verification)
