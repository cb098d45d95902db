"""The set-ups of the methodology's figures, made from the station's instruments."""

from typing import cast

import pytest

from poverka import Bench, Instrument, Operator, Verification
from procedures.ek270.conversion import Conversion
from procedures.ek270.corrector import Hookup
from procedures.ek270.dp_line import DpLine
from procedures.ek270.gas_data import GasData
from procedures.ek270.options import Ek270Options
from procedures.ek270.passport import DpSensor, Ek270Passport
from procedures.ek270.pressure_line import PressureLine
from procedures.ek270.pulse_input import PulseInput
from procedures.ek270.thermostat import Thermostat


@pytest.fixture
def hookup(
    corrector: Instrument,
    bench: Bench,
    operator: Operator,
    options: Ek270Options,
    verification: Verification,
) -> Hookup:
    return Hookup(corrector, bench, operator, options, verification)


@pytest.fixture
def pulse_input(generator: Instrument, hookup: Hookup, passport: Ek270Passport) -> PulseInput:
    return PulseInput(generator, hookup, passport)


@pytest.fixture
def pressure_line(
    pressure_source: Instrument,
    pressure_standard: Instrument,
    hookup: Hookup,
    passport: Ek270Passport,
) -> PressureLine:
    gauge = hookup.options.pressure_reference == "gauge"
    barometer = hookup.bench.role("barometer") if gauge else None
    return PressureLine(pressure_source, pressure_standard, barometer, hookup, passport)


@pytest.fixture
def dp_line(
    dp_source: Instrument, dp_standard: Instrument, hookup: Hookup, passport: Ek270Passport
) -> DpLine:
    return DpLine(dp_source, dp_standard, hookup, cast(DpSensor, passport.dp_sensor))


@pytest.fixture
def thermostat(
    bath: Instrument,
    thermometer: Instrument,
    timer: Instrument,
    hookup: Hookup,
    passport: Ek270Passport,
) -> Thermostat:
    return Thermostat(bath, thermometer, timer, hookup, passport)


@pytest.fixture
def conversion(pressure_line: PressureLine, thermostat: Thermostat, hookup: Hookup) -> Conversion:
    gas = GasData(pressure_line.passport, hookup.options, hookup.operator, hookup.verification)
    return hookup.bench.once("test gas", lambda: Conversion(gas, pressure_line, thermostat))
