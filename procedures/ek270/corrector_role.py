"""All that the operations read, set and do on the corrector, and harmless ways to try it."""

from functools import partial
from typing import Any

from instruments.channel_lists import ek270 as channels
from poverka import (
    AbsolutePressure,
    Bench,
    Channel,
    Exercise,
    Need,
    Role,
    TemperatureDifference,
    Text,
)
from procedures.ek270 import limits
from procedures.ek270.passport import Ek270Passport

_ROLE = "corrector"
_LOCK = (channels.OPEN_LOCK, channels.CLOSE_LOCK)
_PRESSURE_ALARMS: tuple[Channel[Any], ...] = (
    channels.PRESSURE_ALARM_LOW,
    channels.PRESSURE_ALARM_HIGH,
)
_TEMPERATURE_ALARMS: tuple[Channel[Any], ...] = (
    channels.TEMPERATURE_ALARM_LOW,
    channels.TEMPERATURE_ALARM_HIGH,
)
_PRESSURE_STEP, _TEMPERATURE_STEP = AbsolutePressure(1, "kPa"), TemperatureDifference(1, "K")


def corrector_role(passport: Ek270Passport) -> Role:
    settings = [*_PRESSURE_ALARMS, *_TEMPERATURE_ALARMS, *_billing_settings(passport)]
    reads: list[Channel[Any]] = [channel for channel, _ in passport.memory()]
    reads += [channels.MEASUREMENT_CYCLE, channels.WORKING_VOLUME, channels.CONVERSION_FACTOR]
    reads += [channels.PRESSURE, channels.TEMPERATURE]
    reads += [channels.DP, channels.DP_UNCORRECTED] if passport.dp_sensor else []
    reads += [channels.AMBIENT_TEMPERATURE] if passport.ambient_sensor else []
    return Role(
        _ROLE,
        Text("корректор", "corrector"),
        reads=list(map(Need, dict.fromkeys(reads + settings))),
        sets=list(map(Need, settings)),
        does=_LOCK,
        displays=[channels.SOFTWARE_VERSION.label, channels.SOFTWARE_CHECKSUM.label],
        is_unit=True,
    )


def _billing_settings(passport: Ek270Passport) -> list[Channel[Any]]:
    """Those of 7.4, 9.3 and 9.4 on which the owner's measurements depend."""
    gas: list[Channel[Any]] = [*channels.FRACTIONS.values()]
    if passport.k_method == "constant":
        gas = [channels.CONSTANT_K]
    elif passport.k_method == "gost30319.2":
        gas = [channels.FRACTIONS[name] for name in ("carbon_dioxide", "nitrogen")]
        gas.append(channels.BASE_DENSITY)
    return [channels.INPUT_MODE, *gas, *([channels.DP_CORRECTION] if passport.dp_sensor else [])]


def corrector_exercises(passport: Ek270Passport) -> list[Exercise]:
    """Only the alarm limits change.

    A new input mode would use up a row of the calibration logbook, and gas data that a power cut
    left changed would falsify the owner's volume.
    """
    lock = Text("открыть и закрыть замок поставщика", "open and close the supplier's lock")
    move = Text(
        "сдвинуть границы тревог на {step} и вернуть", "move alarm limits by {step}, and back"
    )
    keep = Text(
        "задать настройкам их нынешние значения; драйвер может не посылать такую запись",
        "set settings to the values that they have; a driver may leave such a write out",
    )
    pressures = passport.pressure_range, _PRESSURE_STEP
    temperatures = (passport.lowest_temperature, limits.HOT), _TEMPERATURE_STEP
    exercises = [Exercise(_ROLE, lock, _LOCK, lambda bench: bench.role(_ROLE).unlock(*_LOCK))]
    for alarms, (ends, step) in (_PRESSURE_ALARMS, pressures), (_TEMPERATURE_ALARMS, temperatures):
        for alarm, end in zip(alarms, ends, strict=True):
            run = partial(_move_and_put_back, alarm, end, step)
            exercises.append(Exercise(_ROLE, move.format(step=step), [alarm], run))
    for setting in _billing_settings(passport):
        exercises.append(Exercise(_ROLE, keep, [setting], partial(_set_as_it_is, setting)))
    return exercises


def _move_and_put_back(alarm: Channel[Any], end: Any, step: Any, bench: Bench) -> None:
    """Towards that end of the sensor's range, or back from it where there is no room."""
    corrector = bench.role(_ROLE)
    found = corrector.read(alarm)
    if alarm in (channels.PRESSURE_ALARM_LOW, channels.TEMPERATURE_ALARM_LOW):
        moved = found - step if found >= end + step else found + step
    else:
        moved = found + step if found <= end - step else found - step
    corrector.unlock(*_LOCK)
    corrector.borrow(alarm, moved)


def _set_as_it_is(setting: Channel[Any], bench: Bench) -> None:
    corrector = bench.role(_ROLE)
    found = corrector.read(setting)
    # What is written must be what the unit holds, and not a reply that the line has spoilt.
    if corrector.read(setting) == found:
        corrector.unlock(*_LOCK)
        corrector.set(setting, found)
