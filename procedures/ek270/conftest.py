"""The set-ups of the methodology's figures, made from the station's instruments."""

import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.ek270.corrector import Hookup
from procedures.ek270.gas_data import GasData
from procedures.ek270.itinerary import Itinerary
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import Ek270Passport
from procedures.ek270.pressure_line import PressureLine
from procedures.ek270.thermostat import Thermostat


@pytest.fixture
def hookup(corrector: Instrument, bench: Bench, operator: Operator) -> Hookup:
    return Hookup(corrector, bench, operator)


@pytest.fixture
def pressure_line(
    pressure_source: Instrument,
    pressure_standard: Instrument,
    bench: Bench,
    operator: Operator,
    passport: Ek270Passport,
    options: Ek270Options,
) -> PressureLine:
    gauge = options.pressure_reference == "gauge"
    barometer = bench.role("barometer") if gauge else None
    return PressureLine(
        pressure_source, pressure_standard, barometer, bench, operator, passport, options
    )


@pytest.fixture
def thermostat(
    bath: Instrument,
    thermometer: Instrument,
    timer: Instrument,
    bench: Bench,
    operator: Operator,
    options: Ek270Options,
) -> Thermostat:
    return Thermostat(bath, thermometer, timer, bench, operator, options)


@pytest.fixture
def itinerary(passport: Ek270Passport, options: Ek270Options, bench: Bench) -> Itinerary:
    return Itinerary(passport, options, bench)


@pytest.fixture
def gas_data(
    passport: Ek270Passport, options: Ek270Options, operator: Operator, verification: Verification
) -> GasData:
    return GasData(passport, options, operator, verification)
