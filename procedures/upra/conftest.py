import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.nozzle_rigs.humidity import Humidity
from procedures.nozzle_rigs.rig import Rig
from procedures.upra.methodology import UpraOptions


@pytest.fixture
def rig(upra: Instrument, bench: Bench, operator: Operator, verification: Verification) -> Rig:
    return Rig(upra, bench, operator, verification)


@pytest.fixture
def humidity(options: UpraOptions, verification: Verification) -> Humidity:
    return Humidity({}, options, verification)
